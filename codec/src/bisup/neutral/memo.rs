//! What is left of a cache that B-ISUP legs no longer need.
#![allow(deprecated)]

use super::write;
use crate::bisup::{Message, Profile, Writer};
use crate::isup;

/// Writes a form as [`write()`] does.
#[deprecated(note = "forward the message with `Writer::copy_rest`, or call `neutral::write`")]
#[derive(Debug, Default)]
pub struct Memo {}

impl Memo {
    /// Has no effect on what is written.
    pub fn note(&mut self, _: &Message, _: &isup::Message) {}

    /// As [`write()`].
    pub fn write(
        &self,
        profile: &Profile,
        form: &isup::Message,
        is_narrowband: bool,
        out: &mut Writer,
    ) {
        write(profile, form, is_narrowband, out);
    }
}
