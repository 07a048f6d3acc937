//! Setting up, collisions and restarts (RFC 9260 5).

use trunkline_codec::Time;
use trunkline_codec::sctp::{ChunkType as Kind, ErrorCause, Init, Tag};

use super::harness::*;
use crate::Count;
use crate::sctp::{Ending, State};

#[test]
fn four_packets_make_an_association() {
    let (mut client, mut server) = closed();
    client.connect();
    let init = client.expect(Kind::INIT);
    assert_eq!(init.tag(), Tag::NONE);

    let init_ack = server.answer(&init, Kind::INIT_ACK);
    assert_eq!((init_ack.tag(), server.state()), (client.tag(), State::Closed));

    let echo = client.answer(&init_ack, Kind::COOKIE_ECHO);
    client.ignore(&server.answer(&echo, Kind::COOKIE_ACK));
    assert_eq!(echo.tag(), server.tag());
    assert_eq!([client.seen(), server.seen()], [[Seen::Up], [Seen::Up]]);
}

#[test]
fn init_is_repeated_with_back_off_and_then_given_up() {
    let (mut client, _) = closed();
    client.connect();
    let init = client.expect(Kind::INIT);
    for at in [500, 1500, 2500, 3500, 4500, 5500] {
        assert_eq!(client.wait(), std::slice::from_ref(&init));
        assert_eq!(client.now, Time::ZERO + ms(at));
    }
    assert_eq!(client.wait(), []);
    assert_eq!(client.seen(), [Seen::Down(Ending::NoAnswer)]);
}

#[test]
fn the_loss_of_any_one_packet_is_survived() {
    for lost in [Kind::INIT, Kind::INIT_ACK, Kind::COOKIE_ECHO, Kind::COOKIE_ACK] {
        let (mut pair, mut once) = (Pair::new(config(1), 0), Some(lost));
        pair.lose(move |sent| once.take_if(|kind| *kind == sent.first().kind).is_some());
        pair.client.connect();
        pair.advance(ms(600));
        assert_eq!([pair.client.seen(), pair.server.seen()], [[Seen::Up], [Seen::Up]], "{lost}");
        pair.expect_traffic();
    }
}

#[test]
fn a_forged_cookie_gets_no_answer() {
    let (mut client, mut server) = closed();
    let echo = cookie_echo(&mut client, &mut server);
    let places = 16..echo.bytes.len();
    for at in places.clone() {
        let mut forged = echo.clone();
        forged.bytes[at] ^= 1;
        server.ignore(&forged);
    }
    server.ignore(&echo.clone().with_tag(Tag(7)));
    assert_eq!(server.count(Count::BadCookie), places.len() as u64 + 1);
    assert_eq!(server.state(), State::Closed);
}

#[test]
fn a_stale_cookie_makes_the_client_begin_again() {
    let (mut client, mut server) = closed();
    let echo = cookie_echo(&mut client, &mut server);
    server.now += seconds(60) + ms(3);
    let error = server.answer(&echo, Kind::ERROR);
    assert_eq!(error.causes(), [ErrorCause::STALE_COOKIE]);
    assert_eq!(error.first().value[4..], 3000u32.to_be_bytes());

    let init_ack = server.answer(&client.answer(&error, Kind::INIT), Kind::INIT_ACK);
    server.answer(&client.answer(&init_ack, Kind::COOKIE_ECHO), Kind::COOKIE_ACK);
    assert_eq!(server.seen(), [Seen::Up]);
}

#[test]
fn a_replayed_cookie_delivers_nothing_twice() {
    let (mut client, mut server) = closed();
    let echo = cookie_echo(&mut client, &mut server);
    server.answer(&echo, Kind::COOKIE_ACK);
    let bundle = echo.and(&server.data(0));
    server.answer(&bundle, Kind::COOKIE_ACK);
    server.receive(&bundle);
    server.abort();
    server.sent();
    let end = Seen::Down(Ending::Aborted(ErrorCause::USER_ABORT));
    assert_eq!(server.seen(), [Seen::Up, Seen::Message(numbered(0, 8)), end]);

    assert_eq!(server.answer(&bundle, Kind::ERROR).causes(), [ErrorCause::STALE_COOKIE]);
    assert_eq!(server.seen(), []);
}

#[test]
fn inits_that_cross_make_one_association() {
    for head_start in [0, 500, 1500, 2500] {
        let mut pair = Pair::new(config(1), 0);
        pair.client.connect();
        pair.advance(std::time::Duration::from_micros(head_start));
        pair.server.connect();
        pair.advance(seconds(2));
        assert_eq!([pair.client.seen(), pair.server.seen()], [[Seen::Up], [Seen::Up]]);
        pair.expect_traffic();
    }
}

#[test]
fn a_peer_that_changes_its_tag_in_a_collision_is_followed() {
    let mut pair = Pair::new(config(1), 0);
    let Pair { client, server, .. } = &mut pair;
    let lost_echo = cookie_echo(client, server);
    server.connect();
    let init_ack = client.answer(&server.expect(Kind::INIT), Kind::INIT_ACK);
    let cookie_ack = client.answer(&server.answer(&init_ack, Kind::COOKIE_ECHO), Kind::COOKIE_ACK);
    server.ignore(&cookie_ack);

    // Action C.
    server.ignore(&lost_echo);
    assert_eq!([client.seen(), server.seen()], [[Seen::Up], [Seen::Up]]);
    pair.expect_traffic();
}

#[test]
fn a_late_init_is_answered_and_changes_nothing() {
    let mut pair = Pair::new(config(1), 0);
    pair.client.connect();
    let init = pair.client.expect(Kind::INIT);
    pair.advance(seconds(1));
    assert_eq!([pair.client.seen(), pair.server.seen()], [[Seen::Up], [Seen::Up]]);

    let init_ack = pair.server.answer(&init, Kind::INIT_ACK);
    assert_ne!(Init::parse(init_ack.first().value).unwrap().0.tag, pair.server.tag());
    pair.client.ignore(&init_ack);
    pair.expect_traffic();
}

#[test]
fn a_restart_delivers_what_was_acknowledged_and_hands_back_what_was_not_sent() {
    let mut pair = Pair::established(config(1));
    pair.server.room = false;
    pair.client.send(b"stored");
    pair.advance(ms(50));

    pair.client.restart(9);
    let echo = cookie_echo(&mut pair.client, &mut pair.server);
    pair.server.send(b"unsent");
    pair.client.ignore(&pair.server.answer(&echo, Kind::COOKIE_ACK));
    let stored = Seen::Message(b"stored".to_vec());
    assert_eq!(pair.server.seen(), [stored, Seen::Down(Ending::Restarted), Seen::Up]);
    assert_eq!(pair.server.unsent, [b"unsent"]);

    pair.server.room = true;
    assert_eq!(pair.client.seen(), [Seen::Up]);
    pair.expect_traffic();
}

#[test]
fn an_init_with_an_impossible_field_is_aborted() {
    let (mut client, mut server) = closed();
    client.connect();
    let good = Init::parse(client.expect(Kind::INIT).first().value).unwrap().0;
    let init = |fields: Init| Sent::of(Tag::NONE, Kind::INIT, 0, &fields.encode());
    for bad in [
        Init { window: 1499, ..good },
        Init { inbound_streams: 0, ..good },
        Init { outbound_streams: 0, ..good },
    ] {
        let abort = server.answer(&init(bad), Kind::ABORT);
        assert_eq!((abort.tag(), abort.causes()), (good.tag, vec![ErrorCause::INVALID_PARAMETER]));
    }
    server.ignore(&init(Init { tag: Tag::NONE, ..good }));
    assert_eq!(server.count(Count::BadInit), 4);
}

#[test]
fn an_init_ack_with_no_cookie_is_aborted() {
    let (mut client, _) = closed();
    client.connect();
    let init = client.expect(Kind::INIT);
    let abort = client.answer(&client.chunk(Kind::INIT_ACK, init.first().value), Kind::ABORT);
    assert_eq!(abort.causes(), [ErrorCause::MISSING_PARAMETER]);
    assert_eq!(client.state(), State::Closed);
}
