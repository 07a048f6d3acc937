//! Heartbeats and multi-homing (RFC 9260 5.4, 6.4, 8).

use trunkline_codec::sctp::ChunkType as Kind;

use super::harness::*;
use crate::Count;
use crate::sctp::PathState::{Active, Inactive, PotentiallyFailed, Unconfirmed, Unused};
use crate::sctp::{Ending, PathId};

const SECOND: PathId = PathId(1);

/// The path that a new message takes. The message is delivered.
fn path_in_use(pair: &mut Pair) -> PathId {
    pair.client.send(b"which");
    let sent = pair.client.expect(Kind::DATA);
    pair.server.receive(&sent);
    assert_eq!(pair.server.messages(), [b"which"]);
    sent.path
}

fn with_unconfirmed_second_path() -> Pair {
    let mut pair = Pair::new(config(2), 0);
    pair.lose(|sent| sent.path == SECOND);
    pair.client.connect();
    pair.advance(seconds(30));
    assert_eq!([pair.client.seen(), pair.server.seen()], [[Seen::Up], [Seen::Up]]);
    assert_eq!(pair.client.path_states(), [Active, Unconfirmed]);
    pair
}

#[test]
fn an_idle_path_is_probed_and_timed() {
    let Pair { mut client, mut server, .. } = Pair::established(config(1));
    let heartbeat = client.wait().remove(0);
    let answer = server.answer(&heartbeat, Kind::HEARTBEAT_ACK);
    assert_eq!(answer.first().value, heartbeat.first().value);
    client.now += ms(40);
    client.ignore(&answer);
    assert_eq!(client.path(0).round_trip, Some(ms(40)));

    let answered = client.now;
    assert_eq!(client.wait()[0].kinds(), [Kind::HEARTBEAT]);
    assert!((ms(1125)..=ms(1375)).contains(&(client.now - answered)));
}

#[test]
fn a_busy_path_is_not_probed() {
    let mut pair = Pair::established(config(1));
    pair.lose(|sent| {
        assert_ne!(sent.first().kind, Kind::HEARTBEAT);
        false
    });
    for _ in 0..20 {
        pair.client.send(b"east");
        pair.server.send(b"west");
        pair.advance(ms(500));
    }
}

#[test]
fn a_silent_peer_is_given_up_within_seconds() {
    for (paths, messages) in [(1, 0), (1, 10), (2, 0), (2, 10), (4, 0)] {
        let mut pair = Pair::established(config(paths));
        pair.lose(|_| true);
        pair.client.send_numbered(0..messages, 8);
        pair.advance(seconds(2));
        assert_eq!(pair.client.seen(), []);
        pair.advance(seconds(10));
        assert_eq!(pair.client.seen(), [Seen::Down(Ending::Unreachable)], "{paths} paths");
        assert_eq!(pair.client.count(Count::Unacknowledged), messages.into());
    }
}

#[test]
fn heartbeats_do_not_keep_up_an_association_that_loses_all_data() {
    for paths in [1, 2] {
        let mut pair = Pair::established(config(paths));
        pair.lose(|sent| sent.bytes.len() > 1000);
        pair.client.send_numbered(0..1, 1200);
        pair.advance(seconds(15));
        assert_eq!(pair.client.seen(), [Seen::Down(Ending::Unreachable)], "{paths} paths");
    }
}

#[test]
fn only_the_right_nonce_confirms_a_path() {
    let Pair { mut client, mut server, .. } = with_unconfirmed_second_path();
    let mut sent = std::iter::repeat_with(|| client.wait()).flatten();
    let heartbeat = sent.find(|sent| sent.path == SECOND).unwrap();
    let answer = server.answer(&heartbeat, Kind::HEARTBEAT_ACK);
    let mut forged = answer.clone();
    forged.bytes[20] ^= 1;
    client.receive(&forged);
    assert_eq!(client.path(1).state, Unconfirmed);
    client.receive(&answer);
    assert_eq!(client.path(1).state, Active);
}

#[test]
fn an_unconfirmed_path_gets_nothing_but_heartbeats() {
    for shuts_down in [false, true] {
        let mut pair = with_unconfirmed_second_path();
        pair.lose(|sent| {
            assert!(sent.path != SECOND || sent.kinds() == [Kind::HEARTBEAT], "{:?}", sent.kinds());
            true
        });
        if shuts_down {
            pair.client.shut_down()
        } else {
            pair.client.send(b"lost")
        }
        pair.advance(seconds(15));
        assert_eq!(pair.client.seen(), [Seen::Down(Ending::Unreachable)]);
    }
}

#[test]
fn an_address_that_the_peer_does_not_list_is_not_used() {
    let mut pair = Pair::new(config(2), 0);
    pair.server.association.config.listed_addresses[1] = [198, 51, 100, 1].into();
    pair.client.connect();
    pair.advance(seconds(5));
    assert_eq!(pair.client.path_states(), [Active, Unused]);
}

#[test]
fn the_handshake_finds_the_path_that_works() {
    let mut pair = Pair::new(config(2), 0);
    pair.lose(|sent| sent.path == PathId::PRIMARY);
    pair.client.connect();
    pair.advance(ms(600));
    assert_eq!([pair.client.seen(), pair.server.seen()], [[Seen::Up], [Seen::Up]]);
    assert_eq!(path_in_use(&mut pair), SECOND);
}

#[test]
fn traffic_fails_over_after_one_timeout_and_returns() {
    let mut pair = Pair::established(config(2));
    assert_eq!(path_in_use(&mut pair), PathId::PRIMARY);
    pair.advance(ms(50));

    pair.lose(|sent| sent.path == PathId::PRIMARY);
    pair.client.send_numbered(0..100, 100);
    pair.advance(ms(300));
    pair.server.expect_numbers(0..100);
    assert_eq!(pair.client.path_states(), [PotentiallyFailed, Active]);

    pair.advance(seconds(60));
    assert_eq!(pair.client.path_states(), [Inactive, Active]);
    assert_eq!(pair.client.count(Count::PathFailures), 1);
    assert_eq!(path_in_use(&mut pair), SECOND);

    pair.restore();
    pair.advance(seconds(3));
    assert_eq!(path_in_use(&mut pair), PathId::PRIMARY);
}

#[test]
fn a_path_with_no_carrier_is_left_without_a_timeout() {
    let mut pair = Pair::established(config(2));
    pair.lose(|sent| sent.path == PathId::PRIMARY);
    pair.client.send_numbered(0..5, 100);
    pair.advance(ms(5));
    pair.client.association.avoid_path(pair.client.now, PathId::PRIMARY);
    pair.advance(ms(5));
    pair.server.expect_numbers(0..5);
}
