//! Finding neighbours and being found (RFC 826, RFC 5227, RFC 4861), and answering pings.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use trunkline_codec::net::arp::{self, Operation};
use trunkline_codec::net::ethernet::Mac;
use trunkline_codec::net::icmp::{self, ALL_NODES, DISCOVERY_HOP_LIMIT, Message};
use trunkline_codec::net::ip::{self, Protocol};
use trunkline_codec::{Malformed, Time};

use super::station::{Outgoing, Station};
use crate::Count;

/// How long an answer is trusted before the neighbour is asked again (RFC 4861 10).
const REACHABLE: Duration = Duration::from_secs(30);
/// How long it may then stay silent before it is forgotten.
const GRACE: Duration = Duration::from_secs(5);
const ASKING_INTERVAL: Duration = Duration::from_secs(1);

impl Station {
    #[cold]
    pub(super) fn on_arp(&mut self, now: Time, bytes: &[u8]) -> Result<(), Malformed> {
        let packet = arp::Packet::parse(bytes)?;
        if packet.sender == self.address() {
            self.on_own_address(packet.sender_mac);
            return Ok(());
        }
        self.neighbours.learn(now, packet.sender.into(), packet.sender_mac);
        if packet.operation == Operation::REQUEST && packet.target == self.address() {
            self.send_arp(Operation::REPLY, packet.sender_mac, packet.sender);
        }
        Ok(())
    }

    #[cold]
    pub(super) fn on_icmp(
        &mut self,
        now: Time,
        (from, ip): (Mac, ip::Header),
        bytes: &mut [u8],
    ) -> Result<(), Malformed> {
        let ours = self.address();
        if ip.source.is_ipv4() != ours.is_ipv4() || ip.source.is_multicast() || from.is_group() {
            self.tally.count(Count::NotForUs);
            return Ok(());
        }
        match (Message::parse(&ip, bytes)?, ip.source) {
            (Message::EchoRequest, _) if ip.destination == ours => {
                let header = self.header(ip.source, ip.protocol);
                icmp::make_echo_reply(&header, bytes);
                let queued = self.answers.push(Outgoing { to: from, ip: Some(header) }, bytes);
                self.tally.count(if queued { Count::Pings } else { Count::SendFailed });
            }
            (Message::Solicitation { target, mac }, IpAddr::V6(asker)) if target == ours => {
                mac.inspect(|&mac| self.neighbours.learn(now, asker.into(), mac));
                // One that checks for a duplicate address has none to be answered at.
                if asker.is_unspecified() {
                    self.announce_address();
                } else {
                    self.send_discovery(icmp::advertisement, (mac.unwrap_or(from), asker), target);
                }
            }
            (Message::Advertisement { target, mac }, _) if target == ours => {
                self.on_own_address(mac.unwrap_or(from));
            }
            (Message::Advertisement { target, mac }, _) => {
                self.neighbours.learn(now, target.into(), mac.unwrap_or(from));
            }
            _ => self.tally.count(Count::NotForUs),
        }
        Ok(())
    }

    fn on_own_address(&mut self, sender: Mac) {
        if sender != self.mac {
            self.tally.count(Count::AddressConflicts);
        }
    }

    /// Tells the network where our address is, and asks for every neighbour's at the next tick:
    /// either may have moved while the carrier was lost.
    pub(super) fn announce(&mut self) {
        self.announce_address();
        self.neighbours.all.iter().for_each(|neighbour| neighbour.next_asking.store(0, Relaxed));
    }

    fn announce_address(&mut self) {
        match self.address() {
            IpAddr::V4(ours) => self.send_arp(Operation::REQUEST, Mac::BROADCAST, ours),
            IpAddr::V6(ours) => {
                self.send_discovery(
                    icmp::advertisement,
                    (Mac::for_group(ALL_NODES), ALL_NODES),
                    ours,
                );
            }
        }
    }

    pub(super) fn poll_neighbours(&mut self, now: Time) {
        for place in 0..self.neighbours.all.len() {
            let neighbour = &self.neighbours.all[place];
            let age = neighbour.mac().map(|_| now - neighbour.last_seen());
            if age.is_some_and(|age| age > REACHABLE + GRACE) {
                neighbour.forget();
                self.tally.count(Count::NeighboursExpired);
            }
            let next = Time(neighbour.next_asking.load(Relaxed));
            let is_due = next == Time::ZERO || now >= next && age.is_none_or(|age| age > REACHABLE);
            if is_due && !self.answers.is_full() {
                neighbour.next_asking.store((now + ASKING_INTERVAL).0, Relaxed);
                self.ask_for(neighbour.address);
            }
        }
    }

    fn ask_for(&mut self, address: IpAddr) {
        self.tally.count(Count::Solicitations);
        match address {
            IpAddr::V4(target) => self.send_arp(Operation::REQUEST, Mac::BROADCAST, target),
            IpAddr::V6(target) => {
                let group = icmp::solicited_node(target);
                self.send_discovery(icmp::solicitation, (Mac::for_group(group), group), target);
            }
        }
    }

    fn send_arp(&mut self, operation: Operation, to: Mac, target: Ipv4Addr) {
        let IpAddr::V4(sender) = self.address() else { return };
        let target_mac = if to.is_group() { Mac::default() } else { to };
        let packet = arp::Packet { operation, sender_mac: self.mac, sender, target_mac, target };
        self.queue(Outgoing { to, ip: None }, &packet.encode());
    }

    fn send_discovery(
        &mut self,
        message: fn(&ip::Header, Ipv6Addr, Mac) -> [u8; 32],
        (to, destination): (Mac, Ipv6Addr),
        target: Ipv6Addr,
    ) {
        let header = self.header(destination.into(), Protocol::ICMPV6);
        let header = ip::Header { hop_limit: DISCOVERY_HOP_LIMIT, ..header };
        self.queue(Outgoing { to, ip: Some(header) }, &message(&header, target, self.mac));
    }

    fn queue(&mut self, outgoing: Outgoing, payload: &[u8]) {
        if !self.answers.push(outgoing, payload) {
            self.tally.count(Count::SendFailed);
        }
    }
}
