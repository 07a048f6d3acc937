//! The words by which a carrier says that it takes no calls to a prefix, or no longer lists it.

use crate::config::rates::Offer;
use crate::config::table::normal;

const BLOCKED: [&str; 12] = [
    "block",
    "blocked",
    "barred",
    "closed",
    "suspended",
    "unavailable",
    "not_available",
    "not_offered",
    "no_service",
    "gesperrt",
    "bloqueado",
    "bloqué",
];
const DELETED: [&str; 8] =
    ["delete", "deleted", "deletion", "remove", "removed", "removal", "withdrawn", "discontinued"];
/// What a status may say of a rate that simply holds.
const LISTED: [&str; 16] = [
    "new",
    "add",
    "added",
    "increase",
    "increased",
    "decrease",
    "decreased",
    "change",
    "changed",
    "unchanged",
    "same",
    "current",
    "active",
    "open",
    "pending",
    "none",
];
/// With one of these, a status may mean the opposite of its other words.
const NEGATIONS: [&str; 5] = ["not", "no", "non", "lifted", "cancelled"];

/// What a cell says, if it is one of the words and nothing else.
pub(super) fn exactly(cell: &str) -> Option<Offer> {
    match &*normal(cell) {
        text if BLOCKED.contains(&text) => Some(Offer::Blocked),
        text if DELETED.contains(&text) => Some(Offer::Deleted),
        _ => None,
    }
}

/// What a cell says in place of a rate, unless its words contradict each other.
pub(super) fn says(cell: &str) -> Option<Offer> {
    let text = normal(cell);
    let has = |words: &[&str]| has(&text, words);
    exactly(cell).or(match (has(&BLOCKED), has(&DELETED), has(&NEGATIONS)) {
        (true, false, false) => Some(Offer::Blocked),
        (false, true, false) => Some(Offer::Deleted),
        _ => None,
    })
}

/// Whether a status says that the prefix had another rate before.
pub(super) fn is_change(cell: &str) -> bool {
    has(&normal(cell), &["increase", "increased", "decrease", "decreased"])
}

fn has(text: &str, words: &[&str]) -> bool {
    text.split('_').any(|word| words.contains(&word))
}

/// Whether a status says that the rate simply holds.
pub(super) fn is_listed(cell: &str) -> bool {
    let text = normal(cell);
    let is_negated = has(&text, &NEGATIONS) && !has(&text, &["change", "changed"]);
    !cell.contains(char::is_alphabetic) || has(&text, &LISTED) && !is_negated
}
