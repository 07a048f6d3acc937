//! Release (Q.767 D.2.2, D.2.3), and what is done when RLC does not come (D.2.10.6).

use trunkline_codec::isup::{Cause, Code, Draft, Location, Message, MessageType as M};

use crate::circuit::{Call, Phase, Slot, State};
use crate::{Count, Leg, Output, Signal, Stage, Step, Timer, WorkerId};

/// A release complete message with no optional part.
pub(crate) const RLC: &[u8] = &[M::RLC.0, 0];

impl<O: Output> Step<'_, O> {
    #[inline]
    pub(crate) fn on_rel(&mut self, slot: Slot, rel: &Message) {
        self.send(slot, RLC);
        match self.circuit(slot).state {
            // Nothing was sent on a reserved circuit, so this REL is not about its call.
            State::Outgoing(Call { phase: Phase::Seizing, .. }) => {}
            State::Incoming(_) | State::Outgoing(_) => {
                let cause = rel.cause().unwrap_or(Cause::NORMAL_UNSPECIFIED);
                self.leave_call(slot, State::Idle, cause, Some(rel));
            }
            // When releases cross, the circuit still waits for the RLC to ours (D.2.3.1 e).
            _ => {}
        }
    }

    #[inline]
    pub(crate) fn on_rlc(&mut self, slot: Slot) {
        match self.circuit(slot).state {
            State::Releasing { .. } => self.finish_release(slot, State::Idle),
            State::Resetting { range: 0, .. } => self.on_reset_complete(slot),
            State::Outgoing(Call { phase: Phase::Seizing, .. }) => self.count(Count::Unexpected),
            // The neighbour takes the circuit for idle, so the call cannot go on (D.2.10.5.1 c).
            State::Incoming(_) | State::Outgoing(_) => {
                self.count(Count::Unexpected);
                self.release(slot, Cause::NORMAL_UNSPECIFIED);
            }
            _ => self.count(Count::Unexpected),
        }
    }

    #[inline]
    pub(crate) fn finish_release(&mut self, slot: Slot, next: State) {
        let state = self.circuit(slot).state;
        let (leg, _) = self.leave(slot, next);
        if let State::Releasing { application: Some(application), .. } = state {
            self.signal_from(leg, application, Signal::Cleared, None);
        }
    }

    /// Releases a call both ways, for a reason of our own.
    pub(crate) fn release(&mut self, slot: Slot, cause: Cause) {
        if let (leg, Some(peer)) = self.send_rel(slot, cause, None, None) {
            self.signal_from(leg, peer, Signal::Release(cause), None);
        }
    }

    /// Releases a circuit because the other leg is gone.
    #[inline]
    pub(crate) fn on_peer_release(&mut self, slot: Slot, cause: Cause, rel: Option<&Message>) {
        let (State::Incoming(call) | State::Outgoing(call)) = self.circuit(slot).state else {
            return;
        };
        let application = call.peer.filter(|peer| peer.worker == WorkerId::APPLICATION);
        self.send_rel(slot, cause, rel, application);
    }

    /// Sends `rel`, or a REL of our own, and waits for RLC. Returns as [`Step::leave`] does.
    #[inline]
    pub(crate) fn send_rel(
        &mut self,
        slot: Slot,
        cause: Cause,
        rel: Option<&Message>,
        application: Option<Leg>,
    ) -> (Leg, Option<Leg>) {
        let received = rel.and_then(|rel| Location::read(rel.get(Code::CAUSE)?));
        let location = received.unwrap_or(self.plan.location());
        let legs = self.leave(slot, State::Releasing { cause, location, application });
        self.start(slot, Timer::T1);
        self.start(slot, Timer::T5);
        match rel {
            Some(rel) => self.send(slot, rel.bytes()),
            None => self.send_plain_rel(slot, cause, location),
        }
        legs
    }

    #[inline(never)]
    fn send_plain_rel(&mut self, slot: Slot, cause: Cause, location: Location) {
        self.send(slot, Draft::release(cause, location).message().bytes());
    }

    pub(crate) fn on_t1(&mut self, slot: Slot) {
        if let State::Releasing { cause, location, .. } = self.circuit(slot).state {
            self.count(Count::T1Expired);
            self.start(slot, Timer::T1);
            self.send_plain_rel(slot, cause, location);
        }
    }

    pub(crate) fn on_t5(&mut self, slot: Slot) {
        self.count(Count::T5Expired);
        self.reset_circuit(slot, Stage::SentAfterT5);
    }
}
