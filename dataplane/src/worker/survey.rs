//! What a worker measures of itself, and its part of an inspection that is not about circuits.

use std::time::Duration;

use trunkline_codec::Time;
use trunkline_sigtran::LinkId;

use super::Worker;
use crate::{Count, Inspection, Load};

/// The time over which the recent load is taken.
const WINDOW: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(crate) struct Meter {
    pub(super) load: Load,
    /// When the window began, and how long the worker had been busy by then.
    window: (Time, u64),
}

impl Meter {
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
    fn roll(&mut self, now: Time) {
        let (since, busy) = self.window;
        if now >= since + WINDOW {
            self.load.recent = (self.load.steps.nanos - busy) as f64 / (now.0 - since.0) as f64;
            self.window = (now, self.load.steps.nanos);
        }
    }
}

impl Worker {
    pub(super) fn complete(&mut self, inspection: &mut Inspection) {
        let (core, transport) = (&self.core, &self.core.outlet.transport);
        self.meter.roll(core.now);
        inspection.load = self.meter.load;
        let links = (0..).map(LinkId).zip(&core.topology.holdings[core.id().index()].links);
        inspection.links.extend(links.map(|(id, &index)| (index, transport.link_status(id))));
        inspection.paths.extend(core.shard.paths(&core.topology.plan));
        inspection.kept_setups = core.shard.kept_setups();
        inspection.apm_buffers = core.shard.apm_buffers();
        for tally in self.ports.iter().flatten().map(|port| port.tally()).chain([&core.tally]) {
            inspection.dataplane.merge(&tally.events);
            inspection.malformed.merge(&tally.malformed);
        }
        inspection.dataplane.add(Count::RecordsLost, core.outlet.records_lost);
        inspection.sigtran.merge(&transport.tally().events);
        inspection.malformed.merge(&transport.tally().malformed);
        inspection.exchange.clone_from(&core.shard.tally);
        inspection.malformed.merge(&core.shard.tally.malformed);
    }
}
