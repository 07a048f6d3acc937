//! A worker's change to another blueprint.

use std::mem::swap;

use trunkline_sigtran::sctp::Input;
use trunkline_sigtran::{LinkId, Notice, RelationId, RelationStatus, Scratch};

use super::Core;
use crate::port::Port;
use crate::upgrade::Upgrade;

impl Core {
    #[cold]
    pub(super) fn adopt(
        &mut self,
        upgrade: &mut Upgrade,
        ports: &mut [Option<Box<dyn Port>>],
        scratch: &mut Scratch,
    ) {
        let Upgrade { topology, growth, transport, kept, udp_ports, neighbours } = upgrade;
        self.calls().shrink(growth);
        for (link, _) in (0..).map(LinkId).zip(&*kept).filter(|(_, is_kept)| !**is_kept) {
            self.outlet.transport.abort_for_change(link);
            self.read_link(link, Input::default(), scratch);
        }
        self.transmit(ports);
        self.take_link_events();

        swap(&mut self.topology, topology);
        self.inlets = self.topology.holdings[self.id().index()].inlets.clone();
        self.outlet.topology = self.topology.clone();
        self.outlet.outboxes.version = self.topology.version;
        self.shard.grow(&self.topology.plan, growth);
        self.outlet.transport.succeed(self.now, transport, |link| kept[link.index()]);
        swap(&mut self.udp_ports, udp_ports);
        for place in (0..kept.len()).filter(|&place| kept[place]) {
            self.udp_ports[place] = udp_ports[place];
        }
        for (port, next) in ports.iter_mut().zip(neighbours) {
            if let Some((table, next)) =
                port.as_mut().and_then(|port| port.neighbours()).zip(next.as_mut())
            {
                swap(table, next);
            }
        }
        // A trunk that joins a relation has heard nothing of it yet.
        let me = self.id().index();
        for (relation, before) in (0..).map(RelationId).zip(&topology.holdings[me].relations) {
            let status = self.outlet.transport.relation_status(relation);
            if status != RelationStatus::Paused
                && before.len() < self.topology.holdings[me].relations[relation.index()].len()
            {
                self.tell_every_thread(relation, Notice::Status(status));
            }
        }
    }
}
