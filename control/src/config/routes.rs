//! Checking the `[[route]]` tables.

use std::collections::HashMap;

use trunkline_exchange::{Route, RouteId, Routes, TrunkId};

use super::file;
use super::source::{Fault, Names, Source};
use super::values::Prefix;

/// The most trunks of one route.
const MAX_TRUNKS: usize = 32;
/// How many routes are kept as samples.
const SAMPLES: usize = 64;

pub(super) fn check(
    source: &Source,
    written: &[file::Route],
    names: &Names,
) -> Result<(Routes, Vec<(Prefix, TrunkId)>), Fault> {
    let (mut routes, mut prefixes, mut samples) = (Vec::new(), Vec::new(), Vec::new());
    // Routes that differ only in their prefixes are stored once.
    let mut ids = HashMap::new();
    let mut seen = HashMap::new();
    for route in written {
        let trunks = names.find_all(source, &route.trunks, MAX_TRUNKS)?;
        let checked = Route { trunks: trunks.into_iter().map(TrunkId).collect() };
        let first_trunk = checked.trunks[0];
        let id = *ids.entry(checked).or_insert_with_key(|checked: &Route| {
            routes.push(checked.clone());
            RouteId(routes.len() as u32 - 1)
        });
        for prefix in route.prefix.get_ref().iter() {
            if let Some(first) = seen.insert(&prefix.0, &route.prefix) {
                let problem =
                    format!("prefix \"{}\" is also on line {}", prefix.0, source.line(first));
                return Err(source
                    .fault(&route.prefix, format!("{problem}; list all its trunks in one route")));
            }
            prefixes.push((prefix.0.clone(), id));
            if samples.len() < SAMPLES {
                samples.push((prefix.clone(), first_trunk));
            }
        }
    }
    Ok((Routes::new(routes, prefixes), samples))
}
