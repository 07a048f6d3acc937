//! The INIT and INIT ACK chunks (RFC 9260 3.3.2, 3.3.3).

use zerocopy::network_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::{Tag, Tsn};
use crate::{Malformed, Tlvs};

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Wire {
    tag: U32,
    window: U32,
    outbound_streams: U16,
    inbound_streams: U16,
    first_tsn: U32,
}

/// What one end offers in INIT or INIT ACK.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Init {
    /// The tag that packets to this end must carry.
    pub tag: Tag,
    /// Its receive window.
    pub window: u32,
    /// The streams that it wants to send on.
    pub outbound_streams: u16,
    /// The most streams that it takes.
    pub inbound_streams: u16,
    /// The first TSN that it will send.
    pub first_tsn: Tsn,
}

impl Init {
    /// The length of the fixed fields.
    pub const LEN: usize = size_of::<Wire>();

    /// Reads a chunk's value into the fixed fields and the parameters.
    pub fn parse(value: &[u8]) -> Result<(Self, Tlvs<'_>), Malformed> {
        let (fixed, rest) = value.split_first_chunk().ok_or(Malformed::SctpChunk)?;
        let parameters = Tlvs::new(rest);
        if !parameters.is_well_formed() {
            return Err(Malformed::SctpParameter);
        }
        Ok((Self::decode(*fixed), parameters))
    }

    /// Reads the fixed fields.
    pub fn decode(bytes: [u8; Self::LEN]) -> Self {
        let wire: Wire = zerocopy::transmute!(bytes);
        Self {
            tag: Tag(wire.tag.get()),
            window: wire.window.get(),
            outbound_streams: wire.outbound_streams.get(),
            inbound_streams: wire.inbound_streams.get(),
            first_tsn: Tsn(wire.first_tsn.get()),
        }
    }

    /// The fixed fields on the wire.
    pub fn encode(&self) -> [u8; Self::LEN] {
        zerocopy::transmute!(Wire {
            tag: self.tag.0.into(),
            window: self.window.into(),
            outbound_streams: self.outbound_streams.into(),
            inbound_streams: self.inbound_streams.into(),
            first_tsn: self.first_tsn.0.into(),
        })
    }
}
