//! The control thread's part in blocking and reset (Q.767 D.2.9.2, D.2.10.3, D.2.10.4).

pub(crate) mod alarms;
mod answers;
pub(crate) mod blocks;
mod consistency;
mod context;
mod paths;
mod query;
mod supervision;
pub(crate) mod throttle;

use std::collections::HashMap;

pub(crate) use context::{Context, Outcome};
use trunkline_codec::Time;
use trunkline_codec::isup::{Cic, MessageType};
use trunkline_exchange::{Job, Stage, Ticket, TrunkId};

use self::consistency::Checks;
use self::paths::PathSupervisor;
use self::query::Queries;
use self::supervision::Supervisor;

#[derive(Debug, Default)]
pub(crate) struct Maintenance {
    /// Received messages of which some owners have reported, and how many are yet to.
    gathering: HashMap<Ticket, (Job, u8)>,
    supervisor: Supervisor,
    queries: Queries,
    pub(crate) paths: PathSupervisor,
    pub(crate) checks: Checks,
}

impl Maintenance {
    pub(crate) fn deadline(&self) -> Time {
        self.supervisor
            .deadline()
            .min(self.queries.deadline())
            .min(self.paths.deadline())
            .min(self.checks.deadline())
    }

    pub(crate) fn handle_timeout(&mut self, context: &mut Context) {
        self.supervisor.handle_timeout(context);
        self.queries.handle_timeout(context);
        self.paths.handle_timeout(context);
        self.checks.handle_timeout(context);
    }

    /// Repeats a trunk's requests, since they may have been lost.
    pub(crate) fn resume(&self, context: &mut Context, trunk: TrunkId) {
        self.supervisor.resume(context, trunk);
        self.paths.resume(context, trunk);
    }

    /// Gives up the requests about circuits that the node no longer has.
    pub(crate) fn prune(&mut self, context: &mut Context) {
        self.supervisor.prune(context);
        context
            .exchange
            .trunks()
            .filter(|(_, trunk)| trunk.circuits.is_empty())
            .for_each(|(id, _)| self.paths.resume(context, id));
    }

    /// Forgets an operator who has stopped waiting.
    pub(crate) fn forget(&mut self, ticket: Ticket) {
        self.supervisor.forget(ticket);
        self.paths.forget(ticket);
    }

    pub(crate) fn on_report(&mut self, context: &mut Context, job: &Job) {
        match job.stage {
            Stage::Received { ticket, parts } => {
                if let Some(whole) = self.gather(ticket, parts, job) {
                    self.on_received(context, &whole);
                }
            }
            Stage::Sent(ticket) if job.group.kind == MessageType::CQM => {
                self.queries.begin(context, job, ticket)
            }
            Stage::Sent(ticket) => self.supervisor.begin(context, job, ticket),
            Stage::SentAfterT5 => self.supervisor.begin_with_alarm(context, job),
            Stage::Moot => self.supervisor.abandon(context, job),
            Stage::Acknowledged | Stage::Order(_) | Stage::Repeat | Stage::Noted(_) => {}
        }
    }

    fn gather(&mut self, ticket: Ticket, parts: u8, part: &Job) -> Option<Job> {
        let (mut whole, left) = self.gathering.remove(&ticket).unwrap_or((*part, parts));
        for (found, in_part) in whole.found.iter_mut().zip(part.found) {
            *found = found.or(in_part);
        }
        if left <= 1 {
            return Some(whole);
        }
        self.gathering.insert(ticket, (whole, left - 1));
        None
    }
}

/// The circuits of a gathered job that `test` accepts, among those that are equipped.
fn circuits_where(
    job: &Job,
    test: impl Fn(u8, trunkline_exchange::Condition) -> bool,
) -> impl Iterator<Item = (u8, Cic)> {
    let found = job.circuits().zip(job.found);
    found
        .filter(move |&((offset, _), found)| found.is_some_and(|found| test(offset, found)))
        .map(|(circuit, _)| circuit)
}
