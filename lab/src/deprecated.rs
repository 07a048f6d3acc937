//! The earlier names of public items.

use crate::network::Node;

impl Node {
    /// The earlier name of [`Self::limit_queues`].
    #[deprecated(note = "renamed to `limit_queues`")]
    pub fn limit_mail(&self, items: usize) {
        self.limit_queues(items);
    }
}
