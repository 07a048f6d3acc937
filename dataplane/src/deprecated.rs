//! The earlier names of public items.

use trunkline_exchange::{Throttle, TrunkId};

// A type alias would not let a program import the variants.
#[deprecated(note = "renamed to `WorkerEvent`")]
pub use crate::WorkerEvent as News;
use crate::threads::AbortOnPanic;
use crate::{ControlQueues, DataplaneConfig, Snapshot, Worker, WorkerOutput};

/// The earlier name of [`DataplaneConfig`].
#[deprecated(note = "renamed to `DataplaneConfig`")]
pub type Blueprint = DataplaneConfig;

/// The earlier name of [`Snapshot`].
#[deprecated(note = "renamed to `Snapshot`")]
pub type Inspection = Snapshot;

/// The earlier name of [`ControlQueues`].
#[deprecated(note = "renamed to `ControlQueues`")]
pub type Mailbox = ControlQueues;

/// The earlier name of [`WorkerOutput`].
#[deprecated(note = "renamed to `WorkerOutput`")]
pub type Outlet = WorkerOutput;

/// The earlier name of [`AbortOnPanic`].
#[deprecated(note = "renamed to `AbortOnPanic`")]
pub type Vital = AbortOnPanic;

impl ControlQueues {
    /// The earlier name of [`Self::throttle`].
    #[deprecated(note = "renamed to `throttle`")]
    pub fn restrain(&mut self, trunk: TrunkId, throttle: Throttle) {
        self.throttle(trunk, throttle);
    }

    /// The earlier name of [`Self::request_snapshots`].
    #[deprecated(note = "renamed to `request_snapshots`")]
    pub fn inspect(&mut self, blank: impl FnMut() -> Snapshot) {
        self.request_snapshots(blank);
    }

    /// The earlier name of [`Self::reload`].
    #[deprecated(note = "renamed to `reload`")]
    pub fn upgrade(&mut self, config: &DataplaneConfig) -> Result<(), String> {
        self.reload(config)
    }

    /// The earlier name of [`Self::has_events`].
    #[deprecated(note = "renamed to `has_events`")]
    pub fn has_news(&self) -> bool {
        self.has_events()
    }
}

impl Worker {
    /// The earlier name of [`Self::limit_queues`].
    #[deprecated(note = "renamed to `limit_queues`")]
    pub fn limit_mail(&mut self, items: usize) {
        self.limit_queues(items);
    }
}
