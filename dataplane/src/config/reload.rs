//! What a worker needs to go on under another configuration. The control thread makes it, the worker
//! swaps it for what it had, and that goes back to be dropped.

use std::fmt;
use std::sync::Arc;

use trunkline_exchange::ShardReload;
use trunkline_sigtran::Transport;
use trunkline_sigtran::sctp::MAX_PATHS;

use super::layout::WorkerLayout;
use crate::memory::cache_aligned;
use crate::port::ethernet::Neighbours;
use crate::{DataplaneConfig, PortIndex};

pub(crate) struct Reload {
    pub(crate) layout: Arc<WorkerLayout>,
    pub(crate) shard: ShardReload,
    pub(crate) transport: Transport,
    /// For each link that the worker had, whether its association goes on.
    pub(crate) kept: Vec<bool>,
    pub(crate) udp_ports: Vec<[u16; MAX_PATHS]>,
    pub(crate) neighbours: Vec<Option<Arc<Neighbours>>>,
}

impl fmt::Debug for Reload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reload({})", self.layout.version)
    }
}

/// What each worker's [`Reload`] is made from, beside the configuration.
pub(crate) struct ReloadBuilder {
    /// For each port, how many workers can send on it, and its next hops.
    pub(crate) queues: Vec<usize>,
    pub(crate) neighbours: Vec<Option<Arc<Neighbours>>>,
    pub(crate) secret: Vec<u8>,
}

impl ReloadBuilder {
    pub(crate) fn layout(
        &self,
        old: &WorkerLayout,
        dataplane: &DataplaneConfig,
    ) -> Result<WorkerLayout, String> {
        WorkerLayout::new(dataplane, &self.queues, Some(old)).map_err(|link| {
            format!(
                "link \"{}\" would have to move to another worker",
                dataplane.links[link.index()].name
            )
        })
    }

    /// One for each worker.
    pub(crate) fn build(
        &mut self,
        old: &WorkerLayout,
        new: &Arc<WorkerLayout>,
        dataplane: &DataplaneConfig,
    ) -> Vec<Reload> {
        for (port, table) in (0..).map(PortIndex).zip(&mut self.neighbours) {
            *table =
                table.as_ref().map(|table| Arc::new(table.with_peers(&dataplane.peers_of(port))));
        }
        let reload = |worker: trunkline_exchange::WorkerId| Reload {
            layout: new.clone(),
            shard: ShardReload::new(Some(&old.exchange), &new.exchange, worker),
            transport: new.transport(dataplane, worker, &self.secret),
            kept: old.transports[worker.index()]
                .links
                .iter()
                .map(|link| old.links[link.index()].can_become(&new.links[link.index()]))
                .collect(),
            udp_ports: new.udp_ports(worker),
            neighbours: self.neighbours.clone(),
        };
        cache_aligned(|| new.exchange.workers().map(reload).collect())
    }
}
