//! Ethernet II frames, with one optional VLAN tag (IEEE 802.1Q).

use std::fmt;
use std::net::Ipv6Addr;

use crate::Malformed;
use crate::codes::codes;

/// An Ethernet address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mac(pub [u8; 6]);

impl Mac {
    /// Every station.
    pub const BROADCAST: Self = Self([0xff; 6]);

    /// Whether this names a group of stations.
    #[inline]
    pub fn is_group(self) -> bool {
        self.0[0] & 1 != 0
    }

    /// The address that carries an IPv6 multicast group (RFC 2464 7).
    pub fn for_group(group: Ipv6Addr) -> Self {
        let [.., a, b, c, d] = group.octets();
        Self([0x33, 0x33, a, b, c, d])
    }
}

impl fmt::Display for Mac {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c, d, e, g] = self.0;
        write!(f, "{a:02x}:{b:02x}:{c:02x}:{d:02x}:{e:02x}:{g:02x}")
    }
}

codes! {
    /// What a frame carries.
    pub struct EtherType(u16) {
        IPV4 = 0x0800, "IPv4";
        ARP = 0x0806, "ARP";
        VLAN = 0x8100, "VLAN tag";
        IPV6 = 0x86dd, "IPv6";
    }
}

/// A VLAN identifier, from 1 to 4094.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vlan(pub u16);

const VLAN_ID_MASK: u16 = 0x0fff;

/// A frame's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The receiver.
    pub destination: Mac,
    /// The sender.
    pub source: Mac,
    /// The VLAN. A tag that gives only a priority counts as none.
    pub vlan: Option<Vlan>,
    /// What follows.
    pub ether_type: EtherType,
}

impl Header {
    /// The length of a header with a tag.
    pub const MAX_LEN: usize = 18;
    const UNTAGGED_LEN: usize = 14;

    /// Reads a frame's header, and says where its payload starts.
    #[inline]
    pub fn parse(frame: &[u8]) -> Result<(Self, usize), Malformed> {
        let short = Malformed::EthernetShort;
        let (&destination, rest) = frame.split_first_chunk().ok_or(short)?;
        let (&source, rest) = rest.split_first_chunk().ok_or(short)?;
        let (&ether_type, rest) = rest.split_first_chunk().ok_or(short)?;
        let mut header = Self {
            destination: Mac(destination),
            source: Mac(source),
            vlan: None,
            ether_type: EtherType(u16::from_be_bytes(ether_type)),
        };
        if header.ether_type != EtherType::VLAN {
            return Ok((header, Self::UNTAGGED_LEN));
        }
        let &[tag_high, tag_low, type_high, type_low] = rest.first_chunk().ok_or(short)?;
        let id = u16::from_be_bytes([tag_high, tag_low]) & VLAN_ID_MASK;
        header.vlan = (id != 0).then_some(Vlan(id));
        header.ether_type = EtherType(u16::from_be_bytes([type_high, type_low]));
        Ok((header, Self::MAX_LEN))
    }

    /// The length on the wire.
    #[inline]
    pub fn encoded_len(&self) -> usize {
        if self.vlan.is_some() { Self::MAX_LEN } else { Self::UNTAGGED_LEN }
    }

    /// Writes the header at the start of `out`, and returns its length.
    #[inline]
    pub fn write(&self, out: &mut [u8]) -> usize {
        out[..6].copy_from_slice(&self.destination.0);
        out[6..12].copy_from_slice(&self.source.0);
        if let Some(Vlan(id)) = self.vlan {
            out[12..14].copy_from_slice(&EtherType::VLAN.0.to_be_bytes());
            out[14..16].copy_from_slice(&id.to_be_bytes());
        }
        let len = self.encoded_len();
        out[len - 2..len].copy_from_slice(&self.ether_type.0.to_be_bytes());
        len
    }
}
