//! A look at one worker. The control thread allocates it, so the worker only fills it in.

use std::ops::RangeInclusive;
use std::time::Duration;

use trunkline_codec::isup::Cic;
use trunkline_codec::{Counters, Malformed};
use trunkline_exchange::{CircuitStatus, PathStatus, Ticket, TrunkId, TrunkLoad, Usage, WorkerId};
use trunkline_sigtran::LinkStatus;

use crate::topology::Topology;
use crate::{Count, LinkIndex};

/// Which circuits an inspection lists.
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

/// What one worker holds and has counted.
#[derive(Clone, Debug)]
pub struct Inspection {
    /// Ties together the workers' answers to one question.
    pub ticket: Ticket,
    /// The worker.
    pub worker: WorkerId,
    /// Its links.
    pub links: Vec<(LinkIndex, LinkStatus)>,
    /// Its share of each trunk.
    pub trunks: Vec<TrunkLoad>,
    /// Its virtual paths.
    pub paths: Vec<PathStatus>,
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
    /// The time that its thread has spent in steps that had work.
    pub busy: Duration,
    /// The counters of its ports and rings.
    pub dataplane: Counters<Count>,
    /// The counters of its links.
    pub sigtran: Counters<trunkline_sigtran::Count>,
    /// The counters of its calls.
    pub exchange: Counters<trunkline_exchange::Count>,
    /// What any of its layers could not decode.
    pub malformed: Counters<Malformed>,
}

impl Inspection {
    /// A blank one.
    pub fn new(ticket: Ticket, listing: Option<Listing>) -> Self {
        Self {
            ticket,
            worker: WorkerId::default(),
            links: Vec::new(),
            trunks: Vec::new(),
            paths: Vec::new(),
            listing,
            listed: Vec::new(),
            matched: 0,
            kept_setups: 0,
            apm_buffers: 0,
            busy: Duration::ZERO,
            dataplane: Counters::default(),
            sigtran: Counters::default(),
            exchange: Counters::default(),
            malformed: Counters::default(),
        }
    }

    pub(crate) fn reserve(&mut self, topology: &Topology, worker: WorkerId) {
        self.worker = worker;
        self.links.reserve(topology.holdings[worker.index()].links.len());
        self.trunks.resize(topology.trunk_owners.len(), TrunkLoad::default());
        self.paths
            .reserve(topology.plan.trunks().map(|(_, trunk)| trunk.broadband.paths.len()).sum());
        let limit = self.listing.as_ref().map_or(0, |listing| listing.limit);
        self.listed.reserve(limit.min(topology.plan.slots(worker)));
    }

    /// The place of a B-ISUP association is no circuit to list, except for its call.
    pub(crate) fn add(&mut self, status: CircuitStatus, is_circuit: bool) {
        self.trunks[status.circuits.trunk.index()].add(status.condition);
        if let Some(listing) = self
            .listing
            .as_ref()
            .filter(|listing| (is_circuit || listing.calls_only) && listing.takes(&status))
        {
            self.matched += 1;
            self.listed.extend((self.matched <= listing.limit).then_some(status));
        }
    }
}
