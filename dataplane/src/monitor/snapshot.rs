//! A snapshot of one worker. The control thread allocates it, so the worker only fills it in.

use std::ops::RangeInclusive;

use trunkline_codec::isup::Cic;
use trunkline_codec::{Counters, Histogram, Malformed, Time};
use trunkline_exchange::{
    CircuitStatus, ExchangeConfig, PathStatus, Shard, Ticket, TrunkId, TrunkLoad, TrunkTraffic,
    Usage, WorkerId,
};
use trunkline_sigtran::LinkStatus;

use crate::config::layout::WorkerLayout;
use crate::{Count, LinkIndex};

/// How many trunks' traffic a worker copies in one step. Each has about 2 KiB.
const TRUNK_STRIDE: usize = 16;

/// Which circuits a snapshot lists.
#[derive(Clone, Debug)]
pub struct Listing {
    /// Only these of one trunk.
    pub within: Option<(TrunkId, Vec<RangeInclusive<Cic>>)>,
    /// Only those that carry a call's messages. Where every trunk is listed, each call is once, by
    /// its incoming leg.
    pub calls_only: bool,
    /// At most this many.
    pub limit: usize,
}

impl Listing {
    fn takes(&self, status: &CircuitStatus) -> bool {
        let is_within = |(trunk, ranges): &(_, Vec<RangeInclusive<Cic>>)| {
            *trunk == status.circuits.trunk
                && ranges.iter().any(|range| range.contains(&status.circuits.cic))
        };
        let is_call = status.call.is_some()
            && (self.within.is_some() || status.condition.usage == Usage::Incoming);
        self.within.as_ref().is_none_or(is_within) && (is_call || !self.calls_only)
    }
}

/// How many circuits of a stretch of a trunk are idle, busy, blocked, and otherwise out of use.
pub type Cell = [u16; 4];

/// How hard a worker has worked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    /// The durations of its steps that had work.
    pub steps: Histogram,
    /// The share of about the last second that they took, from 0 to 1.
    pub recent: f64,
    /// The steps in which frames came, and those frames.
    pub bursts: [u64; 2],
    /// Its automatic congestion level, and the share of new calls that it refuses, in percent.
    pub overload: (u8, u8),
}

/// What one worker holds and has counted. Its circuits are looked at a few in each step.
#[derive(Clone, Debug)]
pub struct Snapshot {
    /// Ties together the workers' answers to one request.
    pub ticket: Ticket,
    /// The worker.
    pub worker: WorkerId,
    /// Its links.
    pub links: Vec<(LinkIndex, LinkStatus)>,
    /// Its share of each trunk.
    pub trunks: Vec<TrunkLoad>,
    /// Its virtual paths.
    pub paths: Vec<PathStatus>,
    /// Whether its circuits are looked at. If not, nothing about them is filled in.
    pub scans: bool,
    /// Which circuits to list.
    pub listing: Option<Listing>,
    /// The first of them.
    pub listed: Vec<CircuitStatus>,
    /// How many there are.
    pub matched: usize,
    /// The IAMs that it keeps for repeat attempts.
    pub kept_setups: usize,
    /// Its buffers of segmented application information that are in use.
    pub apm_buffers: usize,
    /// Circuits whose calls are counted, for each trunk up to the last that has any.
    pub watched: Vec<Vec<RangeInclusive<Cic>>>,
    /// How many of them have a call.
    pub watched_calls: usize,
    /// For each of the first trunks, [`Snapshot::CELLS`] equal stretches of its codes.
    pub maps: Vec<[Cell; Self::CELLS]>,
    /// The places of its table that are yet to be looked at.
    pub(crate) left: std::ops::Range<usize>,
    /// Whether the traffic of its trunks is copied.
    pub takes_traffic: bool,
    /// That of each trunk on which it has had a call, in their order.
    traffic: Vec<(TrunkId, [TrunkTraffic; 2])>,
    /// The trunks that are yet to be looked at.
    trunks_left: std::ops::Range<usize>,
    /// How hard it has worked.
    pub load: Load,
    /// The counters of its ports and rings.
    pub dataplane: Counters<Count>,
    /// The counters of its links.
    pub sigtran: Counters<trunkline_sigtran::Count>,
    /// The counters of its calls.
    pub exchange: trunkline_exchange::Tally,
    /// What any of its layers could not decode.
    pub malformed: Counters<Malformed>,
}

impl Snapshot {
    /// The cells of a trunk's map.
    pub const CELLS: usize = 256;

    /// A blank one.
    pub fn new(ticket: Ticket, listing: Option<Listing>) -> Self {
        Self {
            ticket,
            worker: WorkerId::default(),
            links: Vec::new(),
            trunks: Vec::new(),
            paths: Vec::new(),
            scans: true,
            listing,
            listed: Vec::new(),
            matched: 0,
            kept_setups: 0,
            apm_buffers: 0,
            watched: Vec::new(),
            watched_calls: 0,
            maps: Vec::new(),
            left: 0..0,
            takes_traffic: false,
            traffic: Vec::new(),
            trunks_left: 0..0,
            load: Load::default(),
            dataplane: Counters::default(),
            sigtran: Counters::default(),
            exchange: Default::default(),
            malformed: Counters::default(),
        }
    }

    pub(crate) fn reserve(&mut self, layout: &WorkerLayout, worker: WorkerId) {
        (self.worker, self.left) =
            (worker, 0..if self.scans { layout.exchange.slots(worker) } else { 0 });
        self.links.reserve(layout.transports[worker.index()].links.len());
        self.trunks.resize(layout.trunk_owners.len(), TrunkLoad::default());
        self.paths
            .reserve(layout.exchange.trunks().map(|(_, trunk)| trunk.broadband.paths.len()).sum());
        let limit = self.listing.as_ref().map_or(0, |listing| listing.limit);
        self.listed.reserve(limit.min(layout.exchange.slots(worker)));
        self.trunks_left = 0..if self.takes_traffic { self.trunks.len() } else { 0 };
        self.traffic.reserve(self.trunks_left.len());
    }

    /// Copies the traffic of the next few trunks.
    pub(crate) fn add_traffic(&mut self, shard: &Shard, now: Time) {
        for id in self.trunks_left.by_ref().take(TRUNK_STRIDE).map(|index| TrunkId(index as u16)) {
            let used =
                shard.traffic(id, now).filter(|both| both.iter().any(|way| way.attempts > 0));
            self.traffic.extend(used.map(|both| (id, both)));
        }
    }

    pub(crate) fn is_filled(&self) -> bool {
        self.left.is_empty() && self.trunks_left.is_empty()
    }

    /// The worker's incoming and outgoing calls on a trunk, if it has had any and they were
    /// [asked for](Self::takes_traffic).
    pub fn traffic(&self, trunk: TrunkId) -> Option<&[TrunkTraffic; 2]> {
        let place = self.traffic.binary_search_by_key(&trunk, |&(id, _)| id).ok()?;
        Some(&self.traffic[place].1)
    }

    pub(crate) fn add(&mut self, exchange: &ExchangeConfig, status: CircuitStatus) {
        let (id, cic) = (status.circuits.trunk, status.circuits.cic);
        // A trunk may have been added since it was asked for.
        let (Some(load), trunk) = (self.trunks.get_mut(id.index()), exchange.trunk(id)) else {
            return;
        };
        load.add(status.condition);
        let is_watched = self
            .watched
            .get(id.index())
            .is_some_and(|ranges| ranges.iter().any(|range| range.contains(&cic)));
        self.watched_calls += usize::from(is_watched && status.call.is_some());
        if let Some(map) = self.maps.get_mut(id.index()) {
            let (first, each) = Self::scale(trunk);
            let kind = match status.condition.usage {
                Usage::Incoming | Usage::Calling | Usage::Outgoing | Usage::Releasing => 1,
                _ if !status.condition.blocks.is_empty() => 2,
                Usage::Idle => 0,
                _ => 3,
            };
            let count = &mut map[((cic.0 - first.0) / each) as usize][kind];
            *count = count.saturating_add(1);
        }
        // The place of a B-ISUP association is no circuit to list, except for its call.
        if let Some(listing) = self
            .listing
            .as_ref()
            .filter(|listing| (!trunk.is_bisup() || listing.calls_only) && listing.takes(&status))
        {
            self.matched += 1;
            self.listed.extend(
                (self.listed.len() < listing.limit.min(self.listed.capacity())).then_some(status),
            );
        }
    }

    /// The first code of a trunk's map, and how many codes each cell stands for.
    pub fn scale(trunk: &trunkline_exchange::Trunk) -> (Cic, u32) {
        let first = trunk.circuits.first().map_or(Cic(0), |range| *range.start());
        let last = trunk.circuits.last().map_or(first, |range| *range.end());
        (first, (last.0 - first.0) / Self::CELLS as u32 + 1)
    }
}
