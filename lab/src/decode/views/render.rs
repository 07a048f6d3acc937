//! What all views have in common.

use std::fmt;

use crate::decode::{Decoded, Summary};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Text,
    Json,
}

/// Turns messages into text, and does no I/O.
pub(super) trait Render {
    fn message(&mut self, message: &Decoded, out: &mut String) -> fmt::Result;

    fn finish(&mut self, _summary: &mut Summary, _out: &mut String) -> fmt::Result {
        Ok(())
    }
}

/// A value, or a dash where there is none.
pub(super) fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or_else(|| "-".to_owned(), |value| value.to_string())
}
