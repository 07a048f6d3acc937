//! The rules of Q.765 10.2.4.2, and how call control waits for them.

use super::user::Entry::Information;
use super::*;

/// The context, and "reassembly error".
const BROKEN: [u8; 2] = [0x80 | OURS as u8, 0x82];

fn next(following: u8, information: &[u8]) -> Segment<'_> {
    let envelope = Envelope { notify: true, ..envelope(OURS) };
    Segment { envelope, is_first: false, following, reference: Some(7), information }
}

fn first(following: u8, information: &[u8]) -> Segment<'_> {
    Segment { is_first: true, ..next(following, information) }
}

/// East sends an IAM with a first segment, and gets the acknowledgement (10.2.3).
#[track_caller]
fn begin_in_iam(b: &Bench, segment: Segment) {
    b.east.send(1, carrying(iam("4420"), &[segment]));
    assert_eq!(
        segments(&b.east.expect_on(1, M::APM)),
        [Segment::whole(Envelope::new(Context(OURS)), &[])]
    );
}

/// Runs a test in an answered call, which must outlive it.
fn in_call(test: impl Fn(&Bench)) {
    ADDRESSED.run(|b| {
        let out = b.connect(1);
        test(b);
        b.net.advance(default(Timer::Treass));
        assert_eq!(b.user_log.take(), []);
        b.clear((1, out));
    });
}

#[test]
fn rules_a_c_and_d_join_ten_segments_while_the_iam_waits() {
    let whole: Vec<u8> = (0..2048u32).map(|place| (place * 7 / 3) as u8).collect();
    ADDRESSED.run(|b| {
        let mut parts = whole.chunks(205);
        begin_in_iam(b, first(9, parts.next().unwrap()));
        for (following, part) in (0..9).rev().zip(parts) {
            b.west.expect_nothing();
            b.east.send(1, apm(next(following, part)));
        }
        assert_eq!(b.user_log.take(), [Information(OURS, whole.clone())]);
        b.clear((1, b.west.expect(M::IAM).cic));
    });
}

#[test]
fn what_follows_a_waiting_message_keeps_its_place_behind_it() {
    ADDRESSED.run(|b| {
        let out = b.call(1);
        b.west.send(out, carrying(acm(), &[first(1, b"a")]));
        b.west.send(out, plain(M::ANM));
        b.east.expect_nothing();
        b.west.send(out, apm(next(0, b"b")));
        assert_eq!(segments(&b.east.expect(M::ACM)), []);
        b.east.expect(M::ANM);
        assert_eq!(b.user_log.take(), [Information(OURS, b"ab".into())]);
        b.clear((1, out));
    });
}

#[test]
fn sequences_are_told_apart_by_reference_and_by_origin() {
    in_call(|b| {
        let variants = |segment: Segment<'static>| {
            let envelope = Envelope { origin: address("341"), ..segment.envelope };
            [
                segment,
                Segment { reference: Some(8), information: b"2", ..segment },
                Segment { envelope, information: b"3", ..segment },
            ]
        };
        b.east.send(1, carrying(plain(M::APM), &variants(first(1, b"a"))));
        variants(next(0, b"b")).into_iter().rev().for_each(|segment| b.east.send(1, apm(segment)));
        assert_eq!(
            b.user_log.take(),
            [b"33", b"22", b"ab"].map(|text| Information(OURS, text.into()))
        );
    });
}

#[test]
fn rule_e_discards_a_segment_with_no_sequence_or_with_too_many_to_follow() {
    in_call(|b| {
        for segment in [next(0, b"x"), next(3, b"x"), first(10, b"x")] {
            b.east.send(1, apm(segment));
            notified(b, BROKEN);
        }
    });
}

#[test]
fn rule_f_discards_a_sequence_with_a_segment_missing_or_repeated() {
    in_call(|b| {
        for following in [0, 2] {
            b.east.send(1, apm(first(2, b"a")));
            b.east.send(1, apm(next(following, b"b")));
            notified(b, BROKEN);
        }
    });
}

#[test]
fn rule_g_begins_anew_with_a_second_first_segment() {
    in_call(|b| {
        b.east.send(1, apm(first(2, b"old")));
        b.east.send(1, apm(first(1, b"n")));
        notified(b, BROKEN);
        b.east.send(1, apm(next(0, b"ew")));
        assert_eq!(b.user_log.take(), [Information(OURS, b"new".into())]);
    });
}

#[test]
fn rule_h_gives_up_after_treass_and_the_call_goes_on_or_gets_cause_111() {
    ADDRESSED.run(|b| {
        begin_in_iam(b, first(1, b"a"));
        b.wait(default(Timer::Treass));
        notified(b, BROKEN);
        b.clear((1, b.west.expect(M::IAM).cic));

        begin_in_iam(b, Segment { envelope: Envelope::new(Context(OURS)), ..first(1, b"a") });
        b.wait(default(Timer::Treass));
        released(&b.east, 1, Cause::PROTOCOL_ERROR);
    });
}

#[test]
fn more_than_2048_octets_are_an_error() {
    in_call(|b| {
        b.east.send(1, apm(first(9, &[0; 205])));
        (0..9).rev().for_each(|following| b.east.send(1, apm(next(following, &[0; 205]))));
        notified(b, BROKEN);
    });
}

#[test]
fn the_pool_is_bounded_and_a_release_gives_its_buffers_back() {
    Setup { node: "apm_buffers = 1", ..ADDRESSED }.run(|b| {
        for _ in 0..2 {
            let out = b.connect(1);
            b.east.send(1, apm(first(1, b"kept")));
            b.east.expect_nothing();
            b.east.send(1, apm(Segment { reference: Some(8), ..first(1, b"no room") }));
            notified(b, BROKEN);
            b.clear((1, out));
        }
        assert_eq!(b.node.counter("drop_apm_no_buffer"), 2);
    });
}
