//! ARP for IPv4 on Ethernet (RFC 826).

use std::net::Ipv4Addr;

use zerocopy::network_endian::U16;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::ethernet::Mac;
use crate::Malformed;
use crate::codes::codes;

/// Hardware type 1, protocol IPv4, and the lengths of their addresses.
const IPV4_ON_ETHERNET: [u8; 6] = [0x00, 0x01, 0x08, 0x00, 6, 4];

codes! {
    /// Whether a packet asks or answers.
    pub struct Operation(u16) {
        REQUEST = 1, "request";
        REPLY = 2, "reply";
    }
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Wire {
    kind: [u8; 6],
    operation: U16,
    sender_mac: [u8; 6],
    sender: [u8; 4],
    target_mac: [u8; 6],
    target: [u8; 4],
}

/// An ARP packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet {
    /// Request or reply.
    pub operation: Operation,
    /// The sender's Ethernet address.
    pub sender_mac: Mac,
    /// The sender's IP address.
    pub sender: Ipv4Addr,
    /// The target's Ethernet address, in a reply.
    pub target_mac: Mac,
    /// The address that is asked for, or the asker's.
    pub target: Ipv4Addr,
}

impl Packet {
    /// Reads the payload of an ARP frame.
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        match Wire::ref_from_prefix(bytes) {
            Ok((wire, _)) if wire.kind == IPV4_ON_ETHERNET => Ok(Self {
                operation: Operation(wire.operation.get()),
                sender_mac: Mac(wire.sender_mac),
                sender: wire.sender.into(),
                target_mac: Mac(wire.target_mac),
                target: wire.target.into(),
            }),
            _ => Err(Malformed::Arp),
        }
    }

    /// The packet on the wire.
    pub fn encode(&self) -> [u8; size_of::<Wire>()] {
        zerocopy::transmute!(Wire {
            kind: IPV4_ON_ETHERNET,
            operation: self.operation.0.into(),
            sender_mac: self.sender_mac.0,
            sender: self.sender.octets(),
            target_mac: self.target_mac.0,
            target: self.target.octets(),
        })
    }
}
