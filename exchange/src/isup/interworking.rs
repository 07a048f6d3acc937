//! An ACM of our own, toward a network that gives none in time (Q.767 D.2.1.4.8).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{CalledStatus, Draft, Event, Message, MessageType as M};

use crate::circuit::{Call, Marks, Phase, Slot, State};
use crate::crossing::q767;
use crate::timers::Lane;
use crate::{Count, Output, Signal, Step, Timer};

impl<O: Output> Step<'_, O> {
    /// Starts T11 if the number is known to be whole, and otherwise T10, which takes it to be.
    pub(super) fn await_interworking(&mut self, slot: Slot, iam: &Message) {
        if !self.plan.trunk(self.circuit(slot).far.trunk).interworking {
            return self.shard.timers.stop(slot, Lane::State);
        }
        let is_whole = iam.called().is_some_and(|called| called.digits.is_complete());
        self.start(slot, if is_whole { Timer::T11 } else { Timer::T10 });
    }

    pub(super) fn on_interworking_timeout(&mut self, slot: Slot, timer: Timer) {
        let State::Incoming(call @ Call { phase: Phase::Calling, .. }) = self.circuit(slot).state
        else {
            return;
        };
        if !self.plan.trunk(self.circuit(slot).far.trunk).interworking {
            return;
        }
        // No ACM goes back before continuity is known.
        if call.marks.intersects(Marks::AWAITS_COT | Marks::AWAITS_BEARER) {
            return self.start(slot, timer);
        }
        self.count(Count::EarlyAcm);
        let mut acm = Draft::new(M::ACM);
        acm.set_field(f::BACKWARD_INTERWORKING, true);
        self.relay_backward(slot, call, &acm.message());
        if let State::Incoming(call) = self.circuit(slot).state {
            self.update(slot, Call { marks: call.marks | Marks::EARLY_ACM, ..call });
            call.peer.inspect(|&peer| self.signal(slot, peer, Signal::Relay, Some(&acm.message())));
        }
    }

    /// After our own ACM, the real one is progress, and CON is an answer.
    pub(super) fn follow_early_acm(&mut self, slot: Slot, draft: &mut Draft) {
        let is_free = draft.message().field(f::CALLED_STATUS) == Some(CalledStatus::FREE);
        if draft.message().kind() == M::CON {
            draft.retype(M::ANM);
        } else {
            draft.retype(M::CPG);
            draft.set_field(f::EVENT, if is_free { Event::ALERTING } else { Event::PROGRESS });
        }
        if self.trunk_of(slot).is_q767() {
            q767::keep_what_it_uses(draft);
        }
    }
}
