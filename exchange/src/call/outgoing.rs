//! The outgoing leg of a call: how far it has come, and the timers that watch that (Q.767 D.2.1).

use super::circuit::{Awaited, Phase, State, ticks};
use super::event::Signal;
use super::leg::{LegControl, Legs};
use super::suspension::Suspension;
use super::table::Calls;
use crate::config::{Edits, Lane, Slot, Timer};
use crate::message::{Kind, Message};
use crate::{Count, Output};

impl<O: Output, L: Legs> Calls<'_, O, L> {
    #[inline(always)]
    pub(crate) fn on_set_up_sent(&mut self, slot: Slot) {
        self.circuit_mut(slot).state = State::Outgoing(Phase::Calling);
        self.count(Count::CallsOut);
        self.table.traffic.outgoing(self.own(slot).trunk).attempts += 1;
        self.start(slot, Timer::T7);
    }

    /// Sends what the incoming leg has passed on.
    pub(super) fn relay_forward(&mut self, slot: Slot, phase: Phase, message: &Message) {
        let procedures = &mut self.circuit_mut(slot).procedures;
        match (phase, message.kind()) {
            // The incoming leg has sent its own, so the call now waits for the answer.
            (Phase::Calling, Kind::Alerting) => {
                procedures.awaited.insert(Awaited::ALERTING);
                return self.start(slot, Timer::T9);
            }
            (_, kind @ (Kind::Suspend | Kind::Resume)) => {
                procedures.suspension.set(Suspension::BY_FAR_END, kind == Kind::Suspend);
            }
            (Phase::Calling, Kind::Digits) => self.start(slot, Timer::T7),
            // It crossed the alerting that makes it needless.
            (_, Kind::Alerting | Kind::Digits) => return,
            _ => {}
        }
        self.leg(slot).send(slot, message);
    }

    /// Takes a message of alerting, progress or answer, which brings the call to `phase`
    /// (D.2.1.4, D.2.1.5, D.2.1.7).
    #[inline(always)]
    pub(crate) fn on_progress(&mut self, slot: Slot, phase: Phase, message: &Message) {
        match self.edits(slot, message) {
            edits if edits.is_empty() => self.advance(slot, phase, message),
            edits => self.advance_edited(slot, phase, edits, message),
        }
    }

    #[inline(never)]
    fn advance_edited(&mut self, slot: Slot, phase: Phase, edits: Edits, message: &Message) {
        if let Some(draft) = self.edited(slot, edits, message) {
            self.advance(slot, phase, &draft.message());
        }
    }

    #[inline(always)]
    fn advance(&mut self, slot: Slot, phase: Phase, message: &Message) {
        let state = State::Outgoing(phase);
        let circuit = self.circuit_mut(slot);
        let (before, trunk, began) =
            (std::mem::replace(&mut circuit.state, state), circuit.own.trunk, circuit.began);
        let is_new = before != state;
        if is_new && before == State::Outgoing(Phase::Calling) {
            self.table
                .traffic
                .outgoing(trunk)
                .count_completion(ticks(self.now).wrapping_sub(began));
        }
        if phase == Phase::Answered && is_new {
            self.stop(slot, Lane::State);
            self.count(Count::Answered);
            self.table.traffic.outgoing(trunk).count_answer(self.now);
            if self.config.limits_duration() {
                self.limit_duration(slot);
            }
        } else if phase == Phase::Alerting && message.stops_answer_timer() {
            self.stop(slot, Lane::State);
        } else if is_new {
            self.start(slot, Timer::T9);
        }
        self.signal_inline(slot, Signal::Relay, Some(message));
    }
}
