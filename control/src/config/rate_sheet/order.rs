//! Which of the rows of one prefix applies, and the rows that contradict each other.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::PathBuf;

use jiff::Timestamp;

use super::rows::Listed;
use crate::config::fault::{Fault, Faults};
use crate::config::rates::ALWAYS;
use crate::config::table::Warnings;

/// Sorts the rows so that, of a prefix's, the first that is valid applies: that of the last file,
/// and in one file that with the latest effective date. Previous rates only fill what those leave.
pub(super) fn put_in_order(
    rows: &mut [Listed],
    paths: &[PathBuf],
    warnings: &mut Warnings,
) -> Result<(), Fault> {
    let key = |listed: &Listed| {
        let valid = &listed.row.valid;
        // Of two previous rates, the one that ends first applies first.
        (listed.is_previous, Reverse((listed.file, valid.start)), valid.end, listed.line)
    };
    rows.sort_unstable_by(|a, b| a.row.prefix.cmp(&b.row.prefix).then_with(|| key(a).cmp(&key(b))));
    let rivals = rows.iter().zip(rows.iter().skip(1)).filter(|(first, second)| {
        first.row.prefix == second.row.prefix
            && first.row.offer != second.row.offer
            && !second.is_previous
    });
    let (mut faults, mut lines) = (Faults::default(), BTreeSet::new());
    for (first, second) in rivals {
        let (start, other) = (first.row.valid.start, second.row.valid.start);
        if (first.file, start) == (second.file, other) {
            if !faults.is_full() && lines.insert((second.file, second.line)) {
                let problem = format!(
                    "has another rate from the same date on line {}; remove one",
                    first.line
                );
                faults.push(fault(paths, second, problem));
            }
        } else if ALWAYS.start < start && start < other {
            warnings.add("order", || {
                let problem = format!(
                    "has a rate with a later date on line {} of {}, which this one replaces; list \
                     the oldest file first",
                    second.line,
                    paths[usize::from(second.file)].display()
                );
                fault(paths, first, problem)
            });
        }
    }
    faults.finish()
}

/// A sheet may announce a new rate and leave out today's, which a shorter prefix's would replace.
pub(super) fn warn_of_gaps(
    rows: &[Listed],
    paths: &[PathBuf],
    now: Timestamp,
    warnings: &mut Warnings,
) {
    let prefixes = rows.chunk_by(|a, b| a.row.prefix == b.row.prefix);
    let future = prefixes.filter(|rows| rows.iter().all(|listed| now < listed.row.valid.start));
    for change in future.filter_map(|rows| rows.iter().find(|listed| listed.is_change)) {
        warnings.add("gap", || {
            let problem = format!(
                "changes its rate at {}, and has none until then; list the carrier's earlier file \
                 first under `file`",
                change.row.valid.start
            );
            fault(paths, change, problem)
        });
    }
}

fn fault(paths: &[PathBuf], listed: &Listed, problem: String) -> Fault {
    let message = format!("prefix \"{}\" {problem}", listed.row.prefix);
    Fault::at_line(&paths[usize::from(listed.file)], listed.line as usize, None, message)
}
