//! Requests and responses. On the control socket each is one line of JSON.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use trunkline_codec::isup::{Cic, Group, Supervision};
use trunkline_exchange::{Plan, TrunkId};

use super::{Alarms, LinkView, TrunkView, WorkerView};
use crate::config::parse_circuits;

/// What an operator asks.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    /// The state of every link.
    Links,
    /// The state of every trunk.
    Trunks,
    /// Every counter, summed over the workers.
    Counters,
    /// What each worker owns and has done.
    Workers,
    /// The standing alarms and the latest notices.
    Alarms,
    /// A change to some circuits.
    Maintain(Command),
}

/// A change to some circuits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Command {
    /// What to do.
    pub action: Action,
    /// The trunk's name.
    pub trunk: String,
    /// Codes and ranges. With none, the whole trunk.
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
}

/// What a node answers.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Response {
    /// To [`Request::Links`].
    Links(Vec<LinkView>),
    /// To [`Request::Trunks`].
    Trunks(Vec<TrunkView>),
    /// To [`Request::Counters`].
    Counters(BTreeMap<String, u64>),
    /// To [`Request::Workers`].
    Workers(Vec<WorkerView>),
    /// To [`Request::Alarms`].
    Alarms(Alarms),
    /// The neighbour has acknowledged a command.
    Acknowledged {
        /// How many circuits it was about.
        circuits: usize,
    },
    /// The request was wrong, and nothing was done.
    Refused(String),
    /// The request was taken, and did not succeed.
    Failed(String),
}

impl Command {
    /// The trunk, and the messages that carry the command out.
    pub(crate) fn requests(&self, plan: &Plan) -> Result<(TrunkId, Vec<Group>), String> {
        let (trunk, circuits) = select(plan, &self.trunk, self.circuits.as_deref())?;
        let supervision =
            if self.hardware { Supervision::HARDWARE } else { Supervision::MAINTENANCE };
        let groups = Plan::runs(circuits).into_iter().map(|(cic, range)| match self.action {
            Action::Reset => Group::reset(cic, range),
            action => {
                Group::blocking(action == Action::Block, supervision, cic, (0..=range).collect())
            }
        });
        Ok((trunk, groups.collect()))
    }
}

/// The circuits of a trunk that lie in `ranges`. Each range must hold at least one.
pub(super) fn select(
    plan: &Plan,
    name: &str,
    ranges: Option<&str>,
) -> Result<(TrunkId, Vec<Cic>), String> {
    let id = plan
        .trunk_named(name)
        .ok_or_else(|| format!("there is no trunk \"{name}\"; `show trunks` lists them"))?;
    let trunk = plan.trunk(id);
    let Some(ranges) = ranges.map(parse_circuits).transpose()? else {
        return Ok((id, trunk.cics().collect()));
    };
    let mut circuits = Vec::new();
    for range in ranges {
        let before = circuits.len();
        circuits.extend(trunk.cics().filter(|cic| range.contains(cic)));
        if circuits.len() == before {
            return Err(format!(
                "trunk \"{name}\" has no circuit {}; `show trunks` lists its circuits",
                range.start()
            ));
        }
    }
    Ok((id, circuits))
}
