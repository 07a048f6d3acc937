//! The entry to call control: it finds the leg or the part of the core that takes each input.

use std::ops::Range;

use trunkline_codec::isup::{self, Cic, MessageType};
use trunkline_codec::{Time, bisup};

use crate::bearer::BearerAnswer;
use crate::call::{Addressee, Calls, Closure, Event, Leg};
use crate::config::{ExchangeConfig, Protocol, TrunkId, WorkerId};
use crate::legs::bicc::BiccLeg;
use crate::legs::bisup::BisupLeg;
use crate::legs::isup::{IsupLeg, Plain};
use crate::legs::{AllLegs, LegState};
use crate::maintenance::{Job, PathOrder};
use crate::message::Message::{Bisup, Q763};
use crate::{Output, Shard, ShardReload};
use trunkline_codec::isup::MessageType as M;

/// A shard at one moment, with all that it needs to act.
pub struct Step<'a, O> {
    /// The trunks and routes.
    pub plan: &'a ExchangeConfig,
    /// The worker's tables.
    pub shard: &'a mut Shard,
    /// Where messages and events go.
    pub out: O,
    /// The time.
    pub now: Time,
}

/// A message from its type onward, and the circuit that it names.
pub type Arrival<'m> = (Addressee, &'m [u8]);

/// A message of a burst that is not for this worker's call control.
#[derive(Clone, Copy, Debug)]
pub enum Untaken<'m> {
    /// It is to come as a [`Job`].
    Maintenance(Addressee, &'m [u8]),
    /// Another worker owns its circuit.
    Elsewhere(WorkerId, Addressee, &'m [u8]),
}

#[inline(always)]
fn receive<O: Output>(
    calls: &mut Calls<O, AllLegs>,
    to: &Addressee,
    bytes: &[u8],
) -> Option<WorkerId> {
    if let Some((owner, _)) = to.place.filter(|&(owner, _)| owner != calls.worker()) {
        return Some(owner);
    }
    match calls.config.trunk(to.trunk).protocol {
        Protocol::Isup | Protocol::Q767 => IsupLeg::<_, Plain>::new(calls).receive(to, bytes),
        Protocol::Bicc => BiccLeg::new(calls).receive(to, bytes),
        Protocol::Bisup => BisupLeg::new(calls).receive(to.trunk, bytes),
    }
    None
}

impl<O: Output> Step<'_, O> {
    #[inline(always)]
    fn calls(&mut self) -> Calls<'_, O, AllLegs> {
        let Shard { table, legs, tally, is_closing, lacks_controller } = self.shard;
        let closure = Closure { is_stopping: *is_closing, lacks_controller: *lacks_controller };
        Calls::new(self.plan, (table, legs, tally), closure, (&mut self.out, self.now))
    }

    /// Takes a message, from its type onward, or returns the other worker that owns its circuit.
    /// Maintenance messages come as jobs instead.
    #[inline(always)]
    pub fn receive(&mut self, to: Addressee, bytes: &[u8]) -> Option<WorkerId> {
        receive(&mut self.calls(), &to, bytes)
    }

    /// Hears and takes messages from the front of a burst, and fetches each call's other leg one
    /// message ahead. It stops after a message that it cannot take, and returns that.
    #[inline(never)]
    pub fn receive_burst<'m>(&mut self, burst: &mut &[Arrival<'m>]) -> Option<Untaken<'m>> {
        let (calls, mut rest) = (&mut self.calls(), *burst);
        while let [(to, bytes), later @ ..] = rest {
            rest = later;
            later.first().inspect(|(next, _)| calls.prefetch_peer(next));
            calls.hear(to.trunk);
            if bytes.first().is_some_and(|&kind| Job::takes(calls.config, to.trunk, M(kind))) {
                *burst = rest;
                return Some(Untaken::Maintenance(*to, bytes));
            }
            if let Some(owner) = receive(calls, to, bytes) {
                *burst = rest;
                return Some(Untaken::Elsewhere(owner, *to, bytes));
            }
        }
        *burst = rest;
        None
    }

    /// Takes an event from a leg on another worker, or from the application.
    #[inline(never)]
    pub fn deliver(&mut self, event: &Event, message: Option<&isup::Message>) {
        self.calls().deliver_posted(event, message.copied().map(Q763).as_ref());
    }

    /// Takes an event that another worker gave to [`Output::post_bisup`], and its message's octets.
    #[inline(never)]
    pub fn deliver_bisup(&mut self, event: &Event, octets: &[u8]) {
        let message = bisup::Message::parse(&self.plan.settings.broadband.profile, octets);
        self.calls().deliver_posted(event, message.map(Bisup).as_ref().ok());
    }

    /// Sends an application's IAM on a trunk. Returns the new leg, if this worker had a circuit.
    pub fn originate(
        &mut self,
        trunk: TrunkId,
        application: Leg,
        iam: &isup::Message,
    ) -> Option<Leg> {
        self.calls().originate(trunk, application, &Q763(*iam))
    }

    /// Runs the timers that are due.
    #[inline]
    pub fn expire(&mut self) {
        if self.now >= self.shard.deadline() {
            self.run_timers();
        }
    }

    #[inline(never)]
    fn run_timers(&mut self) {
        let calls = &mut self.calls();
        calls.expire();
        let Some(slot) = calls.legs.apm.first_expired(calls.now) else { return };
        match calls.leg_state(slot) {
            LegState::Isup(_) => {
                IsupLeg::<_, Plain>::new(calls).transport().on_reassembly_timeout(slot)
            }
            LegState::Bicc(_) => BiccLeg::new(calls).transport().on_reassembly_timeout(slot),
            LegState::Bisup => {}
        }
    }

    /// Takes the bearer controller's answer to a leg's request. A late one finds no leg.
    pub fn on_bearer(&mut self, leg: Leg, answer: &BearerAnswer) {
        self.calls().on_bearer_answer(leg, answer);
    }

    /// Notes that a message has come on a trunk, which shows that its user part is there.
    #[inline]
    pub fn hear(&mut self, trunk: TrunkId) {
        self.calls().hear(trunk);
    }

    /// Whether the application may offer its next call to a trunk, by what is known of congestion.
    #[inline]
    pub fn may_offer(&mut self, trunk: TrunkId) -> bool {
        self.shard.table.router.trunk(trunk).throttling.admits()
    }

    /// Does this worker's part of a job on an ISUP or BICC trunk, whose maintenance is the same.
    pub fn maintain(&mut self, job: &Job) {
        if !self.plan.trunk(job.trunk).is_bisup() {
            IsupLeg::<_, Plain>::new(&mut self.calls()).maintain(job);
        }
    }

    /// Does what the control thread asks for a B-ISUP trunk of this worker.
    pub fn maintain_paths(&mut self, trunk: TrunkId, order: PathOrder) {
        BisupLeg::new(&mut self.calls()).maintain(trunk, order);
    }

    /// Ends every call of a trunk and forgets its circuits, because another process has served it.
    pub fn forget(&mut self, trunk: TrunkId) {
        match self.plan.trunk(trunk).protocol {
            Protocol::Isup | Protocol::Q767 | Protocol::Bicc => {
                IsupLeg::<_, Plain>::new(&mut self.calls()).forget(trunk)
            }
            Protocol::Bisup => BisupLeg::new(&mut self.calls()).forget(trunk),
        }
    }

    /// No link reaches a trunk's neighbour any more, so its calls in set-up try other trunks.
    pub fn on_trunk_lost(&mut self, trunk: TrunkId) {
        self.calls().on_trunk_lost(trunk);
    }

    /// Takes a group message that cannot be read. A spare type of supervision is answered with CFN.
    pub fn on_unreadable_group(&mut self, trunk: TrunkId, cic: Cic, message: &isup::Message) {
        IsupLeg::<_, Plain>::new(&mut self.calls()).on_unreadable_group(trunk, cic, message);
    }

    /// Takes a message for a circuit that the trunk does not have. One that expects an answer gets UCIC.
    pub fn on_unequipped(&mut self, trunk: TrunkId, cic: Cic, kind: MessageType) {
        IsupLeg::<_, Plain>::new(&mut self.calls()).on_unequipped(trunk, cic, kind);
    }

    /// Takes away the circuits that the next config lacks. They have drained, but for a late call.
    pub fn remove_circuits(&mut self, reload: &ShardReload) {
        self.calls().remove_circuits(&reload.circuits);
    }

    /// Releases the calls that came in on some places of this worker's table.
    pub fn release_calls(&mut self, slots: Range<usize>) {
        self.calls().release_calls(slots);
    }
}
