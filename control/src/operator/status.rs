//! All that a monitor shows, in one view. It has no subscriber's number.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use trunkline_codec::Histogram;
use trunkline_dataplane::{Cell, Inspection};

use super::{Alarms, LinkView, Survey, TrunkView, VirtualPathView, WorkerView};

/// How many trunks have a map.
pub(crate) const MAPPED_TRUNKS: usize = 128;

/// The state of a node. The field names are the JSON keys.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Status {
    /// Its name.
    pub name: String,
    /// Why it cannot take calls, if it cannot.
    pub problem: Option<String>,
    /// How long the node has run.
    pub uptime_seconds: f64,
    /// Its links.
    pub links: Vec<LinkView>,
    /// Its trunks.
    pub trunks: Vec<TrunkView>,
    /// Their virtual paths.
    pub paths: Vec<VirtualPathView>,
    /// The circuits of the first trunks, if they were asked for.
    pub maps: Vec<CircuitMap>,
    /// Its workers.
    pub workers: Vec<WorkerView>,
    /// Its counters.
    pub counters: BTreeMap<String, u64>,
    /// The incoming calls that have ended, by cause.
    pub causes: BTreeMap<u8, u64>,
    /// The times from an IAM to its ACM or CON.
    pub set_up: Buckets,
    /// The durations of the workers' steps, each of which takes its messages from port to port.
    pub steps: Buckets,
    /// Its alarms and notices.
    pub alarms: Alarms,
}

/// A trunk's codes, in equal stretches.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CircuitMap {
    /// The trunk.
    pub trunk: String,
    /// The first code.
    pub first: u32,
    /// The codes of a stretch.
    pub each: u32,
    /// How many circuits of each are idle, busy, blocked, and otherwise out of use.
    pub cells: Vec<Cell>,
}

/// Durations.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Buckets {
    /// In place `n`, those below 2^n nanoseconds that no earlier place has.
    pub counts: Vec<u64>,
    /// Their sum.
    pub seconds: f64,
}

impl Survey<'_> {
    pub(super) fn status(self) -> Status {
        let trunks = self.trunks();
        let barring =
            self.alarms.standing.iter().find(|alarm| matches!(&*alarm.kind, "bearer" | "records"));
        let problem = match barring {
            _ if self.is_stopping => Some("the node is stopping".to_owned()),
            Some(alarm) => Some(format!("{}: {}", alarm.subject, alarm.text)),
            None if trunks
                .iter()
                .all(|trunk| matches!(&*trunk.state, "paused" | "unavailable" | "resetting")) =>
            {
                Some("no trunk is in service".to_owned())
            }
            None => None,
        };
        let ended = |cause: u8| {
            (cause, self.parts.iter().map(|part| part.exchange.causes[usize::from(cause)]).sum())
        };
        Status {
            name: self.name.to_owned(),
            problem,
            uptime_seconds: self.uptime.as_secs_f64(),
            links: self.links(),
            trunks,
            paths: self.paths(),
            maps: self.maps(),
            workers: self.workers(),
            counters: self.counters(),
            causes: (0..128).map(ended).filter(|&(_, count)| count > 0).collect(),
            set_up: self.buckets(|part| &part.exchange.set_up),
            steps: self.buckets(|part| &part.load.steps),
            alarms: self.alarms,
        }
    }

    fn buckets(&self, of: fn(&Inspection) -> &Histogram) -> Buckets {
        let all = || self.parts.iter().map(of);
        Buckets {
            counts: (0..Histogram::default().counts.len())
                .map(|place| all().map(|one| one.counts[place]).sum())
                .collect(),
            seconds: all().map(|one| one.nanos as f64 / 1e9).sum(),
        }
    }

    fn maps(&self) -> Vec<CircuitMap> {
        let mapped = self.blueprint.plan.trunks().take(self.parts[0].maps.len());
        let mapped = mapped.filter(|(_, trunk)| !trunk.is_bisup() && !trunk.circuits.is_empty());
        let map = |(id, trunk): (trunkline_exchange::TrunkId, &trunkline_exchange::Trunk)| {
            let count = |cell: usize, kind: usize| {
                self.parts
                    .iter()
                    .fold(0, |sum: u16, part| sum.saturating_add(part.maps[id.index()][cell][kind]))
            };
            let mut cells: Vec<Cell> = (0..Inspection::CELLS)
                .map(|cell| std::array::from_fn(|kind| count(cell, kind)))
                .collect();
            while cells.pop_if(|cell| *cell == Cell::default()).is_some() {}
            let (first, each) = Inspection::scale(trunk);
            CircuitMap { trunk: trunk.name.clone(), first: first.0, each, cells }
        };
        mapped.map(map).collect()
    }
}
