//! Shutdown and abort (RFC 9260 9).

use trunkline_codec::sctp::{ChunkType as Kind, ErrorCause};

use super::harness::*;
use crate::Count;
use crate::sctp::{Ending, State};

const SHUT_DOWN: Seen = Seen::Down(Ending::ShutDown);

#[test]
fn shutdown_waits_until_everything_is_acknowledged() {
    let mut end = established();
    end.send(b"last");
    end.shut_down();
    end.expect(Kind::DATA);
    end.answer(&end.sack(1, &[]), Kind::SHUTDOWN);
    end.answer(&end.chunk(Kind::SHUTDOWN_ACK, &[]), Kind::SHUTDOWN_COMPLETE);
    assert_eq!(end.seen(), [SHUT_DOWN]);
    assert_eq!(end.wait(), []);
}

#[test]
fn the_messages_of_both_ends_arrive_before_the_end() {
    for both in [false, true] {
        let mut pair = Pair::established(config(1));
        pair.client.send_numbered(0..5, 1000);
        pair.server.send_numbered(0..100, 1000);
        pair.client.shut_down();
        if both {
            pair.server.shut_down();
        }
        pair.advance(ms(200));
        for (end, count) in [(&mut pair.client, 100), (&mut pair.server, 5)] {
            let messages = (0..count).map(|number| Seen::Message(numbered(number, 1000)));
            assert!(end.seen() == Vec::from_iter(messages.chain([SHUT_DOWN])));
        }
    }
}

#[test]
fn shutdowns_that_cross_are_both_acknowledged() {
    let Pair { mut client, mut server, .. } = Pair::established(config(1));
    client.shut_down();
    server.shut_down();
    let (east, west) = (client.expect(Kind::SHUTDOWN), server.expect(Kind::SHUTDOWN));
    let east_ack = client.answer(&west, Kind::SHUTDOWN_ACK);
    let west_ack = server.answer(&east, Kind::SHUTDOWN_ACK);
    let complete = client.answer(&west_ack, Kind::SHUTDOWN_COMPLETE);
    server.answer(&east_ack, Kind::SHUTDOWN_COMPLETE);
    server.ignore(&complete);
    assert_eq!([client.seen(), server.seen()], [[SHUT_DOWN], [SHUT_DOWN]]);
}

#[test]
fn the_loss_of_any_one_packet_is_survived() {
    for lost in [Kind::SHUTDOWN, Kind::SHUTDOWN_ACK, Kind::SHUTDOWN_COMPLETE] {
        let (mut pair, mut once) = (Pair::established(config(1)), Some(lost));
        pair.lose(move |sent| once.take_if(|kind| *kind == sent.first().kind).is_some());
        pair.client.shut_down();
        pair.advance(seconds(2));
        assert_eq!([pair.client.seen(), pair.server.seen()], [[SHUT_DOWN], [SHUT_DOWN]], "{lost}");
    }
}

#[test]
fn a_chunk_that_shutdown_takes_back_is_repeated() {
    let mut end = established();
    end.send_numbered(0..2, 8);
    end.expect(Kind::DATA);
    end.ignore(&end.sack(0, &[(2, 2)]));
    end.ignore(&end.chunk(Kind::SHUTDOWN, &end.cumulative(1).0.to_be_bytes()));
    let sent = end.wait();
    assert_eq!(end.indexes(&sent), [1]);
    end.answer(&end.chunk(Kind::SHUTDOWN, &end.cumulative(2).0.to_be_bytes()), Kind::SHUTDOWN_ACK);
}

#[test]
fn a_restart_is_refused_while_shutdown_ack_is_out() {
    let mut end = established();
    let echo = cookie_echo(&mut End::new(config(1), 77), &mut end);
    end.answer(&end.chunk(Kind::SHUTDOWN, &end.cumulative(0).0.to_be_bytes()), Kind::SHUTDOWN_ACK);
    end.receive(&echo);
    let sent = end.sent();
    assert_eq!(sent[0].kinds(), [Kind::SHUTDOWN_ACK]);
    assert_eq!(sent[1].causes(), [ErrorCause::COOKIE_WHILE_SHUTTING_DOWN]);
    assert_eq!(end.state(), State::ShutdownAckSent);
}

#[test]
fn abort_gives_its_cause_and_hands_back_whole_unsent_messages() {
    let Pair { mut client, mut server, .. } = Pair::established(config(1));
    client.send_numbered(0..4, 4000);
    assert_eq!(client.sent().len(), 4);
    client.abort();
    server.ignore(&client.expect(Kind::ABORT));
    assert_eq!(server.seen(), [Seen::Down(Ending::AbortedByPeer(Some(ErrorCause::USER_ABORT)))]);
    assert_eq!(client.unsent, [numbered(2, 4000), numbered(3, 4000)]);
    assert_eq!(client.count(Count::Unacknowledged), 4);
}

#[test]
fn a_peer_that_has_forgotten_the_association_ends_it() {
    let mut pair = Pair::established(config(1));
    pair.server.restart(9);
    pair.client.send(b"anyone?");
    pair.advance(ms(5));
    assert_eq!(pair.client.seen(), [Seen::Down(Ending::AbortedByPeer(None))]);
}
