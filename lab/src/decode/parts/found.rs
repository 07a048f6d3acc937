//! What a user part's decoder gives.

use crate::decode::Decoded;
use crate::decode::layers::Stop;

/// A message, and damage inside one of its parameters that leaves the rest of it readable.
pub(in crate::decode) struct Found<'a> {
    pub(in crate::decode) message: Decoded,
    pub(in crate::decode) damage: Option<Stop<'a>>,
}

/// Where `part`, which is a piece of `whole`, lies in it.
pub(super) fn range_in(whole: &[u8], part: &[u8]) -> std::ops::Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}
