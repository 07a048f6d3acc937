//! Reading on after a fault of form in a node file, to find its other faults in the same run.
//!
//! The deserializer stops at its first error. So the key at fault is taken out, and the rest is
//! read again.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeArray, DeTable, DeValue, Deserializer};

use super::fault::{Faults, MAX_FAULTS};
use super::source::Source;

/// The most octets of TOML that are read again, in all.
const MAX_REREAD: usize = 32 << 20;

/// What is left of a file without the keys that are at fault.
pub(super) struct Remainder<T> {
    pub(super) file: T,
    /// The lines of the tables that lost a key. What else is wrong there may follow from that.
    pub(super) damaged: Vec<Range<usize>>,
}

/// Adds every fault of form to `faults`. Returns none if too little is left to check further.
pub(super) fn read<T: DeserializeOwned>(
    source: &Source,
    faults: &mut Faults,
) -> Option<Remainder<T>> {
    let first = match source.deserialize() {
        Ok(file) => return Some(Remainder { file, damaged: Vec::new() }),
        Err(fault) => fault,
    };
    let rounds = (MAX_REREAD / source.text.len().max(1)).min(2 * MAX_FAULTS + 2);
    if rounds < 2 {
        faults.push(first);
        return None;
    }
    let (mut tables, errors) = DeTable::parse_recoverable(source.text);
    if !errors.is_empty() {
        // One slip of syntax often brings several errors on its line.
        let mut found: Vec<_> =
            errors.iter().take(2 * MAX_FAULTS).map(|error| source.fault_of(error)).collect();
        found.sort_by_key(|fault| fault.line);
        found.dedup_by_key(|fault| fault.line);
        found.into_iter().for_each(|fault| faults.push(fault));
        return None;
    }
    let (mut found, mut damaged, mut has_all_names) = (Vec::new(), Vec::new(), true);
    let mut file = None;
    for _ in 0..rounds {
        let error = match T::deserialize(Deserializer::from(tables.clone())) {
            Ok(rest) => {
                file = Some(rest);
                break;
            }
            Err(error) => error,
        };
        let missing =
            error.message().strip_prefix("missing field ").map(|key| key.trim_matches('`'));
        let (fault, is_missing) = (source.fault_of(&error), missing.is_some());
        let removal = error.span().and_then(|span| remove(tables.get_mut(), span.start, missing));
        let lines = removal.as_ref().map(|removal| source.lines(&removal.table));
        let is_known =
            |known: &Range<usize>| lines.as_ref().is_some_and(|l| l.start == known.start);
        let follows =
            is_missing && (damaged.iter().any(is_known) || !has_all_names && lines.is_none());
        found.extend((!follows).then_some(fault));
        damaged.extend(lines);
        let Some(removal) = removal else { break };
        has_all_names &= !removal.may_be_named;
    }
    found.sort_by_key(|fault| fault.line);
    found.into_iter().for_each(|fault| faults.push(fault));
    file.filter(|_| has_all_names).map(|file| Remainder { file, damaged })
}

struct Removal {
    /// Where the top-level table is that lost a key, or went as a whole.
    table: Range<usize>,
    /// Whether a whole table went that others may refer to.
    may_be_named: bool,
}

/// Takes out the innermost key or table at `offset`. A table that only has a key `missing` stays,
/// with a stand-in, so that others may still refer to it.
fn remove(root: &mut DeTable, offset: usize, missing: Option<&str>) -> Option<Removal> {
    let (key, value) = root
        .iter_mut()
        .find(|(key, value)| key.span().contains(&offset) || holds(value, offset))?;
    let (name, whole) = (key.get_ref().to_string(), extent(value));
    let stays = |table: &mut Spanned<DeValue>| {
        remove_within(table, offset) || missing.is_some_and(|key| add_stand_in(table, &name, key))
    };
    if let DeValue::Array(items) = value.get_mut()
        && let Some(place) = items.iter().position(|item| holds(item, offset))
    {
        let item = items.get_mut(place)?;
        let (table, is_whole) = (extent(item), !stays(item));
        if is_whole {
            let kept = items.iter().cloned().enumerate();
            *items = kept.filter(|(at, _)| *at != place).map(|(_, item)| item).collect();
        }
        return Some(Removal { table, may_be_named: is_whole && name != "route" });
    }
    let is_whole = !stays(value);
    if is_whole {
        root.remove(&*name);
    }
    Some(Removal { table: whole, may_be_named: is_whole })
}

/// Whether there is a stand-in for `key` of a table of this kind, and the table lacked it.
fn add_stand_in(value: &mut Spanned<DeValue>, kind: &str, key: &str) -> bool {
    let span = value.span();
    let text = |text: &'static str| DeValue::String(text.into());
    let insert = |table: &mut DeTable, key: &str, value| {
        let key = Spanned::new(span.clone(), key.to_owned().into());
        table.insert(key, Spanned::new(span.clone(), value)).is_none()
    };
    let stand_in = match (kind, key) {
        ("node", "name") | ("port", "address") | ("link", "port") | ("trunk", "links") => text("?"),
        ("node" | "trunk", "point_code") => text("0-0-0"),
        ("port", "driver") => text("udp"),
        ("link", "role") => text("server"),
        ("link", "remote") => {
            let mut remote = DeTable::new();
            insert(&mut remote, "addresses", DeValue::Array(DeArray::new()));
            DeValue::Table(remote)
        }
        _ => return false,
    };
    let DeValue::Table(table) = value.get_mut() else { return false };
    insert(table, key, stand_in)
}

/// Whether `value` is a table that had a key at `offset`.
fn remove_within(value: &mut Spanned<DeValue>, offset: usize) -> bool {
    let DeValue::Table(table) = value.get_mut() else { return false };
    let Some((key, inner)) =
        table.iter_mut().find(|(key, value)| key.span().contains(&offset) || holds(value, offset))
    else {
        return false;
    };
    let name = key.get_ref().to_string();
    remove_within(inner, offset) || table.remove(&*name).is_some()
}

fn children<'a, 'i>(
    value: &'a Spanned<DeValue<'i>>,
) -> impl Iterator<Item = &'a Spanned<DeValue<'i>>> {
    let (table, array) = (value.get_ref().as_table(), value.get_ref().as_array());
    table.into_iter().flat_map(DeTable::values).chain(array.into_iter().flatten())
}

fn holds(value: &Spanned<DeValue>, offset: usize) -> bool {
    let mut keys = value.get_ref().as_table().into_iter().flat_map(DeTable::keys);
    value.span().contains(&offset)
        || keys.any(|key| key.span().contains(&offset))
        || children(value).any(|child| holds(child, offset))
}

/// The span of a table is only that of its heading. This reaches to its last value.
fn extent(value: &Spanned<DeValue>) -> Range<usize> {
    let end = children(value).map(|child| extent(child).end).fold(value.span().end, usize::max);
    value.span().start..end
}
