//! From a received message to its association and its procedure (Q.2764 5.3, 6.4).

use trunkline_codec::bisup::{Kind, Message, Resource, Writer, neutral};

use super::BisupLeg;
use super::connections::{Segment, Stage};
use super::segmentation::is_first_segment;
use crate::call::{Phase, Slot, State};
use crate::interworking::{ExchangeType, judge};
use crate::message::{Message as AnyMessage, Message::Bisup, Refusal};
use crate::{Count, Output, TrunkId};

impl<O: Output> BisupLeg<'_, '_, O> {
    #[inline(never)]
    pub(crate) fn receive(&mut self, trunk: TrunkId, octets: &[u8]) {
        let parsed = Message::parse(self.profile(), octets).map(Bisup);
        let (message, any) = match &parsed {
            Ok(any @ Bisup(message)) => (message, any),
            Ok(_) => return,
            Err(reason) => return self.tally.malformed.count(*reason),
        };
        let kind = message.kind();
        let is_whole = kind.is_none_or(|kind| kind.mandatory().is_within(message.names()));
        let stray = match (kind, message.sids()) {
            (Some(kind), _) if kind.is_maintenance() && !is_whole => {
                return self.count(Count::MissingParameter);
            }
            (Some(kind), _) if kind.is_maintenance() => {
                return self.on_path_message(trunk, kind, message);
            }
            (Some(Kind::Iam), (Some(remote), _)) if is_whole => {
                return self.on_iam(trunk, remote, (message, any));
            }
            (Some(Kind::Iam), (Some(remote), _)) => {
                self.count(Count::MissingParameter);
                return self.reset_stray(trunk, Resource::LocalSid(remote), None);
            }
            (_, (_, Some(local))) => match self.find(trunk, local) {
                Some(slot) => return self.on_association_message(slot, (message, any), is_whole),
                // These end or follow something that has ended here, so the neighbour has nothing left.
                None if matches!(kind, Some(Kind::Rlc | Kind::Iar | Kind::Sgm | Kind::Cfn)) => None,
                None => Some(Resource::RemoteSid(local)),
            },
            (Some(_), (Some(remote), None)) => Some(Resource::LocalSid(remote)),
            _ => None,
        };
        self.count(Count::UnknownSid);
        stray.inspect(|&resource| self.reset_stray(trunk, resource, None));
    }

    #[inline]
    fn on_association_message(
        &mut self,
        slot: Slot,
        (message, any): (&Message, &AnyMessage),
        is_whole: bool,
    ) {
        if message.kind() != Some(Kind::Sgm) && self.state(slot).is_outgoing() {
            self.stop_awaiting_segment(slot);
        }
        match (self.association(slot).stage, message.kind(), message.sids().0) {
            (Stage::Resetting(_), ..) => self.count(Count::AwaitingReset),
            (Stage::AwaitingIaa, Some(Kind::Iaa), Some(remote)) => {
                self.on_iaa(slot, remote, message)
            }
            (Stage::AwaitingIaa, Some(Kind::Iar), _) => self.on_iar(slot, message),
            (Stage::AwaitingIaa, Some(Kind::Cfn), _) => self.count(Count::Unexpected),
            (Stage::AwaitingIaa, ..) | (_, Some(Kind::Iam | Kind::Iaa | Kind::Iar), _) => {
                self.on_unexpected(slot)
            }
            _ if !is_whole => self.on_missing_parameter(slot),
            _ if message.is_strange() && !self.heeds_as_end_node(slot, message) => {}
            _ => self.on_open_association(slot, (message, any)),
        }
    }

    /// The procedures that only B-ISUP has take their messages first.
    #[inline]
    fn on_open_association(&mut self, slot: Slot, (message, any): (&Message, &AnyMessage)) {
        match (self.state(slot), message.kind()) {
            (State::Outgoing(Phase::Calling), Some(Kind::Cpg | Kind::Coa)) => {
                self.on_unexpected(slot)
            }
            (State::Outgoing(phase), Some(Kind::Anm)) if phase < Phase::Answered => {
                self.on_answer(slot, (message, any))
            }
            (State::Incoming(phase) | State::Outgoing(phase), Some(Kind::Mod)) => {
                self.on_modify(slot, phase, (message, any))
            }
            (State::Outgoing(_), Some(Kind::Moa | Kind::Mor | Kind::Cfn)) => {
                self.on_modify_outcome(slot, (message, any))
            }
            (State::Incoming(Phase::Answered), Some(Kind::Coa)) => self.relay(slot, any),
            (_, Some(Kind::Moa | Kind::Mor | Kind::Coa)) => self.on_unexpected(slot),
            _ => self.relay(slot, any),
        }
    }

    /// Where the call begins or ends here, nothing can be passed on. Returns whether to go on.
    #[cold]
    fn heeds_as_end_node(&mut self, slot: Slot, message: &Message) -> bool {
        if !self.faces_application(slot) {
            return true;
        }
        let verdict = judge(message, ExchangeType::End);
        if let Some(indicators) = verdict.confusion.filter(|_| message.kind() != Some(Kind::Rel)) {
            self.report(slot, &indicators);
        }
        match &verdict.outcome {
            Ok(()) => {}
            Err(Refusal::Discard) => self.count(Count::NotPassed),
            Err(Refusal::Release(indicators)) => self.refuse(slot, indicators),
        }
        verdict.outcome.is_ok()
    }

    /// Gives a message to the core.
    #[inline(never)]
    pub(super) fn relay(&mut self, slot: Slot, any: &AnyMessage) {
        let Bisup(message) = any else { return };
        match message.kind() {
            _ if !neutral::has_valid_lengths(message) => return self.on_missing_parameter(slot),
            Some(Kind::Rel) => return self.on_rel(slot, (message, any)),
            Some(Kind::Rlc) => return self.on_rlc(slot),
            Some(Kind::Sgm) => return self.on_segment(slot, (message, any)),
            _ => self.stop_awaiting_segment(slot),
        }
        match self.state(slot) {
            State::Incoming(phase) => self.on_forward_message(slot, phase, (message, any)),
            State::Outgoing(phase) => self.on_backward_message(slot, phase, (message, any)),
            _ => self.count(Count::Unexpected),
        }
    }

    /// As [`BisupLeg::relay`], with whatever an edit has changed.
    #[inline]
    pub(super) fn relay_edit(
        &mut self,
        slot: Slot,
        (message, any): (&Message, &AnyMessage),
        edit: &mut Writer,
    ) {
        if edit.is_edited() {
            self.relay(slot, &Bisup(edit.copy_rest(message).message()))
        } else {
            self.relay(slot, any)
        }
    }

    #[inline(never)]
    fn on_forward_message(
        &mut self,
        slot: Slot,
        phase: Phase,
        (message, any): (&Message, &AnyMessage),
    ) {
        match (phase, message.kind()) {
            (_, Some(Kind::Sam)) => {
                if self.add_digits(slot, any) {
                    self.analyse_kept(slot);
                }
            }
            (Phase::Alerting | Phase::Answered, Some(Kind::Fot)) => self.pass_or_keep(slot, any),
            (Phase::Alerting | Phase::Answered, Some(Kind::Cpg))
                if self.passes_notifications(slot) =>
            {
                if is_first_segment(message) {
                    self.association(slot).segment = Segment::Passing;
                }
                self.pass_or_keep(slot, any)
            }
            _ => self.on_either_way(slot, (message, any)),
        }
    }

    #[inline]
    fn on_backward_message(
        &mut self,
        slot: Slot,
        before: Phase,
        (message, any): (&Message, &AnyMessage),
    ) {
        let phase = match (before, message.kind()) {
            (Phase::Calling, Some(Kind::Acm)) => Phase::Alerting,
            (Phase::Calling | Phase::Alerting, Some(Kind::Anm)) => Phase::Answered,
            (_, Some(Kind::Cpg)) => before,
            _ => return self.on_either_way(slot, (message, any)),
        };
        if is_first_segment(message) {
            return self.await_segment(slot, any);
        }
        self.on_progress(slot, phase, any);
    }

    /// A message that either leg takes alike.
    #[inline(never)]
    fn on_either_way(&mut self, slot: Slot, (message, any): (&Message, &AnyMessage)) {
        match message.kind() {
            Some(Kind::Sus | Kind::Res) if self.on_suspension(slot, any) => {}
            Some(Kind::Cfn) => self.pass_confusion(slot, any),
            Some(
                Kind::Sus | Kind::Res | Kind::Sam | Kind::Fot | Kind::Acm | Kind::Cpg | Kind::Anm,
            ) => self.on_unexpected(slot),
            _ => self.pass_or_keep(slot, any),
        }
    }
}
