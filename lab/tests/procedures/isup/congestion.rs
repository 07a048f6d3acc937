//! What the transfer part and the neighbour say of their state (Q.767 4.1.10, D.2.11, D.2.12).

use std::time::Duration;

use trunkline_codec::m3ua::{Kind, Tag};

use crate::bench::*;

/// ISUP is inaccessible.
const ISUP_IS_DOWN: Option<(Tag, u32)> = Some((Tag::USER_CAUSE, 0x0002_0005));
/// One worker has all the calls, so its share is exact.
const ONE_BLOCK: Setup = Setup { east: "circuits = '1-20'", west: "circuits = '1-20'", ..PLAIN };

/// Offers 20 calls, and returns the percentage that was turned away.
fn refused(b: &Bench) -> usize {
    (1..=20).for_each(|cic| b.east.queue(cic, iam("4420")));
    let (offered, refused) = (b.west.take_all(), b.east.take_all());
    assert!(refused.iter().all(|rel| rel.cause() == Cause::CONGESTION));
    offered.iter().for_each(|iam| b.west.queue(iam.cic, rel(Cause::USER_BUSY)));
    assert_eq!(b.west.take_all().len() + refused.len(), 20);
    refused.iter().chain(&b.east.take_all()).for_each(|rel| b.east.send(rel.cic, plain(M::RLC)));
    refused.len() * 5
}

#[test]
fn a_pause_keeps_new_calls_off_and_leaves_the_others() {
    run(|b| {
        let call = (2, b.connect(2));
        b.west.announce(Kind::DUNA, None);
        assert_eq!(b.alarms(), ["paused"]);
        b.refuses(iam("4420"), Cause::NO_CIRCUIT);
        b.west.announce(Kind::DAVA, None);
        assert!(b.alarms().is_empty());
        b.through(iam("4420"));
        b.clear(call);
    });
}

#[test]
fn congestion_takes_traffic_off_in_steps_and_t30_puts_it_back() {
    ONE_BLOCK.run(|b| {
        for share in [25, 50, 75, 100, 100] {
            b.wait(default(Timer::T29));
            b.west.announce(Kind::SCON, None);
            b.west.announce(Kind::SCON, None);
            assert_eq!(refused(b), share, "the second comes within T29");
        }
        assert_eq!(
            (b.alarms(), b.node.trunks()[1].state.as_str()),
            (vec!["congestion".into()], "congested")
        );
        b.through(iam_with(&[(Code::CALLING_CATEGORY, "0b")]));
        for share in [75, 50, 25, 0] {
            b.wait(default(Timer::T30));
            assert_eq!(refused(b), share);
        }
        assert!(b.alarms().is_empty());
    });
}

#[test]
fn a_congestion_level_in_a_release_is_obeyed_for_a_time_and_not_passed_on() {
    ONE_BLOCK.run(|b| {
        for (level, share) in [("01", 50), ("02", 90), ("03", 0)] {
            let out = b.connect(1);
            b.west.send(out, with(rel(Cause::NORMAL_CLEARING), &[(Code::CONGESTION_LEVEL, level)]));
            b.west.expect(M::RLC);
            assert_eq!(
                released(&b.east, 1, Cause::NORMAL_CLEARING).get(Code::CONGESTION_LEVEL),
                None
            );
            assert_eq!(refused(b), share);
            b.wait(default(Timer::Tacc));
            assert_eq!(refused(b), 0);
        }
    });
}

#[test]
fn each_further_level_takes_more_off_and_traffic_returns_by_degrees() {
    ONE_BLOCK.run(|b| {
        for _ in 0..8 {
            b.net.advance(Duration::from_millis(100));
            let out = b.offer(iam_with(&[(Code::CALLING_CATEGORY, "0b")])).cic;
            b.west.send(out, with(rel(Cause::NORMAL_CLEARING), &[(Code::CONGESTION_LEVEL, "01")]));
            b.west.expect(M::RLC);
            released(&b.east, 1, Cause::NORMAL_CLEARING);
        }
        let shares = [(); 4].map(|()| {
            let share = refused(b);
            b.net.advance(Duration::from_millis(500));
            share
        });
        assert!(
            shares[0] > 50 && shares.is_sorted_by(|a, b| a > b) && shares[3] == 0,
            "{shares:?}"
        );
    });
}

#[test]
fn a_worker_that_stays_behind_refuses_ordinary_calls_and_says_so_in_its_releases() {
    let net = Network::new(1);
    let node = net.add_node(&PLAIN.file(1));
    let [east, west, _] = net.neighbours_in_service(&node);
    east.send(1, iam("4420"));
    let out = west.expect(M::IAM).cic;
    // The worker takes as many full bursts as a step may, and then does not get its core for a time.
    let step_behind = || {
        (0..32 * 16).for_each(|_| net.inject("127.0.0.9:9", "127.0.0.1:9899", &[0; 12]));
        node.stall(Some(0), false);
        net.run_until(Duration::ZERO, || true);
        node.stall(Some(0), true);
        net.advance(Duration::from_millis(10));
    };
    (0..220).for_each(|_| step_behind());
    east.send(2, iam("4420"));
    east.send(3, iam_with(&[(Code::CALLING_CATEGORY, "0b")]));
    east.send(4, iam_with(&[(Code::CALLING_CATEGORY, "0d")]));
    east.send(1, rel(Cause::NORMAL_CLEARING));
    step_behind();
    node.stall(Some(0), false);
    let refusal = released(&east, 2, Cause::CONGESTION);
    assert_eq!(refusal.get(Code::CONGESTION_LEVEL).as_deref(), Some("02"));
    east.expect_on(1, M::RLC);
    let mut kinds: Vec<_> =
        std::iter::from_fn(|| west.take_octets()).map(|(_, octets)| M(octets[0])).collect();
    kinds.sort();
    assert_eq!((kinds, node.counter("calls_shed")), (vec![M::IAM, M::IAM, M::REL], 1));
    west.send(out, plain(M::RLC));
    net.advance(Duration::from_millis(600));
    east.send(5, iam("99"));
    assert_eq!(released(&east, 5, Cause::NO_ROUTE).get(Code::CONGESTION_LEVEL), None);
}

#[test]
fn an_unavailable_user_part_is_tested_every_t4_until_it_is_heard() {
    run(|b| {
        for answer in [M::UPA, M::RLC] {
            b.west.announce(Kind::DUPU, ISUP_IS_DOWN);
            b.west.expect_on(1, M::UPT);
            b.west.announce(Kind::DUPU, ISUP_IS_DOWN);
            b.refuses(iam("4420"), Cause::NO_CIRCUIT);
            b.wait(default(Timer::T4));
            b.west.expect_on(1, M::UPT);
            assert_eq!(
                (b.alarms(), b.node.trunks()[1].state.as_str()),
                (vec!["user-part".into()], "unavailable")
            );
            b.west.send(1, plain(answer));
            assert!(b.alarms().is_empty());
            b.clear((33, b.call(33)));
        }
        b.wait(default(Timer::T4) * 2);
    });
}

#[test]
fn a_q767_trunk_has_no_test_and_is_tried_again_after_t4() {
    Setup { west: Q767, ..PLAIN }.run(|b| {
        b.west.announce(Kind::DUPU, ISUP_IS_DOWN);
        b.refuses(iam("4420"), Cause::NO_CIRCUIT);
        b.wait(default(Timer::T4));
        b.through(iam("4420"));
    });
}

#[test]
fn the_neighbours_test_is_answered() {
    run(|b| {
        b.east.send(33, plain(M::UPT));
        b.east.expect_on(33, M::UPA);
    });
}
