//! Which procedure takes a received message or an expired timer.

use trunkline_codec::Malformed;
use trunkline_codec::isup::{Cause, Message, MessageType as M};

use super::state::{Maintenance, Segment};
use super::{Extension, IsupLeg};
use crate::call::{Addressee, Phase, Slot, State};
use crate::message::Message::Q763;
use crate::{Count, Output, Stage, Timer};

/// The messages of a call that a transit exchange has no part in, beyond passing them on.
fn is_relayed(kind: M) -> bool {
    matches!(kind, M::FAR | M::FAA | M::FRJ | M::FAC | M::USR | M::IDR | M::IRS | M::NRM | M::LOP)
        || matches!(kind, M::PAM | M::PRI | M::APM | M::CRG | M::INR | M::INF)
}

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    /// Takes a message, from its type onward, for a circuit of this worker or for none.
    #[inline(always)]
    pub(crate) fn receive(&mut self, to: &Addressee, octets: &[u8]) {
        let profile = self.config.trunk(to.trunk).profile();
        let parsed = Message::parse(octets);
        let message = match &parsed {
            Ok(message) if message.bytes().len() <= profile.max_received => message,
            Ok(_) => return self.tally.malformed.count(Malformed::IsupLong),
            Err(reason) => return self.tally.malformed.count(*reason),
        };
        if !profile.has_message(message.kind()) {
            return self.count(Count::Unrecognised);
        }
        let Some((_, slot)) = to.place else {
            return self.on_unequipped(to.trunk, to.cic, message.kind());
        };
        match message.kind() {
            M::IAM => self.on_iam(slot, message),
            M::REL => self.on_rel(slot, message),
            M::RLC => self.on_rlc(slot),
            kind @ (M::UPT | M::UPA | M::UCIC | M::LPA | M::OLM) => {
                self.on_circuit_message(slot, kind)
            }
            _ if self.concerns_applications(slot, message) => {
                self.transport().on_message(slot, message)
            }
            _ => self.on_later_message(slot, message),
        }
    }

    /// Takes a message that neither begins nor ends a call, with nothing left in it for this
    /// node's applications.
    #[inline]
    pub(super) fn on_later_message(&mut self, slot: Slot, message: &Message) {
        if self.own_state(slot).segment == Segment::Awaited {
            return self.on_message_between_segments(slot, message);
        }
        match self.state(slot) {
            State::Incoming(phase) => self.on_forward_message(slot, phase, message),
            State::Outgoing(phase) if phase > Phase::Seizing => {
                self.on_backward_message(slot, phase, message);
            }
            _ => self.on_message_without_call(slot, message),
        }
    }

    #[cold]
    fn on_message_without_call(&mut self, slot: Slot, message: &Message) {
        let is_tested = self.own_state(slot).maintenance == Maintenance::Tested;
        let can_loop = self.trunk_of(slot).profile().has_time_slots;
        match message.kind() {
            M::CCR if can_loop && (is_tested || self.state(slot) == State::Idle) => {
                self.on_recheck_request(slot)
            }
            M::COT if is_tested => self.on_recheck_report(slot, message),
            _ => self.on_stray(slot, message),
        }
    }

    /// A message that either leg takes alike.
    #[inline(never)]
    pub(super) fn on_either_way(&mut self, slot: Slot, message: &Message) {
        match message.kind() {
            M::SUS | M::RES if self.on_suspension(slot, &Q763(*message)) => {}
            M::CFN => self.pass_confusion(slot, &Q763(*message)),
            M::SGM => self.on_lone_segment(slot, message),
            M::PAM if Message::parse(&message.bytes()[1..]).is_err() => {
                self.count(Count::NotPassed)
            }
            kind if is_relayed(kind) || kind.text().is_none() => self.relay(slot, message),
            _ => self.on_unexpected(slot),
        }
    }

    /// Passes on a message that this node has no part in.
    pub(super) fn relay(&mut self, slot: Slot, message: &Message) {
        self.note_passed_segment(slot, message);
        self.pass_or_keep(slot, &Q763(*message));
    }

    pub(super) fn on_own_timer(&mut self, slot: Slot, timer: Timer) {
        // What the timer waits for may be among the messages that reassembly holds back.
        if let (Timer::T7 | Timer::T9, before @ Some(_)) = (timer, self.phase(slot)) {
            self.transport().resume(slot);
            if self.phase(slot) != before {
                return;
            }
        }
        match timer {
            Timer::T1 => self.on_t1(slot),
            Timer::T5 => self.on_t5(slot),
            Timer::T8 => self.fail(slot, Count::T8Expired, Cause::NORMAL_UNSPECIFIED),
            Timer::T24 => self.on_check_ended(slot, false),
            Timer::T25 | Timer::T26 => self.recheck(slot),
            Timer::T27 | Timer::T36 => self.reset_circuit(slot, Stage::Sent(None)),
            Timer::T33 => self.fail(slot, Count::T33Expired, Cause::NORMAL_UNSPECIFIED),
            Timer::T34 => {
                self.count(Count::T34Expired);
                self.reassemble(slot, None);
            }
            _ => self.on_call_timer(slot, timer),
        }
    }
}
