//! The flows of Q.2764 Annex B, and the example of Appendix III, across whole nodes.

use super::cdvt::{backward, tolerance, values};
use super::*;
use crate::chain::{Chain, HOP, Hop, run_chain};

/// The calling end of each trunk assigns it, except toward east.
const FIRST: Hop = Hop { back: OURS, on: OURS, ..HOP };
const NEXT: Hop = Hop { back: THEIRS, ..FIRST };

impl Chain {
    /// The latest message of a type from a point code: east's is 1, and the first node's 2.
    fn last(&self, from: u32, kind: K) -> Got {
        Got(self
            .net
            .captured_messages()
            .into_iter()
            .rfind(|seen| (seen.opc, seen.message) == (from, kind.key()))
            .unwrap()
            .octets)
    }

    /// A call reaches west, which acknowledges it.
    fn reach_west(&self, parameters: Parameters) -> Legs {
        self.east.put(&broadband_iam(EAST, parameters));
        self.take_flow();
        self.west.put(&write(K::Iaa, (Some(WEST), Some(self.out.get())), &[]));
        self.take_flow();
        Legs(self.last(2, K::Iaa).osid(), self.out.get())
    }

    fn active(&self) -> Legs {
        let legs = self.reach_west(&[]);
        self.west.say(legs.1, K::Anm, &[]);
        self.take_flow();
        legs
    }

    fn hang_up(&self, legs: Legs) {
        self.east.say(legs.0, K::Rel, NORMAL);
        self.take_flow();
        self.west.say(legs.1, K::Rlc, &[]);
        self.take_flow();
    }

    /// The forward bandwidth of each trunk, where it is counted.
    fn forward(&self) -> Vec<u32> {
        let paths = self.nodes.iter().flat_map(Node::paths);
        paths
            .filter_map(|path| Some(path.bandwidth_used?[usize::from(path.trunk == "back")]))
            .collect()
    }
}

#[test]
fn figure_b1_each_end_addresses_the_others_identifier() {
    run_chain(&[FIRST, NEXT], |c| {
        let legs = c.reach_west(&[(N::CalledNumber, &called("44"))]);
        c.east.say(legs.0, K::Sam, &[(N::SubsequentNumber, "8007")]);
        c.flows("east>a SAM, a>b SAM, b>west SAM");
        c.west.say(legs.1, K::Acm, ALERTING);
        c.west.say(legs.1, K::Anm, &[]);
        c.flows("west>b ACM, west>b ANM, b>a ACM, b>a ANM, a>east ACM, a>east ANM");
        c.hang_up(legs);
        let (a, b) = (c.last(2, K::Iam).osid(), c.last(3, K::Iaa).osid());
        assert_eq!([K::Iaa, K::Acm, K::Anm, K::Rlc].map(|kind| c.last(3, kind).dsid()), [a; 4]);
        assert_eq!([K::Sam, K::Rel].map(|kind| c.last(2, kind).dsid()), [b; 2]);
    });
}

#[test]
fn figure_b2_each_rejection_tries_the_next_exchange_and_the_last_releases() {
    BROADBAND.run(|b| {
        let east = b.dial(&[(N::CalledNumber, &called("49F"))]);
        for (next, reason) in [(&b.west, Cause::NO_CHANNEL), (&b.north, Cause::CELL_RATE)] {
            next.say(next.hear(K::Iam).osid(), K::Iar, &[(N::Cause, &cause(reason))]);
        }
        b.east.released(east, Cause::CELL_RATE);
    });
}

#[test]
fn figure_b3_the_answer_brings_every_exchange_to_the_negotiated_rate() {
    run_chain(&[FIRST, Hop { on: &OURS.replace("1000", "400"), ..NEXT }], |c| {
        let legs =
            c.reach_west(&[(N::CellRate, &peak(800, 100)), (N::MinimumCellRate, &peak(200, 100))]);
        assert_eq!(c.forward(), [800, 800, 400]);
        [(K::Acm, ALERTING), (K::Cpg, &[]), (K::Anm, &[(N::CellRate, &*peak(300, 100))])]
            .into_iter()
            .for_each(|(kind, parameters)| c.west.say(legs.1, kind, parameters));
        c.flows("west>b ACM, west>b CPG, west>b ANM, b>a ACM, b>a CPG, b>a ANM, a>east ACM, a>east CPG, a>east ANM");
        assert_eq!(c.forward(), [300; 3]);
        c.hang_up(legs);
    });
}

#[test]
fn figures_b4_b5_and_b8_a_modification_is_acknowledged_or_rejected_by_the_far_end() {
    run_chain(&[FIRST, NEXT], |c| {
        let legs = c.active();
        for (rate, kind, parameters, name) in
            [(40, K::Moa, &[][..], "MOA"), (900, K::Mor, NORMAL, "MOR 16")]
        {
            c.east.say(legs.0, K::Mod, &[(N::CellRate, &peak(rate, 100))]);
            c.flows("east>a MOD, a>b MOD, b>west MOD");
            assert_eq!(c.forward(), [rate.max(100); 3]);
            c.west.say(legs.1, kind, parameters);
            c.flows(&format!("west>b {name}, b>a {name}, a>east {name}"));
            assert_eq!(c.forward(), [40; 3]);
        }
        c.hang_up(legs);
    });
}

#[test]
fn figures_b6_b7_and_b9_a_negotiated_modification_succeeds_or_fails_at_each_step() {
    run_chain(&[FIRST, Hop { on: &OURS.replace("1000", "400"), ..NEXT }], |c| {
        let legs = c.active();
        let ask = |least| {
            c.east.say(
                legs.0,
                K::Mod,
                &[(N::CellRate, &peak(800, 100)), (N::MinimumCellRate, &peak(least, 100))],
            )
        };
        ask(500);
        c.flows("east>a MOD, a>b MOD, b>a MOR 37, a>east MOR 37");
        ask(200);
        c.flows("east>a MOD, a>b MOD, b>west MOD");
        c.west.say(legs.1, K::Moa, &[(N::ReportType, "8001")]);
        c.flows("west>b MOA, b>a MOA, a>east MOA");
        c.east.say(legs.0, K::Coa, &[]);
        c.flows("east>a COA, a>b COA, b>west COA");
        assert_eq!(c.forward(), [400; 3]);
        ask(200);
        c.take_flow();
        c.west.say(legs.1, K::Moa, &[(N::CellRate, &peak(401, 100))]);
        c.flows("west>b MOA, b>a REL 37, b>west REL 37, a>east REL 37, a>b RLC");
        c.east.say(legs.0, K::Rlc, &[]);
        c.west.say(legs.1, K::Rlc, &[]);
        c.take_flow();
    });
}

/// The originating exchange assigns the first trunk, the second transit exchange the middle one,
/// whose delta it therefore adds, and the last one.
#[test]
fn appendix_iii_cdvt_across_four_exchanges() {
    let rule = |trunk: &str, added: u32| format!("{trunk}\ncdvt = {{ added = '{added}us' }}");
    let middle = ours_with("cdvt_delta = '5us'");
    let trunks = [(OURS, OURS, 10), (THEIRS, THEIRS, 20), (&middle, OURS, 30), (THEIRS, OURS, 40)]
        .map(|(back, on, added)| [rule(back, added), rule(on, added)]);
    run_chain(&trunks.each_ref().map(|[back, on]| Hop { back, on, ..HOP }), |c| {
        let legs = c.reach_west(&[(N::Cdvt, &tolerance(100, 1000))]);
        assert_eq!(
            [2, 3, 4, 5].map(|from| values(&c.last(from, K::Iam))),
            [[110, 990], [130, 970], [165, 935], [205, 895]]
        );
        c.west.say(legs.1, K::Anm, &[(N::Cdvt, &backward(200))]);
        c.take_flow();
        assert_eq!([5, 4, 3, 2].map(|from| values(&c.last(from, K::Anm))[1]), [240, 270, 290, 300]);
        c.hang_up(legs);
    });
}
