//! A port on bare Ethernet frames: our own IPv4, IPv6, ARP, neighbour discovery and echo, above
//! any [`Device`].

mod discovery;
mod neighbours;
mod station;

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use trunkline_codec::net::ethernet::Mac;
use trunkline_codec::net::ip::{self, Protocol};
use trunkline_codec::{Time, sctp};

pub use self::neighbours::Neighbours;
use self::station::{Outgoing, PacketQueue, Station};
use super::tap::{Tap, show};
use super::{Interface, Peer, Port, PortConfig, Queues};
use crate::{Count, Tally};

/// How often the neighbours and the packets that wait for them are looked at.
const TICK: Duration = Duration::from_millis(100);
/// How long a packet waits for its next hop to answer.
const RESOLUTION_TIMEOUT: Duration = Duration::from_secs(1);
/// The shortest frame, without its check sequence.
const MIN_FRAME: usize = 60;

/// Where the SCTP packet of a frame is, for a NIC that fills in its checksum.
#[derive(Clone, Copy, Debug)]
pub struct Offload {
    /// The length of the Ethernet header.
    pub ethernet_len: u8,
    /// The length of the IP header.
    pub ip_len: u8,
    /// Whether that is an IPv6 header.
    pub ipv6: bool,
}

/// A frame that a device received.
#[derive(Debug)]
pub enum Arrival<'a> {
    /// A frame, and whether the NIC has found its SCTP checksum right.
    Frame(&'a mut [u8], bool),
    /// A frame that did not fit one buffer.
    Oversize,
}

/// One queue of a NIC.
pub trait Device: Send + 'static {
    /// Hands `each` the frames of one burst, and returns how many there were.
    fn receive(&mut self, each: impl FnMut(Arrival)) -> usize;

    /// Queues a frame of `len` octets that `fill` writes. Returns whether there was room.
    fn transmit(
        &mut self,
        len: usize,
        offload: Option<Offload>,
        fill: impl FnOnce(&mut [u8]),
    ) -> bool;

    /// Whether [`Device::transmit`] would find room.
    fn has_room(&self) -> bool;

    /// Passes queued frames to the NIC, as far as it takes them.
    fn flush(&mut self);

    /// Drops the queued frames, and returns how many there were.
    fn discard(&mut self) -> usize;

    /// Whether the NIC fills in SCTP checksums.
    fn offloads_checksum(&self) -> bool;

    /// Called once by the thread that will use the queue.
    fn enter_thread(&mut self) {}
}

/// What all queues of one NIC share.
pub struct Nic<'a> {
    /// The port.
    pub config: &'a PortConfig,
    /// Its place on the network.
    pub interface: Interface,
    /// Its Ethernet address.
    pub mac: Mac,
    /// Whether it has a carrier. Whoever owns the NIC keeps this true.
    pub carrier: Arc<AtomicBool>,
    /// The addresses that it may have to send to.
    pub peers: &'a [IpAddr],
}

impl Nic<'_> {
    /// Makes a port of each queue. The first also looks after the neighbours.
    pub fn queues<D: Device>(&self, devices: Vec<D>, mut tap: Option<Tap>) -> Queues {
        let neighbours = Arc::new(Neighbours::new(&self.interface, self.peers));
        let port = |(index, device)| {
            Box::new(EthernetPort {
                device,
                station: Station::new(self.config, self.interface, self.mac, neighbours.clone()),
                unresolved: PacketQueue::new(self.config.mtu),
                carrier: self.carrier.clone(),
                had_carrier: false,
                is_first: index == 0,
                next_tick: Time::ZERO,
                tap: tap.take(),
            }) as Box<dyn Port>
        };
        devices.into_iter().enumerate().map(port).collect()
    }
}

struct EthernetPort<D> {
    device: D,
    station: Station,
    /// Packets whose next hop has not answered yet, with when to give up on each.
    unresolved: PacketQueue<(IpAddr, Time)>,
    carrier: Arc<AtomicBool>,
    had_carrier: bool,
    is_first: bool,
    next_tick: Time,
    tap: Option<Tap>,
}

impl<D: Device> EthernetPort<D> {
    #[inline]
    fn send_sctp(&mut self, now: Time, (mac, to): (Mac, IpAddr), packet: &mut [u8]) {
        // A tap must see the checksum, so nothing is offloaded while one is on.
        let offloads = self.device.offloads_checksum() && self.tap.is_none();
        if !offloads {
            sctp::seal(packet);
        }
        let ip = self.station.header(to, Protocol::SCTP);
        self.emit(now, Outgoing { to: mac, ip: Some(ip) }, packet, offloads);
    }

    #[inline(always)]
    fn emit(&mut self, now: Time, outgoing: Outgoing, payload: &[u8], offloads: bool) {
        let ethernet = self.station.frame_header(&outgoing);
        let ethernet_len = ethernet.encoded_len();
        let ip_len = outgoing.ip.map_or(0, |ip| ip::Header::len_for(ip.destination));
        let (start, end) = (ethernet_len + ip_len, ethernet_len + ip_len + payload.len());
        // A NIC would take the padding of a short frame into its checksum; it pads by itself.
        let len = if offloads { end } else { end.max(MIN_FRAME) };
        let offload = offloads.then_some(Offload {
            ethernet_len: ethernet_len as u8,
            ip_len: ip_len as u8,
            ipv6: ip_len == ip::Header::MAX_LEN,
        });
        let sent = self.had_carrier
            && self.device.transmit(len, offload, |frame| {
                ethernet.write(frame);
                outgoing.ip.inspect(|ip| _ = ip.write(payload.len(), &mut frame[ethernet_len..]));
                frame[start..end].copy_from_slice(payload);
                frame[end..].fill(0);
                show(&mut self.tap, now, frame);
            });
        self.station.tally.count(if sent { Count::FramesOut } else { Count::SendFailed });
    }

    #[cold]
    fn on_carrier(&mut self, now: Time, has_carrier: bool) {
        self.had_carrier = has_carrier;
        self.next_tick = now;
        if !has_carrier {
            self.station.tally.events.add(Count::SendFailed, self.device.discard() as u64);
            self.station.tally.events.add(Count::CarrierLosses, self.is_first.into());
        } else if self.is_first {
            self.station.announce();
        }
    }

    #[cold]
    fn send_unresolved(&mut self, now: Time) {
        let mut unresolved = std::mem::take(&mut self.unresolved);
        unresolved.retain(|&(to, until), packet| match self.station.neighbours.mac_for(to) {
            Some(mac) if self.had_carrier => {
                self.send_sctp(now, (mac, to), packet);
                false
            }
            _ if now >= until => {
                self.station.tally.count(Count::NoNeighbour);
                false
            }
            _ => true,
        });
        self.unresolved = unresolved;
    }

    #[cold]
    fn send_answers(&mut self, now: Time) {
        let mut answers = std::mem::take(&mut self.station.answers);
        answers.retain(|&outgoing, payload| {
            self.emit(now, outgoing, payload, false);
            false
        });
        self.station.answers = answers;
    }
}

impl<D: Device> Port for EthernetPort<D> {
    fn receive(&mut self, now: Time, each: &mut dyn FnMut(Peer, &[u8])) -> usize {
        let count = self.device.receive(|arrival| match arrival {
            Arrival::Frame(frame, verified) => {
                show(&mut self.tap, now, frame);
                match self.station.on_frame(now, frame, verified) {
                    Ok(Some((address, packet))) => each(Peer { address, udp_port: 0 }, packet),
                    Ok(None) => {}
                    Err(reason) => self.station.tally.malformed.count(reason),
                }
            }
            Arrival::Oversize => self.station.tally.count(Count::Oversize),
        });
        self.station.tally.events.add(Count::FramesIn, count as u64);
        count
    }

    fn send(&mut self, now: Time, to: Peer, packet: &mut [u8]) {
        match self.station.neighbours.mac_for(to.address) {
            Some(mac) => self.send_sctp(now, (mac, to.address), packet),
            None if self.unresolved.push((to.address, now + RESOLUTION_TIMEOUT), packet) => {}
            None => self.station.tally.count(Count::NoNeighbour),
        }
    }

    fn tally(&self) -> &Tally {
        &self.station.tally
    }

    fn has_room(&self) -> bool {
        self.device.has_room()
    }

    fn flush(&mut self, now: Time) -> bool {
        let has_carrier = self.carrier.load(Ordering::Relaxed);
        if has_carrier != self.had_carrier {
            self.on_carrier(now, has_carrier);
        }
        if now >= self.next_tick {
            self.next_tick = now + TICK;
            if self.is_first && has_carrier {
                self.station.poll_neighbours(now);
            }
        }
        if !self.station.answers.is_empty() {
            self.send_answers(now);
        }
        if !self.unresolved.is_empty() {
            self.send_unresolved(now);
        }
        self.device.flush();
        has_carrier
    }

    fn deadline(&self) -> Time {
        self.next_tick
    }

    fn neighbours(&mut self) -> Option<&mut Arc<Neighbours>> {
        Some(&mut self.station.neighbours)
    }

    fn must_be_polled(&self) -> bool {
        true
    }

    fn enter_thread(&mut self) {
        self.device.enter_thread();
    }
}
