//! The layers under the user parts. Each takes its own header off, or says why it cannot.

pub(super) mod adaptation;
pub(super) mod ip;
pub(super) mod link;
pub(super) mod mtp2;
pub(super) mod mtp3;
pub(super) mod sctp;

use super::Traffic;
pub use super::frame::LinkType;

/// Why the way up the layers ends early.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stop<'a> {
    /// It is not what we decode.
    Other(Traffic),
    /// It is, and it is broken at `offset` in the layer's `bytes`.
    Damaged { layer: &'static str, bytes: &'a [u8], offset: usize, reason: &'static str },
}

impl<'a> Stop<'a> {
    pub(super) const fn other(name: &'static str) -> Self {
        Self::Other(Traffic::named(name))
    }

    pub(super) fn numbered(field: &'static str, number: impl Into<u16>) -> Self {
        Self::Other(Traffic::numbered(field, number))
    }

    pub(super) fn damaged(
        layer: &'static str,
        bytes: &'a [u8],
        offset: usize,
        reason: &'static str,
    ) -> Self {
        Self::Damaged { layer, bytes, offset, reason }
    }

    /// The layer's octets end before its header does.
    pub(super) fn short(layer: &'static str, bytes: &'a [u8]) -> Self {
        Self::damaged(layer, bytes, bytes.len(), "it ends inside its header")
    }
}

/// The two octets at `at`, the most significant first.
fn u16_at(bytes: &[u8], at: usize) -> Option<u16> {
    bytes.get(at..)?.first_chunk().map(|&octets| u16::from_be_bytes(octets))
}
