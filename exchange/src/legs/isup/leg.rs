//! The ISUP leg as the core sees it.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use trunkline_codec::isup::{Medium, MessageType as M};

use super::Extension;
use super::state::{IsupState, Maintenance};
use crate::call::{Calls, LegControl, Release, Slot, State};
use crate::interworking::Outcome;
use crate::legs::AllLegs;
use crate::message::{CauseIndicators, Draft, Message};
use crate::{BearerAction, BearerAnswer, Count, Output, Timer};

pub(crate) struct IsupLeg<'c, 'a, O, X>(&'c mut Calls<'a, O, AllLegs>, PhantomData<X>);

impl<'c, 'a, O: Output, X: Extension> IsupLeg<'c, 'a, O, X> {
    #[inline(always)]
    pub(crate) fn new(calls: &'c mut Calls<'a, O, AllLegs>) -> Self {
        Self(calls, PhantomData)
    }

    #[inline(always)]
    pub(super) fn own_state(&mut self, slot: Slot) -> &mut IsupState {
        self.0.leg_state(slot).isup()
    }
}

impl<'a, O, X> Deref for IsupLeg<'_, 'a, O, X> {
    type Target = Calls<'a, O, AllLegs>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        self.0
    }
}

impl<O, X> DerefMut for IsupLeg<'_, '_, O, X> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.0
    }
}

impl<O: Output, X: Extension> LegControl for IsupLeg<'_, '_, O, X> {
    #[inline(always)]
    fn on_reserved(&mut self, slot: Slot, medium: Medium) -> bool {
        let needs_bearer = X::sets_up_bearers(self);
        if needs_bearer {
            X::reserve(self, slot, medium);
        }
        !needs_bearer
    }

    #[inline(always)]
    fn on_routed(&mut self, slot: Slot) -> bool {
        !X::sets_up_bearers(self) || X::on_routed(self, slot)
    }

    #[inline(always)]
    fn send_set_up(&mut self, slot: Slot, set_up: &Message) {
        match set_up {
            Message::Q763(iam) => self.send_iam(slot, iam),
            _ => self.clear(slot),
        }
    }

    #[inline(always)]
    fn send(&mut self, slot: Slot, message: &Message) {
        let Message::Q763(message) = message else { return self.count(Count::NotPassed) };
        match message.kind() {
            M::COT if self.state(slot).is_outgoing() => return self.on_earlier_continuity(slot),
            M::SAM | M::SDM if X::sets_up_bearers(self) => X::on_digits(self, slot),
            _ => {}
        }
        self.send_fitted(slot, message);
    }

    #[inline(always)]
    fn send_release(&mut self, slot: Slot, release: &Release) {
        self.start(slot, Timer::T1);
        self.start(slot, Timer::T5);
        self.send_rel(slot, release);
    }

    #[inline(always)]
    fn complete_release(&mut self, slot: Slot, confusion: Option<&CauseIndicators>) {
        match confusion {
            None => self.send_rlc(slot),
            Some(confusion) => self.send_cause(slot, M::RLC, confusion),
        }
    }

    fn send_confusion(&mut self, slot: Slot, confusion: &CauseIndicators) {
        self.send_cause(slot, M::CFN, confusion);
    }

    #[inline(always)]
    fn end(&mut self, slot: Slot, next: State) {
        self.end_applications(slot, next);
        if self.has_bearer(slot) {
            // A backbone bearer stays until RLC, lest its release overtake the call's (TRQ.2140 8.2).
            let stays = next.is_releasing() && X::sets_up_bearers(self);
            let action = if stays { BearerAction::Disconnect } else { BearerAction::Release };
            self.ask_bearer(slot, action);
        }
        // What a call has taken stays taken until its release is complete.
        if self.own(slot).time_slots != 0 && !next.is_releasing() {
            self.dissolve(slot);
        }
        *self.own_state(slot) = IsupState::default();
    }

    fn clear(&mut self, slot: Slot) {
        self.clear_for(slot, Maintenance::None);
    }

    fn on_timer(&mut self, slot: Slot, timer: Timer) {
        if !(X::sets_up_bearers(self) && X::on_timer(self, slot, timer)) {
            self.on_own_timer(slot, timer);
        }
    }

    fn drop_applications(&mut self, slot: Slot, draft: &mut Draft) -> Outcome {
        match draft {
            Draft::Q763(draft) if self.trunk_of(slot).profile().has_message(M::APM) => {
                self.transport().be_end_node(slot, draft)
            }
            _ => Ok(()),
        }
    }

    fn on_bearer(&mut self, slot: Slot, answer: &BearerAnswer) {
        match answer {
            BearerAnswer::CheckPassed => self.on_check_ended(slot, true),
            BearerAnswer::CheckFailed => self.on_check_ended(slot, false),
            _ if X::sets_up_bearers(self) && self.phase(slot).is_some() => {
                X::on_bearer(self, slot, answer)
            }
            _ => {}
        }
    }

    fn on_codecs(&mut self, slot: Slot, message: &Message) {
        if let Message::Q763(message) = message
            && X::sets_up_bearers(self)
        {
            X::on_codecs(self, slot, message);
        }
    }
}
