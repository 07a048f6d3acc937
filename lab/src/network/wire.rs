//! The simulated wires: one IP network for kernel ports, and one Ethernet for DPDK ports.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::net::ethernet::{self, Mac};
use trunkline_dataplane::port::frame_around;

/// What the wires do to packets. The chances are from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Faults {
    /// The chance that a packet is lost.
    pub loss: f64,
    /// The chance that it arrives twice.
    pub duplication: f64,
    /// The chance that it takes up to ten times as long, and is overtaken.
    pub reordering: f64,
    /// How long it takes.
    pub delay: Duration,
}

/// What waits at one queue of a port. A worker only fills what is reserved here, so that tests can
/// count its allocations.
pub(super) struct Queue {
    pub(super) arrived: std::collections::VecDeque<(SocketAddr, Vec<u8>)>,
    /// Each packet's destination, or none for a frame, and its length.
    sent: Vec<(Option<SocketAddr>, usize)>,
    octets: Vec<u8>,
}

impl Queue {
    pub(super) fn send(&mut self, to: Option<SocketAddr>, len: usize) -> &mut [u8] {
        self.sent.push((to, len));
        let start = self.octets.len();
        self.octets.resize(start + len, 0);
        &mut self.octets[start..]
    }
}

#[derive(Clone)]
pub(super) struct Socket(Arc<Mutex<Queue>>);

impl Socket {
    pub(super) fn lock(&self) -> MutexGuard<'_, Queue> {
        self.0.lock().expect("there is one thread")
    }
}

/// A port. It is gone when its node is.
struct Attachment {
    address: SocketAddr,
    mac: Option<Mac>,
    queues: Vec<Weak<Mutex<Queue>>>,
    /// The place of its node, unless it is a scripted neighbour's.
    host: Option<usize>,
}

pub(super) struct Wire {
    pub(super) faults: Faults,
    pub(super) cuts: Vec<IpAddr>,
    pub(super) recorded: Option<Vec<(Time, Vec<u8>)>>,
    random: fastrand::Rng,
    attachments: Vec<Attachment>,
    /// By time of arrival and then of sending: the attachment, the sender and the packet.
    in_flight: BTreeMap<(Time, u64), (usize, SocketAddr, Vec<u8>)>,
    sent: u64,
}

impl Wire {
    pub(super) fn new(random: fastrand::Rng) -> Self {
        Self {
            faults: Faults::default(),
            cuts: Vec::new(),
            recorded: None,
            random,
            attachments: Vec::new(),
            in_flight: BTreeMap::new(),
            sent: 0,
        }
    }

    /// Attaches a port, in place of any that had its address.
    pub(super) fn attach(
        &mut self,
        (address, mac): (SocketAddr, Option<Mac>),
        host: Option<usize>,
        queues: usize,
    ) -> Vec<Socket> {
        let queue = |_| Queue {
            arrived: Default::default(),
            sent: Vec::with_capacity(1024),
            octets: Vec::with_capacity(1 << 20),
        };
        let sockets: Vec<_> = (0..queues).map(queue).map(Mutex::new).map(Arc::new).collect();
        let attachment =
            Attachment { address, mac, host, queues: sockets.iter().map(Arc::downgrade).collect() };
        match self.attachments.iter_mut().find(|other| other.address == address) {
            Some(old) => *old = attachment,
            None => self.attachments.push(attachment),
        }
        sockets.into_iter().map(Socket).collect()
    }

    pub(super) fn deadline(&self) -> Time {
        self.in_flight.first_key_value().map_or(Time::NEVER, |(&(time, _), _)| time)
    }

    /// Like a NIC's hash, the sender's address chooses the queue, whoever owns the link. `wake` is
    /// given each node and queue that something has come to.
    pub(super) fn deliver(&mut self, now: Time, mut wake: impl FnMut(usize, usize)) {
        while let Some(entry) = self.in_flight.first_entry().filter(|entry| entry.key().0 <= now) {
            let (to, from, packet) = entry.remove();
            let Attachment { queues, host, .. } = &self.attachments[to];
            let place = (usize::from(from.port()) / 2 + to) % queues.len();
            host.inspect(|&host| wake(host, place));
            if let Some(queue) = queues[place].upgrade() {
                Socket(queue).lock().arrived.push_back((from, packet));
            }
        }
    }

    /// Takes onto the wires what was sent on one queue of each port of a node, or of the scripted
    /// neighbours.
    pub(super) fn collect(&mut self, now: Time, host: Option<usize>, queue: usize) {
        for place in 0..self.attachments.len() {
            let attachment = &self.attachments[place];
            if attachment.host == host
                && let Some(queue) = attachment.queues.get(queue).and_then(Weak::upgrade)
            {
                self.send_queued(now, attachment.address, &mut Socket(queue).lock());
            }
        }
    }

    fn send_queued(&mut self, now: Time, from: SocketAddr, queue: &mut Queue) {
        let mut rest = &queue.octets[..];
        for (to, len) in queue.sent.drain(..) {
            let packet;
            (packet, rest) = rest.split_at(len);
            match to {
                Some(to) => self.send_datagram(now, from, to, packet),
                None => self.send_frame(now, from, packet),
            }
        }
        queue.octets.clear();
    }

    pub(super) fn send_datagram(
        &mut self,
        now: Time,
        from: SocketAddr,
        to: SocketAddr,
        packet: &[u8],
    ) {
        if let Some(recorded) = &mut self.recorded {
            recorded.push((now, frame_around(from.ip(), to.ip(), packet)));
        }
        self.carry(now, from, packet, |other| other.mac.is_none() && other.address == to);
    }

    fn send_frame(&mut self, now: Time, from: SocketAddr, frame: &[u8]) {
        if let Some(recorded) = &mut self.recorded {
            recorded.push((now, frame.to_vec()));
        }
        let Ok((ethernet::Header { destination, .. }, _)) = ethernet::Header::parse(frame) else {
            return;
        };
        self.carry(now, from, frame, |other| {
            other.address != from
                && other.mac.is_some_and(|mac| mac == destination || destination.is_group())
        });
    }

    fn carry(
        &mut self,
        now: Time,
        from: SocketAddr,
        packet: &[u8],
        is_for: impl Fn(&Attachment) -> bool,
    ) {
        let Faults { loss, duplication, reordering, delay } = self.faults;
        for (to, attachment) in
            self.attachments.iter().enumerate().filter(|(_, other)| is_for(other))
        {
            let is_cut =
                self.cuts.contains(&from.ip()) || self.cuts.contains(&attachment.address.ip());
            if is_cut || self.random.f64() < loss {
                continue;
            }
            for _ in 0..1 + u8::from(self.random.f64() < duplication) {
                let late = if self.random.f64() < reordering { self.random.u32(2..=10) } else { 1 };
                self.sent += 1;
                self.in_flight.insert((now + delay * late, self.sent), (to, from, packet.to_vec()));
            }
        }
    }
}
