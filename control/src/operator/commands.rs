//! Operators' commands that wait for the neighbour.

use std::collections::HashMap;
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::isup::{Cic, Group, MessageType, Supervision};
use trunkline_exchange::{Plan, Protocol, Ticket};

use super::protocol::select;
use super::{Action, Command, Response};
use crate::config::format_circuits;
use crate::maintenance::{Desk, Outcome};

#[derive(Debug)]
struct Waiting {
    /// The messages that have no outcome yet.
    left: usize,
    circuits: usize,
    differing: Vec<Cic>,
    until: Time,
}

#[derive(Debug, Default)]
pub(crate) struct Commands(HashMap<Ticket, Waiting>);

impl Commands {
    /// Orders the messages that carry a command out, or says what is wrong with it.
    pub(crate) fn begin(
        &mut self,
        desk: &mut Desk,
        ticket: Ticket,
        command: &Command,
    ) -> Result<(), String> {
        let (id, ranges) = select(desk.plan, &command.trunk, command.circuits.as_deref())?;
        let trunk = desk.plan.trunk(id);
        if command.action == Action::Query && trunk.protocol == Protocol::Q767 {
            return Err(format!(
                "trunk \"{}\" is q767, which has no circuit group query",
                trunk.name
            ));
        }
        let circuits: Vec<Cic> =
            trunk.cics().filter(|cic| ranges.iter().any(|range| range.contains(cic))).collect();
        let runs = Plan::runs(circuits.iter().copied());
        let until = desk.now + Duration::from_millis(command.wait_ms.min(u32::MAX.into()));
        self.0.insert(
            ticket,
            Waiting { left: runs.len(), circuits: circuits.len(), differing: Vec::new(), until },
        );
        let supervision =
            if command.hardware { Supervision::HARDWARE } else { Supervision::MAINTENANCE };
        for (cic, range) in runs {
            let group = match command.action {
                Action::Reset => Group::reset(cic, range),
                Action::Query => Group::whole(MessageType::CQM, cic, range),
                action => Group::blocking(
                    action == Action::Block,
                    supervision,
                    cic,
                    (0..=range).collect(),
                ),
            };
            desk.order(id, desk.plan.within_trunk(id, group), Some(ticket));
        }
        Ok(())
    }

    pub(crate) fn deadline(&self) -> Time {
        self.0.values().map(|waiting| waiting.until).min().unwrap_or(Time::NEVER)
    }

    /// The responses to the commands that these outcomes, or the time, have ended.
    pub(crate) fn settle(
        &mut self,
        now: Time,
        outcomes: Vec<(Ticket, Outcome)>,
    ) -> Vec<(Ticket, Response)> {
        let mut settled = Vec::new();
        for (ticket, outcome) in outcomes {
            if let Some(response) =
                self.0.get_mut(&ticket).and_then(|waiting| waiting.take(outcome))
            {
                self.0.remove(&ticket);
                settled.push((ticket, response));
            }
        }
        let late = self.0.extract_if(|_, waiting| waiting.until <= now);
        let problem = "the neighbour has not answered yet; the node goes on with it, and `show alarms` tells how it ends";
        settled.extend(late.map(|(ticket, _)| (ticket, Response::Failed(problem.into()))));
        settled
    }
}

impl Waiting {
    fn take(&mut self, outcome: Outcome) -> Option<Response> {
        self.left -= 1;
        let failed = |problem: &str| Some(Response::Failed(problem.into()));
        let response = match outcome {
            Outcome::Acknowledged => Response::Acknowledged { circuits: self.circuits },
            Outcome::Compared(differing) => {
                self.differing.extend(differing);
                self.differing.sort_unstable();
                Response::Compared {
                    circuits: self.circuits,
                    differing: format_circuits(self.differing.iter().copied()),
                }
            }
            Outcome::Partial => {
                return failed("the neighbour acknowledged only some of the circuits");
            }
            Outcome::Overtaken => {
                return failed("a later command or the neighbour's own word overtook this one");
            }
            Outcome::Unanswered => return failed("the neighbour did not answer within T28"),
        };
        (self.left == 0).then_some(response)
    }
}
