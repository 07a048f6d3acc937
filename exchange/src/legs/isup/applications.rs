//! Where the leg hands its messages to the application transport mechanism, and gets them back.

use trunkline_codec::isup::{Cause, Code, Message};

use super::segmentation::movable_len;
use super::{Extension, IsupLeg};
use crate::Output;
use crate::apm::{Apm, ApmUser, Carrier, LegState, Transport};
use crate::call::{Phase, Slot, State};
use crate::legs::AllLegs;
use crate::message::Draft;

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    pub(crate) fn transport(&mut self) -> Transport<'_, Self> {
        Transport(self)
    }

    /// Whether a message has information that may be for this node.
    #[inline(always)]
    pub(super) fn has_applications(&self, slot: Slot, message: &Message) -> bool {
        message.optional_codes().contains(Code::APPLICATION_TRANSPORT)
            && self.legs.apm.is_addressable(self.trunk_of(slot))
    }

    /// Whether the mechanism must see a message after the IAM.
    #[inline(always)]
    pub(super) fn concerns_applications(&mut self, slot: Slot, message: &Message) -> bool {
        let is_wanted = self.own_state(slot).applications.is_some_and(LegState::is_waiting)
            || self.has_applications(slot, message);
        is_wanted
            && self.phase(slot).is_some()
            && self.state(slot) != State::Outgoing(Phase::Seizing)
    }

    /// Whether any user is to hear of each call.
    #[inline(always)]
    pub(super) fn has_users(&self) -> bool {
        self.legs.apm.has_users() || X::sets_up_bearers(self)
    }

    #[inline(always)]
    pub(super) fn end_applications(&mut self, slot: Slot, next: State) {
        if (self.has_users() || self.own_state(slot).applications.is_some())
            && self.phase(slot).is_some()
        {
            self.transport().end(slot, next.is_releasing());
        }
    }
}

impl<'a, O: Output, X: Extension> Carrier<'a> for IsupLeg<'_, 'a, O, X> {
    type Output = O;
    type Legs = AllLegs;

    fn users(&mut self) -> (&mut Apm, Option<&mut dyn ApmUser>) {
        X::user(self)
    }

    fn apm_state(&mut self, slot: Slot) -> &mut Option<LegState> {
        &mut self.own_state(slot).applications
    }

    fn movable_len(message: &Message) -> usize {
        movable_len(message)
    }

    fn resume_iam(&mut self, slot: Slot) {
        if X::sets_up_bearers(self) && X::lacks_offer(self, slot) {
            return self.refuse(slot, &Cause::PROTOCOL_ERROR.into());
        }
        if let Some(kept @ Draft::Q763(draft)) = &self.kept(slot)
            && let Some(address) = draft.message().initial_address()
        {
            self.proceed(slot, (&draft.message(), &kept.message()), &address);
        }
    }

    fn resume_message(&mut self, slot: Slot, message: &Message) {
        self.on_later_message(slot, message);
    }

    fn on_users_done(&mut self, slot: Slot, goes_on: bool) {
        if X::sets_up_bearers(self) {
            X::on_users_done(self, slot, goes_on);
        }
    }
}
