//! The continuity check and the bearer interface (Q.784 1.4, 6.1; Q.767 D.2.1.8).

use trunkline_control::bearer::{Action, Event as Answer, Order};

use crate::bench::*;

const ON_THIS_CIRCUIT: &str = "04";
const ON_A_PREVIOUS_CIRCUIT: &str = "08";
const WEST_IS_CHECKED: Setup = Setup { west: "continuity_check = 1", bearer: true, ..PLAIN };

fn cot(passed: bool) -> Draft {
    message(M::COT, &[(Code::CONTINUITY, if passed { "01" } else { "00" })])
}

fn checked_iam(check: &str) -> Draft {
    iam_with(&[(Code::NATURE_OF_CONNECTION, check)])
}

fn actions(b: &Bench) -> Vec<Action> {
    b.node.bearer_requests().into_iter().map(|request| request.action).collect()
}

/// The one check that the node has asked for, which must be of this circuit.
#[track_caller]
fn check_of(b: &Bench, cic: u32) -> Order {
    let mut checks = b.node.bearer_requests();
    checks.retain(|request| request.action == Action::CheckContinuity);
    assert_eq!(checks.iter().map(|check| check.circuit.cic).collect::<Vec<_>>(), [cic]);
    checks.remove(0)
}

#[test]
fn a_call_is_connected_and_released_and_ends_if_its_bearer_fails() {
    Setup { bearer: true, ..PLAIN }.run(|b| {
        let call = (33, b.connect(33));
        let [connect] = &b.node.bearer_requests()[..] else { panic!("one request is due") };
        let Action::Connect { from, .. } = &connect.action else { panic!("{connect:?}") };
        assert_eq!(
            [(&*from.trunk, from.cic), (&*connect.circuit.trunk, connect.circuit.cic)],
            [("east", 33), ("west", call.1)]
        );
        b.node.answer_bearer(connect, Answer::Failed);
        b.both_released(call, Cause::RESOURCE_UNAVAILABLE);
        assert_eq!(actions(b), [Action::Release]);
        let call = (33, b.connect(33));
        b.node.answer_bearer(connect, Answer::Failed);
        b.clear(call);
    });
}

#[test]
fn the_incoming_circuit_is_looped_until_cot_and_the_next_exchange_waits_for_it() {
    Setup { bearer: true, ..PLAIN }.run(|b| {
        let arrived = b.offer(checked_iam(ON_THIS_CIRCUIT));
        assert_eq!(arrived.get(Code::NATURE_OF_CONNECTION).unwrap(), ON_A_PREVIOUS_CIRCUIT);
        assert!(actions(b).contains(&Action::ApplyLoop));
        pass((&b.east, 1), (&b.west, arrived.cic), cot(true));
        assert_eq!(actions(b), [Action::RemoveLoop]);
        b.backward((1, arrived.cic), acm());
        b.wait(default(Timer::T8) * 2);
        b.clear((1, arrived.cic));
    });
}

#[test]
fn t8_releases_a_call_with_no_cot() {
    for check in [ON_THIS_CIRCUIT, ON_A_PREVIOUS_CIRCUIT] {
        run(|b| {
            let out = b.offer(checked_iam(check)).cic;
            b.wait(default(Timer::T8));
            b.both_released((1, out), Cause::NORMAL_UNSPECIFIED);
        });
    }
}

#[test]
fn after_the_neighbours_check_fails_the_circuit_waits_for_its_recheck() {
    Setup { bearer: true, ..PLAIN }.run(|b| {
        let out = b.offer(checked_iam(ON_THIS_CIRCUIT)).cic;
        b.east.send(1, cot(false));
        released(&b.west, out, Cause::NORMAL_UNSPECIFIED);
        assert_eq!(b.node.trunks()[0].out_of_service, 1);
        for outcome in [cot(false), rel(Cause::NORMAL_UNSPECIFIED)] {
            b.wait(default(Timer::T27) / 2);
            actions(b);
            b.east.send(1, plain(M::CCR));
            assert_eq!(actions(b), [Action::ApplyLoop]);
            b.east.send(1, outcome);
            assert_eq!(actions(b), [Action::Release]);
        }
        b.east.expect_on(1, M::RLC);
    });
}

#[test]
fn t27_and_t36_reset_a_circuit_whose_recheck_does_not_come_or_end() {
    run(|b| {
        let out = b.offer(checked_iam(ON_THIS_CIRCUIT)).cic;
        b.east.send(1, cot(false));
        released(&b.west, out, Cause::NORMAL_UNSPECIFIED);
        b.wait(default(Timer::T27));
        b.east.acknowledge_resets();
        b.east.send(1, plain(M::CCR));
        b.wait(default(Timer::T36));
        b.east.acknowledge_resets();
    });
}

#[test]
fn one_cot_goes_on_when_our_check_and_the_earlier_ones_have_passed() {
    for ours_is_first in [true, false] {
        WEST_IS_CHECKED.run(|b| {
            let arrived = b.offer(checked_iam(ON_A_PREVIOUS_CIRCUIT));
            assert_eq!(arrived.get(Code::NATURE_OF_CONNECTION).unwrap(), ON_THIS_CIRCUIT);
            let check = check_of(b, arrived.cic);
            for is_ours in [ours_is_first, !ours_is_first] {
                b.west.expect_nothing();
                if is_ours {
                    b.node.answer_bearer(&check, Answer::CheckPassed)
                } else {
                    b.east.send(1, cot(true))
                }
            }
            assert_eq!(b.west.expect(M::COT).hex(), "0501");
            assert!(matches!(actions(b)[..], [Action::Connect { .. }]));
            b.clear((1, arrived.cic));
        });
    }
}

#[test]
fn a_failed_check_moves_the_call_and_t25_and_t26_recheck_the_circuit() {
    WEST_IS_CHECKED.run(|b| {
        let bad = b.call(1);
        let late = check_of(b, bad);
        b.wait(default(Timer::T24));
        let (old, new): (Vec<_>, Vec<_>) =
            b.west.take_all().into_iter().partition(|m| m.cic == bad);
        assert_eq!((old[0].hex().as_str(), new[0].kind()), ("0500", M::IAM));
        b.node.answer_bearer(&late, Answer::CheckPassed);
        b.clear((1, new[0].cic));
        actions(b);

        b.wait(default(Timer::T25));
        b.west.expect_on(bad, M::CCR);
        b.node.answer_bearer(&check_of(b, bad), Answer::CheckFailed);
        assert_eq!(b.west.expect_on(bad, M::COT).hex(), "0500");
        assert_eq!(b.notices(), ["continuity"]);

        b.wait(default(Timer::T26));
        b.west.expect_on(bad, M::CCR);
        b.node.answer_bearer(&check_of(b, bad), Answer::CheckPassed);
        released(&b.west, bad, Cause::NORMAL_UNSPECIFIED);
    });
}

#[test]
fn one_call_in_so_many_is_checked() {
    Setup { west: "circuits = '1'\ncontinuity_check = 3", ..WEST_IS_CHECKED }.run(|b| {
        let asked =
            [(); 6].map(|()| b.through(iam("4420")).get(Code::NATURE_OF_CONNECTION).unwrap());
        assert_eq!(asked, ["00", "00", "04", "00", "00", "04"]);
    });
}

#[test]
fn with_no_bearer_controller_no_check_is_asked_for_or_reported() {
    Setup { bearer: false, ..WEST_IS_CHECKED }.run(|b| {
        let arrived = b.offer(iam("4420"));
        assert_eq!(arrived.get(Code::NATURE_OF_CONNECTION).unwrap(), "00");
        b.wait(default(Timer::T24) * 2);
        assert_eq!(actions(b), []);
        b.clear((1, arrived.cic));
    });
}
