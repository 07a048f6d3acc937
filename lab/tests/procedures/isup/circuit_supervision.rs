//! Reset and blocking (Q.784 1).

use trunkline_codec::isup::Group;
use trunkline_control::operator::{Action, Response};

use crate::bench::*;

#[test]
fn no_circuit_is_used_until_its_first_reset_is_acknowledged() {
    Setup { west: "circuits = '1-31,33-40,50'", ..PLAIN }.run_from_start(|b| {
        b.east.acknowledge_resets();
        b.north.acknowledge_resets();
        let mut resets: Vec<_> =
            b.west.take_all().iter().map(|r| (r.cic, r.kind(), r.group().range)).collect();
        resets.sort();
        assert_eq!(resets, [(1, M::GRS, 30), (33, M::GRS, 7), (50, M::RSC, 0)]);
        b.east.send(1, iam("4420"));
        released(&b.east, 1, Cause::NO_CIRCUIT);
        // An acknowledgement with another range is none.
        b.west.send_hex("21002901020600");
        b.east.send(1, iam("4420"));
        released(&b.east, 1, Cause::NO_CIRCUIT);
        b.west.send(50, plain(M::RLC));
        assert_eq!(b.call(1), 50);
    });
}

#[test]
fn a_call_in_the_packet_of_a_reset_acknowledgement_is_taken() {
    Setup { east: "circuits = '1-2'", ..PLAIN }.run_from_start(|b| {
        b.west.acknowledge_resets();
        b.north.acknowledge_resets();
        b.east.expect(M::GRS);
        b.east.queue(1, from_hex("2901020100"));
        b.call(2);
    });
}

#[test]
fn circuits_that_gra_marks_as_blocked_are_not_used() {
    Setup { west: "circuits = '1-2'", ..PLAIN }.run_from_start(|b| {
        b.east.acknowledge_resets();
        b.north.acknowledge_resets();
        b.west.expect(M::GRS);
        b.west.send_hex("01002901020101");
        assert_eq!(b.call(1), 2);
        b.east.send(2, iam("4420"));
        released(&b.east, 2, Cause::NO_CIRCUIT);
    });
}

#[test]
fn rsc_is_answered_on_an_idle_circuit_and_ends_a_call() {
    run(|b| {
        b.east.send(5, plain(M::RSC));
        b.east.expect_on(5, M::RLC);
        let out = b.connect(5);
        b.east.send(5, plain(M::RSC));
        b.east.expect_on(5, M::RLC);
        released(&b.west, out, Cause::NORMAL_UNSPECIFIED);
    });
}

#[test]
fn grs_across_two_workers_ends_their_calls_and_is_acknowledged_once() {
    Setup { east: "circuits = '1-63'", ..PLAIN }.run(|b| {
        let outs = [b.connect(30), b.connect(35)];
        b.east.send_hex("1c001701010a");
        assert_eq!(b.east.expect_on(28, M::GRA).hex(), "2901030a0000");
        let mut releases: Vec<_> = b.west.take_all().iter().map(|rel| rel.cic).collect();
        releases.sort_by_key(|cic| outs.iter().position(|out| out == cic));
        assert_eq!(releases, outs);
        outs.into_iter().for_each(|out| b.west.send(out, plain(M::RLC)));
    });
}

#[test]
fn a_reset_circuit_is_not_selected_until_its_acknowledgement_is_queued() {
    Setup { west: "circuits = '1'", ..PLAIN }.run(|b| {
        b.node.stall(None, true);
        b.west.send(1, plain(M::RSC));
        b.east.send(1, iam("4420"));
        released(&b.east, 1, Cause::NO_CIRCUIT);
        b.west.expect_nothing();
        b.node.stall(None, false);
        b.west.expect_on(1, M::RLC);
        b.clear((1, b.call(1)));
    });
}

#[test]
fn group_messages_with_a_wrong_range_get_no_answer() {
    run(|b| {
        // 33 circuits; 33 bits set; range 0; a reserved type; and circuit 32, which is unequipped.
        for wrong in [
            "010017010120",
            "01001800010627ffffffff01",
            "010017010100",
            "0100180201020103",
            "1f0017010102",
        ] {
            b.east.send_hex(wrong);
        }
        assert_eq!(b.east.expect(M::CFN).cause(), Cause::MESSAGE_DISCARDED, "for the type");
        assert_eq!(b.node.counter("malformed_isup_range"), 4);
        assert_eq!(b.node.counter("drop_isup_unequipped"), 1);
    });
}

#[test]
fn rsc_on_a_circuit_that_we_blocked_gets_blo_and_then_rlc() {
    run(|b| {
        let ticket = b.command(Action::Block, "east", "40", false);
        b.east.expect_on(40, M::BLO);
        b.east.send(40, plain(M::BLA));
        b.assert_acknowledged(ticket);
        b.east.send(40, plain(M::RSC));
        b.east.expect_on(40, M::BLO);
        b.east.expect_on(40, M::RLC);
        b.east.send(40, plain(M::BLA));
        let ticket = b.command(Action::Unblock, "east", "40", false);
        b.east.expect_on(40, M::UBL);
        b.east.send(40, plain(M::UBA));
        b.assert_acknowledged(ticket);
    });
}

#[test]
fn gra_shows_maintenance_blocks_and_follows_cgb_for_hardware_blocks() {
    run(|b| {
        b.command(Action::Block, "east", "2", false);
        b.command(Action::Block, "east", "4", true);
        b.east.expect_on(2, M::BLO);
        assert_eq!(b.east.expect_on(4, M::CGB).hex(), "180101020101");
        b.east.send_hex("010017010104");
        assert_eq!(b.east.expect_on(4, M::CGB).hex(), "180101020101");
        assert_eq!(b.east.expect_on(1, M::GRA).hex(), "2901020402");
        b.command(Action::Unblock, "east", "2", false);
        b.command(Action::Unblock, "east", "4", true);
        b.east.expect_on(2, M::UBL);
        b.east.expect_on(4, M::CGU);
    });
}

#[test]
fn resets_that_cross_are_each_answered_and_end_idle() {
    run(|b| {
        let ticket = b.command(Action::Reset, "west", "9", false);
        b.west.expect_on(9, M::RSC);
        b.west.send(9, plain(M::RSC));
        b.west.expect_on(9, M::RLC);
        assert_eq!(b.node.trunks()[1].resetting, 1);
        b.west.send(9, plain(M::RLC));
        b.assert_acknowledged(ticket);
    });
}

#[test]
fn a_reset_removes_the_neighbours_block() {
    run(|b| {
        b.west.send(1, plain(M::BLO));
        b.west.expect_on(1, M::BLA);
        assert_eq!(b.node.trunks()[1].blocked, 1);
        b.west.send(1, plain(M::RSC));
        b.west.expect_on(1, M::RLC);
    });
}

#[test]
fn our_reset_ends_a_call_and_is_followed_by_our_block() {
    run(|b| {
        let out = b.connect(3);
        b.command(Action::Block, "east", "3", false);
        b.east.expect_on(3, M::BLO);
        b.east.send(3, plain(M::BLA));
        b.command(Action::Reset, "east", "1-4", false);
        b.east.expect_on(1, M::GRS);
        b.east.expect_on(3, M::BLO);
        released(&b.west, out, Cause::NORMAL_UNSPECIFIED);
        b.east.send_hex("01002901020300");
        // The first may have overtaken GRS on another link.
        b.east.expect_on(3, M::BLO);
        b.command(Action::Unblock, "east", "3", false);
        b.east.expect_on(3, M::UBL);
    });
}

#[test]
fn a_circuit_that_the_neighbour_blocked_takes_no_call_until_it_is_unblocked() {
    Setup { west: "circuits = '1'", ..PLAIN }.run(|b| {
        let call = (1, b.connect(1));
        b.west.send(1, plain(M::BLO));
        b.west.expect_on(1, M::BLA);
        b.clear(call);
        b.east.send(1, iam("4420"));
        released(&b.east, 1, Cause::NO_CIRCUIT);
        b.west.send(1, plain(M::UBL));
        b.west.expect_on(1, M::UBA);
        b.clear((1, b.call(1)));
    });
}

#[test]
fn cgb_is_acknowledged_for_equipped_circuits_and_each_type_has_its_own_cgu() {
    run(|b| {
        // Circuits 30 to 34, of which 32 is unequipped.
        b.west.send_hex("1e0018010102041f");
        assert_eq!(b.west.expect_on(30, M::CGBA).hex(), "1a010102041b");
        b.west.send_hex("1e0019000102041f");
        b.west.expect_on(30, M::CGUA);
        assert_eq!(b.node.trunks()[1].blocked, 4, "a maintenance CGU leaves a hardware block");
        b.west.send_hex("1e0019010102041f");
        b.west.expect_on(30, M::CGUA);
    });
}

#[test]
fn a_hardware_block_ends_calls_without_release_on_its_circuits() {
    run(|b| {
        let out = b.connect(1);
        b.east.send_hex("0100180101020103");
        b.east.expect(M::CGBA);
        released(&b.west, out, Cause::NORMAL_UNSPECIFIED);
        b.east.send_hex("0100190101020103");
        b.east.expect(M::CGUA);
    });
}

#[test]
fn only_the_request_with_the_same_circuit_range_and_type_completes() {
    run(|b| {
        let [maintenance, hardware] =
            [false, true].map(|hardware| b.command(Action::Block, "east", "1-4", hardware));
        b.east.expect(M::CGB);
        b.east.expect(M::CGB);
        b.east.send_hex("01001a010102020f");
        b.east.send_hex("01001a000102030f");
        b.assert_acknowledged(maintenance);
        assert!(b.node.response(hardware).is_none());
        b.wait(default(Timer::T18));
        assert_eq!(b.east.expect(M::CGB).hex(), "18010102030f");
        // This one leaves a circuit out.
        b.east.send_hex("01001a0101020307");
        assert!(matches!(b.node.response(hardware), Some(Response::Failed(_))));
        assert_eq!(b.node.alarms().notices[0].subject, "trunk \"east\" circuits 4");
        for hardware in [false, true] {
            b.command(Action::Unblock, "east", "1-4", hardware);
            b.east.expect(M::CGU);
        }
    });
}

#[test]
fn an_acknowledgement_that_contradicts_our_blocking_is_reported_and_corrected() {
    run(|b| {
        b.east.send(7, plain(M::UBA));
        assert!(b.node.alarms().notices.is_empty());
        b.east.send(7, plain(M::BLA));
        assert_eq!(b.node.alarms().notices[0].kind, "unexpected-acknowledgement");
        b.east.expect_on(7, M::UBL);
    });
}

#[test]
fn a_circuit_that_we_blocked_takes_only_test_calls() {
    run(|b| {
        b.command(Action::Block, "east", "1", false);
        b.east.expect(M::BLO);
        b.east.send(1, plain(M::BLA));
        b.east.send(1, iam("4420"));
        b.east.expect_on(1, M::BLO);
        b.east.send(1, plain(M::BLA));
        let mut test_call = iam("4420");
        test_call.set(Code::CALLING_CATEGORY, &[0x0d]).unwrap();
        b.east.send(1, test_call);
        b.clear((1, b.west.expect(M::IAM).cic));
        b.command(Action::Unblock, "east", "1", false);
        b.east.expect(M::UBL);
    });
}

#[test]
fn a_call_from_the_neighbour_removes_its_block() {
    run(|b| {
        b.east.queue(1, plain(M::BLO));
        let out = b.call(1);
        b.east.expect(M::BLA);
        b.clear((1, out));
    });
}

#[test]
fn each_request_is_repeated_and_then_raises_an_alarm() {
    use Timer::*;
    for (action, circuits, request, answer, timers) in [
        (Action::Block, "1", M::BLO, "010015", [T12, T13]),
        (Action::Unblock, "1", M::UBL, "010016", [T14, T15]),
        (Action::Reset, "1", M::RSC, "01001000", [T16, T17]),
        (Action::Block, "1-2", M::CGB, "01001a0001020103", [T18, T19]),
        (Action::Unblock, "1-2", M::CGU, "01001b0001020103", [T20, T21]),
        (Action::Reset, "1-2", M::GRS, "01002901020100", [T22, T23]),
    ] {
        let tables = format!("[timers]\n{} = '7s'\n{} = '17s'", timers[0].name(), timers[1].name());
        Setup { tables: &tables, ..PLAIN }.run(|b| {
            let ticket = b.command(action, "east", circuits, false);
            b.east.expect(request);
            for (seconds, alarms) in [(7, 0), (7, 0), (3, 1), (17, 1)] {
                b.wait(std::time::Duration::from_secs(seconds));
                b.east.expect(request);
                assert_eq!(b.alarms().len(), alarms);
            }
            b.east.send_hex(answer);
            b.assert_acknowledged(ticket);
            assert!(b.alarms().is_empty());
            b.wait(default(T23) * 2);
            b.command(Action::Unblock, "east", circuits, false);
            b.east.take_all();
        });
    }
}

#[test]
fn an_unblocked_circuit_is_not_selected_until_its_acknowledgement_is_queued() {
    Setup { west: "circuits = '1'", ..PLAIN }.run(|b| {
        b.west.send(1, plain(M::BLO));
        b.west.expect(M::BLA);
        b.node.stall(None, true);
        b.west.send(1, plain(M::UBL));
        b.refuses(iam("4420"), Cause::NO_CIRCUIT);
        b.node.stall(None, false);
        b.west.expect(M::UBA);
        b.through(iam("4420"));
    });
}

#[test]
fn a_hardware_block_of_a_last_circuit_names_no_circuit_beyond_it() {
    run(|b| {
        for (action, kind) in [(Action::Block, "18"), (Action::Unblock, "19")] {
            let ticket = b.command(action, "west", "31", true);
            let request = b.west.take_all().remove(0);
            assert_eq!((request.cic, request.hex()), (30, format!("{kind}0101020102")));
            b.west.send(30, Group { kind: M(request.kind().0 + 2), ..request.group() }.draft());
            b.assert_acknowledged(ticket);
        }
    });
}
