//! Seeded runs of messages in any order, and of links that come and go.

use fastrand::Rng;
use trunkline_codec::m3ua::{ErrorCode, Kind, Status, Tag, TrafficMode};

use super::harness::*;
use crate::sctp::State;
use crate::sctp::tests::harness::mutate;
use crate::{LinkConfig, Role};

fn repertoire() -> Vec<Raw> {
    let states = (0x0301..=0x0306).chain(0x0401..=0x0404).map(|kind| message(Kind(kind)));
    let destinations = (0x0201..=0x0206)
        .map(|kind| message(Kind(kind)).affecting(0, THEIRS).with(Tag::USER_CAUSE, &[5]));
    let statuses = [Status::AS_ACTIVE, Status::AS_PENDING, Status::ALTERNATE_ASP_ACTIVE];
    let result = [(Tag::LOCAL_KEY_ID, 1), (Tag::REGISTRATION_STATUS, 0)];
    let others = [
        data_in(b"user"),
        error(ErrorCode::PROTOCOL_ERROR),
        beat(Kind::BEAT_ACK, 1),
        message(Kind::REG_RSP).nest(Tag::REGISTRATION_RESULT, &result),
    ];
    let in_context = states.clone().map(|message| message.context(CONTEXT));
    states.chain(in_context).chain(destinations).chain(statuses.map(notify)).chain(others).collect()
}

#[test]
fn any_messages_in_any_order_leave_a_link_that_can_come_up() {
    let repertoire = repertoire();
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let traffic_mode = rng.bool().then_some(TrafficMode::OVERRIDE);
        let link = LinkConfig { requests: rng.bool(), traffic_mode, ..link(Role::Client) };
        let mut bench = Bench::of([link.clone(), link]);
        for _ in 0..200 {
            let (link, mut message) = (rng.usize(..2), rng.choice(&repertoire).unwrap().clone());
            if rng.u8(..3) == 0 {
                mutate(&mut message.0, 0, &mut rng);
            }
            match rng.u8(..100) {
                0 => bench.peers[link].abort(),
                1 => bench.peers[link].shut_down(),
                2..8 => bench.node.room = rng.bool(),
                _ if bench.peers[link].state() == State::Established => bench.tell(link, &message),
                _ => {}
            }
            bench.node.send(rng.u8(..), b"user");
            bench.advance(ms(rng.u64(..200)));
        }

        bench.node.room = true;
        bench.peers.iter_mut().for_each(|peer| peer.abort());
        bench.advance(seconds(10));
        bench.tell(0, &message(Kind::ASP_UP));
        bench.tell(0, &message(Kind::ASP_ACTIVE));
        bench.node.send(0, b"again");
        assert_eq!(bench.heard(0).last(), Some(&data_out(0, b"again")), "seed {seed}");
    }
}

#[test]
fn two_nodes_recover_from_any_run_of_cuts_and_deliver_nothing_twice() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let traffic_mode = rng.bool().then_some(TrafficMode::OVERRIDE);
        let (both_request, double_exchange) =
            [(false, false), (true, false), (true, true)][rng.usize(..3)];
        let links = |role| {
            let requests = both_request || role == Role::Client;
            vec![LinkConfig { traffic_mode, requests, double_exchange, ..link(role) }; 2]
        };
        let (mut bench, mut sent) = (Bench::joined(links(Role::Client), links(Role::Server)), 0);
        for _ in 0..30 {
            bench.delays[rng.usize(..2)] = rng.bool().then(|| ms(rng.u64(..30)));
            for _ in 0..rng.u8(..40) {
                bench.node.send(sent as u8 % 16, &numbered(sent, 300));
                bench.far().send(sent as u8 % 16, &numbered(sent, 300));
                bench.advance(ms(rng.u64(..300)));
                sent += 1;
            }
        }
        bench.delays.fill(Some(ms(1)));
        bench.advance(seconds(30));
        for received in [bench.node.received(), bench.far().received()] {
            let mut last = [None; 16];
            for number in received.iter().map(|user| number(user)) {
                assert!(last[number as usize % 16].replace(number) < Some(number), "seed {seed}");
            }
        }

        (0..16).for_each(|sls| bench.node.send(sls, b"east"));
        (0..16).for_each(|sls| bench.far().send(sls, b"west"));
        bench.advance(ms(100));
        let counts = [bench.node.received().len(), bench.far().received().len()];
        assert_eq!(
            counts,
            [16, 16],
            "seed {seed} {traffic_mode:?} {both_request} {double_exchange}"
        );
    }
}
