//! Routes that have one prefix. They are for different calls, or are joined, or are at fault.

use trunkline_codec::isup::DigitString;
use trunkline_exchange::Route;

use super::fault::MAX_FAULTS;
use super::route_builder::{Entry, MAX_TRUNKS, Origin, RouteStore};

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
    let (mut conflicts, mut counts) = (Vec::new(), [0; 2]);
    // Those before `kept` stay. Those from `first` to there have the prefix in hand.
    let (mut first, mut kept, mut is_crowded) = (0, 0, false);
    for place in 0..entries.len() {
        let entry = entries[place].clone();
        if entries[first].prefix != entry.prefix {
            (first, is_crowded) = (kept, false);
        }
        if is_crowded {
            continue;
        }
        let mut report = |origin, problem: Problem| {
            let count = &mut counts[usize::from(problem.is_fault())];
            *count += 1;
            if *count <= MAX_FAULTS + 1 {
                conflicts.push(Conflict { prefix: entry.prefix.clone(), origin, problem });
            }
        };
        if kept - first == MAX_ALIKE {
            is_crowded = true;
            report(entry.origin, Problem::TooManyRoutes);
        } else if !is_absorbed(&entry, &mut entries[first..kept], routes, report) {
            entries[kept] = entry;
            kept += 1;
        }
    }
    entries.truncate(kept);
    conflicts.sort_by_key(|conflict| conflict.origin);
    conflicts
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
    match rows.and_then(|_| join(routes.get(other.route), route)) {
        Some(joined) if joined.trunks.len() > MAX_TRUNKS => {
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

/// One route with the trunks of both, if that is all they differ in.
fn join(first: &Route, second: &Route) -> Option<Route> {
    let rest = |route: &Route| Route { trunks: Vec::new(), weights: Vec::new(), ..route.clone() };
    if rest(first) != rest(second)
        || first.temporary > 0
        || first.weights.is_empty() != second.weights.is_empty()
    {
        return None;
    }
    let mut joined = first.clone();
    for (place, trunk) in second.trunks.iter().enumerate() {
        let weight = second.weights.get(place);
        match first.trunks.iter().position(|known| known == trunk) {
            Some(known) if first.weights.get(known) != weight => return None,
            Some(_) => {}
            None => {
                joined.trunks.push(*trunk);
                joined.weights.extend(weight);
            }
        }
    }
    Some(joined)
}
