//! The DATA chunk (RFC 9260 3.3.1).

use zerocopy::network_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::{Chunk, ChunkType, PayloadProtocol, Ssn, Stream, Tsn};
use crate::Malformed;

/// The flags of a DATA chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DataFlags(pub u8);

impl DataFlags {
    const END: u8 = 0x01;
    const BEGIN: u8 = 0x02;
    const IMMEDIATE: u8 = 0x08;

    /// The flags of a piece of a message.
    #[inline]
    pub fn piece(begins: bool, ends: bool) -> Self {
        Self((u8::from(begins) * Self::BEGIN) | (u8::from(ends) * Self::END))
    }

    /// Whether the chunk holds the start of a message.
    #[inline]
    pub fn begins(self) -> bool {
        self.0 & Self::BEGIN != 0
    }

    /// Whether the chunk holds the end of a message.
    #[inline]
    pub fn ends(self) -> bool {
        self.0 & Self::END != 0
    }

    /// Whether the sender asks for a SACK without delay.
    #[inline]
    pub fn immediate(self) -> bool {
        self.0 & Self::IMMEDIATE != 0
    }
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Fields {
    tsn: U32,
    stream: U16,
    ssn: U16,
    protocol: U32,
}

/// The fields of a DATA chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Data {
    /// Which piece of a message it holds.
    pub flags: DataFlags,
    /// Its place in the association.
    pub tsn: Tsn,
    /// Its stream.
    pub stream: Stream,
    /// The message's place in the stream.
    pub ssn: Ssn,
    /// What the user data is.
    pub protocol: PayloadProtocol,
}

impl Data {
    /// The octets of a chunk before its user data.
    pub const HEADER_LEN: usize = 16;

    /// Reads a DATA chunk into its fields and its user data.
    #[inline]
    pub fn parse<'a>(chunk: Chunk<'a>) -> Result<(Self, &'a [u8]), Malformed> {
        let (fields, user) =
            Fields::ref_from_prefix(chunk.value).map_err(|_| Malformed::SctpChunk)?;
        let data = Self {
            flags: DataFlags(chunk.flags),
            tsn: Tsn(fields.tsn.get()),
            stream: Stream(fields.stream.get()),
            ssn: Ssn(fields.ssn.get()),
            protocol: PayloadProtocol(fields.protocol.get()),
        };
        Ok((data, user))
    }

    /// The header of a chunk with `user_len` octets of user data.
    #[inline]
    pub fn header(&self, user_len: usize) -> [u8; Self::HEADER_LEN] {
        let [high, low] = ((Self::HEADER_LEN + user_len) as u16).to_be_bytes();
        let fields = Fields {
            tsn: self.tsn.0.into(),
            stream: self.stream.0.into(),
            ssn: self.ssn.0.into(),
            protocol: self.protocol.0.into(),
        };
        let mut header = [0; Self::HEADER_LEN];
        header[..4].copy_from_slice(&[ChunkType::DATA.0, self.flags.0, high, low]);
        header[4..].copy_from_slice(fields.as_bytes());
        header
    }
}
