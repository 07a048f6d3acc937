//! Operators' commands that wait for the neighbour.

use std::collections::HashMap;
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::bisup::{Kind, Resource};
use trunkline_codec::isup::{Cic, Group, MessageType};
use trunkline_dataplane::Snapshot;
use trunkline_exchange::{Blocks, ExchangeConfig, PathOrder, Protocol, Ticket, TrunkId};

use super::protocol::select;
use super::{Action, Command, Response, paths};
use crate::config::{format_circuits, ranges};
use crate::maintenance::blocks::SavedBlocks;
use crate::maintenance::{Context, Maintenance, Outcome};

#[derive(Debug)]
struct Waiting {
    /// The messages that have no outcome yet.
    left: usize,
    messages: usize,
    /// With none, each message is about a path, a channel or an association.
    circuits: Option<usize>,
    differing: Vec<Cic>,
    until: Time,
}

#[derive(Debug, Default)]
pub(crate) struct Commands(HashMap<Ticket, Waiting>);

impl Commands {
    /// Orders the messages that carry a command out, or says what is wrong with it.
    pub(crate) fn begin(
        &mut self,
        context: &mut Context,
        (ticket, command): (Ticket, &Command),
        saved: &mut SavedBlocks,
    ) -> Result<(), String> {
        if let Some(id) = context
            .exchange
            .trunk_named(&command.trunk)
            .filter(|&id| context.exchange.trunk(id).is_bisup())
        {
            return self.begin_on_paths(context, id, (ticket, command), saved);
        }
        let (id, ranges) = select(context.exchange, &command.trunk, command.circuits.as_deref())?;
        let trunk = context.exchange.trunk(id);
        let circuits = ranges::common(&trunk.circuits, &ranges);
        let messages = match command.action {
            Action::Query if trunk.protocol == Protocol::Q767 => {
                return Err(format!(
                    "trunk \"{}\" is q767, which has no circuit group query",
                    trunk.name
                ));
            }
            Action::Block | Action::Unblock => {
                let change = (command.action == Action::Block, command.hardware);
                saved.set(&trunk.name, &circuits, change);
                context.set_blocked(id, &circuits, change, Some(ticket))
            }
            action => {
                let runs = ExchangeConfig::runs(ranges::codes(&circuits));
                for &(cic, range) in &runs {
                    let group = if action == Action::Reset {
                        Group::reset(cic, range)
                    } else {
                        Group::whole(MessageType::CQM, cic, range)
                    };
                    context.order(id, context.exchange.within_trunk(id, group), Some(ticket));
                }
                runs.len()
            }
        };
        self.wait(context, (ticket, command), messages, Some(ranges::codes(&circuits).count()));
        Ok(())
    }

    fn wait(
        &mut self,
        context: &Context,
        (ticket, command): (Ticket, &Command),
        left: usize,
        circuits: Option<usize>,
    ) {
        let until = context.now + Duration::from_millis(command.wait_ms.min(u32::MAX.into()));
        self.0.insert(
            ticket,
            Waiting { left, messages: left, circuits, differing: Vec::new(), until },
        );
    }

    fn begin_on_paths(
        &mut self,
        context: &mut Context,
        id: TrunkId,
        (ticket, command): (Ticket, &Command),
        saved: &mut SavedBlocks,
    ) -> Result<(), String> {
        let resources = paths::select(context.exchange.trunk(id), command.circuits.as_deref())?;
        let vpcis = resources.iter().filter_map(|resource| match resource {
            Resource::Path(vpci) => Some(Cic(vpci.0.into())),
            _ => None,
        });
        let vpcis = vpcis.fold(Vec::new(), |all, code| ranges::union(&all, &[code..=code]));
        let change = (command.action == Action::Block, command.hardware);
        match command.action {
            Action::Reset => resources.iter().for_each(|&resource| {
                context.queues.order_paths(id, PathOrder::Ask(Kind::Rsm, resource, Some(ticket)))
            }),
            Action::Query | Action::Check => {
                return Err("B-ISUP has no query; `check-path` checks a path".into());
            }
            _ if ranges::codes(&vpcis).count() < resources.len() => {
                return Err("only whole paths are blocked; give their VPCIs".into());
            }
            _ => _ = context.set_blocked(id, &vpcis, change, Some(ticket)),
        }
        // The reset of a path unblocks it too (Q.2764 3.2.1).
        saved.set(&command.trunk, &vpcis, change);
        self.wait(context, (ticket, command), resources.len(), None);
        Ok(())
    }

    /// Begins a consistency check, if the workers' snapshots show that its path is blocked.
    pub(crate) fn begin_check(
        &mut self,
        context: &mut Context,
        (ticket, command): (Ticket, &Command),
        parts: &[Snapshot],
        maintenance: &mut Maintenance,
    ) -> Result<(), String> {
        let id = context
            .exchange
            .trunk_named(&command.trunk)
            .filter(|&id| context.exchange.trunk(id).is_bisup());
        let id = id.ok_or_else(|| {
            format!("there is no bisup trunk \"{}\"; `show paths` lists them", command.trunk)
        })?;
        let [Resource::Path(vpci)] =
            paths::select(context.exchange.trunk(id), command.circuits.as_deref())?[..]
        else {
            return Err("one path is checked at a time; give its VPCI".into());
        };
        let blocks = Blocks::LOCAL_MAINTENANCE | Blocks::REMOTE_MAINTENANCE;
        if !parts
            .iter()
            .flat_map(|part| &part.paths)
            .any(|path| (path.trunk, path.vpci) == (id, vpci) && path.blocks.intersects(blocks))
        {
            return Err(format!("path {} is in service; block it first", vpci.0));
        }
        maintenance.checks.begin(context, id, vpci, ticket)?;
        self.wait(context, (ticket, command), 1, None);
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
            Outcome::Acknowledged => match self.circuits {
                Some(circuits) => Response::Acknowledged { circuits },
                None => Response::Done { resources: self.messages },
            },
            Outcome::Checked([here, there]) => {
                Response::Checked { here: here.to_string(), neighbour: there.to_string() }
            }
            Outcome::Compared(differing) => {
                self.differing.extend(differing);
                self.differing.sort_unstable();
                Response::Compared {
                    circuits: self.circuits.unwrap_or(0),
                    differing: format_circuits(self.differing.iter().copied()),
                }
            }
            Outcome::Partial => {
                return failed("the neighbour acknowledged only some of the circuits");
            }
            Outcome::Overtaken => {
                return failed("a later command or the neighbour's own word overtook this one");
            }
            Outcome::Unanswered(timer) => {
                return failed(&format!("the neighbour did not answer within {}", timer.name()));
            }
        };
        (self.left == 0).then_some(response)
    }
}
