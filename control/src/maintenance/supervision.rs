//! Repeating our requests until they are acknowledged, and raising the alarm when they are not
//! (Q.767 Table 6, T12 to T23).

use std::collections::{BTreeMap, BTreeSet};

use trunkline_codec::Time;
use trunkline_codec::isup::{Cic, Group, GroupStatus, MessageType as M, Supervision};
use trunkline_exchange::{ExchangeConfig, Job, Stage, Ticket, Timer, TrunkId};

use super::{Context, Outcome};

const ALARM: &str = "unacknowledged";

/// An acknowledgement must match its request in all of this (D.2.9.2.2, D.2.10.3.2).
type Key = (TrunkId, M, Cic, u8, Supervision);

fn key(trunk: TrunkId, group: &Group) -> Key {
    (trunk, group.kind, group.cic, group.range, group.supervision)
}

/// The timer that repeats a request, and the one that raises the alarm and repeats it from then on.
fn timers(kind: M) -> (Timer, Timer) {
    match kind {
        M::BLO => (Timer::T12, Timer::T13),
        M::UBL => (Timer::T14, Timer::T15),
        M::RSC => (Timer::T16, Timer::T17),
        M::CGB => (Timer::T18, Timer::T19),
        M::CGU => (Timer::T20, Timer::T21),
        _ => (Timer::T22, Timer::T23),
    }
}

#[derive(Debug)]
struct Pending {
    group: Group,
    repeat: Time,
    alarm: Time,
    /// It stands for several messages with different circuits, each of which gets its own answer.
    is_merged: bool,
    waiting: Vec<Ticket>,
}

impl Pending {
    fn deadline(&self) -> Time {
        self.repeat.min(self.alarm)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Supervisor {
    pending: BTreeMap<Key, Pending>,
    deadlines: BTreeSet<(Time, Key)>,
}

impl Supervisor {
    /// A request that is already pending keeps its timers.
    pub(super) fn begin(&mut self, context: &mut Context, job: &Job, ticket: Option<Ticket>) {
        if job.owners(context.exchange).is_none() {
            return self.narrow(context, job);
        }
        let (key, (repeat, alarm)) = (key(job.trunk, &job.group), timers(job.group.kind));
        let set = &context.exchange.trunk(job.trunk).timers;
        let (repeat, alarm) = (context.now + set[repeat], context.now + set[alarm]);
        let new =
            Pending { group: job.group, repeat, alarm, is_merged: false, waiting: Vec::new() };
        let pending = self.pending.entry(key).or_insert(new);
        pending.is_merged |= pending.group.status != job.group.status;
        pending.group.status.extend(job.group.status.iter());
        pending.waiting.extend(ticket);
        self.deadlines.insert((pending.deadline(), key));
    }

    /// After T5 the alarm is raised at once, and only T17 runs (D.2.10.6).
    pub(super) fn begin_with_alarm(&mut self, context: &mut Context, job: &Job) {
        self.begin(context, job, None);
        self.raise_alarm(
            context,
            key(job.trunk, &job.group),
            "REL got no RLC, and the circuit is being reset",
        );
    }

    /// Ends the request that `acknowledged` matches, and returns the circuits that it asked for.
    pub(super) fn complete(
        &mut self,
        context: &mut Context,
        trunk: TrunkId,
        acknowledged: &Group,
    ) -> Option<GroupStatus> {
        let pending = self.remove(context, key(trunk, acknowledged))?;
        let is_whole = acknowledged.kind == M::GRS
            || pending.group.status.iter().all(|offset| acknowledged.status.contains(offset));
        let outcome = if is_whole { Outcome::Acknowledged } else { Outcome::Partial };
        context.outcomes.extend(pending.waiting.iter().map(|&ticket| (ticket, outcome.clone())));
        let Group { kind, cic, status, supervision, .. } = pending.group;
        if !pending.is_merged || !matches!(kind, M::CGB | M::CGU) {
            return Some(status);
        }
        // The message with the others may have been lost.
        let others = status.iter().filter(|&offset| !acknowledged.status.contains(offset));
        self.resend_blocking(
            context,
            trunk,
            others.map(|offset| cic.plus(offset)),
            (kind == M::CGB, supervision),
        );
        Some(status.iter().filter(|&offset| acknowledged.status.contains(offset)).collect())
    }

    pub(super) fn abandon(&mut self, context: &mut Context, job: &Job) {
        let waiting =
            self.remove(context, key(job.trunk, &job.group)).map(|pending| pending.waiting);
        context
            .outcomes
            .extend(waiting.into_iter().flatten().map(|ticket| (ticket, Outcome::Overtaken)));
    }

    /// Forgets an operator who has stopped waiting. The requests go on.
    pub(crate) fn forget(&mut self, ticket: Ticket) {
        self.pending.values_mut().for_each(|pending| pending.waiting.retain(|&t| t != ticket));
    }

    /// Repeats a trunk's requests now, since they may have been lost while it was paused.
    pub(crate) fn resume(&self, context: &mut Context, trunk: TrunkId) {
        let first = (trunk, M(0), Cic(0), 0, Supervision(0));
        for (_, pending) in self.pending.range(first..).take_while(|(key, _)| key.0 == trunk) {
            context.queues.assign(&Job::new(trunk, Stage::Repeat, pending.group));
        }
    }

    pub(super) fn prune(&mut self, context: &mut Context) {
        let jobs =
            self.pending.iter().map(|(key, pending)| Job::new(key.0, Stage::Moot, pending.group));
        for job in jobs.filter(|job| job.owners(context.exchange).is_none()).collect::<Vec<_>>() {
            self.abandon(context, &job);
            self.narrow(context, &job);
        }
    }

    /// Makes a request anew for those of its circuits that a reload has left.
    fn narrow(&mut self, context: &mut Context, job: &Job) {
        let (exchange, Group { kind, supervision, .. }) = (context.exchange, job.group);
        let left = job.circuits().map(|(_, cic)| cic);
        let left = left.filter(|&cic| exchange.owner(job.trunk, cic).is_some());
        match kind {
            M::GRS => ExchangeConfig::runs(left)
                .into_iter()
                .for_each(|(cic, range)| context.order(job.trunk, Group::reset(cic, range), None)),
            M::CGB | M::CGU => {
                self.resend_blocking(context, job.trunk, left, (kind == M::CGB, supervision))
            }
            _ => {}
        }
    }

    /// Tells the neighbour that circuits are blocked, or are not, if they still are as it says.
    pub(super) fn resend_blocking(
        &mut self,
        context: &mut Context,
        trunk: TrunkId,
        circuits: impl Iterator<Item = Cic>,
        (blocks, supervision): (bool, Supervision),
    ) {
        for (cic, range) in ExchangeConfig::runs(circuits) {
            let group = Group::blocking(blocks, supervision, cic, (0..=range).collect());
            let job = Job::new(trunk, Stage::Repeat, context.exchange.within_trunk(trunk, group));
            if job.owners(context.exchange).is_some() {
                self.begin(context, &job, None);
                context.queues.assign(&job);
            }
        }
    }

    /// Whether a request that blocks a circuit, or one that unblocks it, waits for its answer.
    pub(super) fn is_sending_blocking(
        &self,
        (trunk, cic): (TrunkId, Cic),
        (blocks, supervision): (bool, Supervision),
    ) -> bool {
        let kinds = if blocks { [M::BLO, M::CGB] } else { [M::UBL, M::CGU] };
        let first = Cic(cic.0.saturating_sub(u8::MAX.into()));
        let near = |kind| {
            let (from, to) = ((trunk, kind, first, 0, Supervision(0)), Supervision(u8::MAX));
            self.pending.range(from..=(trunk, kind, cic, u8::MAX, to))
        };
        kinds.into_iter().flat_map(near).any(|(_, Pending { group, .. })| {
            group.supervision == supervision && group.status.contains((cic.0 - group.cic.0) as u8)
        })
    }

    pub(super) fn deadline(&self) -> Time {
        self.deadlines.first().map_or(Time::NEVER, |&(deadline, _)| deadline)
    }

    pub(super) fn handle_timeout(&mut self, context: &mut Context) {
        while self.deadline() <= context.now {
            let Some((_, key)) = self.deadlines.pop_first() else { break };
            let Some(pending) = self.pending.get_mut(&key) else { continue };
            context.queues.assign(&Job::new(key.0, Stage::Repeat, pending.group));
            if pending.alarm <= context.now {
                let name = pending.group.kind.symbol().unwrap_or_default();
                self.raise_alarm(
                    context,
                    key,
                    &format!("the neighbour does not acknowledge {name}"),
                );
            } else {
                pending.repeat =
                    context.now + context.exchange.trunk(key.0).timers[timers(key.1).0];
                self.deadlines.insert((pending.deadline(), key));
            }
        }
    }

    fn raise_alarm(&mut self, context: &mut Context, key: Key, text: &str) {
        let Some(pending) = self.pending.get_mut(&key) else { return };
        self.deadlines.remove(&(pending.deadline(), key));
        pending.repeat = Time::NEVER;
        pending.alarm = context.now + context.exchange.trunk(key.0).timers[timers(key.1).1];
        self.deadlines.insert((pending.deadline(), key));
        context.alarms.raise(context.now, subject(context, key), ALARM, text.to_owned());
    }

    fn remove(&mut self, context: &mut Context, key: Key) -> Option<Pending> {
        let pending = self.pending.remove(&key)?;
        self.deadlines.remove(&(pending.deadline(), key));
        if pending.repeat == Time::NEVER {
            context.alarms.clear(context.now, subject(context, key), ALARM);
        }
        Some(pending)
    }
}

fn subject(context: &Context, (trunk, kind, cic, range, supervision): Key) -> String {
    let circuits = context.subject(trunk, (0..=range).map(|offset| cic.plus(offset)));
    let hardware = if supervision == Supervision::HARDWARE { " for hardware" } else { "" };
    format!("{circuits} ({kind:?}{hardware})")
}
