//! Requests and responses. On the control socket each is one line of JSON.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use trunkline_codec::isup::Cic;
use trunkline_exchange::{ExchangeConfig, TrunkId};

use super::{
    Alarms, CallQuery, CallView, CircuitView, Explanation, LinkView, Page, RouteFilter,
    RouteListing, RouteQuery, Routing, Status, TraceHandle, TraceTarget, TrunkView,
    VirtualPathView, WorkerView,
};
use crate::config::parse_circuits;

/// What an operator asks.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    /// The state of every link.
    Links,
    /// The state of every trunk.
    Trunks,
    /// The state of every virtual path.
    Paths,
    /// The state of some circuits.
    Circuits(Filter),
    /// Their calls.
    Calls(Filter),
    /// Every counter, summed over the workers.
    Counters,
    /// What each worker owns and has done.
    Workers,
    /// The standing alarms and the latest notices.
    Alarms,
    /// A change to some circuits.
    Maintain(Command),
    /// All that a monitor shows.
    Status {
        /// Whether with a map of each trunk's circuits.
        maps: bool,
    },
    /// Where a call would go.
    Route(RouteQuery),
    /// The same, step by step.
    Explain(Box<CallQuery>),
    /// Some routes.
    Routes(RouteFilter),
    /// A copy of some signalling, for as long as it is read.
    Trace(TraceTarget),
    /// That the node take its files again.
    Reload {
        /// Whether only to say what would change.
        dry_run: bool,
    },
}

/// Which circuits to list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Filter {
    /// A trunk's name. With none, every trunk.
    pub trunk: Option<String>,
    /// Codes and ranges of that trunk. With none, all of it.
    pub circuits: Option<String>,
    /// The most to list.
    pub limit: usize,
}

/// A change to some circuits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Command {
    /// What to do.
    pub action: Action,
    /// The trunk's name.
    pub trunk: String,
    /// Codes and ranges; on B-ISUP paths, channels such as `1/32` and associations such as
    /// `sid:123`. With none, the whole trunk.
    pub circuits: Option<String>,
    /// Whether a block is for a hardware failure, and so ends the circuits' calls.
    pub hardware: bool,
    /// How long to wait for the neighbour's acknowledgement.
    pub wait_ms: u64,
}

/// What can be done to circuits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// Take them out of service.
    Block,
    /// Put them back.
    Unblock,
    /// End their calls, and make them idle at both ends.
    Reset,
    /// Compare their states with the neighbour's.
    Query,
    /// Check that a VPCI names one path at both ends.
    Check,
}

/// What a node answers.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Response {
    /// To [`Request::Links`].
    Links(Vec<LinkView>),
    /// To [`Request::Trunks`].
    Trunks(Vec<TrunkView>),
    /// To [`Request::Paths`].
    Paths(Vec<VirtualPathView>),
    /// To [`Request::Circuits`].
    Circuits(Page<CircuitView>),
    /// To [`Request::Calls`].
    Calls(Page<CallView>),
    /// To [`Request::Counters`].
    Counters(BTreeMap<String, u64>),
    /// To [`Request::Workers`].
    Workers(Vec<WorkerView>),
    /// To [`Request::Alarms`].
    Alarms(Alarms),
    /// To [`Request::Status`].
    Status(Box<Status>),
    /// To [`Request::Route`].
    Route(Routing),
    /// To [`Request::Explain`].
    Explained(Box<Explanation>),
    /// To [`Request::Routes`].
    Routes(RouteListing),
    /// To [`Request::Trace`].
    Tracing(#[serde(skip)] TraceHandle),
    /// To [`Request::Reload`], once every worker has taken the changes.
    Reloaded {
        /// A line for each.
        changes: Vec<String>,
        /// What the files have that may be a mistake.
        warnings: Vec<String>,
    },
    /// The neighbour has acknowledged a command.
    Acknowledged {
        /// How many circuits it was about.
        circuits: usize,
    },
    /// A command on a B-ISUP trunk is done.
    Done {
        /// How many paths, channels and associations it was about.
        resources: usize,
    },
    /// A consistency check has ended. Each result is `passed`, `failed` or `not performed`.
    Checked {
        /// Whether our loopback cells came back.
        here: String,
        /// Whether the neighbour saw them on the path that it knows by this VPCI.
        neighbour: String,
    },
    /// The neighbour has answered a query.
    Compared {
        /// How many circuits it was about.
        circuits: usize,
        /// Those that it has in another state, as codes and ranges.
        differing: String,
    },
    /// The request was wrong, and nothing was done.
    Refused(String),
    /// The request was taken, and did not succeed.
    Failed(String),
}

/// A trunk, and the ranges that are written or else all its circuits. Each must hold at least one.
pub(super) fn select(
    exchange: &ExchangeConfig,
    name: &str,
    ranges: Option<&str>,
) -> Result<(TrunkId, Vec<RangeInclusive<Cic>>), String> {
    let id = exchange
        .trunk_named(name)
        .ok_or_else(|| format!("there is no trunk \"{name}\"; `show trunks` lists them"))?;
    let equipped = &exchange.trunk(id).circuits;
    let ranges = ranges.map_or_else(|| Ok(equipped.clone()), parse_circuits)?;
    let is_equipped = |range: &RangeInclusive<Cic>| {
        equipped.iter().any(|ours| ours.start() <= range.end() && range.start() <= ours.end())
    };
    match ranges.iter().find(|range| !is_equipped(range)) {
        Some(range) => Err(format!(
            "trunk \"{name}\" has no circuit {}; `show trunks` lists its circuits",
            range.start()
        )),
        None => Ok((id, ranges)),
    }
}
