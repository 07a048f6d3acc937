//! The circuit group query, and circuits that one end does not have (Q.784 1.1).

use trunkline_control::operator::{Action, Response};

use crate::bench::*;

#[test]
fn cqr_says_how_each_circuit_stands() {
    run(|b| {
        let (answered, released_by_west) = (b.connect(30), b.connect(31));
        pass((&b.west, released_by_west), (&b.east, 31), rel(Cause::NORMAL_CLEARING));
        b.west.expect(M::RLC);
        b.east.send(33, plain(M::BLO));
        b.east.expect(M::BLA);
        b.east.send(30, from_hex("2a010104"));
        // Incoming, transient, unequipped, idle and remotely blocked, idle.
        assert_eq!(b.east.expect_on(30, M::CQR).hex(), "2b02030104050400030e0c");
        b.east.send(100, from_hex("2a010100"));
        assert_eq!(b.east.expect_on(100, M::CQR).get(Code::CIRCUIT_STATE).unwrap(), "03");
        b.east.send(33, plain(M::UBL));
        b.east.expect(M::UBA);
        b.east.send(31, plain(M::RLC));
        b.clear((30, answered));
    });
}

#[test]
fn our_query_names_the_circuits_on_which_the_ends_differ() {
    run(|b| {
        let call = (1, b.connect(1));
        for (theirs, expected) in [("080c000c", ""), ("040d0003", "1-2,4")] {
            let ticket = b.command(Action::Query, "east", "1-4", false);
            assert_eq!(b.east.expect_on(1, M::CQM).hex(), "2a010103");
            b.east.send(1, from_hex(&format!("2b0203010304{theirs}")));
            let Some(Response::Compared { circuits: 4, differing }) = b.node.response(ticket)
            else {
                panic!("no answer")
            };
            assert_eq!(differing, expected);
        }
        assert_eq!(b.notices(), ["query"]);
        b.clear(call);
    });
}

#[test]
fn t28_ends_a_query_with_no_answer() {
    run(|b| {
        let ticket = b.command(Action::Query, "east", "1-4", false);
        b.east.expect(M::CQM);
        // Too few states, and another range.
        b.east.send(1, from_hex("2b02030103010c"));
        b.east.send(1, from_hex("2b02030100010c"));
        assert!(b.node.response(ticket).is_none());
        b.wait(default(Timer::T28));
        assert!(
            matches!(b.node.response(ticket), Some(Response::Failed(text)) if text.contains("T28"))
        );
    });
    Setup { east: Q767, ..PLAIN }.run(|b| {
        assert!(matches!(
            b.node.response(b.command(Action::Query, "east", "1", false)),
            Some(Response::Refused(_))
        ));
    });
}

#[test]
fn a_request_on_a_circuit_that_we_lack_gets_ucic() {
    run(|b| {
        for request in [iam("4420"), plain(M::RSC), plain(M::BLO), from_hex("17010101")] {
            b.east.send(32, request);
            b.east.expect_on(32, M::UCIC);
        }
        b.east.send(32, plain(M::UCIC));
    });
}

#[test]
fn ucic_moves_the_call_and_takes_the_circuit_out_until_it_is_reset() {
    run(|b| {
        let disowned = b.call(1);
        b.west.send(disowned, plain(M::UCIC));
        b.clear((1, b.west.expect(M::IAM).cic));
        assert_eq!(
            (b.notices(), b.node.trunks()[1].out_of_service),
            (vec!["unequipped".into()], 1)
        );
        let ticket = b.command(Action::Reset, "west", &disowned.to_string(), false);
        b.west.acknowledge_resets();
        b.assert_acknowledged(ticket);
    });
}

#[test]
fn ucic_in_answer_to_grs_leaves_the_other_circuits_to_be_reset() {
    Setup { west: "circuits = '1-3'", ..PLAIN }.run_from_start(|b| {
        [&b.east, &b.north].into_iter().for_each(Neighbour::acknowledge_resets);
        b.west.send(b.west.expect(M::GRS).cic, plain(M::UCIC));
        b.west.acknowledge_resets();
        b.wait(default(Timer::T23) * 2);
        let west = &b.node.trunks()[1];
        assert_eq!((west.out_of_service, west.idle, b.alarms().len()), (1, 2, 0));
    });
}
