//! Sending: the user parts' messages into links, and links' packets onto the wire.

use trunkline_codec::Time;
use trunkline_codec::mtp::Sls;

use super::link::Fill;
use super::relation::Flow;
use super::{LinkId, RelationId, Transport};
use crate::Count;
use crate::sctp::PathId;

/// What one link sends in one flush, in full packets: Max.Burst (RFC 9260 6.1 D), and fairness.
const MAX_BURST: usize = 16;

/// Where packets go.
pub trait Wire {
    /// Whether the link's ports can take another packet.
    fn has_room(&mut self, _link: LinkId) -> bool {
        true
    }

    /// Sends an SCTP packet, whose checksum is still zero.
    fn send(&mut self, link: LinkId, path: PathId, packet: &mut [u8]);
}

impl<F: FnMut(LinkId, PathId, &mut [u8])> Wire for F {
    fn send(&mut self, link: LinkId, path: PathId, packet: &mut [u8]) {
        self(link, path, packet);
    }
}

impl Transport {
    /// MTP-TRANSFER: queues a message of `len` octets, at most 4,096, that `fill` writes in place.
    ///
    /// It never fails for lack of room. Instead [`Transport::is_full`] tells the caller to stop
    /// taking in work.
    #[inline(always)]
    pub fn send(&mut self, id: RelationId, sls: Sls, len: usize, fill: impl FnOnce(&mut [u8])) {
        let relation = &mut self.relations[id.index()];
        match relation.flow {
            Flow::Open => {
                let route = &mut relation.routes[usize::from(relation.sharing[sls.index()])];
                route.transfer(&mut self.links, (&relation.config, sls), len, fill);
                self.work.touch(route.link);
                self.tally.count(Count::DataOut);
            }
            _ => self.hold(id, sls, len, fill),
        }
    }

    #[cold]
    #[inline(never)]
    fn hold(&mut self, id: RelationId, sls: Sls, len: usize, fill: impl FnOnce(&mut [u8])) {
        let relation = &mut self.relations[id.index()];
        match relation.flow {
            Flow::Closed => self.tally.count(Count::Unreachable),
            _ => fill(relation.held.push(sls, len)),
        }
    }

    /// Sends what the links have to send. Take the events afterwards.
    pub fn flush(&mut self, now: Time, wire: &mut impl Wire) {
        if !self.holding.is_empty() {
            let next = self.tend_holding(now);
            self.earliest = self.earliest.min(next);
        }
        for _ in 0..self.work.touched.len() {
            let Some(id) = self.work.touched.pop() else { break };
            if !self.transmit(now, id, wire) {
                self.work.touch(id);
            }
            let link = &self.links[id.index()];
            if link.measure_fill() != link.fill {
                self.on_fill(now, id);
            }
            let link = &self.links[id.index()];
            if link.association.has_deliveries() {
                self.work.waiting.push(id);
            }
            self.deadlines[id.index()] = link.deadline();
            self.earliest = self.earliest.min(self.deadlines[id.index()]);
        }
    }

    /// Returns whether the link has nothing more to send now.
    #[inline]
    fn transmit(&mut self, now: Time, id: LinkId, wire: &mut impl Wire) -> bool {
        let link = &mut self.links[id.index()];
        let (mut sent, most) = (0, (MAX_BURST - 1) * link.config.sctp.max_packet);
        while sent <= most && wire.has_room(id) {
            let packet = link.association.poll_transmit(now, &mut self.packet, &mut self.tally);
            let Some((path, len)) = packet else { return true };
            wire.send(id, path, &mut self.packet[..len]);
            sent += len;
        }
        false
    }

    #[cold]
    fn on_fill(&mut self, now: Time, id: LinkId) {
        let link = &mut self.links[id.index()];
        let fill = link.measure_fill();
        let was = std::mem::replace(&mut link.fill, fill);
        self.full_links =
            self.full_links + usize::from(fill == Fill::Full) - usize::from(was == Fill::Full);
        link.timers.stall = match fill >= Fill::Choked {
            true => link.timers.stall.min(now + link.config.stall),
            false => Time::NEVER,
        };
        self.reroute_relations(now, id);
    }

    /// Whether a send buffer is full, so that no new work should be read from any link.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.full_links > 0
            || self.holding.iter().any(|id| {
                let relation = &self.relations[id.index()];
                relation.held.octets() > relation.config.hold_limit
            })
    }
}
