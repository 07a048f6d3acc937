//! Compiling least-cost routes into ordinary ones.
//!
//! The prefixes of the routes and of the sheets are walked together, in order. At each, a
//! least-cost route's trunks are sorted by the rate of each one's own longest match. A prefix gets
//! an entry only where that gives other routes than its parent's. So a call pays one look-up in a
//! table that is smaller than the sheets, and waits for no digit that could not change its route.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::time::SystemTime;

use jiff::Timestamp;
use rust_decimal::Decimal;
use trunkline_codec::isup::DigitString;
use trunkline_exchange::{RouteId, Trunk, TrunkId};

use super::rates::{ALWAYS, Rates, Sheet, timestamp};
use super::route_builder::{Entry, MAX_PREFIXES, Routing};
use super::route_store::{MAX_ROUTES, RouteSpec, RouteStore};

/// The most routes that are looked at, over all prefixes.
const MAX_STEPS: usize = 10 * MAX_PREFIXES;

/// A node's rates, and what it takes to order its routes by them at any time. See
/// [`NodeConfig::rates`](super::NodeConfig::rates) and [`NodeConfig::at`](super::NodeConfig::at).
#[derive(Clone)]
pub struct LeastCost {
    pub(super) rates: Arc<Rates>,
    /// None if no route is a least-cost one.
    written: Option<Arc<WrittenRoutes>>,
    /// The times for which the table that was last compiled is right.
    period: Range<Timestamp>,
}

/// All the routes of a node as they are written.
pub(super) struct WrittenRoutes {
    routes: RouteStore,
    /// In order of prefix, and then in the order in which they are tried.
    entries: Vec<Entry>,
    /// Each trunk's name, and the place of its sheet.
    trunks: Vec<(String, Option<usize>)>,
}

/// A prefix of a sheet, the sheet's place, and the cost of a call unless it is blocked.
type Quote<'a> = (&'a DigitString, usize, Option<Decimal>);

/// What applies to the numbers that begin with a prefix.
#[derive(Clone, Default)]
struct Level<'a> {
    prefix: &'a [u8],
    /// For each sheet.
    costs: Vec<Option<Decimal>>,
    /// The places of the written entries that may take them, in order.
    written: Vec<usize>,
    /// Each of those with its compiled route. It is empty where the table has no route yet.
    compiled: Vec<(usize, RouteId)>,
}

impl LeastCost {
    pub(super) fn new(rates: Rates, written: Option<WrittenRoutes>) -> Self {
        Self { rates: Arc::new(rates), written: written.map(Arc::new), period: ALWAYS }
    }

    /// Whether other rates are in force at `time` than those that the routes are ordered by.
    pub fn is_stale(&self, time: SystemTime) -> bool {
        !self.period.contains(&timestamp(time))
    }

    /// Whether the least-cost routes have the same prefixes and trunks in `other`.
    pub(crate) fn has_same_routes(&self, other: &Self) -> bool {
        let [ours, theirs] =
            [self, other].map(|one| one.written.iter().flat_map(|routes| routes.named()));
        ours.eq(theirs)
    }

    /// The ordinary routes for `time`, unless no route is a least-cost one.
    pub(super) fn compile(&mut self, time: SystemTime) -> Result<Option<Routing>, String> {
        let Some(written) = &self.written else { return Ok(None) };
        let routing = written.compile(&self.rates.sheets, timestamp(time))?;
        self.period = self.rates.steady_period(timestamp(time));
        Ok(Some(routing))
    }
}

/// The sheets are far too long to print.
impl fmt::Debug for LeastCost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LeastCost").field("period", &self.period).finish_non_exhaustive()
    }
}

impl WrittenRoutes {
    pub(super) fn new(
        routes: RouteStore,
        entries: Vec<Entry>,
        trunks: &[Trunk],
        rates: &Rates,
    ) -> Self {
        let with_sheet =
            |trunk: &Trunk| (trunk.name.clone(), rates.of_trunk.get(&trunk.name).copied());
        Self { routes, entries, trunks: trunks.iter().map(with_sheet).collect() }
    }

    /// The least-cost entries for which none of their trunks ever has a rate.
    pub(super) fn unrated(&self, rates: &Rates) -> impl Iterator<Item = &Entry> {
        let unrated = self.least_cost().filter(|(entry, trunks)| {
            let mut sheets = trunks.iter().filter_map(|&trunk| self.sheet_of(trunk));
            !sheets.any(|place| rates.sheets[place].overlaps(entry.prefix.signals()))
        });
        unrated.map(|(entry, _)| entry)
    }

    /// Each least-cost entry, with its trunks.
    fn least_cost(&self) -> impl Iterator<Item = (&Entry, &[TrunkId])> {
        self.entries.iter().filter_map(|entry| {
            let spec = self.routes.get(entry.route);
            spec.is_least_cost.then_some((entry, &spec.route.trunks[..]))
        })
    }

    fn named(&self) -> impl Iterator<Item = (&DigitString, &str)> {
        self.least_cost().flat_map(move |(entry, trunks)| {
            trunks.iter().map(move |trunk| (&entry.prefix, &*self.trunks[trunk.index()].0))
        })
    }

    fn sheet_of(&self, trunk: TrunkId) -> Option<usize> {
        self.trunks[trunk.index()].1
    }

    fn spec(&self, entry: usize) -> &RouteSpec {
        self.routes.get(self.entries[entry].route)
    }

    fn compile(&self, sheets: &[Sheet], time: Timestamp) -> Result<Routing, String> {
        let (mut routes, mut entries) = (RouteStore::default(), Vec::new());
        let mut quotes = self.quotes(sheets, time).into_iter().peekable();
        let mut written = self.entries.iter().enumerate().peekable();
        let root = Level { costs: vec![None; sheets.len()], ..Level::default() };
        let (mut path, mut steps) = (Vec::<Level>::new(), 0);
        loop {
            let next = [quotes.peek().map(|quote| quote.0), written.peek().map(|(_, e)| &e.prefix)];
            let Some(prefix) = next.into_iter().flatten().min() else { break };
            while path.pop_if(|level| !prefix.signals().starts_with(level.prefix)).is_some() {}
            let parent = path.last().unwrap_or(&root);
            let mut level = Level { prefix: prefix.signals(), ..parent.clone() };
            while let Some((_, sheet, cost)) = quotes.next_if(|quote| quote.0 == prefix) {
                level.costs[sheet] = cost;
            }
            let own = std::iter::from_fn(|| written.next_if(|(_, entry)| entry.prefix == *prefix));
            let own = Vec::from_iter(own.map(|(place, _)| place));
            steps += (own.len() + 1) * level.written.len();
            let is_covered = |above| own.iter().any(|&own| self.spec(own).covers(self.spec(above)));
            level.written.retain(|&above| !is_covered(above));
            level.written.splice(..0, own);
            level.compiled = self.compile_level(&level, parent, &mut routes);
            entries.extend(level.beyond(parent).iter().map(|&(place, route)| Entry {
                prefix: prefix.clone(),
                origin: self.entries[place].origin,
                route,
            }));
            check_size(entries.len(), routes.len(), steps)?;
            path.push(level);
        }
        let samples = Routing::samples(&routes, &entries);
        Ok(Routing::new(routes, entries, samples))
    }

    /// The rates in force of the sheets that routes use, in order of prefix.
    fn quotes<'a>(&self, sheets: &'a [Sheet], time: Timestamp) -> Vec<Quote<'a>> {
        let mut used = BTreeSet::new();
        for (_, trunks) in self.least_cost() {
            used.extend(trunks.iter().filter_map(|&trunk| self.sheet_of(trunk)));
        }
        let mut quotes = Vec::from_iter(used.into_iter().flat_map(|place| {
            let sheet = &sheets[place];
            sheet.in_force(time).map(move |row| (&row.prefix, place, sheet.cost(row)))
        }));
        quotes.sort_by_key(|&(prefix, ..)| prefix);
        quotes
    }

    /// A route with no trunk is needed only to keep calls from another route.
    fn compile_level(
        &self,
        level: &Level,
        parent: &Level,
        routes: &mut RouteStore,
    ) -> Vec<(usize, RouteId)> {
        let all = level.written.iter().map(|&place| (place, self.by_cost(self.spec(place), level)));
        let all = Vec::from_iter(all);
        if parent.compiled.is_empty() && all.iter().all(|(_, spec)| spec.route.trunks.is_empty()) {
            return Vec::new();
        }
        all.into_iter().map(|(place, spec)| (place, routes.place(spec))).collect()
    }

    /// Trunks with equal rates keep their order, and the temporary ones stay last.
    fn by_cost(&self, spec: &RouteSpec, level: &Level) -> RouteSpec {
        if !spec.is_least_cost {
            return spec.clone();
        }
        let cost = |&trunk: &TrunkId| level.costs[self.sheet_of(trunk)?];
        let sorted = |trunks: &[TrunkId]| {
            let mut rated = Vec::from_iter(trunks.iter().copied().filter(|id| cost(id).is_some()));
            rated.sort_by_key(cost);
            rated
        };
        let trunks = &spec.route.trunks;
        let (usual, temporary) = trunks.split_at(trunks.len() - usize::from(spec.route.temporary));
        spec.ordered(&sorted(usual), &sorted(temporary))
    }
}

impl Level<'_> {
    /// The routes that need an entry. A call that none of them takes falls back on the parent's.
    fn beyond(&self, parent: &Self) -> &[(usize, RouteId)] {
        let ends = self.compiled.iter().rev().zip(parent.compiled.iter().rev());
        let inherited = ends.take_while(|(ours, theirs)| ours == theirs).count();
        &self.compiled[..self.compiled.len() - inherited]
    }
}

fn check_size(prefixes: usize, routes: usize, steps: usize) -> Result<(), String> {
    let problem = if prefixes > MAX_PREFIXES {
        format!("come to more than {MAX_PREFIXES} prefixes")
    } else if routes > MAX_ROUTES {
        format!("come to more than {MAX_ROUTES} different orders of trunks")
    } else if steps > MAX_STEPS {
        format!("take more than {MAX_STEPS} steps to compile")
    } else {
        return Ok(());
    };
    Err(format!("the least-cost routes {problem}; use fewer routes, trunks or rates"))
}
