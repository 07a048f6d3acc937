//! SACK, retransmission and the congestion window (RFC 9260 6.2, 6.3, 7.2).

use trunkline_codec::sctp::{ChunkType as Kind, ErrorCause};

use super::harness::*;
use crate::Count;
use crate::sctp::Ending;

/// A message of which one fits a packet.
const LONG: usize = 1400;

fn gaps(sent: &Sent) -> Vec<(usize, usize)> {
    sent.sack().gaps.iter().map(|gap| (gap.first(), gap.last())).collect()
}

/// An end that has sent so many short chunks.
fn with_outstanding(count: u32) -> End {
    let mut end = established();
    end.send_numbered(0..count, 8);
    end.sent();
    end
}

/// The chunks that the end sends on getting this SACK.
fn after_sack(end: &mut End, count: u32, gaps: &[(u16, u16)]) -> Vec<i32> {
    end.receive(&end.sack(count, gaps));
    let sent = end.sent();
    end.indexes(&sent)
}

/// The chunks that the end sends when its next timer expires.
fn after_timeout(end: &mut End) -> Vec<i32> {
    let sent = end.wait();
    end.indexes(&sent)
}

/// A client whose window has grown in a long transfer.
fn warmed_up() -> End {
    let mut pair = Pair::established(config(1));
    pair.client.send_numbered(0..200, LONG);
    pair.advance(ms(100));
    pair.server.expect_numbers(0..200);
    assert!(pair.client.path(0).congestion_window > 20 * MTU);
    pair.client
}

#[test]
fn a_sack_waits_for_a_second_packet_or_its_delay() {
    let mut end = established();
    end.ignore(&end.data(0));
    end.answer(&end.data(1), Kind::SACK);

    let start = end.now;
    end.ignore(&end.data(2));
    assert_eq!(end.wait()[0].kinds(), [Kind::SACK]);
    assert_eq!(end.now - start, ms(10));
}

#[test]
fn a_sack_that_is_owed_rides_with_data() {
    let mut end = established();
    end.ignore(&end.data(0));
    end.send(b"answer");
    assert_eq!(end.expect(Kind::SACK).kinds(), [Kind::SACK, Kind::DATA]);
}

#[test]
fn gaps_and_duplicates_are_reported_at_once() {
    let mut end = established();
    assert_eq!(gaps(&end.answer(&end.data(1), Kind::SACK)), [(2, 2)]);
    assert_eq!(gaps(&end.answer(&end.data(4), Kind::SACK)), [(2, 2), (5, 5)]);
    assert_eq!(gaps(&end.answer(&end.data(3), Kind::SACK)), [(2, 2), (4, 5)]);
    end.expect_numbers([]);

    let again = end.data(3);
    let tsn = again.data()[0].tsn;
    assert_eq!(end.answer(&again, Kind::SACK).sack().duplicates, [tsn.0.to_be_bytes()]);
    assert_eq!(gaps(&end.answer(&end.data(0), Kind::SACK)), [(2, 3)]);
    assert_eq!(gaps(&end.answer(&end.data(2), Kind::SACK)), []);
    end.expect_numbers(0..5);
}

#[test]
fn a_burst_behind_a_gap_gets_three_reports() {
    let mut end = established();
    (1..=5).for_each(|index| end.receive(&end.data(index)));
    let reports: Vec<_> = end.sent().iter().map(gaps).collect();
    assert_eq!(reports, [[(2, 2)], [(2, 3)], [(2, 6)]]);
}

#[test]
fn the_third_new_report_retransmits_once() {
    let mut end = with_outstanding(8);
    assert_eq!(after_sack(&mut end, 0, &[(2, 2)]), []);
    assert_eq!(after_sack(&mut end, 0, &[(2, 3)]), []);
    assert_eq!(after_sack(&mut end, 0, &[(2, 3)]), [], "a copy tells nothing new");
    assert_eq!(after_sack(&mut end, 0, &[(2, 4)]), [0]);
    for last in 5..=8 {
        assert_eq!(after_sack(&mut end, 0, &[(2, last)]), []);
    }
    assert_eq!((end.count(Count::FastRetransmitted), end.count(Count::Timeouts)), (1, 0));
}

#[test]
fn a_timeout_repeats_what_is_not_reported_and_what_was_taken_back() {
    let mut end = with_outstanding(4);
    after_sack(&mut end, 0, &[(2, 3)]);
    assert_eq!(after_timeout(&mut end), [0, 3]);

    after_sack(&mut end, 1, &[]);
    assert_eq!(after_timeout(&mut end), [1, 2, 3]);
    after_sack(&mut end, 4, &[]);
    assert_eq!(end.association.queued(), 0);
}

#[test]
fn a_chunk_that_is_lost_reported_and_taken_back_is_lost_again() {
    let mut end = with_outstanding(4);
    let mut report = |gaps| end.receive(&end.sack(0, gaps));
    for _ in 0..3 {
        report(&[(4, 4)]);
        report(&[]);
    }
    report(&[(2, 2)]);
    for _ in 0..300 {
        report(&[]);
        report(&[(4, 4)]);
    }
    assert_eq!(after_sack(&mut end, 0, &[(4, 4)]), [0, 1, 2]);
}

#[test]
fn an_old_sack_is_ignored_and_one_for_a_tsn_not_sent_aborts() {
    let mut end = with_outstanding(4);
    after_sack(&mut end, 3, &[]);
    after_sack(&mut end, 1, &[(2, 3)]);
    assert_eq!(after_timeout(&mut end), [3]);

    end.answer(&end.sack(5, &[]), Kind::ABORT);
    assert_eq!(end.seen(), [Seen::Down(Ending::Aborted(ErrorCause::PROTOCOL_VIOLATION))]);
}

#[test]
fn a_repeated_chunk_is_not_timed() {
    let mut end = with_outstanding(1);
    after_timeout(&mut end);
    after_sack(&mut end, 1, &[]);
    assert_eq!((end.path(0).round_trip, end.path(0).rto), (None, seconds(1)));

    end.send(b"timed");
    end.sent();
    end.now += ms(100);
    after_sack(&mut end, 2, &[]);
    assert_eq!((end.path(0).round_trip, end.path(0).rto), (Some(ms(100)), ms(300)));
}

#[test]
fn the_window_grows_only_while_it_is_full() {
    let mut end = with_outstanding(1);
    after_sack(&mut end, 1, &[]);
    assert_eq!(end.path(0).congestion_window, 4404);

    end.send_numbered(1..20, LONG);
    assert_eq!(end.sent().len(), 4);
    assert_eq!(after_sack(&mut end, 3, &[]), [5, 6, 7]);
    assert_eq!(end.path(0).congestion_window, 4404 + MTU);
}

#[test]
fn the_window_is_halved_once_for_the_losses_of_one_flight() {
    let mut end = warmed_up();
    let before = end.path(0).congestion_window;
    end.send_numbered(0..20, LONG);
    end.sent();
    for gaps in [&[(2, 2)][..], &[(2, 3)], &[(2, 4)], &[(2, 4), (6, 6)], &[(2, 4), (6, 7)]] {
        after_sack(&mut end, 200, gaps);
    }
    after_sack(&mut end, 200, &[(2, 4), (6, 8)]);
    assert_eq!(end.count(Count::FastRetransmitted), 2);
    assert_eq!(end.path(0).congestion_window, before / 2);
}

#[test]
fn after_a_timeout_one_packet_goes_until_it_is_acknowledged() {
    let mut end = warmed_up();
    end.send_numbered(0..20, LONG);
    end.sent();
    assert_eq!(after_timeout(&mut end), [200]);
    assert_eq!(end.path(0).congestion_window, MTU);
    assert_eq!(after_sack(&mut end, 201, &[]), [201, 202]);
}

#[test]
fn the_window_shrinks_in_silence() {
    let mut end = warmed_up();
    end.now += seconds(10);
    end.send(b"again");
    end.sent();
    assert_eq!(end.path(0).congestion_window, 4 * MTU);
}
