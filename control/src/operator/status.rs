//! All that a monitor shows, in one view. It has no subscriber's number.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use trunkline_dataplane::Cell;

use super::{Alarms, LinkView, TrunkView, VirtualPathView, WorkerView};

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
