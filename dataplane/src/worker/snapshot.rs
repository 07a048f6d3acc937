//! A worker's part of a snapshot that is not about circuits.

use trunkline_sigtran::LinkId;

use super::Worker;
use crate::{Count, Snapshot};

impl Worker {
    pub(super) fn complete(&mut self, snapshot: &mut Snapshot) {
        let (core, transport) = (&self.core, &self.core.output.transport);
        self.meter.roll(core.now);
        snapshot.load = self.meter.load;
        let links = (0..).map(LinkId).zip(&core.layout.transports[core.id().index()].links);
        snapshot.links.extend(links.map(|(id, &index)| (index, transport.link_status(id))));
        snapshot.paths.extend(core.shard.paths(&core.layout.exchange));
        snapshot.kept_setups = core.shard.kept_setups();
        snapshot.apm_buffers = core.shard.apm_buffers();
        for tally in self.ports.iter().flatten().map(|port| port.tally()).chain([&core.tally]) {
            snapshot.dataplane.merge(&tally.events);
            snapshot.malformed.merge(&tally.malformed);
        }
        snapshot.dataplane.add(Count::RecordsLost, core.output.records_lost);
        snapshot.sigtran.merge(&transport.tally().events);
        snapshot.malformed.merge(&transport.tally().malformed);
        snapshot.exchange.clone_from(&core.shard.tally);
        snapshot.malformed.merge(&core.shard.tally.malformed);
    }
}
