//! Moving traffic between links, and peers that stop reading.

use trunkline_codec::m3ua::Kind;

use super::harness::*;
use crate::{Count, LinkConfig, LinkState, Role, Trouble};

fn small(role: Role) -> LinkConfig {
    let mut link = link(role);
    (link.sctp.tuning.receive_window, link.sctp.tuning.send_buffer) = (16_384, 65_536);
    link
}

/// Two active links, the first of which has carried traffic and is told to carry no more.
fn moving_off_the_first(is_read: bool) -> Bench {
    let mut bench = Bench::of([small(Role::Client), small(Role::Client)]).activated();
    bench.peers[0].room = is_read;
    (0..20).for_each(|number| bench.node.send(0, &numbered(number, 1000)));
    bench.advance(ms(100));
    bench.heard(0);
    bench.tell(0, &message(Kind::DRST).affecting(0, THEIRS));
    bench.node.send(0, b"behind");
    bench.expect(1, []);
    bench
}

#[test]
fn traffic_leaves_a_working_link_when_the_peer_has_seen_it_all() {
    let mut bench = moving_off_the_first(true);
    bench.expect(0, [beat(Kind::BEAT, 1)]);
    bench.advance(ms(500));
    bench.expect(1, []);
    bench.tell(0, &beat(Kind::BEAT_ACK, 1));
    bench.expect(1, [data_out(0, b"behind")]);
}

#[test]
fn a_peer_that_ignores_beat_delays_the_move_by_t_ack() {
    let mut bench = moving_off_the_first(true);
    bench.advance(ms(1999));
    bench.expect(1, []);
    bench.advance(ms(1));
    bench.expect(1, [data_out(0, b"behind")]);
    bench.advance(seconds(8));
    assert_eq!(bench.node.state(0), LinkState::Active);
}

#[test]
fn a_peer_that_stops_reading_cannot_hold_up_a_move_for_ever() {
    let mut bench = moving_off_the_first(false);
    bench.advance(ms(4999));
    bench.expect(1, []);
    bench.advance(ms(100));
    assert_eq!(bench.heard(1).last(), Some(&data_out(0, b"behind")));
    assert_eq!(bench.node.trouble(0), Some(Trouble::Stalled));
}

#[test]
fn unsent_messages_move_and_unacknowledged_ones_are_counted() {
    let mut bench = Bench::of([link(Role::Client), link(Role::Client)]).activated();
    bench.delays[0] = None;
    (0..10).for_each(|number| bench.node.send(0, &numbered(number, 1000)));
    bench.advance(seconds(10));
    assert_eq!(bench.node.state(0), LinkState::Down);
    bench.expect(1, [5, 6, 7, 8, 9].map(|number| data_out(0, &numbered(number, 1000))));
    assert_eq!(
        (bench.node.count(Count::Unacknowledged), bench.node.count(Count::Diverted)),
        (5, 5)
    );
    assert_eq!(bench.node.notices(), []);
}

#[test]
fn unsent_messages_wait_for_the_only_link_and_go_before_newer_ones() {
    let mut bench = active_client();
    bench.peers[0].abort();
    bench.node.send(0, b"unsent");
    let abort = bench.peers[0].sent().remove(0);
    bench.hand_over(0, &abort);
    bench.node.send(0, b"newer");
    bench.expect_after(seconds(1), [message(Kind::ASP_UP)]);
    bench.exchange(&message(Kind::ASP_UP_ACK), [message(Kind::ASP_ACTIVE).context(CONTEXT)]);
    bench.exchange(&message(Kind::ASP_ACTIVE_ACK), [data_out(0, b"unsent"), data_out(0, b"newer")]);
}

#[test]
fn two_links_fail_over_and_back_without_reordering() {
    for seed in 0..20 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let links = |role| [link(role), link(role)];
        let mut bench = Bench::joined(links(Role::Client), links(Role::Server));
        // The link that returns is the faster, so its messages would overtake.
        let (failing, mut sent) = (rng.usize(..2), 0);
        bench.delays[1 - failing] = Some(ms(rng.u64(10..40)));
        for (delay, turns) in [(Some(ms(1)), 100), (None, rng.u32(1800..2200)), (Some(ms(1)), 1000)]
        {
            bench.delays[failing] = delay;
            for _ in 0..turns {
                for _ in 0..rng.u8(..4) {
                    bench.node.send(sent as u8 % 16, &numbered(sent, 12));
                    sent += 1;
                }
                bench.advance(ms(5));
            }
        }
        bench.advance(seconds(1));

        let (received, mut last) = (bench.far().received(), [None; 16]);
        for number in received.iter().map(|user| number(user)) {
            assert!(last[number as usize % 16].replace(number) < Some(number), "seed {seed}");
        }
        let lost = bench.node.count(Count::Unacknowledged);
        assert!((1..=lost).contains(&(u64::from(sent) - received.len() as u64)), "seed {seed}");
        assert!(bench.node.count(Count::Diverted) > 0);
        assert_eq!(bench.node.notices(), [AVAILABLE]);

        bench.delays[1 - failing] = None;
        bench.node.send(2 * failing as u8, b"back");
        bench.advance(ms(2));
        assert_eq!(bench.far().received(), [b"back"]);
    }
}

/// Offers a peer that does not read so many messages of 1,000 octets.
fn offer(bench: &mut Bench, count: u32) {
    bench.peers[0].room = false;
    (0..count).for_each(|number| bench.node.send(0, &numbered(number, 1000)));
    bench.advance(ms(50));
}

#[test]
fn a_slow_peer_causes_a_backlog_and_no_loss() {
    let mut bench = Bench::of([small(Role::Client)]).activated();
    offer(&mut bench, 50);
    bench.advance(seconds(60));
    assert_eq!((bench.node.notices(), bench.node.transport.is_full()), (vec![BACKLOGGED], false));

    bench.peers[0].room = true;
    bench.advance(ms(100));
    assert_eq!((bench.heard(0).len(), bench.node.notices()), (50, vec![AVAILABLE]));
}

#[test]
fn a_peer_that_stops_reading_is_aborted_after_the_stall_time() {
    let mut bench = Bench::of([small(Role::Client)]).activated();
    offer(&mut bench, 100);
    assert_eq!((bench.node.notices(), bench.node.transport.is_full()), (vec![BACKLOGGED], true));
    bench.tell(0, &data_in(b"would be answered"));
    bench.advance(ms(4900));
    assert_eq!((bench.node.state(0), bench.node.received().len()), (LinkState::Active, 0));

    bench.advance(ms(100));
    assert_eq!(
        (bench.node.trouble(0), bench.node.notices()),
        (Some(Trouble::Stalled), vec![PAUSED])
    );
    assert_eq!(bench.node.received(), [b"would be answered"]);
    bench.advance(seconds(2));
    assert!(!bench.node.transport.is_full());
}
