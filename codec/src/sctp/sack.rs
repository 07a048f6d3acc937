//! The SACK chunk (RFC 9260 3.3.4).

use zerocopy::network_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::{ChunkType, Tsn};
use crate::{Malformed, TlvWriter};

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Fields {
    cumulative: U32,
    window: U32,
    gaps: U16,
    duplicates: U16,
}

/// A run of chunks received beyond the cumulative TSN.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub struct Gap {
    first: U16,
    last: U16,
}

impl Gap {
    /// The run from `first` to `last` after the cumulative TSN, both included.
    pub fn new(first: u16, last: u16) -> Self {
        Self { first: first.into(), last: last.into() }
    }

    /// How far the run's first chunk is after the cumulative TSN.
    pub fn first(self) -> usize {
        self.first.get().into()
    }

    /// How far the run's last chunk is after the cumulative TSN.
    pub fn last(self) -> usize {
        self.last.get().into()
    }
}

/// A selective acknowledgement.
#[derive(Clone, Copy, Debug)]
pub struct Sack<'a> {
    /// Everything up to here has arrived.
    pub cumulative: Tsn,
    /// The receive window.
    pub window: u32,
    /// What has arrived beyond.
    pub gaps: &'a [Gap],
    /// The TSNs that arrived twice.
    pub duplicates: &'a [[u8; 4]],
}

impl<'a> Sack<'a> {
    /// Reads a chunk's value.
    #[inline]
    pub fn parse(value: &'a [u8]) -> Result<Self, Malformed> {
        let short = Malformed::SctpChunk;
        let (fields, rest) = Fields::ref_from_prefix(value).map_err(|_| short)?;
        let (gaps, rest) = <[Gap]>::ref_from_prefix_with_elems(rest, fields.gaps.get().into())
            .map_err(|_| short)?;
        let duplicates = rest.as_chunks().0.get(..fields.duplicates.get().into()).ok_or(short)?;
        let cumulative = Tsn(fields.cumulative.get());
        Ok(Self { cumulative, window: fields.window.get(), gaps, duplicates })
    }

    /// Writes the chunk. Returns whether it fitted.
    #[inline]
    pub fn write(&self, out: &mut TlvWriter) -> bool {
        let fields = Fields {
            cumulative: self.cumulative.0.into(),
            window: self.window.into(),
            gaps: (self.gaps.len() as u16).into(),
            duplicates: (self.duplicates.len() as u16).into(),
        };
        let tag = ChunkType::SACK.tag();
        if self.gaps.is_empty() && self.duplicates.is_empty() {
            return out.put(tag, &[fields.as_bytes()]);
        }
        out.put(tag, &[fields.as_bytes(), self.gaps.as_bytes(), self.duplicates.as_bytes()])
    }
}
