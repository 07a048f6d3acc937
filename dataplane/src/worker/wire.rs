//! From a link and a path to a port and an address.

use trunkline_codec::Time;
use trunkline_sigtran::sctp::{MAX_PATHS, PathId};
use trunkline_sigtran::{LinkId, Wire};

use crate::LinkIndex;
use crate::config::layout::WorkerLayout;
use crate::monitor::trace::Tracers;
use crate::port::{Peer, Port};

pub(super) struct PortWire<'a> {
    pub(super) now: Time,
    pub(super) ports: &'a mut [Option<Box<dyn Port>>],
    pub(super) layout: &'a WorkerLayout,
    pub(super) links: &'a [LinkIndex],
    pub(super) udp_ports: &'a [[u16; MAX_PATHS]],
    pub(super) tracers: &'a mut Tracers,
}

impl Wire for PortWire<'_> {
    /// A link with several paths is never held back, since a dead port would stop the live one.
    #[inline]
    fn has_room(&mut self, link: LinkId) -> bool {
        match self.layout.links[self.links[link.index()].index()].path_ports[..] {
            [port] => self.ports[port.index()].as_ref().is_none_or(|port| port.has_room()),
            _ => true,
        }
    }

    #[inline]
    fn send(&mut self, id: LinkId, path: PathId, packet: &mut [u8]) {
        let link = &self.layout.links[self.links[id.index()].index()];
        if self.tracers.is_on() {
            self.tracers.packet(self.now, (self.links[id.index()], path), true, packet);
        }
        let to = Peer {
            address: link.config.sctp.remote_addresses[path.index()],
            udp_port: self.udp_ports[id.index()][path.index()],
        };
        if let Some(port) = &mut self.ports[link.path_ports[path.index()].index()] {
            port.send(self.now, to, packet);
        }
    }
}
