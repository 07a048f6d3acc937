//! The earlier names of public items.

use trunkline_codec::Time;

// A type alias would not let a program import the variants.
#[deprecated(note = "renamed to `InjectedFault`")]
pub use crate::bearer::InjectedFault as Mishap;
use crate::capture::{CapturedMessage, captured_messages};
use crate::network::{Neighbour, Network, Node};

/// The earlier name of [`CapturedMessage`].
#[deprecated(note = "renamed to `CapturedMessage`")]
pub type Sighting = CapturedMessage;

/// The earlier name of [`captured_messages`].
#[deprecated(note = "renamed to `captured_messages`")]
pub fn sightings(time: Time, frame: &[u8]) -> Vec<CapturedMessage> {
    captured_messages(time, frame)
}

impl Node {
    /// The earlier name of [`Self::limit_queues`].
    #[deprecated(note = "renamed to `limit_queues`")]
    pub fn limit_mail(&self, items: usize) {
        self.limit_queues(items);
    }
}

impl Network {
    /// The earlier name of [`Self::captured_messages`].
    #[deprecated(note = "renamed to `captured_messages`")]
    pub fn sightings(&self) -> Vec<CapturedMessage> {
        self.captured_messages()
    }
}

impl Neighbour {
    /// The earlier name of [`Self::pause_reading`].
    #[deprecated(note = "renamed to `pause_reading`")]
    pub fn set_deaf(&self, paused: bool) {
        self.pause_reading(paused);
    }
}
