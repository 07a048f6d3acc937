//! Bundling, fragments, the receive window and wrapping numbers (RFC 9260 6).

use trunkline_codec::sctp::{ChunkType as Kind, DataFlags, ErrorCause, Ssn, Stream, Tsn};

use super::harness::*;
use crate::Count;
use crate::sctp::{MAX_MESSAGE, PathState, State};

/// A pair whose server reads nothing, and has been offered more than its window.
fn with_closed_window() -> Pair {
    let mut config = config(1);
    config.tuning.receive_window = 16_384;
    let mut pair = Pair::established(config);
    pair.server.room = false;
    pair.client.send_numbered(0..300, 100);
    pair.advance(seconds(1));
    assert!(pair.server.count(Count::NoWindow) > 0);
    pair
}

#[test]
fn padding_counts_toward_the_size_of_a_bundle() {
    let mut config = config(1);
    config.max_packet = 1451;
    let Pair { mut client, mut server, .. } = Pair::established(config);
    (0..100).for_each(|octet| client.send(&[octet]));
    let sent = client.sent();
    let lengths: Vec<_> = sent.iter().map(|packet| packet.bytes.len()).collect();
    assert_eq!(lengths, [12 + 71 * 20, 12 + 29 * 20]);
    sent.iter().for_each(|packet| server.receive(packet));
    assert_eq!(server.messages().concat(), Vec::from_iter(0..100));
}

#[test]
fn a_long_message_goes_in_pieces_that_may_come_in_any_order() {
    let Pair { mut client, mut server, .. } = Pair::established(config(1));
    client.send_numbered(0..1, 4000);
    let sent = client.sent();
    let pieces: Vec<_> = sent.iter().flat_map(Sent::data).map(|d| (d.flags.0, d.ssn)).collect();
    assert_eq!(pieces, [(2, Ssn(0)), (0, Ssn(0)), (1, Ssn(0))]);
    sent.iter().rev().for_each(|packet| server.receive(packet));
    assert_eq!(server.messages(), [numbered(0, 4000)]);
}

#[test]
fn a_message_too_long_is_dropped_and_the_next_is_delivered() {
    for max_packet in [MTU, 9000] {
        let mut pair = Pair::established(crate::sctp::Config { max_packet, ..config(1) });
        for (number, len) in (0..).zip([MAX_MESSAGE, MAX_MESSAGE + 1, 4]) {
            pair.client.send(&numbered(number, len));
        }
        pair.advance(seconds(1));
        pair.server.expect_numbers([0, 2]);
        assert_eq!(pair.server.count(Count::BadFragments), 1);
    }
}

#[test]
fn a_message_with_no_beginning_or_no_end_is_dropped() {
    let mut end = established();
    end.receive(&end.piece(0, DataFlags::piece(false, true), 1, b"tail"));
    end.receive(&end.piece(1, DataFlags::piece(true, false), 1, b"head"));
    end.receive(&end.data(2));
    end.expect_numbers([2]);
    assert_eq!(end.count(Count::BadFragments), 2);
}

#[test]
fn data_on_a_stream_that_does_not_exist_is_acknowledged_and_reported() {
    let mut end = established();
    let stray = end.piece(0, DataFlags::piece(true, true), 17, b"lost");
    assert_eq!(end.answer(&stray, Kind::ERROR).causes(), [ErrorCause::INVALID_STREAM]);
    assert!(end.answer(&end.data(1), Kind::SACK).sack().gaps.is_empty());
    end.expect_numbers([1]);
}

#[test]
fn data_with_no_user_data_aborts() {
    let mut end = established();
    let empty = end.piece(0, DataFlags::piece(true, true), 1, &[]);
    assert_eq!(end.answer(&empty, Kind::ABORT).causes(), [ErrorCause::NO_USER_DATA]);
}

#[test]
fn a_tsn_far_ahead_is_not_stored() {
    let mut end = established();
    for index in [70_000, i32::MAX as u32 - 1] {
        assert!(end.answer(&end.data(index), Kind::SACK).sack().gaps.is_empty());
    }
    assert_eq!(end.count(Count::NoWindow), 2);
}

#[test]
fn a_closed_window_is_no_failure_and_reopens_at_once() {
    let mut pair = with_closed_window();
    pair.advance(seconds(60));
    assert_eq!(pair.client.path_states(), [PathState::Active]);
    pair.server.expect_numbers([]);

    pair.server.room = true;
    pair.advance(ms(100));
    pair.server.expect_numbers(0..300);
}

#[test]
fn a_probe_finds_a_window_whose_update_was_lost() {
    let mut pair = with_closed_window();
    pair.server.room = true;
    assert_eq!(pair.server.expect(Kind::SACK).sack().window, 16_384);
    pair.advance(seconds(2));
    pair.server.expect_numbers(0..300);
}

#[test]
fn lost_probes_of_a_closed_window_do_not_add_up() {
    let (mut pair, mut sacks) = (with_closed_window(), 0);
    pair.lose(move |sent| {
        sacks += u32::from(sent.first().kind == Kind::SACK);
        sent.first().kind == Kind::HEARTBEAT || sacks % 2 == 0 && sent.first().kind == Kind::SACK
    });
    pair.server.association.paths[0].heartbeat = trunkline_codec::Time::NEVER;
    pair.advance(seconds(60));
    assert_eq!(pair.client.state(), State::Established);
}

#[test]
fn a_full_store_still_takes_the_chunk_that_it_waits_for() {
    let mut config = config(1);
    config.tuning.receive_window = 16_384;
    let mut end = Pair::established(config).server;
    let whole = DataFlags::piece(true, true);
    for index in (1..=20).chain([0]) {
        end.receive(&end.piece(index, whole, 1, &numbered(index, 1024)));
    }
    assert_eq!(end.count(Count::NoWindow), 4);
    end.expect_numbers(0..=16);
}

#[test]
fn tsns_wrap_under_loss() {
    let (mut pair, mut packets) = (Pair::established(config(1)), 0);
    let first = Tsn(u32::MAX - 100);
    pair.client.association.sender.reset(first, 1 << 16);
    pair.server.association.receiver.reset(first);
    pair.lose(move |_| {
        packets += 1;
        packets % 5 == 0
    });
    pair.client.send_numbered(0..300, 400);
    pair.advance(seconds(20));
    pair.server.expect_numbers(0..300);
    assert_eq!(pair.server.association.receiver.cumulative, Tsn(198));
    assert!(pair.client.count(Count::FastRetransmitted) > 0);
}

#[test]
fn each_stream_counts_its_own_messages_and_wraps() {
    let mut pair = Pair::established(config(1));
    pair.client.send_numbered(0..65_535, 4);
    pair.advance(seconds(5));
    pair.server.expect_numbers(0..65_535);

    for stream in [0, 1, 0] {
        pair.client.association.send(Stream(stream), b"next");
    }
    let sent = pair.client.expect(Kind::DATA);
    let numbers: Vec<_> = sent.data().iter().map(|data| data.ssn).collect();
    assert_eq!(numbers, [Ssn(65_535), Ssn(0), Ssn(0)]);
    pair.server.receive(&sent);
    assert_eq!(pair.server.messages().len(), 3);
}
