//! Neighbours and a controller that say anything at any time, and the generator on BICC.

use std::time::Duration;

use trunkline_codec::apm::bat::{Action, Bat, BncId, Codec, Nsap};
use trunkline_codec::apm::{Context, Envelope, Segment};
use trunkline_control::bearer::{self, Event, Hex};

use super::*;
use crate::bench::*;

const MESSAGES: [&str; 12] = [
    "4100",
    "4100",
    "4100",
    "4100",
    "4200",
    "06161400",
    "0900",
    "0501",
    "0c0200028090",
    "0c02000280a2",
    "1000",
    "12",
];

fn any_segment(random: &mut fastrand::Rng, kind: M) -> Vec<u8> {
    let codecs: Vec<_> =
        (0..random.u8(..3)).map(|kind| Codec([1, kind].into_iter().collect())).collect();
    let action = Action(if kind == M::IAM { random.u8(1..=2) } else { random.u8(..15) });
    let bat = Bat {
        bnc_id: BncId([1; 4].into()),
        address: Nsap([0x49; 20].into()),
        codec: codecs.last().copied(),
        codecs: codecs.into_iter().collect(),
        ..Bat::new(action)
    }
    .encode();
    let context = Context(random.choice([5, 5, 5, 5, 5, 0, 1, 6, 0x40]).unwrap());
    let whole = Segment::whole(
        Envelope { release: random.bool(), notify: random.bool(), ..Envelope::new(context) },
        &bat,
    );
    let part =
        Segment { is_first: random.bool(), following: random.u8(..2), reference: Some(1), ..whole };
    if random.u8(..5) == 0 { part } else { whole }.encode().unwrap().to_vec()
}

fn any_event(random: &mut fastrand::Rng, action: &bearer::Action) -> Event {
    let (name, codec) = (Hex(vec![2; 4]), Hex(vec![1, random.u8(..2)]));
    match (action, random.u8(..12)) {
        (bearer::Action::Prepare { .. }, 1..) => Event::Prepared {
            address: name.clone(),
            bnc_id: name,
            characteristics: 2,
            notify: random.bool(),
            codecs: vec![codec, Hex(vec![1, 1])],
        },
        (_, 0) => Event::Failed,
        (_, 1) => Event::Idle { bnc_id: name },
        (_, 2 | 3) => Event::WantsCodec { codec },
        (_, 4) => Event::CodecChanged,
        (_, 5) => Event::CodecRefused,
        _ => Event::Established,
    }
}

fn complete_releases(b: &Bench) {
    for neighbour in b.neighbours() {
        let asked =
            neighbour.take_all().into_iter().filter(|m| matches!(m.kind(), M::REL | M::RSC));
        asked.for_each(|m| neighbour.queue(m.cic, plain(M::RLC)));
    }
}

#[test]
fn no_sequence_of_messages_and_events_leaves_a_call_bearer_or_buffer() {
    const CODES: [u32; 3] = [1, 2, 33];
    let serving = Setup {
        east: "protocol = 'bicc'\ncircuits = '1-2,33'\ncodec_negotiation = true",
        west: "protocol = 'bicc'\ncircuits = '1-2,33'\ncodec_negotiation = true\nbearer_set_up = 'forward'",
        north: "circuits = '1-2,33'",
        tables: "[[route]]\nprefix = '7'\ntrunks = ['west', 'north', 'east']\nreroute = 34",
        bearer: true,
        users: &[1, 0x40],
        captured: false,
        ..PLAIN
    };
    let seeds = std::env::var("TRUNKLINE_SEEDS").map_or(40, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        println!("seed {seed}");
        let setup = if seed % 4 == 0 {
            Setup { north: serving.east, bearer: false, ..serving }
        } else {
            serving
        };
        setup.run(|b| {
            let (mut random, mut held) =
                (fastrand::Rng::with_seed(seed), std::collections::HashMap::new());
            let mut take_orders =
                || {
                    let orders = b.node.bearer_requests();
                    held.extend(orders.iter().map(|order| {
                        (order.circuit.clone(), order.action == bearer::Action::Release)
                    }));
                    orders
                };
            for _ in 0..600 {
                match random.u8(..100) {
                    0..60 => {
                        let called =
                            random.choice(["4420", "3491", "71"]).filter(|_| random.u8(..4) == 0);
                        let mut draft =
                            called.map_or_else(|| from_hex(random.choice(MESSAGES).unwrap()), iam);
                        for _ in 0..random.choice([0, 1, 1, 1, 2]).unwrap() {
                            // A message with no optional part refuses it.
                            let _ = draft.push(
                                Code::APPLICATION_TRANSPORT,
                                &any_segment(&mut random, draft.message().kind()),
                            );
                        }
                        b.neighbours()[random.usize(..3)]
                            .queue(random.choice(CODES).unwrap(), draft);
                    }
                    60..85 => take_orders().iter().for_each(|order| {
                        b.node.answer_bearer(order, any_event(&mut random, &order.action))
                    }),
                    85..98 => complete_releases(b),
                    _ => b.net.advance(Duration::from_millis(random.u64(..8000))),
                }
            }
            for _ in 0..8 {
                b.neighbours().iter().for_each(|end| {
                    CODES.iter().for_each(|&cic| end.queue(cic, rel(Cause::NORMAL_CLEARING)))
                });
                b.net.advance(Duration::from_secs(15));
                (0..3).for_each(|_| complete_releases(b));
            }
            take_orders();
            assert!(held.values().all(|&is_released| is_released), "{held:?}");
        });
    }
}

#[test]
fn the_generator_calls_through_a_mediation_node_and_through_serving_nodes() {
    let negotiates = "protocol = 'bicc'\nbearer_set_up = 'forward'\ncodec_negotiation = true";
    for (east, west, bearer, bearers) in
        [(BICC, BICC, false, 0), ("", BICC, true, 500), (negotiates, negotiates, true, 1000)]
    {
        let (net, file) =
            (Network::new(1), Setup { east, west, north: west, bearer, ..PLAIN }.file(2));
        let node = net.add_node(&file);
        let (generator, progress) = net.add_generator(&format!("{file}[load]\ncalls = 500"));
        assert!(net.run_until(Duration::from_secs(60), || progress.report().is_some()));
        assert_eq!(progress.counts(), [500, 500, 0], "{:?}", progress.report());
        [node, generator].iter().for_each(Node::assert_at_rest);
        let done = net.bearers(|network| network.inventory());
        assert_eq!((done.set_up, done.bearers, done.terminations), (bearers, 0, 0));
    }
}
