//! From a packet on a port to the owner of its link.

use trunkline_codec::sctp::{ChunkType, Header, Packet};
use trunkline_sigtran::sctp::{Input, PathId, answer_out_of_the_blue};
use trunkline_sigtran::{LinkId, Scratch, Trouble};

use super::state::Core;
use super::strays::StrayAnswers;
use crate::port::Peer;
use crate::queue::rings::Item;
use crate::{Count, LinkIndex, PortIndex};

impl Core {
    /// Takes an SCTP packet with a right checksum. `shared` says that other programs use the
    /// port's address too.
    #[inline]
    pub(super) fn on_packet(
        &mut self,
        (port, shared): (PortIndex, bool),
        from: Peer,
        bytes: &[u8],
        scratch: &mut Scratch,
    ) {
        let packet = match Packet::parse(bytes) {
            Ok(packet) => packet,
            Err(reason) => return self.tally.malformed.count(reason),
        };
        let Some((link, path)) = self.layout.find(port, from.address, &packet.header) else {
            return self.on_stray((port, shared), from, packet);
        };
        if self.layout.links[link.index()].udp_port.is_some_and(|port| port != from.udp_port) {
            self.tally.count(Count::UnknownPeer);
            return self.suspect(link, Trouble::WrongUdpPort(from.udp_port));
        }
        let (owner, id) = self.layout.link_owners[link.index()];
        if owner == self.id() {
            self.on_own_packet((id, path), from.udp_port, (packet, bytes), scratch);
        } else if self.output.outboxes.is_crowded(owner.index()) {
            self.tally.count(Count::HandOffFull);
        } else {
            self.tally.count(Count::HandedOff);
            self.output.outboxes.post(
                owner.index(),
                Item::Packet(link, path, from.udp_port),
                bytes,
            );
        }
    }

    #[inline]
    pub(super) fn on_own_packet(
        &mut self,
        (id, path): (LinkId, PathId),
        udp_port: u16,
        (packet, bytes): (Packet, &[u8]),
        scratch: &mut Scratch,
    ) {
        if self.output.tracers.is_on() {
            let link = self.layout.transports[self.id().index()].links[id.index()];
            self.output.tracers.packet(self.now, (link, path), false, bytes);
        }
        let known = &mut self.udp_ports[id.index()][path.index()];
        if *known != udp_port && self.output.transport.may_move(id, &packet) {
            *known = udp_port;
        }
        self.read_link(id, Input::new(packet, path), scratch);
    }

    /// Only a configured address is answered, so the node reflects nothing to an unknown peer.
    #[cold]
    fn on_stray(&mut self, (port, shared): (PortIndex, bool), from: Peer, mut packet: Packet) {
        let is_peer = self.layout.is_peer(port, from.address);
        if shared && !self.layout.is_local_port(port, packet.header.destination) {
            self.tally.count(Count::NotForUs);
        } else {
            self.tally.count(Count::UnknownPeer);
            if let Some(answer) = answer_out_of_the_blue(packet).filter(|_| is_peer) {
                let _ = self.stray_answers.answers.try_push((port, from, answer));
            }
        }
        let is_init = packet.chunks.next().is_some_and(|chunk| chunk.kind == ChunkType::INIT);
        if is_init && self.now >= self.stray_answers.next_diagnosis {
            self.stray_answers.next_diagnosis = self.now + StrayAnswers::DIAGNOSIS_INTERVAL;
            self.diagnose(port, from, packet.header);
        }
    }

    /// Tells each link that an INIT misses by its address alone, or by one port, why it may be down.
    fn diagnose(
        &mut self,
        port: PortIndex,
        from: Peer,
        Header { source, destination, .. }: Header,
    ) {
        for index in (0..self.layout.links.len() as u16).map(LinkIndex) {
            let link = &self.layout.links[index.index()];
            let sctp = &link.config.sctp;
            let same_udp_port = link.udp_port.is_none_or(|port| port == from.udp_port);
            let same_ports = [sctp.remote_port == source, sctp.local_port == destination];
            let trouble = match (sctp.remote_addresses.contains(&from.address), same_ports) {
                _ if !link.ports.contains(&port) || link.config.is_retired => continue,
                (false, [true, true]) => Trouble::WrongAddress(from.address),
                (true, [true, _] | [_, true]) if same_udp_port => {
                    Trouble::WrongSctpPorts { source, destination }
                }
                _ => continue,
            };
            self.suspect(index, trouble);
        }
    }

    pub(super) fn suspect(&mut self, link: LinkIndex, trouble: Trouble) {
        let (owner, id) = self.layout.link_owners[link.index()];
        if owner == self.id() {
            self.output.transport.suspect(self.now, id, trouble);
        } else if !self.output.outboxes.is_crowded(owner.index()) {
            self.output.outboxes.post(owner.index(), Item::Diagnosis(link, trouble), &[]);
        }
    }

    #[cold]
    pub(super) fn on_carrier_lost(&mut self, port: PortIndex) {
        for (id, link) in (0..).map(LinkId).zip(&self.layout.transports[self.id().index()].links) {
            let paths = (0..).map(PathId).zip(&self.layout.links[link.index()].path_ports);
            for (path, _) in paths.filter(|&(_, &used)| used == port) {
                self.output.transport.avoid_path(self.now, id, path);
            }
        }
    }
}
