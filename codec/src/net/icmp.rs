//! Echo in both versions of ICMP (RFC 792, RFC 4443), and neighbour discovery (RFC 4861).

use std::net::Ipv6Addr;

use super::checksum::checksum;
use super::ethernet::Mac;
use super::ip::{self, Protocol};
use crate::Malformed;

const ECHO_REPLY: u8 = 0;
const ECHO_REQUEST: u8 = 8;
const ECHO_REQUEST_V6: u8 = 128;
const ECHO_REPLY_V6: u8 = 129;
const SOLICITATION: u8 = 135;
const ADVERTISEMENT: u8 = 136;
const SOURCE_ADDRESS_OPTION: u8 = 1;
const TARGET_ADDRESS_OPTION: u8 = 2;
const SOLICITED: u8 = 0x40;
const OVERRIDE: u8 = 0x20;
const HEADER: usize = 8;
const CHECKSUM: std::ops::Range<usize> = 2..4;

/// The hop limit of neighbour discovery, which shows that no router passed it on.
pub const DISCOVERY_HOP_LIMIT: u8 = 255;
/// The group of all nodes on the link.
pub const ALL_NODES: Ipv6Addr = Ipv6Addr::new(0xff02, 0, 0, 0, 0, 0, 0, 1);

/// The group that hears solicitations for `address` (RFC 4291 2.7.1).
pub fn solicited_node(address: Ipv6Addr) -> Ipv6Addr {
    let [.., high, low] = address.segments();
    Ipv6Addr::new(0xff02, 0, 0, 0, 0, 1, 0xff00 | high, low)
}

/// The ICMP messages that a port acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    /// A ping.
    EchoRequest,
    /// Who has `target`?
    Solicitation {
        /// The address asked for.
        target: Ipv6Addr,
        /// The asker's Ethernet address.
        mac: Option<Mac>,
    },
    /// The sender has `target`.
    Advertisement {
        /// The address announced.
        target: Ipv6Addr,
        /// Its Ethernet address.
        mac: Option<Mac>,
    },
    /// Anything else.
    Other,
}

impl Message {
    /// Reads the payload of the IP packet `header`.
    pub fn parse(header: &ip::Header, bytes: &[u8]) -> Result<Self, Malformed> {
        if bytes.len() < HEADER || sum(header, bytes) != [0, 0] {
            return Err(Malformed::Icmp);
        }
        let on_link = header.hop_limit == DISCOVERY_HOP_LIMIT && bytes[1] == 0;
        Ok(match (header.protocol, bytes[0]) {
            (Protocol::ICMP, ECHO_REQUEST) | (Protocol::ICMPV6, ECHO_REQUEST_V6) => {
                Self::EchoRequest
            }
            (Protocol::ICMPV6, SOLICITATION) if on_link => {
                let (target, mac) = discovery(bytes, SOURCE_ADDRESS_OPTION)?;
                Self::Solicitation { target, mac }
            }
            (Protocol::ICMPV6, ADVERTISEMENT) if on_link => {
                let (target, mac) = discovery(bytes, TARGET_ADDRESS_OPTION)?;
                Self::Advertisement { target, mac }
            }
            _ => Self::Other,
        })
    }
}

fn discovery(bytes: &[u8], wanted: u8) -> Result<(Ipv6Addr, Option<Mac>), Malformed> {
    let (&target, mut options) =
        bytes[HEADER..].split_first_chunk::<16>().ok_or(Malformed::Icmp)?;
    let mut mac = None;
    while let &[kind, units, a, b, c, d, e, f, ..] = options {
        let rest = options.get(usize::from(units) * 8..).filter(|_| units > 0);
        options = rest.ok_or(Malformed::Icmp)?;
        if kind == wanted {
            mac = Some(Mac([a, b, c, d, e, f]));
        }
    }
    Ok((target.into(), mac))
}

/// Turns an echo request into its reply, to be sent under `header`.
pub fn make_echo_reply(header: &ip::Header, request: &mut [u8]) {
    request[0] = if header.source.is_ipv4() { ECHO_REPLY } else { ECHO_REPLY_V6 };
    seal(header, request);
}

/// A neighbour solicitation for `target` from the station `mac`.
pub fn solicitation(header: &ip::Header, target: Ipv6Addr, mac: Mac) -> [u8; 32] {
    discovery_message(header, [SOLICITATION, 0, SOURCE_ADDRESS_OPTION], target, mac)
}

/// A neighbour advertisement of `target` at `mac`. One sent to a group is not a solicited one.
pub fn advertisement(header: &ip::Header, target: Ipv6Addr, mac: Mac) -> [u8; 32] {
    let flags = if header.destination.is_multicast() { OVERRIDE } else { OVERRIDE | SOLICITED };
    discovery_message(header, [ADVERTISEMENT, flags, TARGET_ADDRESS_OPTION], target, mac)
}

fn discovery_message(
    header: &ip::Header,
    [kind, flags, option]: [u8; 3],
    target: Ipv6Addr,
    mac: Mac,
) -> [u8; 32] {
    let mut message = [0; 32];
    message[..5].copy_from_slice(&[kind, 0, 0, 0, flags]);
    message[HEADER..24].copy_from_slice(&target.octets());
    message[24..26].copy_from_slice(&[option, 1]);
    message[26..].copy_from_slice(&mac.0);
    seal(header, &mut message);
    message
}

fn seal(header: &ip::Header, message: &mut [u8]) {
    message[CHECKSUM].fill(0);
    let sum = sum(header, message);
    message[CHECKSUM].copy_from_slice(&sum);
}

/// ICMPv6 sums the addresses too (RFC 4443 2.3).
fn sum(header: &ip::Header, message: &[u8]) -> [u8; 2] {
    if header.source.is_ipv4() {
        return checksum(&[message]);
    }
    checksum(&[
        &ip::as_v6(header.source).octets(),
        &ip::as_v6(header.destination).octets(),
        &(message.len() as u32).to_be_bytes(),
        &[0, Protocol::ICMPV6.0],
        message,
    ])
}
