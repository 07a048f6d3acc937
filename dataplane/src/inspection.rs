//! A look at one worker. The control thread allocates it, so the worker only fills it in.

use std::time::Duration;

use trunkline_codec::{Counters, Malformed};
use trunkline_exchange::{Ticket, TrunkLoad, WorkerId};
use trunkline_sigtran::LinkStatus;

use crate::topology::Topology;
use crate::{Count, LinkIndex};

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
    /// The IAMs that it keeps for repeat attempts.
    pub kept_setups: usize,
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
    pub fn new(ticket: Ticket) -> Self {
        Self {
            ticket,
            worker: WorkerId::default(),
            links: Vec::new(),
            trunks: Vec::new(),
            kept_setups: 0,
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
    }
}
