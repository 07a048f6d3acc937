//! Ports on the simulated wires. A `dpdk` port is the real Ethernet port on a simulated NIC.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use trunkline_codec::net::ethernet::Mac;
use trunkline_codec::{Time, sctp};
use trunkline_dataplane::port::ethernet::{Arrival, Device, Nic, Offload};
use trunkline_dataplane::port::{Driver, Peer, Port, Queues};
use trunkline_dataplane::{DataplaneConfig, PortIndex, Tally};

use super::wire::{Socket, Wire};

const BURST: usize = 32;

/// Opens each port with a queue for every worker. Returns them with their carriers.
pub(super) fn open(
    dataplane: &DataplaneConfig,
    host: Option<usize>,
    wire: &mut Wire,
    random: &mut fastrand::Rng,
) -> (Vec<Queues>, Vec<Arc<AtomicBool>>) {
    let workers = dataplane.plan.workers().len();
    let ports = (0..).map(PortIndex).zip(&dataplane.ports).map(|(index, config)| {
        let carrier = Arc::new(AtomicBool::new(true));
        let address = match config.driver {
            Driver::Udp(address) => address,
            _ => SocketAddr::new(config.address(), 0),
        };
        let Driver::Dpdk { interface, queues, .. } = config.driver else {
            let port = |socket| {
                Box::new(Datagrams { socket, is_udp: address.port() != 0, tally: Tally::default() })
                    as _
            };
            return (
                wire.attach((address, None), host, workers).into_iter().map(port).collect(),
                carrier,
            );
        };
        // A node that starts again has another address, as if its NIC had been changed.
        let mac = Mac(std::array::from_fn(|place| if place == 0 { 2 } else { random.u8(..) }));
        let sockets = wire.attach(
            (address, Some(mac)),
            host,
            queues.map_or(workers, usize::from).min(workers),
        );
        let nic = Nic {
            config,
            interface,
            mac,
            carrier: carrier.clone(),
            peers: &dataplane.peers_of(index),
        };
        (nic.queues(sockets, None), carrier)
    });
    ports.unzip()
}

struct Datagrams {
    socket: Socket,
    is_udp: bool,
    tally: Tally,
}

impl Port for Datagrams {
    fn receive(&mut self, _: Time, each: &mut dyn FnMut(Peer, &[u8])) -> usize {
        self.socket.take_burst(|from, packet| match sctp::verify(packet) {
            Ok(()) => each(Peer { address: from.ip(), udp_port: from.port() }, packet),
            Err(reason) => self.tally.malformed.count(reason),
        })
    }

    fn send(&mut self, _: Time, to: Peer, packet: &mut [u8]) {
        sctp::seal(packet);
        let to = SocketAddr::new(to.address, if self.is_udp { to.udp_port } else { 0 });
        self.socket.lock().send(Some(to), packet.len()).copy_from_slice(packet);
    }

    fn tally(&self) -> &Tally {
        &self.tally
    }
}

impl Socket {
    fn take_burst(&self, mut each: impl FnMut(SocketAddr, &mut [u8])) -> usize {
        let arrivals = std::iter::from_fn(|| self.lock().arrived.pop_front());
        arrivals.take(BURST).map(|(from, mut packet)| each(from, &mut packet)).count()
    }
}

impl Device for Socket {
    fn receive(&mut self, mut each: impl FnMut(Arrival)) -> usize {
        self.take_burst(|_, frame| each(Arrival::Frame(frame, false)))
    }

    fn transmit(&mut self, len: usize, _: Option<Offload>, fill: impl FnOnce(&mut [u8])) -> bool {
        fill(self.lock().send(None, len));
        true
    }

    fn has_room(&self) -> bool {
        true
    }

    fn flush(&mut self) {}

    fn discard(&mut self) -> usize {
        0
    }

    fn offloads_checksum(&self) -> bool {
        false
    }
}
