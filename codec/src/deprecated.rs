//! The earlier names of public items.

use crate::m3ua::HeaderTemplate;
use crate::mtp::Sls;

/// The earlier name of [`HeaderTemplate`].
#[deprecated(note = "renamed to `HeaderTemplate`")]
pub type Likeness = HeaderTemplate;

impl HeaderTemplate {
    /// The earlier name of [`Self::peek`].
    #[deprecated(note = "renamed to `peek`")]
    pub fn glance(message: &[u8]) -> Option<(u8, Sls)> {
        Self::peek(message)
    }
}
