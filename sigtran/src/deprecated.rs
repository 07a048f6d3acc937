//! The earlier names of public items.

use trunkline_codec::Time;

use crate::{LinkId, Transport};

impl Transport {
    /// The earlier name of [`Self::abort_for_reload`].
    #[deprecated(note = "renamed to `abort_for_reload`")]
    pub fn abort_for_change(&mut self, id: LinkId) {
        self.abort_for_reload(id);
    }

    /// The earlier name of [`Self::reload`].
    #[deprecated(note = "renamed to `reload`")]
    pub fn succeed(&mut self, now: Time, next: &mut Self, is_kept: impl Fn(LinkId) -> bool) {
        self.reload(now, next, is_kept);
    }
}
