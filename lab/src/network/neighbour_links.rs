//! The ports and links of the scripted neighbours of one node.

use std::collections::VecDeque;

use trunkline_codec::Time;
use trunkline_codec::isup::{Cic, split_cic};
use trunkline_codec::sctp::Packet;
use trunkline_dataplane::DataplaneConfig;
use trunkline_dataplane::port::{Peer, Port};
use trunkline_exchange::TrunkId;
use trunkline_sigtran::sctp::{Input, PathId};
use trunkline_sigtran::{LinkId, Received, Scratch, Transport};

/// All the neighbours of one node.
pub(super) struct Neighbours {
    pub(super) dataplane: DataplaneConfig,
    pub(super) ports: Vec<Box<dyn Port>>,
    pub(super) inner: Inner,
}

pub(super) struct Inner {
    pub(super) transport: Transport,
    pub(super) scratch: Scratch,
    /// For each relation, its first trunk.
    pub(super) relations: Vec<TrunkId>,
    pub(super) inboxes: Vec<VecDeque<(Cic, Vec<u8>)>>,
    /// For each link, whether its messages are left unread.
    pub(super) paused: Vec<bool>,
}

impl Inner {
    pub(super) fn read(
        &mut self,
        now: Time,
        dataplane: &DataplaneConfig,
        link: LinkId,
        mut input: Input,
    ) {
        let room = !self.paused[link.index()];
        while let Some(received) =
            self.transport.poll(now, (link, &mut input), &mut self.scratch, room)
        {
            if let Received::Transfer(relation, bytes) = received {
                let first = self.relations[relation.index()];
                let (cic, body) = split_cic(dataplane.plan.trunk(first).protocol.service(), bytes)
                    .expect("the node sends a CIC");
                let trunk = dataplane.plan.trunk_with(first, cic);
                self.inboxes[trunk.index()].push_back((cic, body.to_vec()));
            }
        }
    }
}

impl Neighbours {
    pub(super) fn step(&mut self, now: Time) -> bool {
        let (dataplane, inner, mut busy) = (&self.dataplane, &mut self.inner, false);
        for port in &mut self.ports {
            busy |= 0 < port.receive(now, &mut |from, bytes| {
                let packet = Packet::parse(bytes).expect("the node sends well-formed packets");
                let ports = (packet.header.source, packet.header.destination);
                for (index, link) in dataplane.indexed_links() {
                    let sctp = &link.config.sctp;
                    let path =
                        sctp.remote_addresses.iter().position(|&address| address == from.address);
                    if let Some(path) =
                        path.filter(|_| ports == (sctp.remote_port, sctp.local_port))
                    {
                        inner.read(
                            now,
                            dataplane,
                            LinkId(index.0),
                            Input::new(packet, PathId(path as u8)),
                        );
                    }
                }
            });
        }
        inner.transport.handle_timeout(now);
        while let Some(link) = inner.transport.next_waiting() {
            inner.read(now, dataplane, link, Input::default());
        }
        inner.transport.flush(now, &mut |link: LinkId, path: PathId, packet: &mut [u8]| {
            let link = &dataplane.links[link.index()];
            let address = link.config.sctp.remote_addresses[path.index()];
            let to = Peer { address, udp_port: link.udp_port.unwrap_or(0) };
            self.ports[link.path_ports[path.index()].index()].send(now, to, packet);
        });
        while inner.transport.next_event().is_some() {}
        self.ports.iter_mut().for_each(|port| _ = port.flush(now));
        busy
    }

    pub(super) fn deadline(&self) -> Time {
        let links = self.inner.transport.deadline(!self.inner.paused.contains(&true));
        self.ports.iter().map(|port| port.deadline()).fold(links, Time::min)
    }
}
