//! The first header of a frame.

use trunkline_codec::net::ethernet::EtherType;

use super::mtp2::Unit;
use super::{Stop, u16_at};

/// What a capture's frames begin with, by its number in pcap and pcapng.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkType(pub u16);

impl LinkType {
    /// BSD loopback: four octets, then IP.
    pub const NULL: Self = Self(0);
    /// Ethernet.
    pub const ETHERNET: Self = Self(1);
    /// IP of either version.
    pub const RAW: Self = Self(101);
    /// OpenBSD loopback: four octets, then IP.
    pub const LOOP: Self = Self(108);
    /// Linux cooked, version 1.
    pub const COOKED: Self = Self(113);
    /// MTP2 after four octets that name the link and the direction.
    pub const MTP2_WITH_HEADER: Self = Self(139);
    /// MTP2, with or without its check sequence.
    pub const MTP2: Self = Self(140);
    /// MTP3, from the service information octet.
    pub const MTP3: Self = Self(141);
    /// SCCP with nothing under it.
    pub const SCCP: Self = Self(142);
    /// IPv4.
    pub const IPV4: Self = Self(228);
    /// IPv6.
    pub const IPV6: Self = Self(229);
    /// SCTP with nothing under it.
    pub const SCTP: Self = Self(248);
    /// Linux cooked, version 2.
    pub const COOKED_2: Self = Self(276);
    /// Raw IP as some systems number it.
    const RAW_OLD: [Self; 2] = [Self(12), Self(14)];
}

/// The outer tags of stacked VLANs: that of IEEE 802.1ad, and the one before it.
const OUTER_TAGS: [EtherType; 2] = [EtherType(0x88a8), EtherType(0x9100)];
const TAG_LEN: usize = 4;

pub(in crate::decode) enum Carried<'a> {
    Ip(&'a [u8]),
    Sctp(&'a [u8]),
    Mtp2(Unit<'a>),
    Mtp3(&'a [u8]),
}

pub(in crate::decode) fn open(link: LinkType, frame: &[u8]) -> Result<Carried<'_>, Stop<'_>> {
    match link {
        LinkType::ETHERNET => typed("Ethernet", frame, 12, 14),
        LinkType::COOKED => typed("Linux cooked header", frame, 14, 16),
        LinkType::COOKED_2 => typed("Linux cooked header", frame, 0, 20),
        LinkType::NULL | LinkType::LOOP => {
            frame.get(4..).map(Carried::Ip).ok_or(Stop::short("loopback header", frame))
        }
        LinkType::RAW | LinkType::IPV4 | LinkType::IPV6 => Ok(Carried::Ip(frame)),
        LinkType::SCTP => Ok(Carried::Sctp(frame)),
        LinkType::MTP2 => Ok(Carried::Mtp2(Unit::bare(frame))),
        LinkType::MTP2_WITH_HEADER => Unit::with_header(frame).map(Carried::Mtp2),
        LinkType::MTP3 => Ok(Carried::Mtp3(frame)),
        LinkType::SCCP => Err(Stop::other("SCCP")),
        _ if LinkType::RAW_OLD.contains(&link) => Ok(Carried::Ip(frame)),
        LinkType(number) => Err(Stop::numbered("link type", number)),
    }
}

/// A header of `len` octets with an Ethernet type at `type_at`, and any VLAN tags after it.
fn typed<'a>(
    layer: &'static str,
    frame: &'a [u8],
    mut type_at: usize,
    mut len: usize,
) -> Result<Carried<'a>, Stop<'a>> {
    loop {
        let (kind, payload) =
            u16_at(frame, type_at).zip(frame.get(len..)).ok_or(Stop::short(layer, frame))?;
        match EtherType(kind) {
            EtherType::IPV4 | EtherType::IPV6 => return Ok(Carried::Ip(payload)),
            tag if tag == EtherType::VLAN || OUTER_TAGS.contains(&tag) => {
                (type_at, len) = (len + 2, len + TAG_LEN);
            }
            EtherType::ARP => return Err(Stop::other("ARP")),
            _ => return Err(Stop::other("frames that are not IP")),
        }
    }
}
