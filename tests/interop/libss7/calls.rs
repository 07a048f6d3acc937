//! Calls from one libss7 to the other.

use super::exchange::Exchange;
use super::transit::Transit;

const ROUNDS: u32 = 10;
/// The calls that each neighbour places at once. Both ways together they nearly fill a trunk.
const AT_ONCE: u32 = 15;
/// Causes that Q.767 has too.
const CAUSES: [u32; 4] = [16, 17, 21, 31];

struct Call {
    circuit: u32,
    called: String,
    calling: String,
    cause: u32,
}

/// One neighbour's calls of a round. Their numbers all differ, and have odd and even lengths.
fn calls(round: u32, from: &str, to: &str) -> Vec<Call> {
    let call = |circuit| Call {
        circuit,
        called: format!("{to}20794{round}{circuit}"),
        calling: format!("{from}9155{circuit}{round}"),
        cause: CAUSES[(round + circuit) as usize % CAUSES.len()],
    };
    (1..=AT_ONCE).map(call).collect()
}

fn place(caller: &Exchange, calls: &[Call]) {
    for Call { circuit, called, calling, .. } in calls {
        caller.send(&format!("IAM {circuit} {called} {calling}"));
    }
}

/// Sees each call answered, and has the two parties release in turn.
fn complete(caller: &mut Exchange, callee: &mut Exchange, calls: &[Call]) {
    let mut legs = Vec::new();
    for call in calls {
        legs.push([call.circuit, callee.expect_call(&call.called, &call.calling)]);
        caller.expect(&format!("ACM {}", call.circuit));
        caller.expect(&format!("ANM {}", call.circuit));
    }
    let parties = [caller, callee];
    let turns = || calls.iter().zip(&legs).zip([[0, 1], [1, 0]].into_iter().cycle());
    for ((call, legs), [first, _]) in turns() {
        parties[first].send(&format!("REL {} {}", legs[first], call.cause));
    }
    for ((call, legs), [first, other]) in turns() {
        parties[first].expect(&format!("RLC {}", legs[first]));
        parties[other].expect(&format!("REL {} {}", legs[other], call.cause));
    }
}

pub(super) fn calls_cross_both_ways_with_their_numbers_and_causes(transit: &mut Transit) {
    let Transit { east, west, node } = transit;
    for round in 0..ROUNDS {
        let (westward, eastward) = (calls(round, "34", "44"), calls(round, "44", "34"));
        place(east, &westward);
        place(west, &eastward);
        complete(east, west, &westward);
        complete(west, east, &eastward);
        node.wait_until_idle();
    }
    node.assert_switched((2 * ROUNDS * AT_ONCE).into());

    east.send("IAM 1 99123 34915550100");
    east.expect("REL 1 3");
}

pub(super) fn progress_suspension_and_resumption_pass(transit: &mut Transit) {
    let Transit { east, west, node } = transit;
    let phase = |trunk| node.show(&format!("calls {trunk}"))["listed"][0]["phase"].take();
    west.send("RING 31");
    east.send("IAM 1 442079460000 34915550100");
    west.expect("IAM 31 442079460000# 34915550100");
    east.expect("ACM 1");
    // Alerting, progress, and in-band information.
    for event in 1..=3 {
        west.send(&format!("CPG 31 {event}"));
        east.expect(&format!("CPG 1 {event}"));
    }
    west.send("ANM 31");
    east.expect("ANM 1");

    for (message, then) in [("SUS", "suspended"), ("RES", "answered")] {
        east.send(&format!("{message} 1 0"));
        west.expect(&format!("{message} 31 0"));
        assert_eq!(phase("east"), then);
    }
    for by_network in [0, 1] {
        for (message, then) in [("SUS", "suspended"), ("RES", "answered")] {
            west.send(&format!("{message} 31 {by_network}"));
            east.expect(&format!("{message} 1 {by_network}"));
            assert_eq!(phase("west"), then);
        }
    }
    transit.release(1, 31);
}
