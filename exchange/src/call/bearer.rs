//! A leg's requests to the bearer controller, and the way back for its answers.

use super::circuit::{Phase, State};
use super::event::{Leg, Signal};
use super::leg::{LegControl, Legs};
use super::table::Calls;
use crate::bearer::{BearerAction, BearerAnswer, BearerRequest};
use crate::config::Slot;
use crate::message::Cause;
use crate::{Count, Output};

impl<O: Output, L: Legs> Calls<'_, O, L> {
    pub(crate) fn on_bearer_answer(&mut self, leg: Leg, answer: &BearerAnswer) {
        let slot = Slot(leg.slot);
        let circuit = self.table.circuits.get(slot.index());
        if circuit.is_none_or(|circuit| circuit.generation != leg.generation) {
            return;
        }
        if *answer != BearerAnswer::Failed {
            self.leg(slot).on_bearer(slot, answer);
        } else if self.phase(slot).is_some() {
            self.count(Count::BearersLost);
            self.give_up_bearer(slot, Cause::RESOURCE_UNAVAILABLE);
        }
    }

    /// Ends a leg whose bearer has failed. Before its set-up has gone, the call tries the next trunk.
    pub(crate) fn give_up_bearer(&mut self, slot: Slot, cause: Cause) {
        match self.state(slot) {
            State::Outgoing(Phase::Seizing) => self.abandon(slot, Signal::Refused(cause)),
            _ => self.release(slot, cause),
        }
    }

    /// Connects an outgoing leg to the incoming one (Q.767 D.2.1.1.2 c).
    #[inline]
    pub(crate) fn connect(&mut self, slot: Slot, echo_control: bool) {
        if self.config.settings.has_bearer {
            let from = self.circuit(slot).far();
            self.ask_bearer(slot, BearerAction::Connect { from, echo_control });
        }
    }

    /// Whether the controller has something on the circuit.
    #[inline(always)]
    pub(crate) fn has_bearer(&self, slot: Slot) -> bool {
        self.circuit(slot).has_bearer
    }

    #[inline(never)]
    pub(crate) fn ask_bearer(&mut self, slot: Slot, action: BearerAction) {
        if self.config.settings.has_bearer {
            let (leg, circuits) = (self.leg_id(slot), self.own(slot));
            self.circuit_mut(slot).has_bearer =
                !matches!(action, BearerAction::Release | BearerAction::RemoveLoop);
            self.out.bearer(BearerRequest { leg, circuits, action });
        }
    }
}
