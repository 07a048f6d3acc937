//! A carrier's policy: how each trunk writes numbers, what it may send, gaps and ported numbers.

mod clock;
mod portability;
pub(super) mod route;
mod trunk;
pub(crate) mod values;
pub(super) mod written;

use std::collections::HashMap;

use toml::Spanned;
use trunkline_codec::isup::Cause;
use trunkline_exchange::{Gap, Policy, Trunk};

pub(crate) use self::clock::{local_time, set_clock, zone_of};
use super::fault::{Fault, Faults};
use super::file::File;
use super::source::Source;

/// The most gapped prefixes.
const MAX_GAPS: usize = 10_000;

/// A part that is at fault has its default.
pub(super) fn check(
    source: &mut Source,
    file: &File,
    trunks: &[Trunk],
    faults: &mut Faults,
) -> Policy {
    let mut policy = Policy::default();
    let each = file.trunk.iter().zip(trunks);
    policy.trunks = each
        .map(|(written, checked)| trunk::check(source, file, (written, checked), faults))
        .collect();
    policy.gaps = gaps(source, &file.gap, faults);
    policy.time_zone = faults.note(clock::check(source, &file.node.time_zone)).flatten();
    let table =
        file.portability.as_ref().map(|written| portability::read(source, written, &file.node));
    policy.portability = table.and_then(|table| faults.note(table)).map(Into::into);
    policy
}

pub(super) fn cause(code: u8) -> Result<Cause, String> {
    match code {
        1..=127 => Ok(Cause(code)),
        _ => Err(format!("{code} is no cause value; choose from 1 to 127")),
    }
}

fn written_cause(source: &Source, code: &Spanned<u8>) -> Result<Cause, Fault> {
    cause(*code.get_ref()).map_err(|problem| source.fault(code, problem))
}

fn gaps(source: &Source, written: &[written::Gap], faults: &mut Faults) -> Vec<Gap> {
    let (mut all, mut seen) = (Vec::new(), HashMap::new());
    for gap in written {
        let cause = gap.cause.as_ref().and_then(|code| faults.note(written_cause(source, code)));
        if gap.interval.get_ref().0.is_zero() {
            faults.push(
                source.fault(
                    &gap.interval,
                    "it lets every call through; give a time such as \"100ms\"",
                ),
            );
        }
        if gap.prefix.get_ref().is_empty() {
            faults.push(source.fault(&gap.prefix, "the list is empty; give a prefix"));
        }
        for prefix in gap.prefix.get_ref().iter() {
            if all.len() == MAX_GAPS {
                faults.push(source.fault(
                    &gap.prefix,
                    format!("more than {MAX_GAPS} prefixes are gapped; use fewer"),
                ));
                return all;
            }
            if let Some(first) = seen.insert(&prefix.0, &gap.prefix).filter(|_| !faults.is_full()) {
                let message = format!(
                    "prefix \"{}\" is also gapped on line {}; remove one",
                    prefix.0,
                    source.line(first)
                );
                faults.push(source.fault(&gap.prefix, message));
            }
            let mut checked = Gap::new(prefix.0.clone(), gap.interval.get_ref().0);
            checked.cause = cause.unwrap_or(checked.cause);
            all.push(checked);
        }
    }
    all
}
