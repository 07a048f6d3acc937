//! Maintenance, dual seizure and repeat attempts on call instance codes.

use trunkline_control::operator::Action;

use super::*;
use crate::bench::*;
use crate::chain::run_chain;

const LAST: u32 = u32::MAX;
const TOP: &str = "protocol = 'bicc'\ncircuits = '4294967294-4294967295'";
const MEDIATES: Setup = Setup { east: "protocol = 'bicc'", west: TOP, north: BICC, ..PLAIN };

#[test]
fn the_highest_codes_are_blocked_and_reset_from_either_end() {
    MEDIATES.run(|b| {
        b.west.send(LAST - 1, plain(M::BLO));
        b.west.expect_on(LAST - 1, M::BLA);
        let ticket = b.command(Action::Block, "west", &LAST.to_string(), false);
        b.west.expect_on(LAST, M::BLO);
        b.west.send(LAST, plain(M::BLA));
        b.assert_acknowledged(ticket);
        b.refuses(iam("4420"), Cause::NO_CIRCUIT);
        b.command(Action::Unblock, "west", &LAST.to_string(), false);
        b.west.expect_on(LAST, M::UBL);
        b.west.send(LAST, plain(M::UBA));

        assert_eq!(b.connect(1), LAST);
        b.west.send(LAST - 1, from_hex("17010101"));
        b.west.expect_on(LAST - 1, M::GRA);
        released(&b.east, 1, Cause::NORMAL_UNSPECIFIED);
        // A range that runs past the last code does not wrap round.
        b.west.send(LAST, from_hex("17010101"));
        b.command(Action::Reset, "west", "4294967294-4294967295", false);
        b.west.acknowledge_resets();
    });
}

#[test]
fn a_call_whose_code_is_reset_before_any_answer_tries_another() {
    MEDIATES.run(|b| {
        let first = b.call(1);
        b.west.send(first, plain(M::RSC));
        let mut arrived = b.west.take_all();
        arrived.sort_by_key(Arrived::kind);
        assert_eq!(
            arrived.iter().map(|m| (m.kind(), m.cic)).collect::<Vec<_>>(),
            [(M::IAM, first ^ 1), (M::RLC, first)]
        );
        b.west.send(first ^ 1, rel(Cause::USER_BUSY));
        released(&b.east, 1, Cause::USER_BUSY);
        b.west.expect(M::RLC);
    });
}

#[test]
fn in_a_dual_seizure_the_loser_gives_its_bearer_up_and_tries_again() {
    let trunk = "protocol = 'bicc'\ncircuits = '70000-70001'\nselection = 'ascending'";
    run_chain(&[Hop { on: trunk, ..ENTRY }, Hop { back: trunk, ..EXIT }], |c| {
        c.call();
        c.west.send(33, iam("3491"));
        c.net.advance(std::time::Duration::from_millis(20));
        let [at_east, at_west] = [&c.east, &c.west].map(|end| {
            let cic = end.expect(M::IAM).cic;
            end.expect_on(cic, M::COT);
            cic
        });
        assert_eq!(c.nodes[0].counter("repeat_attempts"), 1);
        assert_eq!(c.net.bearers(|network| network.inventory().bearers), 2);
        c.east.send(at_east, rel(Cause::USER_BUSY));
        c.west.send(at_west, rel(Cause::USER_BUSY));
        c.take_flow();
        c.west.send(33, plain(M::RLC));
        c.complete_releases();
    });
}
