//! What a worker measures of its own load.

use std::time::Duration;

use trunkline_codec::Time;

use crate::Load;

/// The time over which the recent load is taken.
const WINDOW: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(crate) struct LoadMeter {
    pub(super) load: Load,
    /// When the window began, and how long the worker had been busy by then.
    window: (Time, u64),
}

impl LoadMeter {
    #[inline]
    pub(super) fn on_burst(&mut self, frames: usize) {
        self.load.bursts[0] += u64::from(frames > 0);
        self.load.bursts[1] += frames as u64;
    }

    /// Counts a step that had work.
    #[inline]
    pub(crate) fn on_step(&mut self, began: Time, ended: Time) {
        self.load.steps.add(ended.0 - began.0);
        self.roll(ended);
    }

    #[inline]
    pub(super) fn roll(&mut self, now: Time) {
        let (since, busy) = self.window;
        if now >= since + WINDOW {
            self.load.recent = (self.load.steps.nanos - busy) as f64 / (now.0 - since.0) as f64;
            self.window = (now, self.load.steps.nanos);
        }
    }
}
