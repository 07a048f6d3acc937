//! Resets and blocks that overtake each other, since they have different link selections.

use trunkline_control::operator::Action;

use crate::bench::*;

const TWO: Setup = Setup { west: "circuits = '1-2'", ..PLAIN };

#[test]
fn a_block_that_overtakes_gra_stands() {
    TWO.run(|b| {
        b.command(Action::Reset, "west", "1-2", false);
        b.west.expect_on(1, M::GRS);
        b.west.send(2, plain(M::BLO));
        b.west.expect_on(2, M::BLA);
        b.west.send_hex("01002901020100");
        assert_eq!(b.node.trunks()[1].blocked, 1);
        b.west.send(2, plain(M::UBL));
        b.west.expect_on(2, M::UBA);
    });
}

#[test]
fn a_block_made_while_gra_waited_is_told_again_behind_it() {
    TWO.run(|b| {
        b.node.stall(None, true);
        b.west.send_hex("010017010101");
        b.command(Action::Block, "west", "2", false);
        b.node.stall(None, false);
        let kinds: Vec<_> = b.west.take_all().iter().map(|message| message.kind()).collect();
        assert!(matches!(kinds[..], [M::BLO, M::GRA, M::BLO] | [M::GRA, M::BLO, M::BLO]));
        b.west.send(2, plain(M::BLA));
        b.command(Action::Unblock, "west", "2", false);
        b.west.expect_on(2, M::UBL);
    });
}

#[test]
fn a_hardware_block_is_told_again_when_our_rsc_is_complete() {
    TWO.run(|b| {
        b.command(Action::Block, "west", "2", true);
        b.west.expect_on(1, M::CGB);
        b.command(Action::Reset, "west", "2", false);
        let mut kinds: Vec<_> = b.west.take_all().iter().map(|message| message.kind()).collect();
        kinds.sort();
        assert_eq!(kinds, [M::RSC, M::CGB]);
        b.west.send(2, plain(M::RLC));
        b.west.expect_on(1, M::CGB);
        b.command(Action::Unblock, "west", "2", true);
        b.west.expect_on(1, M::CGU);
    });
}

#[test]
fn a_block_that_reaches_the_neighbour_after_its_unblocking_is_undone() {
    TWO.run(|b| {
        b.command(Action::Block, "west", "2", false);
        b.west.expect_on(2, M::BLO);
        b.command(Action::Unblock, "west", "1-2", false);
        b.west.expect_on(1, M::CGU);
        b.west.send_hex("01001b0001020103");
        b.west.send(2, plain(M::BLA));
        b.west.expect_on(2, M::UBL);
        b.west.send(2, plain(M::UBA));
    });
}

#[test]
fn the_answer_to_one_group_message_does_not_end_another_with_the_same_range() {
    TWO.run(|b| {
        for circuits in ["1-2", "2"] {
            b.command(Action::Block, "west", circuits, true);
            b.west.expect_on(1, M::CGB);
        }
        b.west.send_hex("01001a0101020102");
        assert!(b.west.expect_on(1, M::CGB).group().status.contains(0));
        b.command(Action::Unblock, "west", "1-2", true);
        b.west.expect_on(1, M::CGU);
    });
}

#[test]
fn a_neighbour_that_acknowledges_more_than_was_asked_is_not_corrected() {
    TWO.run(|b| {
        for (action, kind, answer) in [
            (Action::Block, M::CGB, "01001a0101020103"),
            (Action::Unblock, M::CGU, "01001b0101020103"),
        ] {
            b.command(action, "west", "2", true);
            b.west.expect_on(1, kind);
            b.west.send_hex(answer);
            b.west.expect_nothing();
        }
    });
}

#[test]
fn a_group_block_is_told_again_behind_an_iam_that_it_may_have_overtaken() {
    Setup { west: "circuits = '1-2'\nselection = 'descending'", ..PLAIN }.run(|b| {
        assert_eq!(b.call(1), 2);
        b.command(Action::Block, "west", "1-2", false);
        b.west.expect_on(1, M::CGB);
        b.west.expect_on(2, M::BLO);
        b.clear((1, 2));
        b.command(Action::Unblock, "west", "1-2", false);
        b.west.expect_on(1, M::CGU);
    });
}

#[test]
fn a_release_on_a_circuit_that_we_blocked_for_hardware_has_the_block_told_again() {
    TWO.run(|b| {
        b.command(Action::Block, "west", "1", true);
        b.west.expect_on(1, M::CGB);
        b.west.send(1, rel(Cause::NORMAL_CLEARING));
        b.west.expect_on(1, M::RLC);
        b.west.expect_on(1, M::CGB);
        b.command(Action::Unblock, "west", "1", true);
        b.west.expect_on(1, M::CGU);
    });
}

#[test]
fn a_circuit_is_reset_if_its_hardware_block_was_lifted_and_never_acknowledged() {
    TWO.run(|b| {
        b.command(Action::Block, "west", "2", true);
        b.west.expect_on(1, M::CGB);
        b.command(Action::Unblock, "west", "2", true);
        b.west.expect_on(1, M::CGU);
        b.west.send_hex("01001b0101020102");
        b.wait(default(Timer::T18));
        b.west.expect_on(2, M::RSC);
        b.west.send(2, plain(M::RLC));
    });
}
