//! What call control asks of the bearer controller, and what that answers. The node carries no
//! speech itself.

use trunkline_codec::isup::Cause;

use crate::circuit::{Slot, State};
use crate::{Circuits, Count, Leg, Output, Step};

/// What to do with a circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BearerAction {
    /// Connect it both ways to the incoming circuits of its call.
    Connect {
        /// Those circuits.
        from: Circuits,
        /// Whether the call is one that its echo control devices should be in.
        echo_control: bool,
    },
    /// Remove whatever is on it: a connection, a loop or a tone.
    Release,
    /// Send back what it receives, for the neighbour's continuity check.
    ApplyLoop,
    /// Stop doing so.
    RemoveLoop,
    /// Send the check tone, and answer whether it comes back.
    CheckContinuity,
}

/// A request to the bearer controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BearerRequest {
    /// Who asks. An answer names it, so one that comes too late is harmless.
    pub leg: Leg,
    /// The circuits.
    pub circuits: Circuits,
    /// What to do with them.
    pub action: BearerAction,
}

/// What the bearer controller says of a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BearerAnswer {
    /// The check tone came back.
    CheckPassed,
    /// It did not.
    CheckFailed,
    /// The connection could not be made, or is broken.
    ConnectionLost,
}

impl<O: Output> Step<'_, O> {
    /// Takes an answer for a leg of this worker.
    pub fn on_bearer(&mut self, leg: Leg, answer: BearerAnswer) {
        let slot = Slot(leg.slot);
        if self.shard.circuits.get(slot.index()).is_none_or(|c| c.generation != leg.generation) {
            return;
        }
        match (answer, self.circuit(slot).state) {
            (BearerAnswer::ConnectionLost, State::Incoming(_) | State::Outgoing(_)) => {
                self.count(Count::BearersLost);
                self.release(slot, Cause::RESOURCE_UNAVAILABLE);
            }
            (BearerAnswer::ConnectionLost, _) => {}
            (checked, _) => self.on_check_ended(slot, checked == BearerAnswer::CheckPassed),
        }
    }

    #[inline]
    pub(crate) fn ask_bearer(&mut self, slot: Slot, action: BearerAction) {
        if self.plan.settings.has_bearer {
            let leg = self.leg(slot);
            let circuit = &mut self.shard.circuits[slot.index()];
            circuit.has_bearer =
                !matches!(action, BearerAction::Release | BearerAction::RemoveLoop);
            self.out.bearer(BearerRequest { leg, circuits: circuit.own, action });
        }
    }
}
