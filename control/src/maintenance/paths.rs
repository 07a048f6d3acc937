//! Supervising our B-ISUP requests: reset (Q.2764 3.2.3) and blocking (3.3.5).

use std::collections::{BTreeMap, BTreeSet};

use trunkline_codec::Time;
use trunkline_codec::bisup::{Kind, Resource, Sid, Vpci};
use trunkline_exchange::{PathOrder, PathReport, Ticket, Timer, TrunkId};

use super::{Context, Outcome};

const ALARM: &str = "unacknowledged";

type Key = (TrunkId, Sid);

#[derive(Debug)]
struct Pending {
    kind: Kind,
    resource: Resource,
    repeat: Time,
    alarm: Time,
    has_alarm: bool,
    waiting: Vec<Ticket>,
}

impl Pending {
    fn deadline(&self) -> Time {
        self.repeat.min(self.alarm)
    }

    fn subject(&self, context: &Context, trunk: TrunkId) -> String {
        format!("{} ({})", context.resource_subject(trunk, self.resource, true), self.kind.key())
    }
}

#[derive(Debug, Default)]
pub(crate) struct PathSupervisor {
    pending: BTreeMap<Key, Pending>,
    deadlines: BTreeSet<(Time, Key)>,
}

impl Context<'_> {
    /// Each end hears of a transmission fault for itself, so nothing is sent of that (Q.2764 3.5).
    pub(super) fn set_path_blocked(
        &mut self,
        trunk: TrunkId,
        vpci: Vpci,
        (blocks, is_fault): (bool, bool),
        ticket: Option<Ticket>,
    ) {
        if !is_fault {
            let kind = if blocks { Kind::Blo } else { Kind::Ubl };
            return self
                .queues
                .order_paths(trunk, PathOrder::Ask(kind, Resource::Path(vpci), ticket));
        }
        self.queues.order_paths(trunk, PathOrder::Alarm(vpci, blocks));
        self.outcomes.extend(ticket.map(|ticket| (ticket, Outcome::Acknowledged)));
        let subject = self.resource_subject(trunk, Resource::Path(vpci), true);
        if blocks {
            self.alarms.raise(
                self.now,
                subject,
                "transmission",
                "it has a transmission fault, and takes no new call".into(),
            );
        } else {
            self.alarms.clear(self.now, subject, "transmission");
        }
    }

    /// A resource of a request of ours, or of the neighbour's. It names a SID as its receiver does.
    pub(super) fn resource_subject(
        &self,
        trunk: TrunkId,
        resource: Resource,
        is_ours: bool,
    ) -> String {
        let trunk = self.trunk_subject(trunk);
        match (resource, is_ours) {
            (Resource::RemoteSid(sid), true) | (Resource::LocalSid(sid), false) => {
                format!("{trunk} SID {}", sid.0)
            }
            (Resource::LocalSid(sid) | Resource::RemoteSid(sid), _) => {
                format!("{trunk} neighbour's SID {}", sid.0)
            }
            _ => format!("{trunk} {resource}"),
        }
    }
}

impl PathSupervisor {
    pub(crate) fn on_report(&mut self, context: &mut Context, trunk: TrunkId, report: PathReport) {
        let (subject, kind, text) = match report {
            PathReport::Sent { sid, kind, resource, ticket } => {
                return self.begin(context, (trunk, sid), (kind, resource), ticket);
            }
            PathReport::Acknowledged(sid) => {
                return self.end(context, (trunk, sid), &Outcome::Acknowledged);
            }
            PathReport::Moot(sid) => return self.end(context, (trunk, sid), &Outcome::Overtaken),
            PathReport::Applied(kind @ (Kind::Blo | Kind::Ubl), resource) => {
                let done = if kind == Kind::Blo { "blocked" } else { "unblocked" };
                (
                    context.resource_subject(trunk, resource, false),
                    done,
                    format!("{done} by the neighbour"),
                )
            }
            PathReport::AssignmentFailure => {
                let text = "the two ends disagree about who assigns a path; compare `assigns` and `vci` with the neighbour's";
                (context.trunk_subject(trunk), "assignment", text.to_owned())
            }
            PathReport::Expired(timer, resource) => (
                context.resource_subject(trunk, resource, true),
                "expired",
                format!("{} has expired, so it is reset", timer.name()),
            ),
            PathReport::Applied(..) | PathReport::Check { .. } => return,
        };
        context.alarms.notify(context.now, subject, kind, text);
    }

    /// A request that is already pending keeps its timers. Q.2764 repeats only a reset, but a link
    /// that fails can lose BLO or UBL too, so those are repeated with their alarm.
    fn begin(
        &mut self,
        context: &Context,
        key: Key,
        (kind, resource): (Kind, Resource),
        ticket: Option<Ticket>,
    ) {
        let after = |timer| context.now + context.exchange.trunk(key.0).timers[timer];
        let (repeat, alarm) = match kind {
            Kind::Rsm => (after(Timer::T16b), after(Timer::T17b)),
            Kind::Blo => (Time::NEVER, after(Timer::T12b)),
            _ => (Time::NEVER, after(Timer::T14b)),
        };
        let new = Pending { kind, resource, repeat, alarm, has_alarm: false, waiting: Vec::new() };
        let pending = self.pending.entry(key).or_insert(new);
        pending.waiting.extend(ticket);
        self.deadlines.insert((pending.deadline(), key));
    }

    fn end(&mut self, context: &mut Context, key: Key, outcome: &Outcome) {
        let Some(pending) = self.pending.remove(&key) else { return };
        self.deadlines.remove(&(pending.deadline(), key));
        if pending.has_alarm {
            context.alarms.clear(context.now, pending.subject(context, key.0), ALARM);
        }
        context
            .outcomes
            .extend(pending.waiting.into_iter().map(|ticket| (ticket, outcome.clone())));
    }

    /// Forgets an operator who has stopped waiting. The requests go on.
    pub(crate) fn forget(&mut self, ticket: Ticket) {
        self.pending.values_mut().for_each(|pending| pending.waiting.retain(|&t| t != ticket));
    }

    /// Repeats a trunk's requests now, since they may have been lost while it was paused.
    pub(crate) fn resume(&self, context: &mut Context, trunk: TrunkId) {
        for (&(_, sid), _) in self.pending.range((trunk, Sid(0))..=(trunk, Sid(u32::MAX))) {
            context.queues.order_paths(trunk, PathOrder::Repeat(sid));
        }
    }

    pub(super) fn deadline(&self) -> Time {
        self.deadlines.first().map_or(Time::NEVER, |&(deadline, _)| deadline)
    }

    pub(super) fn handle_timeout(&mut self, context: &mut Context) {
        while self.deadline() <= context.now {
            let Some((_, key @ (trunk, sid))) = self.deadlines.pop_first() else { break };
            let Some(pending) = self.pending.get_mut(&key) else { continue };
            let timers = &context.exchange.trunk(trunk).timers;
            context.queues.order_paths(trunk, PathOrder::Repeat(sid));
            if pending.alarm <= context.now {
                (pending.repeat, pending.has_alarm) = (Time::NEVER, true);
                pending.alarm = context.now + timers[Timer::T17b];
                let text = format!("the neighbour does not acknowledge {}", pending.kind.key());
                context.alarms.raise(context.now, pending.subject(context, trunk), ALARM, text);
            } else {
                pending.repeat = context.now + timers[Timer::T16b];
            }
            self.deadlines.insert((pending.deadline(), key));
        }
    }
}
