//! The outgoing leg of a call (Q.767 D.2.1).

use trunkline_codec::isup::{Message, MessageType as M};

use crate::circuit::{Call, Phase, Slot, State};
use crate::timers::Lane;
use crate::{Count, Output, Signal, Step, Timer};

impl<O: Output> Step<'_, O> {
    #[inline]
    pub(crate) fn on_forward_signal(
        &mut self,
        slot: Slot,
        call: Call,
        signal: Signal,
        message: Option<&Message>,
    ) {
        match (call.phase, signal, message) {
            (Phase::Seizing, Signal::Setup, Some(iam)) => self.send_iam(slot, call, iam),
            (Phase::Seizing, Signal::Cancel | Signal::Release(_), _) => {
                self.leave(slot, State::Idle);
            }
            (_, Signal::Release(cause), _) => self.on_peer_release(slot, cause, message),
            _ => {}
        }
    }

    #[inline]
    fn send_iam(&mut self, slot: Slot, call: Call, iam: &Message) {
        // The circuit may have been blocked while it was reserved for another worker's call.
        if !self.circuit(slot).blocks.is_empty() {
            return self.give_up_circuit(slot, State::Idle);
        }
        self.update(slot, Call { phase: Phase::Calling, ..call });
        self.count(Count::CallsOut);
        self.start(slot, Timer::T7);
        self.send(slot, iam.bytes());
    }

    /// ACM, CON, CPG and ANM (D.2.1.4, D.2.1.5, D.2.1.7).
    #[inline]
    pub(crate) fn on_backward_message(&mut self, slot: Slot, call: Call, message: &Message) {
        let phase = match (call.phase, message.kind()) {
            (Phase::Calling, M::ACM) => {
                self.start(slot, Timer::T9);
                Phase::Alerting
            }
            (Phase::Calling, M::CON) | (Phase::Alerting, M::ANM) => {
                self.shard.timers.stop(slot, Lane::State);
                self.count(Count::Answered);
                Phase::Answered
            }
            (Phase::Alerting | Phase::Answered, M::CPG) => call.phase,
            _ => return self.on_unexpected(slot),
        };
        self.update(slot, Call { phase, ..call });
        if let Some(peer) = call.peer {
            self.signal(slot, peer, Signal::Relay, Some(message));
        }
    }

    /// Leaves a circuit on which nothing has come back, and has the call try another.
    pub(crate) fn give_up_circuit(&mut self, slot: Slot, state: State) {
        if let (leg, Some(peer)) = self.leave(slot, state) {
            self.signal_from(leg, peer, Signal::Repeat, None);
        }
    }
}
