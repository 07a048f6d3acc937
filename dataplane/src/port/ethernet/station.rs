//! Which frames are ours, and the headers of those that we send.

use std::net::IpAddr;
use std::sync::Arc;

use arrayvec::ArrayVec;
use trunkline_codec::net::ethernet::{self, EtherType, Mac};
use trunkline_codec::net::ip::{self, Dscp, Protocol};
use trunkline_codec::{Malformed, Time, sctp};

use super::neighbours::Neighbours;
use crate::port::{Interface, PortConfig};
use crate::{Count, Tally};

const MAX_PACKETS: usize = 16;

/// A few packets that wait, in memory reserved once. The default has no room.
#[derive(Debug)]
pub(super) struct PacketQueue<T> {
    entries: ArrayVec<(T, usize), MAX_PACKETS>,
    octets: Vec<u8>,
}

impl<T> Default for PacketQueue<T> {
    fn default() -> Self {
        Self { entries: ArrayVec::new(), octets: Vec::new() }
    }
}

impl<T> PacketQueue<T> {
    pub(super) fn new(mtu: u16) -> Self {
        Self {
            entries: ArrayVec::new(),
            octets: Vec::with_capacity(MAX_PACKETS * usize::from(mtu)),
        }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.entries.is_full()
    }

    /// Returns whether there was room.
    pub(super) fn push(&mut self, about: T, packet: &[u8]) -> bool {
        let fits = !self.is_full() && self.octets.len() + packet.len() <= self.octets.capacity();
        if fits {
            self.entries.push((about, packet.len()));
            self.octets.extend_from_slice(packet);
        }
        fits
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(&T, &mut [u8]) -> bool) {
        let (mut from, mut to) = (0, 0);
        self.entries.retain(|(about, len)| {
            let range = from..from + *len;
            from = range.end;
            let kept = keep(about, &mut self.octets[range.clone()]);
            if kept {
                self.octets.copy_within(range, to);
                to += *len;
            }
            kept
        });
        self.octets.truncate(to);
    }
}

/// Where a frame goes, and its IP header unless it is ARP.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outgoing {
    pub(super) to: Mac,
    pub(super) ip: Option<ip::Header>,
}

pub(super) struct Station {
    pub(super) interface: Interface,
    pub(super) mac: Mac,
    dscp: Dscp,
    pub(super) neighbours: Arc<Neighbours>,
    /// ARP and ICMP messages, kept until the device has been read.
    pub(super) answers: PacketQueue<Outgoing>,
    pub(super) tally: Tally,
}

impl Station {
    pub(super) fn new(
        config: &PortConfig,
        interface: Interface,
        mac: Mac,
        neighbours: Arc<Neighbours>,
    ) -> Self {
        Self {
            interface,
            mac,
            dscp: config.dscp,
            neighbours,
            answers: PacketQueue::new(config.mtu),
            tally: Tally::default(),
        }
    }

    #[inline]
    pub(super) fn address(&self) -> IpAddr {
        self.interface.address.addr()
    }

    #[inline]
    pub(super) fn header(&self, destination: IpAddr, protocol: Protocol) -> ip::Header {
        let (source, hop_limit) = (self.address(), ip::Header::HOP_LIMIT);
        ip::Header { source, destination, protocol, dscp: self.dscp, hop_limit }
    }

    #[inline]
    pub(super) fn frame_header(&self, outgoing: &Outgoing) -> ethernet::Header {
        ethernet::Header {
            destination: outgoing.to,
            source: self.mac,
            vlan: self.interface.vlan,
            ether_type: outgoing.ip.map_or(EtherType::ARP, |ip| ip.ether_type()),
        }
    }

    /// Returns the sender and the SCTP packet of a frame that holds one for us.
    #[inline]
    pub(super) fn on_frame<'a>(
        &mut self,
        now: Time,
        frame: &'a mut [u8],
        verified: bool,
    ) -> Result<Option<(IpAddr, &'a [u8])>, Malformed> {
        let (link, start) = ethernet::Header::parse(frame)?;
        let is_ours = link.vlan == self.interface.vlan
            && (link.destination == self.mac || link.destination.is_group());
        let packet = &mut frame[start..];
        match link.ether_type {
            EtherType::ARP if is_ours => self.on_arp(now, packet)?,
            EtherType::IPV4 | EtherType::IPV6 if is_ours => {
                let (ip, range) = ip::Header::parse(packet)?;
                let payload = &mut packet[range];
                match (ip.protocol, ip.destination == self.address()) {
                    (Protocol::SCTP, true) => {
                        if !verified {
                            sctp::verify(payload)?;
                        }
                        return Ok(Some((ip.source, payload)));
                    }
                    (Protocol::ICMP | Protocol::ICMPV6, _) => {
                        self.on_icmp(now, (link.source, ip), payload)?
                    }
                    (Protocol::FRAGMENT, true) => self.tally.count(Count::Fragments),
                    _ => self.tally.count(Count::NotForUs),
                }
            }
            _ => self.tally.count(Count::NotForUs),
        }
        Ok(None)
    }
}
