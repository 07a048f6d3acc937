//! Finding the outgoing circuit of a call.
//!
//! Each trunk of the route is tried on this worker first, so that both legs share a core, and then
//! on every other worker that has circuits of it. Another worker only reserves its circuit; the
//! IAM stays with the incoming leg until that has heard so, and can still change or be released.

use trunkline_codec::isup::{Cause, Draft, Message};

use crate::circuit::{Call, Phase, Slot, State};
use crate::{Availability, Count, Leg, Output, Signal, Step, TrunkId};

/// A call that loses this many circuits in a row is released.
const MAX_REPEATS: u8 = 8;

impl<O: Output> Step<'_, O> {
    /// Sends the application's IAM on a trunk. Returns the new leg, if this worker had a circuit.
    pub fn originate(&mut self, trunk: TrunkId, application: Leg, iam: &Message) -> Option<Leg> {
        let available = self.shard.availability(trunk) == Availability::Available;
        let slot = available.then(|| self.reserve(trunk, application))??;
        let leg = self.leg(slot);
        self.signal_from(application, leg, Signal::Setup, Some(iam));
        Some(leg)
    }

    /// Goes through the route from where the call's hunt stands. `iam` spares reading the kept one.
    #[inline]
    pub(crate) fn hunt(&mut self, slot: Slot, call: Call, iam: Option<&Message>) {
        let Some(setup) = call.setup else { return };
        let (plan, leg) = (self.plan, self.leg(slot));
        loop {
            let hunt = self.shard.setups.hunt(setup);
            let route = plan.routes().get(hunt.route);
            let Some(&trunk) = route.trunks.get(usize::from(hunt.tried)) else {
                let cause = if hunt.congested { Cause::CONGESTION } else { Cause::NO_CIRCUIT };
                self.count(Count::NoCircuit);
                return self.release(slot, cause);
            };
            if hunt.tried > 0 {
                self.count(Count::Overflows);
            }
            match self.shard.availability(trunk) {
                Availability::Available => {
                    if let Some(outgoing) = self.reserve(trunk, leg) {
                        return self.set_up(slot, call, self.leg(outgoing), iam);
                    }
                    if self.ask_next_owner(trunk, leg) {
                        return;
                    }
                }
                Availability::Backlogged => self.shard.setups.hunt(setup).congested = true,
                Availability::Paused => {}
            }
            self.shard.setups.hunt(setup).tried += 1;
        }
    }

    pub(crate) fn try_next_trunk(&mut self, slot: Slot, call: Call) {
        call.setup.inspect(|&setup| self.shard.setups.hunt(setup).tried += 1);
        self.hunt(slot, call, None);
    }

    /// The automatic repeat attempt (Q.767 D.2.9.1).
    pub(crate) fn repeat_attempt(&mut self, slot: Slot, call: Call) {
        let call = Call { phase: Phase::Seizing, peer: None, ..call };
        self.update(slot, call);
        match call.setup.map(|setup| self.shard.setups.hunt(setup)) {
            Some(hunt) if hunt.repeats < MAX_REPEATS => {
                hunt.repeats += 1;
                self.count(Count::RepeatAttempts);
                self.hunt(slot, call, None);
            }
            _ => self.release(slot, Cause::NORMAL_UNSPECIFIED),
        }
    }

    pub(crate) fn on_seize(&mut self, trunk: TrunkId, incoming: Leg) {
        if let Some(slot) = self.reserve(trunk, incoming) {
            self.signal(slot, incoming, Signal::Seized, None);
        } else if !self.ask_next_owner(trunk, incoming) {
            self.signal_from(Leg::default(), incoming, Signal::NoCircuit, None);
        }
    }

    pub(crate) fn on_seized(&mut self, slot: Slot, call: Call, outgoing: Leg) {
        self.count(Count::CrossWorker);
        self.set_up(slot, call, outgoing, None);
    }

    /// Returns whether there was a worker left to ask.
    fn ask_next_owner(&mut self, trunk: TrunkId, incoming: Leg) -> bool {
        let next = self.plan.next_owner(trunk, self.shard.worker, incoming.worker);
        if let Some(worker) = next {
            self.signal_from(
                incoming,
                Leg { worker, ..Leg::default() },
                Signal::Seize(trunk),
                None,
            );
        }
        next.is_some()
    }

    #[inline]
    fn reserve(&mut self, trunk: TrunkId, peer: Leg) -> Option<Slot> {
        let blocks = self.shard.trunks[trunk.index()].blocks.clone();
        let slot = self.shard.idle.choose(trunk, self.plan.trunk(trunk).selection, blocks)?;
        let call = Call { phase: Phase::Seizing, peer: Some(peer), setup: None };
        self.change(slot, |circuit| circuit.state = State::Outgoing(call));
        Some(slot)
    }

    #[inline]
    fn set_up(&mut self, slot: Slot, call: Call, outgoing: Leg, iam: Option<&Message>) {
        self.update(slot, Call { phase: Phase::Calling, peer: Some(outgoing), ..call });
        match iam {
            Some(iam) => self.signal(slot, outgoing, Signal::Setup, Some(iam)),
            None => self.set_up_from_kept(slot, call, outgoing),
        }
    }

    #[inline(never)]
    fn set_up_from_kept(&mut self, slot: Slot, call: Call, outgoing: Leg) {
        let kept = call.setup.and_then(|setup| Message::parse(self.shard.setups.iam(setup)).ok());
        match kept.map(|iam| Draft::copy_of(&iam)) {
            Some(Ok(iam)) => self.signal(slot, outgoing, Signal::Setup, Some(&iam.message())),
            _ => self.release(slot, Cause::TEMPORARY_FAILURE),
        }
    }
}
