//! The figures of each trunk's calls, in `trunkline show trunks`.

use std::cmp::Reverse;

use trunkline_control::operator::{DirectionView, TrunkView};

use crate::output::{row, table};

/// How many of the commonest causes a row has.
const CAUSES: usize = 5;

/// The direction comes first, so that only a row of the table of circuits begins with a trunk.
pub(super) fn render(trunks: &[TrunkView]) -> String {
    let percent = |ratio: Option<f64>| ratio.map_or("-".into(), |r| format!("{:.1}%", r * 100.0));
    let rows = trunks.iter().flat_map(|trunk| {
        trunk.traffic.directions().map(|(direction, calls)| {
            row![
                direction,
                trunk.name,
                calls.attempts,
                calls.answered,
                percent(calls.asr),
                percent(calls.ner),
                calls.acd_seconds.map_or("-".into(), |acd| format!("{acd:.1} s")),
                calls.pdd_seconds.map_or("-".into(), |pdd| format!("{:.0} ms", pdd * 1e3)),
                commonest_causes(calls)
            ]
        })
    });
    table(
        ["DIRECTION", "TRUNK", "ATTEMPTS", "ANSWERED", "ASR", "NER", "ACD", "PDD", "CAUSES"],
        rows,
    )
}

fn commonest_causes(calls: &DirectionView) -> String {
    let mut causes = Vec::from_iter(&calls.causes);
    causes.sort_by_key(|&(_, count)| Reverse(count));
    let first = causes.iter().take(CAUSES).map(|(cause, count)| format!("{cause} ({count})"));
    let more = (causes.len() > CAUSES).then(|| format!("and {} more", causes.len() - CAUSES));
    Vec::from_iter(first.chain(more)).join(", ")
}
