//! Suspend and resume (Q.767 D.2.5, 4.1.7, 4.1.8).

use trunkline_codec::isup::field::BY_NETWORK;
use trunkline_codec::isup::{Message, MessageType as M};

use crate::circuit::{Call, Marks, Phase, Slot, State};
use crate::{Count, Output, Step, Timer};

impl<O: Output> Step<'_, O> {
    pub(super) fn on_suspension(&mut self, slot: Slot, mut call: Call, message: &Message) {
        let by_network = message.flag(BY_NETWORK);
        // The network suspends only when the called party hangs up.
        let is_backward = matches!(self.circuit(slot).state, State::Outgoing(_));
        if call.phase != Phase::Answered || by_network && !is_backward {
            return self.on_unexpected(slot);
        }
        let (mark, timer) = if by_network {
            (Marks::SUSPENDED_BY_NETWORK, Timer::T6)
        } else {
            (Marks::SUSPENDED_BY_USER, Timer::T2)
        };
        let suspends = message.kind() == M::SUS;
        if call.marks.contains(mark) == suspends {
            return self.count(Count::Unexpected);
        }
        call.marks.set(mark, suspends);
        self.update(slot, call);
        // A gateway always times the network's suspension. A user's is for that user's own network.
        let (trunk, far) = (self.trunk_of(slot), self.plan.trunk(self.circuit(slot).far.trunk));
        if !suspends {
            self.shard.timers.stop(slot, timer.lane());
        } else if trunk.controls_suspension {
            self.start(slot, timer);
        } else if by_network && trunk.is_international() != far.is_international() {
            self.start(
                slot,
                if far.is_bisup() && far.is_international() { Timer::T38b } else { timer },
            );
        }
        self.pass(slot, call, message);
    }
}
