//! Dual seizure (Q.767 D.2.10.1).

use trunkline_codec::isup::Message;

use crate::circuit::{Call, Phase, Slot, State};
use crate::{Count, Output, Signal, Step};

impl<O: Output> Step<'_, O> {
    /// An IAM on a circuit that we have seized.
    pub(crate) fn on_crossing_iam(&mut self, slot: Slot, call: Call, iam: &Message) {
        match call.phase {
            // Our IAM has not left, so the circuit is the neighbour's whoever controls it.
            Phase::Seizing => self.yield_circuit(slot, iam),
            Phase::Calling => {
                self.count(Count::DualSeizures);
                if !self.circuit(slot).controlled {
                    self.yield_circuit(slot, iam);
                }
            }
            _ => self.on_unexpected(slot),
        }
    }

    /// Takes the neighbour's call, and has ours try another circuit. No REL is sent (D.2.10.1.4).
    fn yield_circuit(&mut self, slot: Slot, iam: &Message) {
        let (leg, peer) = self.leave(slot, State::Idle);
        self.on_iam(slot, iam);
        if let Some(peer) = peer {
            self.signal_from(leg, peer, Signal::Repeat, None);
        }
    }
}
