//! What an incoming leg receives (Q.767 D.2.1).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{
    Cause, Code, ContinuityCheck, Draft, InitialAddress, Message, MessageType as M,
};

use super::{Extension, IsupLeg};
use crate::Output;
use crate::call::{Phase, Slot, State};
use crate::message::{Message as AnyMessage, Message::Q763};

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    #[inline(never)]
    pub(super) fn on_iam(&mut self, slot: Slot, iam: &Message) {
        let Some(address) = iam.initial_address() else { return };
        if self.state(slot) == State::Idle
            && self.blocks(slot).is_empty()
            && self.trunk_of(slot).codes_for(address.medium) == Some(1)
        {
            self.take_call(slot, iam, &address, None);
        } else {
            self.on_contested_iam(slot, iam, &address);
        }
    }

    /// Takes a call on an idle circuit, or releases it if there is a `refusal`.
    #[inline(always)]
    pub(super) fn take_call(
        &mut self,
        slot: Slot,
        iam: &Message,
        address: &InitialAddress,
        refusal: Option<Cause>,
    ) {
        let set_up = Q763(*iam);
        if !self.begin_call(slot, (&set_up, address), refusal) {
            return;
        }
        if let ContinuityCheck::THIS_CIRCUIT | ContinuityCheck::PREVIOUS_CIRCUIT =
            address.continuity
        {
            self.await_report(slot, address.continuity);
        }
        match (X::sets_up_bearers(self), self.has_applications(slot, iam)) {
            (false, false) => self.proceed(slot, (iam, &set_up), address),
            (true, false) => self.refuse(slot, &Cause::PROTOCOL_ERROR.into()),
            (sets_up_bearers, true) => {
                if sets_up_bearers {
                    X::expect_offer(self, slot, address.medium);
                }
                self.transport().on_iam(slot, iam);
            }
        }
    }

    /// Goes on with an IAM that has nothing left in it for this node's applications.
    #[inline(always)]
    pub(super) fn proceed(
        &mut self,
        slot: Slot,
        (iam, set_up): (&Message, &AnyMessage),
        address: &InitialAddress,
    ) {
        if self.trunk_of(slot).terminates {
            self.give_to_application(slot, iam);
        } else if self.is_first_segment(slot, iam) {
            self.await_segment(slot, iam);
        } else {
            self.examine(slot, set_up, address);
        }
    }

    /// An application waits for COT until the leg's own bearer is there.
    fn give_to_application(&mut self, slot: Slot, iam: &Message) {
        if !X::sets_up_bearers(self) {
            return self.terminate(slot, &Q763(*iam));
        }
        let Ok(mut iam) = Draft::copy_of(iam) else { return };
        iam.set_field(f::CONTINUITY_CHECK, ContinuityCheck::PREVIOUS_CIRCUIT);
        self.terminate(slot, &Q763(iam.message()));
    }

    /// Goes on with a whole IAM.
    #[inline(always)]
    pub(super) fn examine(&mut self, slot: Slot, iam: &AnyMessage, address: &InitialAddress) {
        if self.trunk_of(slot).requests_calling && !iam.has(Code::CALLING_NUMBER) {
            return self.request_calling_number(slot);
        }
        self.analyse(slot, (iam, address));
    }

    #[inline(never)]
    pub(super) fn on_forward_message(&mut self, slot: Slot, phase: Phase, message: &Message) {
        match (phase, message.kind()) {
            (_, M::SAM) => {
                if self.add_digits(slot, &Q763(*message))
                    && !self.own_state(slot).awaits_information
                {
                    self.analyse_kept(slot);
                }
            }
            (_, M::COT) => self.on_continuity(slot, message),
            (_, M::INF) if self.own_state(slot).awaits_information => {
                self.on_information(slot, message)
            }
            (Phase::Collecting | Phase::Seizing | Phase::Calling, M::SDM)
            | (Phase::Alerting | Phase::Answered, M::FOT) => self.relay(slot, message),
            (Phase::Alerting | Phase::Answered, M::CPG) if self.passes_notifications(slot) => {
                self.relay(slot, message)
            }
            _ => self.on_either_way(slot, message),
        }
    }
}
