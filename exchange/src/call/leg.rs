//! What the core asks of a protocol.

use super::circuit::State;
use super::table::Calls;
use crate::Output;
use crate::bearer::BearerAnswer;
use crate::config::{Slot, Timer, Trunk};
use crate::interworking::Outcome;
use crate::message::{Cause, CauseIndicators, Draft, Location, Medium, Message};

/// Every protocol that a node has, with the tables of each.
pub(crate) trait Legs: Sized {
    /// What a leg keeps in its circuit.
    type State: Copy + Default;

    /// How a new circuit of a trunk begins.
    fn equip(trunk: &Trunk) -> (State, Self::State);

    /// The leg of a circuit's protocol.
    fn leg<O: Output>(calls: &mut Calls<O, Self>, slot: Slot) -> impl LegControl;
}

/// A release to send.
pub(crate) struct Release<'r> {
    pub(crate) cause: Cause,
    pub(crate) location: Location,
    pub(crate) diagnostic: &'r [u8],
    /// The other leg's message, to be sent in place of one of our own.
    pub(crate) received: Option<&'r Message<'r>>,
}

/// One protocol's side of a call. The core has changed the circuit's [`State`] before it asks for
/// a message, and a leg may call the core back before it returns.
pub(crate) trait LegControl {
    /// The circuit is reserved for an outgoing call. Returns whether it can take the set-up now.
    /// If not, the leg says [`Signal::Seized`](super::Signal::Seized) when it can.
    fn on_reserved(&mut self, _slot: Slot, _medium: Medium) -> bool {
        true
    }

    /// The incoming leg's call has found its next trunk. Returns whether the call goes on.
    fn on_routed(&mut self, _slot: Slot) -> bool {
        true
    }

    /// Sends the set-up and calls [`Calls::on_set_up_sent`], or gives the circuit up.
    fn send_set_up(&mut self, slot: Slot, set_up: &Message);

    /// Sends any later message of the call but its release.
    fn send(&mut self, slot: Slot, message: &Message);

    /// Sends a release, and times the wait for its completion.
    fn send_release(&mut self, slot: Slot, release: &Release);

    /// Completes the neighbour's release, and tells it of anything unrecognised in that.
    fn complete_release(&mut self, slot: Slot, confusion: Option<&CauseIndicators>);

    /// Tells the neighbour of something unrecognised in another message.
    fn send_confusion(&mut self, slot: Slot, confusion: &CauseIndicators);

    /// The circuit is about to go to its `next` state, so the leg frees what it had.
    fn end(&mut self, slot: Slot, next: State);

    /// Makes the circuit idle with no message on it.
    fn clear(&mut self, slot: Slot);

    /// Takes its own timers, and gives the others to [`Calls::on_call_timer`].
    fn on_timer(&mut self, slot: Slot, timer: Timer);

    /// Takes the applications' information out of a received message that cannot carry it on.
    fn drop_applications(&mut self, _slot: Slot, _draft: &mut Draft) -> Outcome {
        Ok(())
    }

    /// Takes any answer of the bearer controller but a failure.
    fn on_bearer(&mut self, _slot: Slot, _answer: &BearerAnswer) {}

    /// Takes what the other leg says of codecs.
    fn on_codecs(&mut self, _slot: Slot, _message: &Message) {}
}
