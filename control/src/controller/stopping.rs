//! Stopping in order: calls drain, those that are left are released, and the associations close.

use std::time::Duration;

use trunkline_codec::Time;
use trunkline_dataplane::Snapshot;

use super::state::{StopStage, Stopping};
use super::{Controller, Purpose};

const POLL: Duration = Duration::from_millis(50);
/// How long the last releases get to be completed, and then the associations to close.
const STAGE_TIMEOUT: Duration = Duration::from_secs(2);

impl Controller {
    /// Begins to stop. New calls are refused, and those in progress have `drain` to end.
    pub fn stop(&mut self, now: Time, drain: Duration) {
        if self.stopping.is_none() {
            self.stopping =
                Some(Stopping { stage: StopStage::Draining, until: now + drain, next_poll: now });
            self.queues.drain();
        }
    }

    /// Begins to close every association in order, and leaves the calls as they are.
    pub fn shut_down(&mut self, now: Time) {
        if !self.is_closing() {
            let stage = StopStage::Closing(self.dataplane.plan.workers().len());
            self.stopping =
                Some(Stopping { stage, until: now + STAGE_TIMEOUT, next_poll: Time::NEVER });
            self.queues.shut_down();
        }
    }

    /// Whether it has stopped, or has waited long enough for that.
    pub fn is_closed(&self) -> bool {
        self.stopping.as_ref().is_some_and(|stopping| stopping.stage == StopStage::Closing(0))
    }

    pub(super) fn is_closing(&self) -> bool {
        matches!(self.stopping, Some(Stopping { stage: StopStage::Closing(_), .. }))
    }

    pub(super) fn on_closed(&mut self) {
        if let Some(Stopping { stage: StopStage::Closing(open), .. }) = &mut self.stopping {
            *open = open.saturating_sub(1);
        }
    }

    pub(super) fn poll_stop(&mut self, now: Time) {
        let Some(stopping) = &mut self.stopping else { return };
        match stopping.stage {
            _ if now < stopping.deadline() => {}
            _ if now < stopping.until => {
                stopping.next_poll = Time::NEVER;
                let ticket = self.new_ticket();
                self.request_snapshot(Snapshot::new(ticket, None), Purpose::Stop);
            }
            StopStage::Draining => {
                (stopping.stage, stopping.until) = (StopStage::Releasing, now + STAGE_TIMEOUT);
                self.queues.release_calls();
            }
            StopStage::Releasing => self.shut_down(now),
            StopStage::Closing(_) => stopping.stage = StopStage::Closing(0),
        }
    }

    pub(super) fn on_stop_snapshot(&mut self, now: Time, parts: &[Snapshot]) {
        let mut loads = parts.iter().flat_map(|part| &part.trunks);
        if loads.all(|load| load.incoming + load.outgoing + load.releasing == 0) {
            self.shut_down(now);
        } else if let Some(stopping) = self
            .stopping
            .as_mut()
            .filter(|stopping| !matches!(stopping.stage, StopStage::Closing(_)))
        {
            stopping.next_poll = now + POLL;
        }
    }
}
