//! IP with its fragments, and SCTP inside it directly or over UDP (RFC 6951).
//!
//! Unlike a node, this takes wrong checksums, which a capture on the sending host is full of, and
//! packets that the capture cut short.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::net::IpAddr;

use trunkline_codec::net::ip::Protocol;
use trunkline_codec::sctp::{self, ChunkType};

use super::{Stop, adaptation, u16_at};
use crate::decode::Summary;
use crate::decode::bounded::Bounded;

const TCP: Protocol = Protocol(6);
/// IPv6 headers that are stepped over: hop-by-hop options, routing and destination options.
const EXTENSIONS: [Protocol; 3] = [Protocol(0), Protocol(43), Protocol(60)];
const V4_LEN: usize = 20;
const V6_LEN: usize = 40;
const UDP_LEN: usize = 8;
const SCTP_OVER_UDP: u16 = 9899;

const MAX_DATAGRAMS: usize = 256;
const MAX_PIECES: usize = 128;
const MAX_LEN: usize = u16::MAX as usize;

/// The sender and the receiver.
pub(in crate::decode) type Ends = [IpAddr; 2];

pub(in crate::decode) struct Datagram<'a> {
    pub(in crate::decode) ends: Ends,
    protocol: Protocol,
    payload: Cow<'a, [u8]>,
}

/// Which part of a datagram a packet holds.
struct Piece {
    id: u32,
    offset: usize,
    is_last: bool,
}

impl Piece {
    /// Nothing, if the packet holds the whole.
    fn new(id: u32, offset: u16, is_last: bool) -> Option<Self> {
        (offset != 0 || !is_last).then_some(Self { id, offset: offset.into(), is_last })
    }
}

fn v4(packet: &[u8]) -> Option<(Datagram<'_>, Option<Piece>)> {
    const MORE: u16 = 0x2000;
    let header: &[u8; V4_LEN] = packet.first_chunk()?;
    let address = |at: usize| header[at..].first_chunk::<4>().map(|&octets| IpAddr::from(octets));
    let start = Some(usize::from(header[0] & 0x0f) * 4).filter(|&start| start >= V4_LEN)?;
    // Segmentation offload leaves the length zero.
    let end = match usize::from(u16_at(header, 2)?) {
        0 => packet.len(),
        len => len.min(packet.len()),
    };
    let (id, fragment) = (u16_at(header, 4)?, u16_at(header, 6)?);
    let datagram = Datagram {
        ends: [address(12)?, address(16)?],
        protocol: Protocol(header[9]),
        payload: packet.get(start..end)?.into(),
    };
    Some((datagram, Piece::new(id.into(), fragment << 3, fragment & MORE == 0)))
}

fn v6(packet: &[u8]) -> Option<(Datagram<'_>, Option<Piece>)> {
    let (header, rest) = packet.split_first_chunk::<V6_LEN>()?;
    let address = |at: usize| header[at..].first_chunk::<16>().map(|&octets| IpAddr::from(octets));
    let mut payload = &rest[..rest.len().min(u16_at(header, 4)?.into())];
    let (mut protocol, mut piece) = (Protocol(header[6]), None);
    while EXTENSIONS.contains(&protocol) {
        let &[next, len] = payload.first_chunk()?;
        (protocol, payload) = (Protocol(next), payload.get(8 + usize::from(len) * 8..)?);
    }
    if protocol == Protocol::FRAGMENT {
        let (&[next, _, high, low, a, b, c, d], rest) = payload.split_first_chunk()?;
        let offset = u16::from_be_bytes([high, low]) & !7;
        piece = Piece::new(u32::from_be_bytes([a, b, c, d]), offset, low & 1 == 0);
        (protocol, payload) = (Protocol(next), rest);
    }
    Some((Datagram { ends: [address(8)?, address(24)?], protocol, payload: payload.into() }, piece))
}

impl Datagram<'_> {
    /// The SCTP packet that it carries.
    pub(in crate::decode) fn sctp(&self) -> Result<&[u8], Stop<'_>> {
        match self.protocol {
            Protocol::SCTP => Ok(&self.payload),
            Protocol::UDP => over_udp(&self.payload).ok_or(Stop::other("UDP that is not SCTP")),
            Protocol::ICMP | Protocol::ICMPV6 => Err(Stop::other("ICMP")),
            TCP => Err(Stop::other("TCP")),
            Protocol(number) => Err(Stop::numbered("IP protocol", number)),
        }
    }
}

/// Any port may carry SCTP, so on another than its own the content has to show it.
fn over_udp(udp: &[u8]) -> Option<&[u8]> {
    let packet = udp.get(UDP_LEN..)?;
    if [u16_at(udp, 0)?, u16_at(udp, 2)?].contains(&SCTP_OVER_UDP) {
        return Some(packet);
    }
    let chunks = sctp::Chunks::new(packet.get(sctp::Header::LEN..)?);
    let has_signalling = chunks
        .filter(|chunk| chunk.kind == ChunkType::DATA)
        .filter_map(|chunk| sctp::Data::parse(chunk).ok())
        .any(|(_, user)| adaptation::has_common_header(user));
    (has_signalling || sctp::verify(&mut packet.to_vec()).is_ok()).then_some(packet)
}

#[derive(Default)]
struct Pieces {
    by_offset: BTreeMap<usize, Vec<u8>>,
    len: Option<usize>,
}

impl Pieces {
    fn is_too_much(&self) -> bool {
        self.by_offset.len() > MAX_PIECES
            || self.by_offset.values().map(Vec::len).sum::<usize>() > MAX_LEN
    }

    fn whole(&self) -> Option<Vec<u8>> {
        let (len, mut whole) = (self.len?, Vec::new());
        for (&offset, piece) in &self.by_offset {
            let overlap = whole.len().checked_sub(offset)?;
            whole.extend(piece.get(overlap..).unwrap_or_default());
        }
        (whole.len() == len).then_some(whole)
    }
}

/// The datagrams of which some fragments have come.
pub(in crate::decode) struct Reassembly {
    waiting: Bounded<(Ends, Protocol, u32), Pieces>,
    given_up: u64,
}

impl Reassembly {
    pub(in crate::decode) fn new() -> Self {
        Self { waiting: Bounded::new(MAX_DATAGRAMS), given_up: 0 }
    }

    /// The datagram that `packet` is or completes.
    pub(in crate::decode) fn open<'a>(
        &mut self,
        packet: &'a [u8],
    ) -> Result<Option<Datagram<'a>>, Stop<'a>> {
        let parsed = match packet.first().map(|octet| octet >> 4) {
            Some(4) => v4(packet),
            Some(6) => v6(packet),
            _ => return Err(Stop::damaged("IP", packet, 0, "the version is neither 4 nor 6")),
        };
        let reason = "the header's lengths do not fit what was captured";
        match parsed.ok_or(Stop::damaged("IP", packet, 0, reason))? {
            (datagram, Some(piece))
                if matches!(datagram.protocol, Protocol::SCTP | Protocol::UDP) =>
            {
                Ok(self.add(datagram, &piece))
            }
            (datagram, _) => Ok(Some(datagram)),
        }
    }

    fn add<'a>(&mut self, part: Datagram<'a>, piece: &Piece) -> Option<Datagram<'a>> {
        let key = (part.ends, part.protocol, piece.id);
        let mut pieces = self.waiting.remove(&key).unwrap_or_default();
        if piece.is_last {
            pieces.len = Some(piece.offset + part.payload.len());
        }
        pieces.by_offset.insert(piece.offset, part.payload.to_vec());
        if let Some(whole) = pieces.whole() {
            return Some(Datagram { payload: whole.into(), ..part });
        }
        let is_lost = pieces.is_too_much() || self.waiting.insert(key, pieces).is_some();
        self.given_up += u64::from(is_lost);
        None
    }

    pub(in crate::decode) fn finish(&mut self, summary: &mut Summary) {
        let count = self.given_up + self.waiting.drain().count() as u64;
        summary.give_up("fragmented IP datagrams that were never completed", count);
    }
}
