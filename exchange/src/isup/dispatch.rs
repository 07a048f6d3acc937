//! Which procedure takes a received message or an expired timer.

use trunkline_codec::Malformed;
use trunkline_codec::isup::{Cause, Cic, Code, Draft, Message, MessageType as M};

use crate::circuit::{Call, Marks, Phase, Slot, State};
use crate::crossing::{Refusal, q767};
use crate::{Addressee, Count, Output, Signal, Step, Timer, TrunkId, WorkerId};

/// The messages of a call that a transit exchange has no part in, beyond passing them on.
pub(super) fn is_relayed(kind: M) -> bool {
    matches!(kind, M::FAR | M::FAA | M::FRJ | M::FAC | M::USR | M::IDR | M::IRS | M::NRM | M::LOP)
        || matches!(kind, M::PAM | M::PRI | M::APM | M::CRG | M::INR | M::INF)
}

impl<O: Output> Step<'_, O> {
    /// Takes a message, from its type onward, or returns the other worker that owns its circuit.
    /// Maintenance messages come as jobs instead.
    #[inline(always)]
    pub fn receive(&mut self, to: Addressee, bytes: &[u8]) -> Option<WorkerId> {
        match to.place {
            Some((owner, _)) if owner != self.shard.worker => return Some(owner),
            place => self.receive_here((to.trunk, to.cic), place.map(|(_, slot)| slot), bytes),
        }
        None
    }

    #[inline(always)]
    fn receive_here(&mut self, (trunk, cic): (TrunkId, Cic), slot: Option<Slot>, bytes: &[u8]) {
        let settings = self.plan.trunk(trunk);
        if settings.is_bisup() {
            return self.receive_broadband(trunk, bytes);
        }
        let parsed = Message::parse(bytes);
        let message = match &parsed {
            Ok(message) if message.bytes().len() <= settings.max_received() => message,
            Ok(_) => return self.shard.tally.malformed.count(Malformed::IsupLong),
            Err(reason) => return self.shard.tally.malformed.count(*reason),
        };
        if settings.is_q767() && !q767::uses(message.kind()) {
            return self.count(Count::Unrecognised);
        }
        match slot {
            Some(slot) => self.on_message(slot, message),
            None => self.on_unequipped(trunk, cic, message.kind()),
        }
    }

    #[inline(always)]
    pub(crate) fn on_message(&mut self, slot: Slot, message: &Message) {
        match (self.circuit(slot).state, message.kind()) {
            (_, M::IAM) => self.on_iam(slot, message),
            (_, M::REL) => self.on_rel(slot, message),
            (_, M::RLC) => self.on_rlc(slot),
            (_, M::UPT | M::UPA | M::UCIC | M::LPA | M::OLM) => {
                self.on_circuit_message(slot, message.kind())
            }
            _ if self.shard.apm.is_active && self.concerns_applications(slot, message) => {
                self.on_message_with_applications(slot, message)
            }
            _ => self.on_call_message(slot, message),
        }
    }

    fn concerns_applications(&self, slot: Slot, message: &Message) -> bool {
        let marks = match self.circuit(slot).state {
            State::Incoming(call) => call.marks,
            State::Outgoing(call) if call.phase > Phase::Seizing => call.marks,
            _ => return false,
        };
        let has_some = message.optional_codes().contains(Code::APPLICATION_TRANSPORT)
            && !self.trunk_of(slot).is_q767();
        has_some || marks.intersects(Marks::HOLDS_MESSAGES | Marks::AWAITS_ACKNOWLEDGEMENT)
    }

    /// Takes a message that neither begins nor ends a call, with nothing left in it for this
    /// node's applications.
    #[inline]
    pub(crate) fn on_call_message(&mut self, slot: Slot, message: &Message) {
        match (self.circuit(slot).state, message.kind()) {
            (State::Incoming(call) | State::Outgoing(call), _)
                if call.marks.contains(Marks::AWAITS_SEGMENT) =>
            {
                self.on_message_between_segments(slot, call, message);
            }
            (State::Incoming(call), _) => self.on_forward_message(slot, call, message),
            (State::Outgoing(call), _) if call.phase > Phase::Seizing => {
                self.on_backward_message(slot, call, message);
            }
            (State::Idle | State::Tested, M::CCR) if !self.trunk_of(slot).is_bicc() => {
                self.on_recheck_request(slot)
            }
            (State::Tested, M::COT) => self.on_recheck_report(slot, message),
            _ => self.on_stray(slot, message),
        }
    }

    /// A message that either leg takes alike. `call` has its other leg, unless it is incoming and
    /// has not found one yet.
    pub(super) fn on_either_way(&mut self, slot: Slot, call: Call, message: &Message) {
        match message.kind() {
            M::SUS | M::RES => self.on_suspension(slot, call, message),
            M::CFN => self.on_confusion(slot, call, message),
            M::SGM => self.on_lone_segment(slot, call, message),
            M::PAM if Message::parse(&message.bytes()[1..]).is_err() => {
                self.count(Count::NotPassed)
            }
            kind if is_relayed(kind) || kind.text().is_none() => {
                self.pass_or_keep(slot, call, message)
            }
            _ => self.on_unexpected(slot),
        }
    }

    /// Passes a message to the other leg once the IAM has gone there. It is kept as long as the IAM
    /// is, to follow each attempt.
    pub(super) fn pass_or_keep(&mut self, slot: Slot, call: Call, message: &Message) {
        let is_kept =
            call.setup.is_some_and(|setup| self.shard.setups.push_follower(setup, message));
        if call.phase >= Phase::Calling {
            self.pass(slot, call, message);
        } else if !is_kept {
            self.count(Count::NotPassed);
            if let Ok(mut lost) = Draft::copy_of(message)
                && let Err(Refusal::Release(complaint)) = self.be_end_node(slot, &mut lost)
            {
                self.refuse(slot, &complaint);
            }
        }
    }

    pub(crate) fn pass(&mut self, slot: Slot, call: Call, message: &Message) {
        let mut spare: Option<Draft> = None;
        if self.is_passed_segment(slot, message) {
            self.update(slot, Call { marks: call.marks | Marks::PASSES_SEGMENT, ..call });
        }
        let crossed = match message.kind().text() {
            Some(_) => self.cross(slot, &call, message, &mut spare),
            None => self.cross_changed(slot, message, &mut spare),
        };
        if let (Some(crossed), Some(peer)) = (crossed, call.peer) {
            self.signal(slot, peer, Signal::Relay, Some(&crossed));
        }
    }

    pub(crate) fn on_timer(&mut self, slot: Slot, timer: Timer) {
        // What the timer waits for may be among the messages that reassembly holds back.
        if let (Timer::T7 | Timer::T9, Some(before)) = (timer, self.call(slot)) {
            self.resume(slot);
            if self.call(slot).is_none_or(|call| call.phase != before.phase) {
                return;
            }
        }
        let (count, cause) = match timer {
            Timer::T7 if self.circuit(slot).is_broadband => {
                (Count::T7Expired, Cause::ADDRESS_INCOMPLETE)
            }
            Timer::T7 => (Count::T7Expired, Cause::NORMAL_UNSPECIFIED),
            Timer::T8 if self.awaits_digits_for_codec(slot) => return self.start(slot, Timer::T8),
            Timer::T8 => (Count::T8Expired, Cause::NORMAL_UNSPECIFIED),
            Timer::T9 => (Count::T9Expired, Cause::NO_ANSWER),
            Timer::T33 => (Count::T33Expired, Cause::NORMAL_UNSPECIFIED),
            Timer::T2 | Timer::T6 | Timer::T38b => (Count::SuspensionExpired, Cause::TIMER_EXPIRED),
            Timer::T43b => (Count::ModificationTimeouts, Cause::PROTOCOL_ERROR),
            Timer::T1b | Timer::T40b => return self.on_no_acknowledgement(slot, timer),
            Timer::T1 => return self.on_t1(slot),
            Timer::T5 => return self.on_t5(slot),
            Timer::T10 | Timer::T11 => return self.on_interworking_timeout(slot, timer),
            Timer::T24 => return self.on_check_ended(slot, false),
            Timer::T25 | Timer::T26 => return self.recheck(slot),
            Timer::T27 | Timer::T36 => return self.reset_circuit(slot, crate::Stage::Sent(None)),
            Timer::Tbearer | Timer::Tcodec => return self.on_bearer_timeout(slot, timer),
            Timer::T34 => return self.on_t34(slot),
            Timer::T35 => return self.on_t35(slot),
            // The control thread runs the others.
            _ => return,
        };
        self.count(count);
        self.release(slot, cause);
    }
}
