//! The outgoing leg of a call (Q.767 D.2.1).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Code, ContinuityCheck, Draft, Medium, Message, MessageType as M};

use crate::circuit::{Call, Marks, Phase, Slot, State};
use crate::timers::Lane;
use crate::{BearerAction, Circuits, Count, Event, Output, Signal, Step, Timer};

impl<O: Output> Step<'_, O> {
    #[inline]
    pub(crate) fn on_forward_signal(
        &mut self,
        slot: Slot,
        call: Call,
        event: &Event,
        message: Option<&Message>,
    ) {
        match (call.phase, event.signal, message) {
            (Phase::Seizing, Signal::Setup, Some(iam)) => {
                self.on_set_up(slot, call, event.circuits, iam)
            }
            (Phase::Seizing, Signal::Cancel | Signal::Release(_), _) => {
                self.leave(slot, State::Idle);
            }
            (_, Signal::Release(cause), _) => self.on_peer_release(slot, call, cause, message),
            (_, Signal::Relay, Some(message)) => self.relay_forward(slot, call, message),
            (_, Signal::Codecs, _) => self.on_codecs(slot, message),
            _ => {}
        }
    }

    #[inline]
    pub(super) fn on_set_up(&mut self, slot: Slot, call: Call, far: Circuits, iam: &Message) {
        self.shard.circuits[slot.index()].far = far;
        if self.circuit(slot).is_broadband {
            self.send_broadband_iam(slot, call, iam)
        } else {
            self.send_iam(slot, call, iam)
        }
    }

    #[inline]
    fn send_iam(&mut self, slot: Slot, mut call: Call, iam: &Message) {
        let circuit = self.circuit(slot);
        let is_several = circuit.own.time_slots != 0;
        // A circuit may have been blocked while it was reserved for another worker's call.
        if !circuit.blocks.is_empty() || is_several && self.has_blocked_member(slot) {
            return self.give_up_circuit(slot, State::Idle);
        }
        let Some(address) = iam.initial_address() else { return };
        call.phase = Phase::Calling;
        call.marks.set(Marks::AWAITS_COT, address.continuity == ContinuityCheck::PREVIOUS_CIRCUIT);
        call.marks.set(
            Marks::ECHO,
            matches!(address.medium, Medium::SPEECH | Medium::AUDIO | Medium::PREFERRED_64)
                && self.plan.settings.has_bearer
                && self.has_echo_control(slot),
        );
        call.marks.set(Marks::CHECKING, self.is_check_due(slot));
        self.update(slot, call);
        self.count(Count::CallsOut);
        self.start(slot, Timer::T7);
        if call.marks.contains(Marks::CHECKING)
            || self.shard.apm.is_active
            || is_several
            || iam.optional_codes().contains(Code::CIRCUIT_ASSIGNMENT_MAP)
        {
            if !self.send_edited_iam(slot, call, iam) {
                return;
            }
        } else {
            self.send_fitted(slot, iam);
        }
        if call.marks.contains(Marks::CHECKING) {
            self.begin_check(slot);
        } else {
            self.connect(slot, call);
        }
    }

    fn has_echo_control(&self, slot: Slot) -> bool {
        self.trunk_of(slot).echo_control
            || self.plan.trunk(self.circuit(slot).far.trunk).echo_control
    }

    /// Puts into the IAM what depends on the circuits that were chosen, and what the applications
    /// have to say. Returns whether the call goes on.
    #[inline(never)]
    fn send_edited_iam(&mut self, slot: Slot, call: Call, iam: &Message) -> bool {
        let Ok(mut iam) = Draft::copy_of(iam) else { return true };
        if call.marks.contains(Marks::CHECKING) {
            iam.set_field(f::CONTINUITY_CHECK, ContinuityCheck::THIS_CIRCUIT);
        }
        self.write_assignment_map(slot, &mut iam);
        self.offer_iam(slot, &mut iam);
        self.send_fitted(slot, &iam.message());
        self.settle(slot)
    }

    /// D.2.1.1.2 c.
    #[inline]
    pub(crate) fn connect(&mut self, slot: Slot, call: Call) {
        if self.plan.settings.has_bearer {
            let (from, echo_control) = (self.circuit(slot).far, call.marks.contains(Marks::ECHO));
            self.ask_bearer(slot, BearerAction::Connect { from, echo_control });
        }
    }

    fn relay_forward(&mut self, slot: Slot, call: Call, message: &Message) {
        match (call.phase, message.kind()) {
            (_, M::COT) => return self.on_earlier_continuity(slot, call),
            // The incoming leg has sent its own, so the call now waits for the answer.
            (Phase::Calling, M::ACM) => {
                self.update(slot, Call { marks: call.marks | Marks::EARLY_ACM, ..call });
                return self.start(slot, Timer::T9);
            }
            (_, M::ACM) => return,
            (_, M::SUS) => {
                self.update(slot, Call { marks: call.marks | Marks::SUSPENDED_FAR, ..call })
            }
            (_, M::RES) => {
                self.update(slot, Call { marks: call.marks - Marks::SUSPENDED_FAR, ..call })
            }
            (Phase::Calling, M::SAM | M::SDM) => {
                self.start(slot, Timer::T7);
                if self.serves(slot) {
                    self.prolong_bearer_wait(slot);
                }
            }
            // It crossed the ACM that makes it needless.
            (_, M::SAM | M::SDM) => return,
            _ => {}
        }
        self.send_fitted(slot, message);
    }

    /// ACM, CON, CPG and ANM (D.2.1.4, D.2.1.5, D.2.1.7), and whatever else comes back.
    #[inline(always)]
    pub(super) fn on_backward_message(&mut self, slot: Slot, call: Call, message: &Message) {
        let phase = match (call.phase, message.kind()) {
            (Phase::Calling, M::ACM) => Phase::Alerting,
            (Phase::Calling, M::CON) | (Phase::Alerting, M::ANM) => Phase::Answered,
            (Phase::Calling, M::ANM) if call.marks.contains(Marks::EARLY_ACM) => Phase::Answered,
            (Phase::Calling, M::SAM | M::SDM | M::COT) if call.marks.contains(Marks::CONTESTED) => {
                return self.count(Count::Unexpected);
            }
            (Phase::Alerting, M::CPG) => call.phase,
            // Since 1992 it also carries notifications, in any phase.
            (_, M::CPG) if !self.trunk_of(slot).is_q767() => call.phase,
            // It cannot cross, so the incoming leg answers it.
            (_, M::INR) if self.plan.trunk(self.circuit(slot).far.trunk).is_q767() => {
                return call
                    .peer
                    .map_or((), |peer| self.signal(slot, peer, Signal::Relay, Some(message)));
            }
            _ => return self.on_either_way(slot, call, message),
        };
        if self.is_first_segment(slot, message) {
            let setup = Some(self.shard.setups.keep(message));
            return self.await_segment(slot, Call { setup, ..call });
        }
        if self.crosses_untouched(slot, &call, message) {
            self.advance(slot, call, phase, message);
        } else if let Some(crossed) = self.cross_changed(slot, message, &mut None) {
            self.advance(slot, call, phase, &crossed);
        }
    }

    /// Takes the call to `phase`, and passes on the message that did so.
    #[inline(always)]
    fn advance(&mut self, slot: Slot, call: Call, phase: Phase, crossed: &Message) {
        if phase == Phase::Answered && call.phase != phase {
            self.shard.timers.stop(slot, Lane::State);
            self.count(Count::Answered);
        } else if crossed.optional_codes().contains(Code::UID_ACTION)
            && crossed.flag(f::STOP_T9)
            && phase == Phase::Alerting
        {
            self.shard.timers.stop(slot, Lane::State);
        } else if call.phase != phase {
            self.start(slot, Timer::T9);
        }
        self.update(slot, Call { phase, ..call });
        let Some(peer) = call.peer else { return };
        match self.local_peer(self.leg(slot), peer) {
            Some((slot, &State::Incoming(call))) => self.relay_backward(slot, call, crossed),
            _ => self.signal(slot, peer, Signal::Relay, Some(crossed)),
        }
    }

    /// Leaves a circuit on which nothing has come back, and has the call try another.
    pub(crate) fn give_up_circuit(&mut self, slot: Slot, state: State) {
        if let (leg, Some(peer)) = self.leave(slot, state) {
            self.signal_from(leg, peer, Signal::Repeat, None);
        }
    }
}
