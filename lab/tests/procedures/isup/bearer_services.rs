//! Bearer services (Q.784 7): data, fallback, and calls on several circuits.

use super::gateway::OUTGOING;
use crate::bench::*;

const TWO_CIRCUITS: &str = "07";
const SIX_CIRCUITS: &str = "08";
const THIRTY_CIRCUITS: &str = "0a";
const THREE_BY_64: &str = "10";

fn asking(medium: &str) -> Draft {
    iam_with(&[(Code::MEDIUM_REQUIREMENT, medium)])
}

fn busy(b: &Bench) -> [u32; 2] {
    let trunks = b.node.trunks();
    [trunks[0].incoming, trunks[1].outgoing + trunks[1].releasing]
}

#[test]
fn a_data_call_keeps_its_medium_and_service_information() {
    for setup in [PLAIN, OUTGOING] {
        setup.run(|b| {
            for service in ["8890", "88902148bb"] {
                let sent = with(asking("02"), &[(Code::USER_SERVICE, service)]);
                assert_eq!(b.through(sent.clone()).message().bytes(), sent.message().bytes());
            }
        });
    }
}

#[test]
fn a_call_that_prefers_64_kbit_falls_back_where_it_must_and_the_caller_is_told() {
    let preferring = with(
        asking("06"),
        &[
            (Code::MEDIUM_REQUIREMENT_PRIME, "00"),
            (Code::USER_SERVICE, "8090a3"),
            (Code::USER_SERVICE_PRIME, "9190"),
        ],
    );
    run(|b| {
        assert_eq!(b.through(preferring.clone()).message().bytes(), preferring.message().bytes())
    });
    for west in [Q767, "unsupported = 'fallback'"] {
        Setup { west, ..PLAIN }.run(|b| {
            let arrived = b.offer(preferring.clone());
            assert_eq!(
                arrived.message().bytes(),
                iam_with(&[(Code::USER_SERVICE, "8090a3")]).message().bytes()
            );
            assert_eq!(b.back(arrived.cic, acm()).get(Code::MEDIUM_USED).unwrap(), "00");
            b.clear((1, arrived.cic));
        });
    }
}

#[test]
fn a_multirate_call_takes_and_frees_all_its_circuits() {
    run(|b| {
        for (medium, count) in [(TWO_CIRCUITS, 2), (SIX_CIRCUITS, 6), (THIRTY_CIRCUITS, 30)] {
            let out = b.offer(asking(medium)).cic;
            assert_eq!((out % 32, busy(b)), (1, [count; 2]));
            b.east.send(1, rel(Cause::NORMAL_CLEARING));
            b.east.expect(M::RLC);
            assert_eq!(busy(b), [0, count], "they all wait for the one RLC");
            released(&b.west, out, Cause::NORMAL_CLEARING);
        }
    });
}

#[test]
fn n_by_64_takes_any_circuits_of_a_path_and_says_which() {
    Setup { west: "circuits = '2,15-17'", ..PLAIN }.run(|b| {
        let arrived =
            b.offer(with(asking(THREE_BY_64), &[(Code::CIRCUIT_ASSIGNMENT_MAP, "0215000000")]));
        assert_eq!(
            (arrived.cic, arrived.get(Code::CIRCUIT_ASSIGNMENT_MAP).unwrap().as_str()),
            (2, "0202400100")
        );
        b.east.send(2, iam("4420"));
        b.clear((2, b.west.expect_on(16, M::IAM).cic));
        b.clear((1, 2));
    });
}

#[test]
fn a_multirate_call_that_cannot_be_carried_is_released() {
    Setup { west: "circuits = '1-5'", ..PLAIN }.run(|b| {
        b.refuses(asking(SIX_CIRCUITS), Cause::NO_CIRCUIT);
        let call = (2, b.connect(2));
        b.refuses(asking(TWO_CIRCUITS), Cause::CHANNEL_UNAVAILABLE);
        b.clear(call);
        b.east.send(31, asking(TWO_CIRCUITS));
        released(&b.east, 31, Cause::BEARER_NOT_IMPLEMENTED);
    });
    OUTGOING.run(|b| _ = b.refuses(asking(TWO_CIRCUITS), Cause::BEARER_NOT_IMPLEMENTED));
}

#[test]
fn in_a_dual_seizure_the_call_with_more_circuits_wins() {
    // The node controls circuit 1.
    Setup { west: "circuits = '1-3'\nselection = 'ascending'", ..PLAIN }.run(|b| {
        assert_eq!(b.call(1), 1);
        b.west.send(1, with(iam("34"), &[(Code::MEDIUM_REQUIREMENT, TWO_CIRCUITS)]));
        b.west.expect_on(3, M::IAM);
        let theirs = b.east.expect(M::IAM).cic;
        b.west.send(1, rel(Cause::NORMAL_CLEARING));
        b.west.expect(M::RLC);
        released(&b.east, theirs, Cause::NORMAL_CLEARING);
        b.clear((1, 3));
    });
}

#[test]
fn a_reset_of_one_circuit_ends_the_call_and_resets_the_others() {
    run(|b| {
        let out = b.offer(asking(TWO_CIRCUITS)).cic;
        b.backward((1, out), acm());
        b.east.send(2, plain(M::RSC));
        b.east.expect_on(1, M::RSC);
        b.east.expect_on(2, M::RLC);
        b.east.send(1, plain(M::RLC));
        released(&b.west, out, Cause::NORMAL_UNSPECIFIED);
    });
}

#[test]
fn both_ends_judge_overlapping_groups_by_the_lowest_circuit() {
    // The node takes 3 to 5, and controls the odd groups; the neighbour's call begins in group 0.
    Setup { west: "circuits = '1-5'\nselection = 'descending'", ..PLAIN }.run(|b| {
        assert_eq!(b.offer(asking(THREE_BY_64)).cic, 3);
        b.west.send(1, with(iam("99"), &[(Code::MEDIUM_REQUIREMENT, THREE_BY_64)]));
        released(&b.west, 1, Cause::NO_ROUTE);
        released(&b.east, 1, Cause::NO_CIRCUIT);
    });
}
