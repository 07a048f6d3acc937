//! Abnormal situations: timers, unexpected messages, repeat attempts and dual seizure (Q.784 5, 6.2, 6.3).

use std::time::Duration;

use crate::bench::*;

#[test]
fn t7_releases_a_call_with_no_backward_message() {
    Setup { west: "timers = { t7 = '21s' }", ..PLAIN }.run(|b| {
        let out = b.call(1);
        b.wait(Duration::from_secs(21));
        released(&b.west, out, Cause::NORMAL_UNSPECIFIED);
        released(&b.east, 1, Cause::NORMAL_UNSPECIFIED);
    });
}

#[test]
fn t9_releases_a_call_with_no_answer() {
    run(|b| {
        let out = b.ring(1);
        b.wait(default(Timer::T9));
        released(&b.west, out, Cause::NO_ANSWER);
        released(&b.east, 1, Cause::NO_ANSWER);
    });
}

#[test]
fn t1_repeats_rel_until_t5_resets_the_circuit() {
    run(|b| {
        let out = b.connect(1);
        b.east.send(1, rel(Cause::NORMAL_CLEARING));
        b.east.expect(M::RLC);
        for _ in 0..4 {
            assert_eq!(b.west.expect_on(out, M::REL).hex(), "0c0200028090");
            b.wait(default(Timer::T1));
        }
        b.west.expect_on(out, M::RSC);
        assert_eq!(b.alarms(), ["unacknowledged"]);
        b.wait(default(Timer::T17));
        b.west.expect_on(out, M::RSC);
        b.west.send(out, plain(M::RLC));
        assert!(b.alarms().is_empty());
    });
}

#[test]
fn on_an_idle_circuit_rel_gets_rlc_and_a_call_message_gets_rsc() {
    run(|b| {
        b.east.send(1, rel(Cause::NORMAL_CLEARING));
        b.east.expect_on(1, M::RLC);
        b.east.send(1, plain(M::RLC));
        b.east.expect_nothing();
        b.east.send(1, plain(M::ANM));
        b.east.expect_on(1, M::RSC);
        b.east.send(1, plain(M::RLC));
    });
}

#[test]
fn rlc_on_a_busy_circuit_releases_the_call() {
    run(|b| {
        let out = b.connect(1);
        b.west.send(out, plain(M::RLC));
        released(&b.west, out, Cause::NORMAL_UNSPECIFIED);
        released(&b.east, 1, Cause::NORMAL_UNSPECIFIED);
    });
}

#[test]
fn an_unexpected_message_before_acm_resets_the_incoming_circuit() {
    run(|b| {
        let out = b.call(1);
        b.east.send(1, plain(M::ANM));
        b.east.expect_on(1, M::RSC);
        b.east.send(1, plain(M::RLC));
        released(&b.west, out, Cause::NORMAL_UNSPECIFIED);
    });
}

#[test]
fn unexpected_messages_after_acm_are_discarded() {
    run(|b| {
        let out = b.ring(1);
        b.west.send(out, acm());
        b.west.send(out, iam("34"));
        b.east.send(1, iam("44"));
        b.east.send(1, plain(M::ANM));
        assert_eq!(b.node.counter("drop_isup_unexpected"), 4);
        b.clear((1, out));
    });
}

#[test]
fn a_call_tries_another_circuit_when_its_own_is_lost_before_acm() {
    let cases: [(M, &[M], bool); 3] =
        [(M::BLO, &[M::BLA, M::REL], true), (M::RSC, &[M::RLC], false), (M::ANM, &[M::RSC], true)];
    for (sent, expected, needs_rlc) in cases {
        run(|b| {
            let first = b.call(1);
            b.west.send(first, plain(sent));
            let (old, new): (Vec<_>, Vec<_>) =
                b.west.take_all().into_iter().partition(|m| m.cic == first);
            assert_eq!(old.iter().map(|m| m.kind()).collect::<Vec<_>>(), expected);
            assert_eq!(new.iter().map(|m| m.called()).collect::<Vec<_>>(), ["4420F"]);
            if needs_rlc {
                b.west.send(first, plain(M::RLC));
            }
            b.backward((1, new[0].cic), acm());
            b.clear((1, new[0].cic));
            b.west.send(first, plain(M::UBL));
            b.west.expect(M::UBA);
        });
    }
}

#[test]
fn the_higher_point_code_wins_a_dual_seizure_on_even_circuits() {
    for (is_east, cic, we_win) in
        [(true, 2, true), (true, 3, false), (false, 2, false), (false, 3, true)]
    {
        let keys = format!("circuits = '{cic},9'\nselection = 'ascending'");
        let tables = "[[route]]\nprefix = '7'\ntrunks = 'north'";
        Setup { east: &keys, west: &keys, tables, ..PLAIN }.run(|b| {
            let (other, number) = if is_east { (&b.east, "34") } else { (&b.west, "44") };
            b.north.send(1, iam(number));
            other.expect_on(cic, M::IAM);
            other.send(cic, iam("7"));
            let mut ours = cic;
            if !we_win {
                // No REL is sent: their call goes on, and ours moves.
                ours = other.expect_on(9, M::IAM).cic;
                let theirs = b.north.expect(M::IAM).cic;
                b.north.send(theirs, rel(Cause::USER_BUSY));
                b.north.expect(M::RLC);
                released(other, cic, Cause::USER_BUSY);
            }
            other.send(ours, rel(Cause::CALL_REJECTED));
            other.expect_on(ours, M::RLC);
            released(&b.north, 1, Cause::CALL_REJECTED);
        });
    }
}

#[test]
fn malformed_messages_are_counted_by_reason_and_calls_go_on() {
    run(|b| {
        let call = (1, b.connect(1));
        let too_long = format!("01000901{}00", format!("03c8{}", "00".repeat(200)).repeat(2));
        for (bytes, counter) in [
            ("01", "malformed_isup_short"),
            ("01000c0900028090", "malformed_isup_pointer"),
            ("01000c0200058090", "malformed_isup_length"),
            ("01000c02000180", "malformed_isup_parameter"),
            ("010009012d020064", "malformed_isup_unterminated"),
            (&too_long, "malformed_isup_long"),
            ("ff0f0900", "drop_isup_unequipped"),
        ] {
            b.east.send_hex(bytes);
            assert_eq!(b.node.counter(counter), 1, "{counter}");
        }
        b.clear(call);
    });
}

#[test]
fn what_follows_an_iam_that_lost_a_dual_seizure_is_discarded() {
    Setup { west: "circuits = '1'", ..PLAIN }.run(|b| {
        b.call(1);
        b.west.send(1, iam("34"));
        for follower in ["020200028002", "0501", "38012002044100"] {
            b.west.send(1, from_hex(follower));
        }
        b.backward((1, 1), acm());
        b.clear((1, 1));
    });
}
