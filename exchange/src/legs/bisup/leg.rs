//! The B-ISUP leg as the core sees it.

use std::ops::{Deref, DerefMut};

use trunkline_codec::bisup::Kind;
use trunkline_codec::isup::{Cause, Code};

use super::connections::Segment;
use crate::call::{Calls, LegControl, Release, Slot, State};
use crate::interworking::Outcome;
use crate::legs::AllLegs;
use crate::message::{CauseIndicators, Draft, Message};
use crate::{BearerAction, Count, Output, Timer};

pub(crate) struct BisupLeg<'c, 'a, O>(&'c mut Calls<'a, O, AllLegs>);

impl<'c, 'a, O> BisupLeg<'c, 'a, O> {
    #[inline(always)]
    pub(crate) fn new(calls: &'c mut Calls<'a, O, AllLegs>) -> Self {
        Self(calls)
    }
}

impl<'a, O> Deref for BisupLeg<'_, 'a, O> {
    type Target = Calls<'a, O, AllLegs>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        self.0
    }
}

impl<O> DerefMut for BisupLeg<'_, '_, O> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.0
    }
}

impl<O: Output> LegControl for BisupLeg<'_, '_, O> {
    #[inline(never)]
    fn send_set_up(&mut self, slot: Slot, set_up: &Message) {
        match set_up {
            Message::Bisup(iam) => self.send_iam(slot, iam),
            Message::Q763(iam) => self.send_converted_iam(slot, iam),
        }
    }

    #[inline(always)]
    fn send(&mut self, slot: Slot, message: &Message) {
        self.send_relayed(slot, message);
    }

    #[inline(never)]
    fn send_release(&mut self, slot: Slot, release: &Release) {
        self.start(slot, Timer::T1b);
        match release.received {
            Some(rel) => self.send_or_hold(slot, rel),
            None => self.send_own_release(slot, release),
        }
    }

    #[inline(never)]
    fn complete_release(&mut self, slot: Slot, confusion: Option<&CauseIndicators>) {
        self.send_rlc(slot, confusion);
    }

    #[cold]
    fn send_confusion(&mut self, slot: Slot, confusion: &CauseIndicators) {
        let cfn = self.with_cause(Kind::Cfn, confusion);
        self.send_or_hold(slot, &Message::Bisup(cfn.message()));
    }

    #[inline(never)]
    fn end(&mut self, slot: Slot, next: State) {
        if self.legs.apm.has_users() && self.phase(slot).is_some() {
            let (id, is_outgoing) = (self.leg_id(slot), self.state(slot).is_outgoing());
            let trunk = self.trunk_of(slot);
            self.legs.apm.end_without_transport(id, is_outgoing, trunk);
        }
        if self.has_bearer(slot) {
            self.ask_bearer(slot, BearerAction::Release);
        }
        // What a call has taken stays taken until its release is complete.
        match next {
            State::Idle => self.end_association(slot),
            _ => self.association(slot).segment = Segment::None,
        }
    }

    fn clear(&mut self, slot: Slot) {
        let ended = self.leave(slot, State::Idle);
        self.tell_of_loss(ended);
    }

    fn on_timer(&mut self, slot: Slot, timer: Timer) {
        match timer {
            Timer::T1b | Timer::T40b => self.on_no_acknowledgement(slot, timer),
            Timer::T43b => self.fail(slot, Count::ModificationTimeouts, Cause::PROTOCOL_ERROR),
            Timer::T34 => {
                self.count(Count::T34Expired);
                self.reassemble(slot, None);
            }
            _ => self.on_call_timer(slot, timer),
        }
    }

    /// B-ISUP has no application transport, so there is nobody to tell.
    fn drop_applications(&mut self, _: Slot, draft: &mut Draft) -> Outcome {
        draft.remove(Code::APPLICATION_TRANSPORT);
        Ok(())
    }
}
