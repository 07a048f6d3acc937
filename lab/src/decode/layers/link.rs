//! The first header of a frame.

use trunkline_codec::net::ethernet::EtherType;

use super::mtp2::Unit;
use super::{Stop, u16_at};
use crate::decode::frame::LinkType;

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
