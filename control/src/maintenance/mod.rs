//! The control thread's part in blocking and reset (Q.767 D.2.9.2, D.2.10.3, D.2.10.4).

mod answers;
mod consistency;
mod paths;
mod query;
mod supervision;

use std::collections::HashMap;
use std::ops::RangeInclusive;

use trunkline_codec::Time;
use trunkline_codec::bisup::{CheckResult, Vpci};
use trunkline_codec::isup::{Cic, Group, MessageType, Supervision};
use trunkline_dataplane::Mailbox;
use trunkline_exchange::{Job, Plan, Stage, Ticket, Timer, TrunkId};

use self::consistency::Checks;
use self::paths::PathSupervisor;
use self::query::Queries;
use self::supervision::Supervisor;
use crate::alarms::Alarms;
use crate::config::format_circuits;
use crate::ranges;

/// How a request that an operator waits for has ended.
#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Acknowledged,
    /// The acknowledgement left some circuits out.
    Partial,
    /// Something later undid it.
    Overtaken,
    /// A query found the neighbour to differ on these circuits.
    Compared(Vec<Cic>),
    /// A consistency check found this here, and at the neighbour.
    Checked([CheckResult; 2]),
    /// No answer came before this timer expired.
    Unanswered(Timer),
}

/// What the procedures act on.
pub(crate) struct Desk<'a> {
    pub(crate) now: Time,
    pub(crate) plan: &'a Plan,
    pub(crate) mailbox: &'a mut Mailbox,
    pub(crate) alarms: &'a mut Alarms,
    pub(crate) outcomes: &'a mut Vec<(Ticket, Outcome)>,
}

impl Desk<'_> {
    pub(crate) fn trunk_subject(&self, trunk: TrunkId) -> String {
        format!("trunk \"{}\"", self.plan.trunk(trunk).name)
    }

    fn subject(&self, trunk: TrunkId, circuits: impl IntoIterator<Item = Cic>) -> String {
        format!("{} circuits {}", self.trunk_subject(trunk), format_circuits(circuits))
    }

    /// Tells maintenance staff of something about some circuits, if there are any.
    pub(crate) fn notify(
        &mut self,
        trunk: TrunkId,
        circuits: Vec<Cic>,
        kind: &'static str,
        text: String,
    ) {
        if !circuits.is_empty() {
            self.alarms.notify(self.now, self.subject(trunk, circuits), kind, text);
        }
    }

    /// Blocks or unblocks circuits, or the paths with these VPCIs. Returns how many outcomes the
    /// ticket is to wait for.
    pub(crate) fn set_blocked(
        &mut self,
        trunk: TrunkId,
        codes: &[RangeInclusive<Cic>],
        (blocks, is_hardware): (bool, bool),
        ticket: Option<Ticket>,
    ) -> usize {
        if self.plan.trunk(trunk).is_bisup() {
            ranges::codes(codes).for_each(|code| {
                self.set_path_blocked(trunk, Vpci(code.0 as u16), (blocks, is_hardware), ticket)
            });
            return ranges::codes(codes).count();
        }
        let (runs, supervision) = (
            Plan::runs(ranges::codes(codes)),
            if is_hardware { Supervision::HARDWARE } else { Supervision::MAINTENANCE },
        );
        for &(cic, range) in &runs {
            let group = Group::blocking(blocks, supervision, cic, (0..=range).collect());
            self.order(trunk, self.plan.within_trunk(trunk, group), ticket);
        }
        runs.len()
    }

    /// Has the owner of some circuits apply and send a request of ours.
    pub(crate) fn order(&mut self, trunk: TrunkId, group: Group, ticket: Option<Ticket>) {
        self.mailbox.assign(&Job::new(trunk, Stage::Order(ticket), group));
    }
}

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

    pub(crate) fn handle_timeout(&mut self, desk: &mut Desk) {
        self.supervisor.handle_timeout(desk);
        self.queries.handle_timeout(desk);
        self.paths.handle_timeout(desk);
        self.checks.handle_timeout(desk);
    }

    /// Repeats a trunk's requests, since they may have been lost.
    pub(crate) fn resume(&self, desk: &mut Desk, trunk: TrunkId) {
        self.supervisor.resume(desk, trunk);
        self.paths.resume(desk, trunk);
    }

    /// Gives up the requests about circuits that the node no longer has.
    pub(crate) fn prune(&mut self, desk: &mut Desk) {
        self.supervisor.prune(desk);
        desk.plan
            .trunks()
            .filter(|(_, trunk)| trunk.circuits.is_empty())
            .for_each(|(id, _)| self.paths.resume(desk, id));
    }

    /// Forgets an operator who has stopped waiting.
    pub(crate) fn forget(&mut self, ticket: Ticket) {
        self.supervisor.forget(ticket);
        self.paths.forget(ticket);
    }

    pub(crate) fn on_report(&mut self, desk: &mut Desk, job: &Job) {
        match job.stage {
            Stage::Received { ticket, parts } => {
                if let Some(whole) = self.gather(ticket, parts, job) {
                    self.on_received(desk, &whole);
                }
            }
            Stage::Sent(ticket) if job.group.kind == MessageType::CQM => {
                self.queries.begin(desk, job, ticket)
            }
            Stage::Sent(ticket) => self.supervisor.begin(desk, job, ticket),
            Stage::SentAfterT5 => self.supervisor.begin_with_alarm(desk, job),
            Stage::Moot => self.supervisor.abandon(desk, job),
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
