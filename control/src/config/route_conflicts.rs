//! Routes that have one prefix. They are for different calls, or are joined, or are at fault.

use std::collections::HashSet;

use trunkline_codec::isup::DigitString;

use super::fault::MAX_FAULTS;
use super::route_builder::{Entry, MAX_TRUNKS, Origin};
use super::route_store::RouteStore;

/// The most routes of one prefix.
pub(super) const MAX_ALIKE: usize = 1024;

pub(super) struct Conflict {
    pub(super) prefix: DigitString,
    pub(super) origin: Origin,
    pub(super) problem: Problem,
}

#[derive(Clone, Copy)]
pub(super) enum Problem {
    /// The route that is written there takes all its calls.
    Shadowed(Origin),
    TooManyRoutes,
    TooManyTrunks,
    /// It and the route there have the same calls, and it is skipped as a comment.
    Skipped(Origin),
    /// It is joined to the rows before it, in a table whose prices might be meant to order them.
    PricesUnread,
}

impl Problem {
    pub(super) fn is_fault(self) -> bool {
        !matches!(self, Self::Skipped(_) | Self::PricesUnread)
    }
}

/// Sorts the entries, drops rows that repeat another, and joins rows that differ only in trunks.
pub(super) fn resolve(entries: &mut Vec<Entry>, routes: &mut RouteStore) -> Vec<Conflict> {
    entries.sort_unstable_by(|a, b| (&a.prefix, a.origin).cmp(&(&b.prefix, b.origin)));
    let (mut conflicts, mut counts) = (remove_crowded(entries), [0; 2]);
    // Those before `kept` stay. Those from `first` to there have the prefix in hand.
    let (mut first, mut kept) = (0, 0);
    for place in 0..entries.len() {
        let entry = entries[place].clone();
        if entries[first].prefix != entry.prefix {
            first = kept;
        }
        let report = |origin, problem: Problem| {
            let count = &mut counts[usize::from(problem.is_fault())];
            *count += 1;
            if *count <= MAX_FAULTS + 1 {
                conflicts.push(Conflict { prefix: entry.prefix.clone(), origin, problem });
            }
        };
        if !is_absorbed(&entry, &mut entries[first..kept], routes, report) {
            entries[kept] = entry;
            kept += 1;
        }
    }
    entries.truncate(kept);
    conflicts.sort_by_key(|conflict| conflict.origin);
    conflicts
}

/// Takes out the prefixes that have too many routes. Each is one fault, whatever else is wrong there.
fn remove_crowded(entries: &mut Vec<Entry>) -> Vec<Conflict> {
    let alike =
        entries.chunk_by(|a, b| a.prefix == b.prefix).filter(|alike| alike.len() > MAX_ALIKE);
    let crowded = Vec::from_iter(alike.filter_map(|alike| {
        let mut different = HashSet::new();
        let last = alike
            .iter()
            .find(|entry| different.insert(entry.route.0) && different.len() > MAX_ALIKE)?;
        Some(Conflict {
            prefix: last.prefix.clone(),
            origin: last.origin,
            problem: Problem::TooManyRoutes,
        })
    }));
    entries.retain(|entry| {
        crowded.binary_search_by(|conflict| conflict.prefix.cmp(&entry.prefix)).is_err()
    });
    crowded
}

/// Whether one of the `earlier` entries of its prefix takes all the calls of `entry`.
fn is_absorbed(
    entry: &Entry,
    earlier: &mut [Entry],
    routes: &mut RouteStore,
    mut report: impl FnMut(Origin, Problem),
) -> bool {
    let route = routes.get(entry.route);
    let is_repeat = |other: &Entry| entry.origin.row().is_some() && other.route == entry.route;
    if earlier.iter().any(is_repeat) {
        return true;
    }
    let Some(other) = earlier.iter_mut().find(|other| routes.get(other.route).covers(route)) else {
        return false;
    };
    let rows = other.origin.row().zip(entry.origin.row()).filter(|(a, b)| a.table == b.table);
    let may_be_comment = |entry: &Entry| entry.origin.row().is_some_and(|row| row.may_be_comment);
    match rows.and_then(|_| routes.get(other.route).join(route)) {
        Some(joined) if joined.route.trunks.len() > MAX_TRUNKS => {
            report(entry.origin, Problem::TooManyTrunks);
        }
        Some(joined) => {
            other.route = routes.place(joined);
            if rows.is_some_and(|(row, _)| row.has_prices) {
                report(entry.origin, Problem::PricesUnread);
            }
        }
        None if may_be_comment(entry) => report(entry.origin, Problem::Skipped(other.origin)),
        None if may_be_comment(other) => {
            report(other.origin, Problem::Skipped(entry.origin));
            *other = entry.clone();
        }
        None => report(entry.origin, Problem::Shadowed(other.origin)),
    }
    true
}
