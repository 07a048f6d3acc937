//! Calls at once, their duration, gapping and loops.

use std::time::Duration;

use super::*;

#[test]
fn a_trunk_has_no_more_calls_than_its_limit_on_all_workers_together() {
    Setup { east: "max_calls = 2", ..PLAIN }.run(|b| {
        let calls = [2, 40].map(|cic| (cic, b.connect(cic)));
        b.refuses(iam_with(&[(Code::CALLING_CATEGORY, "0b")]), Cause::NO_CIRCUIT);
        b.clear(calls[1]);
        b.through(iam("4420"));
        b.clear(calls[0]);
    });
    Setup { west: "max_calls = 1", ..PLAIN }.run(|b| {
        let call = (40, b.connect(40));
        reaches(b, iam("49"), &b.north);
        b.clear(call);
        b.through(iam("49"));
    });
}

#[test]
fn a_call_is_released_at_the_shorter_of_its_trunks_durations() {
    let (short, long) = ("max_duration = '10m'", "max_duration = '1h'");
    for (east, west) in [(short, long), (long, short), ("", short)] {
        Setup { east, west, ..PLAIN }.run(|b| {
            b.clear((1, b.connect(1)));
            let out = b.ring(1);
            b.wait(Duration::from_secs(20));
            b.backward((1, out), plain(M::ANM));
            b.wait(Duration::from_secs(600));
            b.both_released((1, out), Cause::TIMER_EXPIRED);
            assert_eq!(b.node.counter("calls_too_long"), 1);
        });
    }
}

#[test]
fn a_gap_lets_one_call_through_in_each_interval() {
    Setup { tables: "[[gap]]\nprefix = '4420'\ninterval = '2s'\ncause = 17", ..HOME }.run(|b| {
        b.through(iam("44207"));
        b.refuses(dial(WITHIN, "208F"), Cause::USER_BUSY);
        b.through(iam("44161"));
        b.through(iam_with(&[(Code::CALLING_CATEGORY, "0b")]));
        b.wait(Duration::from_secs(2));
        b.through(iam("44207"));
        assert_eq!(b.node.counter("calls_gapped"), 1);
    });
}

#[test]
fn a_call_does_not_go_back_on_its_trunk_if_its_route_has_another() {
    let tables = "[[route]]\nprefix = '7'\ntrunks = ['east', 'west']";
    Setup { tables, ..PLAIN }.run(|b| _ = b.through(iam("7")));
    Setup { east: "hairpin = true", tables, ..PLAIN }.run(|b| _ = reaches(b, iam("7"), &b.east));
    Setup { east: "hairpin = false", ..PLAIN }
        .run(|b| _ = b.refuses(iam("34"), Cause::ROUTING_ERROR));
}

#[test]
fn a_call_that_keeps_coming_round_is_released_without_a_hop_counter() {
    // The node takes the highest circuits, and the neighbour the lowest.
    let east = |more| format!("{Q767}\nselection = 'descending'\n{more}");
    for (east, number, is_hairpin, passes) in
        [(east(""), "34", true, 2), (east("loop_limit = 1"), "44", false, 1)]
    {
        Setup { east: &east, west: Q767, ..PLAIN }.run(|b| {
            let next = if is_hairpin { &b.east } else { &b.west };
            let calls = Vec::from_iter((2..2 + passes).map(|cic| {
                b.east.send(cic, iam(number));
                (cic, next, next.expect(M::IAM).cic)
            }));
            // Q.767 has no cause 25.
            b.refuses(iam(number), Cause::NORMAL_UNSPECIFIED);
            assert_eq!(b.node.counter("calls_looping"), 1);
            reaches(b, iam(&format!("{number}1")), next);
            calls.into_iter().for_each(|call| hang_up(b, call));
            reaches(b, iam(number), next);
        });
    }
}

#[test]
fn calls_in_overlap_that_only_begin_alike_are_no_loop() {
    Setup { east: "loop_limit = 1", ..PLAIN }.run(|b| {
        let calls = [1, 2].map(|cic| {
            b.east.send(cic, dial(INTERNATIONAL, "4420"));
            (cic, b.west.expect(M::IAM).cic)
        });
        calls.into_iter().for_each(|call| b.clear(call));
    });
}
