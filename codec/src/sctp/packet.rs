//! The common header, the checksum and the run of chunks (RFC 9260 3.1, 3.2, 6.8).

use super::{ChunkType, ErrorCause, Port, Tag};
use crate::{Malformed, TlvWriter, Tlvs};

const CHECKSUM: std::ops::Range<usize> = 8..12;

/// The common header, without its checksum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The sender's port.
    pub source: Port,
    /// The receiver's port.
    pub destination: Port,
    /// The verification tag.
    pub tag: Tag,
}

impl Header {
    /// The length on the wire.
    pub const LEN: usize = 12;

    /// Reads the header of `packet`.
    #[inline]
    pub fn parse(packet: &[u8]) -> Result<Self, Malformed> {
        let &[a, b, c, d, e, f, g, h, ..] =
            packet.first_chunk::<{ Self::LEN }>().ok_or(Malformed::SctpShort)?;
        Ok(Self {
            source: Port(u16::from_be_bytes([a, b])),
            destination: Port(u16::from_be_bytes([c, d])),
            tag: Tag(u32::from_be_bytes([e, f, g, h])),
        })
    }

    /// Writes the header with a zero checksum, and returns the writer of the chunks after it.
    #[inline]
    pub fn write<'a>(&self, out: &'a mut [u8]) -> TlvWriter<'a> {
        let (header, chunks) = out.split_at_mut(Self::LEN);
        header[..2].copy_from_slice(&self.source.0.to_be_bytes());
        header[2..4].copy_from_slice(&self.destination.0.to_be_bytes());
        header[4..8].copy_from_slice(&self.tag.0.to_be_bytes());
        header[CHECKSUM].fill(0);
        TlvWriter::new(chunks)
    }
}

/// Fills in the checksum of a packet whose checksum field is zero.
#[inline]
pub fn seal(packet: &mut [u8]) {
    let checksum = crc_fast::crc32_iscsi(packet);
    packet[CHECKSUM].copy_from_slice(&checksum.to_le_bytes());
}

/// Checks the packet's checksum. The field is zeroed for one pass over it, then put back.
#[inline]
pub fn verify(packet: &mut [u8]) -> Result<(), Malformed> {
    let &[.., a, b, c, d] = packet.first_chunk::<{ Header::LEN }>().ok_or(Malformed::SctpShort)?;
    packet[CHECKSUM].fill(0);
    let computed = crc_fast::crc32_iscsi(packet);
    packet[CHECKSUM].copy_from_slice(&[a, b, c, d]);
    if computed == u32::from_le_bytes([a, b, c, d]) { Ok(()) } else { Err(Malformed::SctpChecksum) }
}

/// A packet with at least one chunk, all of whose chunk lengths fit.
#[derive(Clone, Copy, Debug)]
pub struct Packet<'a> {
    /// The ports and the tag.
    pub header: Header,
    /// The chunks.
    pub chunks: Chunks<'a>,
}

impl<'a> Packet<'a> {
    /// Checks the layout of `bytes`. The checksum is checked apart, since a NIC may do it.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Malformed> {
        let header = Header::parse(bytes)?;
        let chunks = Tlvs::new(&bytes[Header::LEN..]);
        if chunks.is_empty() {
            return Err(Malformed::SctpShort);
        }
        if !chunks.is_well_formed() {
            return Err(Malformed::SctpChunkLength);
        }
        Ok(Self { header, chunks: Chunks(chunks) })
    }
}

/// The chunks of a packet that have not been read yet.
#[derive(Clone, Copy, Debug, Default)]
pub struct Chunks<'a>(Tlvs<'a>);

impl<'a> Chunks<'a> {
    /// Reads `bytes` as chunks with no common header before them.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(Tlvs::new(bytes))
    }

    /// Whether all have been read.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<'a> Iterator for Chunks<'a> {
    type Item = Chunk<'a>;

    #[inline]
    fn next(&mut self) -> Option<Chunk<'a>> {
        let tlv = self.0.next()?;
        let [kind, flags] = tlv.tag.to_be_bytes();
        Some(Chunk { kind: ChunkType(kind), flags, value: tlv.value })
    }
}

/// One chunk.
#[derive(Clone, Copy, Debug)]
pub struct Chunk<'a> {
    /// The type.
    pub kind: ChunkType,
    /// The flags, whose meaning depends on the type.
    pub flags: u8,
    /// What follows the chunk header.
    pub value: &'a [u8],
}

impl Chunk<'_> {
    /// The T flag of ABORT and SHUTDOWN COMPLETE: the packet carries the sender's own tag.
    pub const TAG_REFLECTED: u8 = 0x01;

    /// Whether [`Chunk::TAG_REFLECTED`] is set.
    pub fn tag_is_reflected(&self) -> bool {
        self.flags & Self::TAG_REFLECTED != 0
    }

    /// The causes in an ABORT or ERROR chunk.
    pub fn causes(&self) -> impl Iterator<Item = ErrorCause> {
        Tlvs::new(self.value).map(|cause| ErrorCause(cause.tag))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checksum_is_crc32c_with_its_low_octet_first() {
        // 32 zero octets give 0x8a9136aa (RFC 3720 B.4).
        let mut packet = [0; 32];
        seal(&mut packet);
        assert_eq!(packet[CHECKSUM], [0xaa, 0x36, 0x91, 0x8a]);
        assert_eq!(verify(&mut packet), Ok(()));
        packet[31] ^= 1;
        assert_eq!(verify(&mut packet), Err(Malformed::SctpChecksum));
    }
}
