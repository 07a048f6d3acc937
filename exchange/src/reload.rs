//! What a reload changes in one worker's tables.

use crate::call::CircuitChanges;
use crate::config::{ExchangeConfig, TrunkId, WorkerId};
use crate::legs::bisup::Connections;

/// What changes in one worker's tables. It is made, and later dropped, off the worker.
#[derive(Debug)]
pub struct ShardReload {
    pub(crate) circuits: CircuitChanges,
    /// For each B-ISUP trunk that comes or goes, what is to take the place of its connections.
    pub(crate) connections: Vec<(TrunkId, Connections)>,
}

impl ShardReload {
    /// From `old`, or from nothing, to a config that was [reloaded](ExchangeConfig::reloaded) from it.
    pub fn new(old: Option<&ExchangeConfig>, new: &ExchangeConfig, worker: WorkerId) -> Self {
        let circuits = CircuitChanges::new(old, new, worker);
        let changed = circuits.trunks.iter().map(|&id| (id, new.trunk(id)));
        let connections = changed
            .filter(|(_, trunk)| trunk.is_bisup())
            .map(|(id, trunk)| (id, Connections::new(trunk)))
            .collect();
        Self { circuits, connections }
    }
}
