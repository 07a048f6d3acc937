//! What the controller remembers of trunks, and of reloads, stops and snapshots under way.

use trunkline_codec::Time;
use trunkline_exchange::Ticket;
use trunkline_sigtran::RelationStatus;

use crate::config::ranges::Ranges;
use crate::operator::{Request, Response};

/// What the control thread knows of a trunk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TrunkState {
    pub(crate) status: RelationStatus,
    /// Its circuits have been reset since this process last began to serve it.
    pub(super) was_reset: bool,
}

/// What a snapshot is for.
pub(super) enum Purpose {
    Request(Request),
    Reload,
    Stop,
}

#[derive(Debug, Default)]
pub(super) struct ReloadState {
    /// For each trunk, the circuits that are to go.
    pub(super) draining: Vec<Ranges>,
    /// Whether the workers have something that the files do not.
    pub(super) is_unsettled: bool,
    pub(super) next_poll: Option<Time>,
    /// The snapshot that counts: one begun since the last change.
    pub(super) snapshot: Option<Ticket>,
    /// The workers' acknowledgements that are still to come, and who waits for them.
    pub(super) owed: usize,
    pub(super) waiting: Vec<(Ticket, Response)>,
    /// When to try again to take up other rates, after a failure.
    pub(super) next_rates: Option<Time>,
}

impl ReloadState {
    pub(super) fn deadline(&self) -> Time {
        self.next_poll.unwrap_or(Time::NEVER)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StopStage {
    Draining,
    Releasing,
    /// This many workers have yet to close their associations.
    Closing(usize),
}

#[derive(Debug)]
pub(super) struct Stopping {
    pub(super) stage: StopStage,
    pub(super) until: Time,
    /// When to look at the calls next. It is never while a look is under way.
    pub(super) next_poll: Time,
}

impl Stopping {
    pub(super) fn deadline(&self) -> Time {
        if self.stage == StopStage::Closing(0) {
            Time::NEVER
        } else {
            self.until.min(self.next_poll)
        }
    }
}
