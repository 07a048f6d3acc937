//! A worker's change to another configuration.

use std::mem::swap;

use trunkline_sigtran::sctp::Input;
use trunkline_sigtran::{LinkId, Notice, RelationId, RelationStatus, Scratch};

use super::state::Core;
use crate::config::reload::Reload;
use crate::port::Port;

impl Core {
    #[cold]
    pub(super) fn reload(
        &mut self,
        reload: &mut Reload,
        ports: &mut [Option<Box<dyn Port>>],
        scratch: &mut Scratch,
    ) {
        let Reload { layout, shard, transport, kept, udp_ports, neighbours } = reload;
        self.calls().remove_circuits(shard);
        for (link, _) in (0..).map(LinkId).zip(&*kept).filter(|(_, is_kept)| !**is_kept) {
            self.output.transport.abort_for_reload(link);
            self.read_link(link, Input::default(), scratch);
        }
        self.transmit(ports);
        self.take_link_events();

        swap(&mut self.layout, layout);
        self.trunk_lookups = self.layout.transports[self.id().index()].trunk_lookups.clone();
        self.output.layout = self.layout.clone();
        self.output.outboxes.version = self.layout.version;
        self.shard.add_circuits(&self.layout.exchange, shard);
        self.output.transport.reload(self.now, transport, |link| kept[link.index()]);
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
        for (relation, before) in (0..).map(RelationId).zip(&layout.transports[me].relations) {
            let status = self.output.transport.relation_status(relation);
            if status != RelationStatus::Paused
                && before.len() < self.layout.transports[me].relations[relation.index()].len()
            {
                self.tell_every_thread(relation, Notice::Status(status));
            }
        }
    }
}
