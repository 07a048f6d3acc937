//! Checking single routes, and gathering them with their prefixes.

use std::collections::HashSet;
use std::sync::Arc;

use toml::Spanned;
use trunkline_codec::isup::{Cause, DigitString};
use trunkline_exchange::{Direction, Media, Route, RouteId, RoutePolicy, Routes, Trunk, TrunkId};

use super::fault::{Fault, Faults};
use super::route_store::{RouteSpec, RouteStore};
use super::source::{Names, Source};
use super::values::{Many, Prefix};
use super::{bearer, file, policy};

/// The most trunks of one route.
pub(super) const MAX_TRUNKS: usize = 32;
pub(super) const MAX_PREFIXES: usize = 10_000_000;
/// How many routes are kept as samples.
const SAMPLES: usize = 64;

/// The most digits of a number, which leaves room for ST.
const MAX_DIGITS: u8 = DigitString::CAPACITY as u8 - 1;

/// Where a prefix is written. The routes of one prefix are tried in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// An offset of the node file.
    File(u32),
    Row(RowOrigin),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RowOrigin {
    pub(super) table: u16,
    pub(super) priority: u16,
    pub(super) line: u32,
    /// Whether it begins with a spreadsheet's error, such as `#N/A`.
    pub(super) may_be_comment: bool,
    /// Whether its table has prices, and no priorities.
    pub(super) has_prices: bool,
}

impl Origin {
    pub(super) fn row(self) -> Option<RowOrigin> {
        match self {
            Self::File(_) => None,
            Self::Row(row) => Some(row),
        }
    }
}

/// A prefix, and one of its routes.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) prefix: DigitString,
    pub(super) origin: Origin,
    pub(super) route: RouteId,
}

/// The finished table.
#[derive(Default)]
pub(super) struct Routing {
    pub(super) routes: Routes,
    pub(super) samples: Vec<(Prefix, TrunkId)>,
}

impl Routing {
    pub(super) fn new(
        routes: RouteStore,
        entries: Vec<Entry>,
        samples: Vec<(Prefix, TrunkId)>,
    ) -> Self {
        let prefixes = entries.into_iter().map(|entry| (entry.prefix, entry.route));
        Self { routes: routes.finish(prefixes.collect()), samples }
    }

    /// The first prefixes of numbers, each with its first trunk.
    pub(super) fn samples(routes: &RouteStore, entries: &[Entry]) -> Vec<(Prefix, TrunkId)> {
        let sample = |entry: &Entry| {
            let route = Some(&routes.get(entry.route).route).filter(|route| !route.is_for_aesa)?;
            Some((Prefix(entry.prefix.clone()), *route.trunks.first()?))
        };
        entries.iter().filter_map(sample).take(SAMPLES).collect()
    }
}

/// Gathers the routes of a node file and its route tables.
pub(super) struct Builder<'a> {
    trunks: (&'a [Trunk], &'a Names<'a>),
    /// Whether there are BICC trunks and no bearer controller.
    is_unserved: bool,
    /// The trunks that have a rate sheet.
    rated: HashSet<&'a String>,
    /// Routes with the same policy share it.
    policies: HashSet<Arc<RoutePolicy>>,
    pub(super) routes: RouteStore,
    pub(super) entries: Vec<Entry>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(trunks: (&'a [Trunk], &'a Names<'a>), file: &'a file::File) -> Self {
        let has_controller = file.bearer.has_controller();
        Self {
            trunks,
            is_unserved: !has_controller && trunks.0.iter().any(Trunk::is_bicc),
            rated: file.rate_sheet.iter().flat_map(|sheet| sheet.trunks.get_ref().iter()).collect(),
            policies: HashSet::new(),
            routes: RouteStore::default(),
            entries: Vec::new(),
        }
    }

    pub(super) fn has_trunk(&self, name: &str) -> bool {
        self.trunks.1.has(name)
    }

    pub(super) fn is_full(&self) -> bool {
        self.entries.len() > MAX_PREFIXES
    }

    /// Checks all of a route but its prefixes, and returns its place.
    pub(super) fn route(
        &mut self,
        source: &Source,
        written: &file::Route,
    ) -> Result<RouteId, Fault> {
        let mut faults = Faults::default();
        let route = faults.note(route(source, written, self.trunks)).unwrap_or_default();
        let policy = faults.note(policy::route::check(source, written)).unwrap_or_default();
        faults.finish()?;
        let policy = self.policies.get(&policy).cloned().unwrap_or_else(|| Arc::new(policy));
        self.policies.insert(policy.clone());
        let is_least_cost = self.is_least_cost(source, written, &route)?;
        let spec = RouteSpec { route, policy, is_least_cost };
        if self.is_unserved
            && !self.routes.contains(&spec)
            && let Some(problem) = bearer::needs_controller(&spec.route, self.trunks.0)
        {
            return Err(source.fault(&written.trunks, problem));
        }
        Ok(self.routes.place(spec))
    }

    fn is_least_cost(
        &self,
        source: &Source,
        written: &file::Route,
        route: &Route,
    ) -> Result<bool, Fault> {
        let Some(key) = written.least_cost.as_ref().filter(|key| *key.get_ref()) else {
            return Ok(false);
        };
        let mut faults = Faults::default();
        if written.weights.is_some() {
            faults.push(
                source.fault(key, "both rates and `weights` would order the trunks; remove one"),
            );
        }
        if written.aesa.is_some() {
            faults.push(source.fault(key, "an AESA has no rate; remove this key"));
        }
        let names = route.trunks.iter().map(|id| &self.trunks.0[id.index()].name);
        for name in names.filter(|name| !self.rated.contains(name)) {
            let remedy = "name it in a [[rate_sheet]], or remove it from this route";
            faults.push(source.fault(key, format!("trunk \"{name}\" has no rates; {remedy}")));
        }
        faults.finish().map(|()| true)
    }

    pub(super) fn add(
        &mut self,
        prefix: DigitString,
        route: RouteId,
        origin: Origin,
    ) -> Result<(), String> {
        self.entries.push(Entry { prefix, origin, route });
        match self.is_full() {
            true => Err(format!("there are more than {MAX_PREFIXES} prefixes; use fewer")),
            false => Ok(()),
        }
    }
}

fn route(
    source: &Source,
    written: &file::Route,
    (all, names): (&[Trunk], &Names),
) -> Result<Route, Fault> {
    let mut faults = Faults::default();
    let mut find = |list: Option<&Spanned<Many<String>>>, most| -> Vec<TrunkId> {
        let places = list.and_then(|list| faults.note(names.find_all(source, list, most)));
        places.into_iter().flatten().map(TrunkId).collect()
    };
    let usual = find(written.has_trunks().then_some(&written.trunks), MAX_TRUNKS);
    let temporary = find(written.temporary.as_ref(), MAX_TRUNKS);
    let from = find(written.from.as_ref(), all.len());
    let trunks = faults.note(outgoing_trunks(source, written, (usual, &temporary), all));
    let weights = faults.note(weights(source, written));
    let reroute = faults.note(reroute(source, written));
    let mut within = |value, range| faults.note(source.within(value, range)).flatten();
    // A call goes on only when a digit is left after the stripped ones.
    let strip = within(&written.strip, 0..=MAX_DIGITS - 1).unwrap_or(0);
    let least = if strip > 0 { strip + 1 } else { 0 };
    let min_digits = within(&written.min_digits, least..=MAX_DIGITS).unwrap_or(least);
    let max_digits = within(&written.max_digits, min_digits.max(1)..=MAX_DIGITS);
    faults.finish()?;
    Ok(Route {
        trunks: trunks.unwrap_or_default(),
        temporary: temporary.len() as u8,
        is_for_aesa: written.aesa.is_some(),
        weights: weights.unwrap_or_default(),
        from,
        media: written.media.iter().copied().map(medium).collect(),
        min_digits,
        max_digits,
        strip,
        prepend: written.prepend.as_ref().map(|digits| digits.0.clone()).unwrap_or_default(),
        reroute: reroute.unwrap_or_default(),
    })
}

/// The usual trunks, and then the temporary ones.
fn outgoing_trunks(
    source: &Source,
    written: &file::Route,
    (mut trunks, temporary): (Vec<TrunkId>, &[TrunkId]),
    all: &[Trunk],
) -> Result<Vec<TrunkId>, Fault> {
    if let Some(list) = &written.temporary
        && temporary.iter().any(|trunk| trunks.contains(trunk))
    {
        return Err(source.fault(list, "a trunk is in `trunks` too; remove it from one list"));
    }
    trunks.extend(temporary);
    let mut named = trunks.iter().map(|id| &all[id.index()]);
    let Some(trunk) = named.find(|trunk| trunk.direction == Direction::Incoming) else {
        return Ok(trunks);
    };
    let problem = format!("trunk \"{}\" takes only incoming calls", trunk.name);
    let remedy = "remove it here, or change its `direction`";
    Err(source.fault(&written.trunks, format!("{problem}; {remedy}")))
}

fn weights(source: &Source, written: &file::Route) -> Result<Vec<u16>, Fault> {
    let Some(at) = &written.weights else { return Ok(Vec::new()) };
    let weights = at.get_ref();
    if weights.len() != written.trunks.get_ref().len() || weights.iter().all(|&one| one == 0) {
        let message = "the weights do not fit the trunks; give one for each, and not all zero";
        return Err(source.fault(at, message));
    }
    Ok(weights.to_vec())
}

fn reroute(source: &Source, written: &file::Route) -> Result<Vec<Cause>, Fault> {
    let Some(causes) = &written.reroute else { return Ok(Vec::new()) };
    if !causes.get_ref().iter().all(|cause| (1..=127).contains(cause)) {
        return Err(source.fault(causes, "this is not a cause; choose from 1 to 127"));
    }
    Ok(causes.get_ref().iter().copied().map(Cause).collect())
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
