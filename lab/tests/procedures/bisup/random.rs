//! Set-up, negotiation, modification, reset and release in any order, and the generator's mix.

use std::time::Duration;

use trunkline_codec::bisup::traffic::Capability;
use trunkline_codec::bisup::{Channel, Resource, Sid, Vpci};
use trunkline_control::operator::Action;

use super::*;

const BANDWIDTH: u32 = 1000;

/// A neighbour that mostly does what it should.
struct Player<'a> {
    end: &'a Neighbour,
    /// The node's identifiers that it has been told of.
    known: Vec<u32>,
}

fn any_rates(random: &mut fastrand::Rng) -> Vec<(N, String)> {
    let (forward, backward) = (random.u32(1..700), random.u32(1..700));
    let lesser =
        random.choice([None, Some(N::MinimumCellRate), Some(N::AlternativeCellRate)]).flatten();
    [(N::CellRate, peak(forward, backward))]
        .into_iter()
        .chain(lesser.map(|name| (name, peak(forward / 3, backward / 3))))
        .collect()
}

fn any_channel(random: &mut fastrand::Rng) -> Channel {
    Channel::from_bits(random.u32(1..=2) << 16 | random.u32(32..=35))
}

fn borrowed(parameters: &[(N, String)]) -> Vec<(N, &str)> {
    parameters.iter().map(|(name, content)| (*name, &**content)).collect()
}

impl Player<'_> {
    fn act(&mut self, random: &mut fastrand::Rng) {
        let sid = random
            .choice(self.known.iter().rev().take(6).copied().collect::<Vec<_>>())
            .unwrap_or(0);
        let mut rates = any_rates(random);
        match random.u8(..100) {
            0..40 => {
                rates
                    .push((N::CalledNumber, called(random.choice(["44F", "34F", "49F"]).unwrap())));
                rates.push((
                    N::Bearer,
                    bearer(
                        random
                            .choice([
                                Capability::Dbr,
                                Capability::Dbr,
                                Capability::Abr,
                                Capability::Abt,
                            ])
                            .unwrap(),
                    ),
                ));
                rates.extend((random.u8(..3) == 0).then(|| {
                    (N::ConnectionElement, format!("{:08x}", any_channel(random).bits()))
                }));
                self.end.put(&broadband_iam(random.u32(..), &borrowed(&rates)));
            }
            40..70 => self.end.say(sid, K::Mod, &borrowed(&rates)),
            70..88 => self.end.say(sid, K::Rel, NORMAL),
            88..94 => self.end.say(
                sid,
                random.choice(K::ALL).unwrap(),
                &borrowed(&rates[..random.usize(..2)]),
            ),
            _ => self.end.request(
                K::Rsm,
                random
                    .choice([
                        Resource::LocalSid(Sid(sid)),
                        Resource::Channel(any_channel(&mut random.clone())),
                        Resource::Path(Vpci(1)),
                    ])
                    .unwrap(),
            ),
        }
    }

    /// Returns whether anything had come.
    fn answer(&mut self, random: &mut fastrand::Rng) -> bool {
        let Some(got) = self.end.next() else { return false };
        let (message, rates) = (got.message(), any_rates(random));
        let (theirs, settled) = (
            message.sids().0.map(|sid| sid.0),
            borrowed(&rates[..usize::from(random.u8(..4) == 0)]),
        );
        self.known.extend(theirs);
        // Its own identifier of an association is the node's, so it need remember nothing.
        let sid = theirs.or(message.sids().1.map(|sid| sid.0)).unwrap();
        match message.kind() {
            Some(K::Iam) if random.u8(..8) == 0 => self.end.say(sid, K::Iar, NORMAL),
            Some(K::Iam) => {
                let channel = format!("{:08x}", 2 << 16 | random.u32(32..=35));
                let assigned = got
                    .get(N::ConnectionElement)
                    .is_none()
                    .then_some((N::ConnectionElement, &*channel));
                self.end.put(&write(K::Iaa, (Some(sid), Some(sid)), assigned.as_slice()));
                self.end.say(sid, K::Anm, &settled);
            }
            Some(K::Mod) if random.bool() => self.end.say(sid, K::Moa, &settled),
            Some(K::Mod) => self.end.say(sid, K::Mor, NORMAL),
            Some(K::Rel) => self.end.say(sid, K::Rlc, &[]),
            Some(K::Rsm) => self.end.say(sid, K::Ram, &[]),
            Some(K::Blo) => self.end.say(sid, K::Bla, &[]),
            _ => {}
        }
        true
    }
}

#[test]
fn no_path_is_ever_overbooked_and_everything_comes_back() {
    let seeds = std::env::var("TRUNKLINE_SEEDS").map_or(20, |seeds| seeds.parse().unwrap());
    let totals = std::cell::RefCell::new([0; 4]);
    for seed in 0..seeds {
        println!("seed {seed}");
        let paths = [(1, true), (2, false)].map(|(vpci, assigns)| {
            format!("vpci = {vpci}, vci = '32-35', bandwidth = {BANDWIDTH}, assigns = {assigns}")
        });
        let keys =
            trunk(&format!("assignment = {}\nsids = 12", 1 + seed % 2), &[&paths[0], &paths[1]]);
        Setup {
            east: &keys,
            west: &keys,
            north: &keys,
            tables: "[bisup]\ncrankback = 1",
            ..BROADBAND
        }
        .run(|b| {
            let (mut random, mut players) = (
                fastrand::Rng::with_seed(seed),
                b.neighbours().map(|end| Player { end, known: Vec::new() }),
            );
            for _ in 0..600 {
                let player = &mut players[random.usize(..3)];
                match random.u8(..100) {
                    0..40 => player.act(&mut random),
                    40..97 => while player.answer(&mut random) && random.u8(..4) > 0 {},
                    97 => {
                        _ = b.command(
                            Action::Reset,
                            "west",
                            random.choice(["1", "2/33"]).unwrap(),
                            false,
                        )
                    }
                    _ => b.net.advance(Duration::from_millis(random.u64(..4000))),
                }
                for path in b.node.paths() {
                    assert!(
                        path.channels_used <= 4
                            && path.bandwidth_used.iter().flatten().all(|&used| used <= BANDWIDTH),
                        "{path:?}"
                    );
                }
            }
            // No path is reset here, so whatever a call has leaked stays to be seen.
            for _ in 0..4 {
                for player in &mut players {
                    std::mem::take(&mut player.known).into_iter().for_each(|sid| {
                        player.end.request(K::Rsm, Resource::LocalSid(Sid(sid)));
                    });
                }
                b.net.advance(Duration::from_secs(40));
                while players.iter_mut().any(|player| player.answer(&mut random)) {}
            }
            for (sum, name) in totals.borrow_mut().iter_mut().zip([
                "calls_answered",
                "calls_negotiated",
                "modifications",
                "modifications_rejected",
            ]) {
                *sum += b.node.counter(name);
            }
        });
    }
    assert!(totals.borrow().iter().all(|&total| total > seeds), "too little was tried: {totals:?}");
}

#[test]
fn the_generator_places_every_kind_of_call_and_speech_toward_isup() {
    let wide = trunk("", &["vpci = 1, bandwidth = 1000000", "vpci = 2, bandwidth = 1000000"]);
    for (east, west) in [(&*wide, &*wide), ("", &wide), (&wide, "")] {
        let (net, file) = (Network::new(1), Setup { east, west, north: west, ..PLAIN }.file(2));
        let node = net.add_node(&file);
        let (generator, progress) =
            net.add_generator(&format!("{file}[load]\ncalls = 500\nwindow = 20"));
        assert!(net.run_until(Duration::from_secs(60), || progress.report().is_some()));
        assert_eq!(progress.counts(), [500, 500, 0], "{:?}", progress.report());
        [node, generator].iter().for_each(Node::assert_at_rest);
    }
}
