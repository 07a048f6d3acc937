//! Modification of an active connection (Q.2764 2.7, 2.8).

use super::*;

#[test]
fn until_the_outcome_each_path_keeps_the_greater_of_both_rates() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        for (outcome, parameters, after) in
            [(K::Mor, NORMAL, [100, 100]), (K::Moa, &[][..], [900, 50])]
        {
            assert_eq!(b.pass_on(legs, K::Mod, &[(N::CellRate, &peak(900, 50))]).peak(), [900, 50]);
            assert_eq!(b.booked(), [[100, 900], [900, 100]]);
            b.pass_back(legs, outcome, parameters);
            assert_eq!(b.booked(), [[after[1], after[0]], after]);
        }
        b.hang_up(legs);
    });
}

#[test]
fn either_path_may_reject_it_and_the_other_rolls_back() {
    Setup { west: &OURS.replace("1000", "400"), ..BROADBAND }.run(|b| {
        let legs = b.answered(&[]);
        for rate in [1001, 401] {
            b.east.say(legs.0, K::Mod, &[(N::CellRate, &peak(rate, 100))]);
            assert_eq!(
                (b.east.hear(K::Mor).cause(), b.booked()),
                (Cause::CELL_RATE, [[100; 2]; 2])
            );
        }
        b.hang_up(legs);
    });
}

#[test]
fn it_is_negotiated_as_a_set_up_is() {
    Setup { west: &OURS.replace("1000", "400"), ..BROADBAND }.run(|b| {
        let legs = b.answered(&[]);
        for (name, settled) in [(N::MinimumCellRate, 400), (N::AlternativeCellRate, 300)] {
            assert_eq!(
                b.pass_on(legs, K::Mod, &[(N::CellRate, &peak(800, 800)), (name, &peak(300, 300))])
                    .peak(),
                [settled; 2]
            );
            assert_eq!(b.pass_back(legs, K::Moa, &[]).peak(), [settled; 2]);
            assert_eq!(b.booked(), [[settled; 2]; 2]);
        }
        b.hang_up(legs);
    });
}

#[test]
fn an_exchange_that_does_not_know_it_is_taken_to_reject_it() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        b.pass_on(legs, K::Mod, &[(N::CellRate, &peak(900, 900))]);
        b.west.say(legs.1, K::Cfn, &[(N::Cause, &(cause(Cause::UNKNOWN_MESSAGE) + "3c"))]);
        assert_eq!(
            (b.east.hear(K::Mor).cause(), b.booked()),
            (Cause::UNKNOWN_MESSAGE, [[100; 2]; 2])
        );
        b.hang_up(legs);
    });
}

#[test]
fn t43b_releases_the_call() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        b.pass_on(legs, K::Mod, &[(N::CellRate, &peak(900, 900))]);
        b.wait(default(Timer::T43b));
        b.torn_down(legs, Cause::PROTOCOL_ERROR);
    });
}

#[test]
fn only_the_calling_side_of_an_answered_call_may_ask() {
    BROADBAND.run(|b| {
        let (legs, rate) = (b.answered(&[]), peak(5, 5));
        let request = [(N::CellRate, &*rate)];
        b.west.say(legs.1, K::Mod, &request);
        b.west.say(legs.1, K::Moa, &[]);
        b.hang_up(legs);
        let (legs, _) = b.set_up(&[]);
        b.east.say(legs.0, K::Mod, &request);
        b.east.reset();
        b.west.released(legs.1, Cause::PROTOCOL_ERROR);
    });
}

#[test]
fn a_second_request_does_not_disturb_the_first() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        b.pass_on(legs, K::Mod, &[(N::CellRate, &peak(900, 900))]);
        b.east.say(legs.0, K::Mod, &[(N::CellRate, &peak(5, 5))]);
        b.pass_back(legs, K::Moa, &[]);
        assert_eq!(b.booked(), [[900; 2]; 2]);
        b.hang_up(legs);
    });
}

#[test]
fn the_buffer_must_take_the_tolerance_at_the_new_rate() {
    Setup { west: &ours_with("buffer = 10"), ..BROADBAND }.run(|b| {
        let legs = b.answered(&[(N::Cdvt, &list(&[(Item::PEAK_CDVT, 100_000, 0)]))]);
        b.east.say(legs.0, K::Mod, &[(N::CellRate, &peak(101, 100))]);
        assert_eq!(b.east.hear(K::Mor).cause(), Cause::CELL_RATE);
        b.hang_up(legs);
    });
}

#[test]
fn final_rates_above_those_asked_for_release_the_call() {
    BROADBAND.run(|b| {
        for rates in [peak(101, 100), peak(100, 100) + "be"] {
            let (legs, _) = b.set_up(&[]);
            b.west.say(legs.1, K::Anm, &[(N::CellRate, &rates)]);
            b.torn_down(legs, Cause::CELL_RATE);
        }
    });
}
