//! Messages that come in the wrong phase of a call (Q.767 D.2.10.5.1 d).

use crate::circuit::{Phase, Slot, State};
use crate::{Count, Output, Stage, Step};

impl<O: Output> Step<'_, O> {
    #[cold]
    pub(crate) fn on_unexpected(&mut self, slot: Slot) {
        let resets = match self.circuit(slot).state {
            State::Unknown | State::Resetting { .. } => return self.count(Count::AwaitingReset),
            State::Idle => true,
            State::Incoming(call) | State::Outgoing(call) => call.phase <= Phase::Calling,
            State::Releasing { .. } | State::Unequipped => false,
        };
        self.count(Count::Unexpected);
        if resets {
            self.reset_circuit(slot, Stage::Sent(None));
        }
    }
}
