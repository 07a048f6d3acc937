//! Alerting of our own, toward a network that gives none in time (Q.767 D.2.1.4.8).

use super::circuit::{Awaited, Phase, State};
use super::event::Signal;
use super::leg::Legs;
use super::table::Calls;
use crate::config::{Lane, Slot, Timer};
use crate::message::{Draft, Message};
use crate::{Count, Output};

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// Starts T11 if the number is known to be whole, and otherwise T10, which takes it to be.
    #[inline(always)]
    pub(super) fn await_alerting(&mut self, slot: Slot, set_up: &Message) {
        if !self.far_trunk(slot).interworking {
            return self.stop(slot, Lane::State);
        }
        let is_whole = set_up.called().is_some_and(|called| called.digits.is_complete());
        self.start(slot, if is_whole { Timer::T11 } else { Timer::T10 });
    }

    pub(super) fn on_no_alerting(&mut self, slot: Slot, timer: Timer) {
        if self.state(slot) != State::Incoming(Phase::Calling) || !self.far_trunk(slot).interworking
        {
            return;
        }
        // No alerting goes back before continuity is known.
        if self.circuit(slot).procedures.awaited.contains(Awaited::CONTINUITY) {
            return self.start(slot, timer);
        }
        self.count(Count::EarlyAcm);
        let alerting = Draft::early_alerting();
        self.relay_backward(slot, Phase::Calling, (&alerting.message(), &self.circuit(slot).far()));
        if let State::Incoming(_) = self.state(slot) {
            self.circuit_mut(slot).procedures.awaited.insert(Awaited::ALERTING);
            self.signal(slot, Signal::Relay, Some(&alerting.message()));
        }
    }

    /// Whether the incoming leg has sent its own, so that an answer may come with none before it.
    pub(crate) fn is_alerted_early(&self, slot: Slot) -> bool {
        self.circuit(slot).procedures.awaited.contains(Awaited::ALERTING)
    }
}
