//! Going on to the next trunk, and when a call must not.

use std::time::Duration;

use trunkline_codec::m3ua::Kind;

use super::*;

#[test]
fn a_silent_trunk_is_released_and_its_late_answer_reaches_nobody() {
    for (west, timeout) in
        [("", default(Timer::T7)), ("set_up_timeout = '3s'", Duration::from_secs(3))]
    {
        Setup { west, ..PLAIN }.run(|b| {
            let silent = b.offer(iam("49")).cic;
            b.wait(timeout);
            b.west.expect_on(silent, M::REL);
            let out = b.north.expect(M::IAM).cic;
            b.west.send(silent, acm());
            b.west.send(silent, plain(M::ANM));
            b.east.expect_nothing();
            b.west.send(silent, plain(M::RLC));
            pass((&b.north, out), (&b.east, 1), acm());
            hang_up(b, (1, &b.north, out));
        });
    }
}

#[test]
fn a_mediated_call_goes_on_too() {
    let bicc = "protocol = 'bicc'";
    Setup { east: bicc, west: bicc, north: bicc, ..PLAIN }.run(|b| {
        let silent = b.offer(iam("49")).cic;
        b.wait(default(Timer::T7));
        b.west.expect_on(silent, M::REL);
        b.west.send(silent, plain(M::RLC));
        taken_by(b, &b.north);
    });
}

#[test]
fn a_call_to_which_anything_has_come_back_is_not_offered_again() {
    run(|b| {
        let out = b.offer(iam("49")).cic;
        b.backward((1, out), message(M::CPG, &[(Code::EVENT, "02")]));
        b.west.announce(Kind::DUNA, None);
        b.west.announce(Kind::DAVA, None);
        b.wait(default(Timer::T7));
        let cause = b.west.expect_on(out, M::REL).cause();
        b.west.send(out, plain(M::RLC));
        released(&b.east, 1, cause);
        assert_eq!(b.node.counter("calls_no_circuit"), 0);
    });
}

#[test]
fn a_lost_link_moves_only_the_calls_in_set_up_that_have_another_trunk() {
    run(|b| {
        let moved = b.offer(iam("49")).cic;
        let waiting = b.call(2);
        b.east.send(3, iam("49"));
        let ringing = b.west.expect(M::IAM).cic;
        b.backward((3, ringing), acm());
        b.west.announce(Kind::DUNA, None);
        taken_by(b, &b.north);
        assert_eq!(b.node.counter("calls_failed_over"), 1);
        b.west.take_all();
        b.west.announce(Kind::DAVA, None);
        b.net.advance(default(Timer::T1));
        let repeated = b.west.take_all();
        assert!(
            !repeated.is_empty()
                && repeated.iter().all(|rel| (rel.kind(), rel.cic) == (M::REL, moved))
        );
        b.west.send(moved, plain(M::RLC));
        b.clear((2, waiting));
        b.clear((3, ringing));
    });
}

#[test]
fn a_trunk_that_cannot_carry_a_call_is_passed_over() {
    let closed_group =
        [(Code::OPTIONAL_FORWARD_INDICATORS, "03"), (Code::CUG_INTERLOCK, "00340001")];
    for (west, iam) in [
        ("unsupported = 'cug'", with(iam("49"), &closed_group)),
        ("unsupported = 'uus'", with(iam("49"), &[(Code::USER_TO_USER_INDICATORS, "06")])),
        (Q767, iam("4912345678901234567890")),
    ] {
        Setup { west, ..PLAIN }.run(|b| _ = reaches(b, iam.clone(), &b.north));
    }
    Setup { west: "unsupported = 'cug'", north: "unsupported = 'cug'", ..PLAIN }.run(|b| {
        b.refuses(with(iam("49"), &closed_group), Cause::NOT_IN_CUG);
    });
}

#[test]
fn a_query_shows_that_the_call_has_arrived() {
    run(|b| {
        let out = b.offer(iam("49")).cic;
        b.back(out, message(M::INR, &[(Code::INFORMATION_REQUEST, "0100")]));
        b.wait(default(Timer::T7));
        b.both_released((1, out), Cause::NORMAL_UNSPECIFIED);
    });
}
