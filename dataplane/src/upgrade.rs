//! What a worker needs to go on under another blueprint. The control thread makes it, the worker
//! swaps it for what it had, and that goes back to be dropped.

use std::fmt;
use std::sync::Arc;

use trunkline_exchange::Growth;
use trunkline_sigtran::Transport;
use trunkline_sigtran::sctp::MAX_PATHS;

use crate::memory::apart;
use crate::port::ethernet::Neighbours;
use crate::topology::Topology;
use crate::{Blueprint, PortIndex};

pub(crate) struct Upgrade {
    pub(crate) topology: Arc<Topology>,
    pub(crate) growth: Growth,
    pub(crate) transport: Transport,
    /// For each link that the worker had, whether its association goes on.
    pub(crate) kept: Vec<bool>,
    pub(crate) udp_ports: Vec<[u16; MAX_PATHS]>,
    pub(crate) neighbours: Vec<Option<Arc<Neighbours>>>,
}

impl fmt::Debug for Upgrade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Upgrade({})", self.topology.version)
    }
}

/// What upgrades are made from, beside the blueprint.
pub(crate) struct Workshop {
    /// For each port, how many workers can send on it, and its next hops.
    pub(crate) queues: Vec<usize>,
    pub(crate) neighbours: Vec<Option<Arc<Neighbours>>>,
    pub(crate) secret: Vec<u8>,
}

impl Workshop {
    pub(crate) fn plan(&self, old: &Topology, blueprint: &Blueprint) -> Result<Topology, String> {
        Topology::new(blueprint, &self.queues, Some(old)).map_err(|link| {
            format!(
                "link \"{}\" would have to move to another worker",
                blueprint.links[link.index()].name
            )
        })
    }

    /// One for each worker.
    pub(crate) fn upgrades(
        &mut self,
        old: &Topology,
        new: &Arc<Topology>,
        blueprint: &Blueprint,
    ) -> Vec<Upgrade> {
        for (port, table) in (0..).map(PortIndex).zip(&mut self.neighbours) {
            *table = table.as_ref().map(|table| Arc::new(table.succeed(&blueprint.peers_of(port))));
        }
        let upgrade = |worker: trunkline_exchange::WorkerId| Upgrade {
            topology: new.clone(),
            growth: Growth::new(Some(&old.plan), &new.plan, worker),
            transport: new.transport(blueprint, worker, &self.secret),
            kept: old.holdings[worker.index()]
                .links
                .iter()
                .map(|link| old.links[link.index()].can_become(&new.links[link.index()]))
                .collect(),
            udp_ports: new.udp_ports(worker),
            neighbours: self.neighbours.clone(),
        };
        apart(|| new.plan.workers().map(upgrade).collect())
    }
}
