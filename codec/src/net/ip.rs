//! IPv4 (RFC 791) and IPv6 (RFC 8200) headers.

use std::net::{IpAddr, Ipv6Addr};
use std::ops::Range;

use zerocopy::network_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::checksum::checksum;
use super::ethernet::EtherType;
use crate::Malformed;
use crate::codes::codes;

codes! {
    /// What an IP packet carries.
    pub struct Protocol(u8) {
        ICMP = 1, "ICMP";
        UDP = 17, "UDP";
        FRAGMENT = 44, "IP fragment";
        ICMPV6 = 58, "ICMPv6";
        SCTP = 132, "SCTP";
    }
}

/// A differentiated services code point, from 0 to 63 (RFC 2474).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dscp(pub u8);

impl Dscp {
    /// The code point in its place in the traffic class octet.
    #[inline]
    pub fn traffic_class(self) -> u8 {
        self.0 << 2
    }
}

const DONT_FRAGMENT: u16 = 0x4000;
const MORE_FRAGMENTS_AND_OFFSET: u16 = 0x3fff;

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct V4 {
    version_and_length: u8,
    traffic_class: u8,
    total_length: U16,
    identification: U16,
    fragment: U16,
    hop_limit: u8,
    protocol: u8,
    checksum: [u8; 2],
    source: [u8; 4],
    destination: [u8; 4],
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct V6 {
    version_class_flow: U32,
    payload_length: U16,
    protocol: u8,
    hop_limit: u8,
    source: [u8; 16],
    destination: [u8; 16],
}

/// The fields of either version's header that signalling needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The sender.
    pub source: IpAddr,
    /// The receiver, of the sender's version.
    pub destination: IpAddr,
    /// What follows. A fragment of either version reads as [`Protocol::FRAGMENT`].
    pub protocol: Protocol,
    /// The class of service.
    pub dscp: Dscp,
    /// The time to live.
    pub hop_limit: u8,
}

impl Header {
    /// The length of an IPv6 header, the longer of those that are written.
    pub const MAX_LEN: usize = size_of::<V6>();
    /// The usual time to live.
    pub const HOP_LIMIT: u8 = 64;

    /// The length of the header that is written for `address`.
    #[inline]
    pub fn len_for(address: IpAddr) -> usize {
        if address.is_ipv4() { size_of::<V4>() } else { size_of::<V6>() }
    }

    /// The Ethernet type of a frame that carries this packet.
    #[inline]
    pub fn ether_type(&self) -> EtherType {
        if self.source.is_ipv4() { EtherType::IPV4 } else { EtherType::IPV6 }
    }

    /// Reads a header of either version, and says where the payload is.
    #[inline]
    pub fn parse(packet: &[u8]) -> Result<(Self, Range<usize>), Malformed> {
        match packet.first().map(|octet| octet >> 4) {
            Some(4) => Self::parse_v4(packet),
            Some(6) => Self::parse_v6(packet),
            _ => Err(Malformed::IpHeader),
        }
    }

    #[inline]
    fn parse_v4(packet: &[u8]) -> Result<(Self, Range<usize>), Malformed> {
        let (wire, _) = V4::ref_from_prefix(packet).map_err(|_| Malformed::IpHeader)?;
        let start = usize::from(wire.version_and_length & 0x0f) * 4;
        let end = usize::from(wire.total_length.get());
        if start < size_of::<V4>() {
            return Err(Malformed::IpHeader);
        }
        if end < start || end > packet.len() {
            return Err(Malformed::IpLength);
        }
        if checksum(&[&packet[..start]]) != [0, 0] {
            return Err(Malformed::IpChecksum);
        }
        let whole = wire.fragment.get() & MORE_FRAGMENTS_AND_OFFSET == 0;
        let header = Self {
            source: wire.source.into(),
            destination: wire.destination.into(),
            protocol: if whole { Protocol(wire.protocol) } else { Protocol::FRAGMENT },
            dscp: Dscp(wire.traffic_class >> 2),
            hop_limit: wire.hop_limit,
        };
        Ok((header, start..end))
    }

    #[inline]
    fn parse_v6(packet: &[u8]) -> Result<(Self, Range<usize>), Malformed> {
        let (wire, rest) = V6::ref_from_prefix(packet).map_err(|_| Malformed::IpHeader)?;
        let len = usize::from(wire.payload_length.get());
        if len > rest.len() {
            return Err(Malformed::IpLength);
        }
        let header = Self {
            source: wire.source.into(),
            destination: wire.destination.into(),
            protocol: Protocol(wire.protocol),
            dscp: Dscp((wire.version_class_flow.get() >> 22) as u8 & 0x3f),
            hop_limit: wire.hop_limit,
        };
        Ok((header, size_of::<V6>()..size_of::<V6>() + len))
    }

    /// Writes the header of a packet with `payload_len` octets, and returns its length.
    #[inline(always)]
    pub fn write(&self, payload_len: usize, out: &mut [u8]) -> usize {
        if let (IpAddr::V4(source), IpAddr::V4(destination)) = (self.source, self.destination) {
            let mut wire = V4 {
                version_and_length: 0x45,
                traffic_class: self.dscp.traffic_class(),
                total_length: ((size_of::<V4>() + payload_len) as u16).into(),
                // A packet that is never fragmented needs no identification (RFC 6864 4.1).
                identification: 0.into(),
                fragment: DONT_FRAGMENT.into(),
                hop_limit: self.hop_limit,
                protocol: self.protocol.0,
                checksum: [0; 2],
                source: source.octets(),
                destination: destination.octets(),
            };
            wire.checksum = checksum(&[wire.as_bytes()]);
            out[..size_of::<V4>()].copy_from_slice(wire.as_bytes());
            return size_of::<V4>();
        }
        let wire = V6 {
            version_class_flow: (6 << 28 | u32::from(self.dscp.traffic_class()) << 20).into(),
            payload_length: (payload_len as u16).into(),
            protocol: self.protocol.0,
            hop_limit: self.hop_limit,
            source: as_v6(self.source).octets(),
            destination: as_v6(self.destination).octets(),
        };
        out[..size_of::<V6>()].copy_from_slice(wire.as_bytes());
        size_of::<V6>()
    }
}

pub(super) fn as_v6(address: IpAddr) -> Ipv6Addr {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped(),
        IpAddr::V6(address) => address,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_versions_are_read_back() {
        for (source, destination) in [("192.0.2.1", "192.0.2.2"), ("2001:db8::1", "2001:db8::2")] {
            let header = Header {
                source: source.parse().unwrap(),
                destination: destination.parse().unwrap(),
                protocol: Protocol::SCTP,
                dscp: Dscp(46),
                hop_limit: 7,
            };
            let mut packet = [0; 64];
            let len = header.write(10, &mut packet);
            assert_eq!(Header::parse(&packet), Ok((header, len..len + 10)));
            assert_eq!(Header::parse(&packet[..len + 9]), Err(Malformed::IpLength));
        }
    }
}
