//! Checking single routes, and gathering them with their prefixes.

use std::collections::HashMap;

use trunkline_codec::isup::{Cause, DigitString};
use trunkline_exchange::{Direction, Media, Route, RouteId, Routes, Trunk, TrunkId};

use super::source::{Fault, Names, Source};
use super::values::Prefix;
use super::{bearer, file};

/// The most trunks of one route.
const MAX_TRUNKS: usize = 32;
const MAX_PREFIXES: usize = 10_000_000;
/// The most routes of one prefix.
pub(super) const MAX_ALIKE: usize = 1024;
/// How many routes are kept as samples.
const SAMPLES: usize = 64;

/// The most digits of a number, which leaves room for ST.
const MAX_DIGITS: u8 = DigitString::CAPACITY as u8 - 1;

/// Where a prefix is written: at an offset of the node file, or on a line of a route table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    File(u32),
    Row(u32, u32),
}

/// Gathers the routes of a node file and its route tables.
pub(super) struct Builder<'a> {
    trunks: (&'a [Trunk], &'a Names<'a>),
    /// Whether there are BICC trunks and no bearer controller.
    is_unserved: bool,
    /// Routes that differ only in their prefixes are stored once.
    routes: Vec<Route>,
    places: HashMap<Route, usize>,
    prefixes: Vec<(DigitString, Origin, RouteId)>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(trunks: (&'a [Trunk], &'a Names<'a>), has_controller: bool) -> Self {
        Self {
            trunks,
            is_unserved: !has_controller && trunks.0.iter().any(Trunk::is_bicc),
            routes: Vec::new(),
            places: HashMap::new(),
            prefixes: Vec::new(),
        }
    }

    pub(super) fn has_trunk(&self, name: &str) -> bool {
        self.trunks.1.has(name)
    }

    /// Checks all of a route but its prefixes, and returns its place.
    pub(super) fn route(&mut self, source: &Source, written: &file::Route) -> Result<usize, Fault> {
        let route = route(source, written, self.trunks)?;
        if let Some(&place) = self.places.get(&route) {
            return Ok(place);
        }
        if self.is_unserved
            && let Some(problem) = bearer::needs_controller(&route, self.trunks.0)
        {
            return Err(source.fault(&written.trunks, problem));
        }
        self.routes.push(route.clone());
        Ok(*self.places.entry(route).or_insert(self.routes.len() - 1))
    }

    pub(super) fn add(
        &mut self,
        prefix: DigitString,
        route: usize,
        origin: Origin,
    ) -> Result<(), String> {
        if self.prefixes.len() == MAX_PREFIXES {
            return Err(format!("there are more than {MAX_PREFIXES} prefixes; use fewer"));
        }
        self.prefixes.push((prefix, origin, RouteId(route as u32)));
        Ok(())
    }

    /// Where a prefix is given again for calls that an earlier route takes, and where that is.
    /// None for that says that it has too many routes. A row that only repeats another is left out.
    pub(super) fn conflict(&mut self) -> Option<(&DigitString, Origin, Option<Origin>)> {
        self.prefixes.sort_unstable_by(|a, b| (&a.0, a.1).cmp(&(&b.0, b.1)));
        self.prefixes.dedup_by(|later, first| {
            matches!(later.1, Origin::Row(..)) && (&later.0, later.2) == (&first.0, first.2)
        });
        let route = |id: RouteId| &self.routes[id.0 as usize];
        self.prefixes.chunk_by(|a, b| a.0 == b.0).find_map(|same| {
            if let Some((prefix, origin, _)) = same.get(MAX_ALIKE) {
                return Some((prefix, *origin, None));
            }
            same.iter().enumerate().find_map(|(place, (prefix, origin, id))| {
                same[..place]
                    .iter()
                    .find(|earlier| route(earlier.2).covers(route(*id)))
                    .map(|earlier| (prefix, *origin, Some(earlier.1)))
            })
        })
    }

    /// The first prefixes of numbers, each with its first trunk.
    pub(super) fn samples(&self) -> Vec<(Prefix, TrunkId)> {
        let routed =
            self.prefixes.iter().map(|(prefix, _, id)| (prefix, &self.routes[id.0 as usize]));
        routed
            .filter(|(_, route)| !route.is_for_aesa)
            .take(SAMPLES)
            .map(|(prefix, route)| (Prefix(prefix.clone()), route.trunks[0]))
            .collect()
    }

    pub(super) fn finish(self) -> Routes {
        let prefixes = self.prefixes.into_iter().map(|(prefix, _, id)| (prefix, id));
        Routes::new(self.routes, prefixes.collect())
    }
}

fn route(
    source: &Source,
    written: &file::Route,
    (all, names): (&[Trunk], &Names),
) -> Result<Route, Fault> {
    let find = |list, most| {
        names
            .find_all(source, list, most)
            .map(|places| places.into_iter().map(TrunkId).collect::<Vec<_>>())
    };
    let mut trunks = find(&written.trunks, MAX_TRUNKS)?;
    let (usual, temporary) = (
        trunks.len(),
        written
            .temporary
            .as_ref()
            .map(|list| find(list, MAX_TRUNKS))
            .transpose()?
            .unwrap_or_default(),
    );
    if let Some(list) =
        written.temporary.as_ref().filter(|_| temporary.iter().any(|trunk| trunks.contains(trunk)))
    {
        return Err(source.fault(list, "a trunk is in `trunks` too; remove it from one list"));
    }
    trunks.extend(&temporary);
    if let Some(trunk) = trunks
        .iter()
        .map(|id| &all[id.index()])
        .find(|trunk| trunk.direction == Direction::Incoming)
    {
        let problem = format!("trunk \"{}\" takes only incoming calls", trunk.name);
        return Err(source.fault(
            &written.trunks,
            format!("{problem}; remove it here, or change its `direction`"),
        ));
    }
    if let Some(weights) = &written.weights
        && (weights.get_ref().len() != usual || weights.get_ref().iter().all(|&weight| weight == 0))
    {
        return Err(source.fault(
            weights,
            "the weights do not fit the trunks; give one for each, and not all zero",
        ));
    }
    if let Some(causes) = written
        .reroute
        .as_ref()
        .filter(|causes| !causes.get_ref().iter().all(|cause| (1..=127).contains(cause)))
    {
        return Err(source.fault(causes, "this is not a cause; choose from 1 to 127"));
    }
    // A call goes on only when a digit is left after the stripped ones.
    let strip = source.within(&written.strip, 0..=MAX_DIGITS - 1)?.unwrap_or(0);
    let least = if strip > 0 { strip + 1 } else { 0 };
    let min_digits = source.within(&written.min_digits, least..=MAX_DIGITS)?.unwrap_or(least);
    Ok(Route {
        trunks,
        temporary: temporary.len() as u8,
        is_for_aesa: written.aesa.is_some(),
        weights: written
            .weights
            .iter()
            .flat_map(|weights| weights.get_ref().iter().copied())
            .collect(),
        from: written
            .from
            .as_ref()
            .map(|from| find(from, all.len()))
            .transpose()?
            .unwrap_or_default(),
        media: written.media.iter().copied().map(medium).collect(),
        min_digits,
        max_digits: source.within(&written.max_digits, min_digits.max(1)..=MAX_DIGITS)?,
        strip,
        prepend: written.prepend.as_ref().map(|digits| digits.0.clone()).unwrap_or_default(),
        reroute: written
            .reroute
            .iter()
            .flat_map(|causes| causes.get_ref().iter().copied().map(Cause))
            .collect(),
    })
}

fn medium(written: file::Medium) -> Media {
    match written {
        file::Medium::Speech => Media::SPEECH,
        file::Medium::Audio => Media::AUDIO,
        file::Medium::Unrestricted => Media::UNRESTRICTED,
        file::Medium::Preferred => Media::PREFERRED,
        file::Medium::Multirate => Media::MULTIRATE,
        file::Medium::Broadband => Media::BROADBAND,
    }
}
