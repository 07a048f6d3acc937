//! From a received message to its association and its procedure (Q.2764 5.3, 6.4).

use trunkline_codec::bisup::{Kind, Message, Name, Resource, Sid, Writer, neutral};

use super::BisupLeg;
use super::connections::{Segment, Stage};
use super::segmentation::is_first_segment;
use super::sending::with_edit;
use crate::call::{Phase, Slot, State};
use crate::interworking::{ExchangeType, judge};
use crate::message::{Message as AnyMessage, Message::Bisup, Refusal};
use crate::{Count, Output, TrunkId};

impl<O: Output> BisupLeg<'_, '_, O> {
    #[inline(never)]
    pub(crate) fn receive(&mut self, trunk: TrunkId, octets: &[u8]) {
        let mut any = Bisup(Message::empty(self.profile()));
        if let Bisup(message) = &mut any
            && let Err(reason) = message.read(octets)
        {
            return self.tally.malformed.count(reason);
        }
        let (Bisup(message), any) = (&any, &any) else { return };
        let kind = message.kind();
        let is_whole = kind.is_none_or(|kind| kind.mandatory().is_within(message.names()));
        let origin = || message.word(Name::Osid).map(Sid);
        if kind == Some(Kind::Iam)
            && let Some(remote) = origin()
        {
            if is_whole {
                return self.on_iam(trunk, remote, (message, any));
            }
            self.count(Count::MissingParameter);
            return self.reset_stray(trunk, Resource::LocalSid(remote), None);
        }
        let stray = match kind {
            Some(kind) if kind.is_maintenance() && !is_whole => {
                return self.count(Count::MissingParameter);
            }
            Some(kind) if kind.is_maintenance() => {
                return self.on_path_message(trunk, kind, message);
            }
            _ => match message
                .word(Name::Dsid)
                .map(Sid)
                .map(|local| (local, self.find_with_stage(trunk, local)))
            {
                Some((_, Some(found))) => {
                    return self.on_association_message(found, (message, any), is_whole);
                }
                // These end or follow something that has ended here, so the neighbour has nothing left.
                Some(_) if matches!(kind, Some(Kind::Rlc | Kind::Iar | Kind::Sgm | Kind::Cfn)) => {
                    None
                }
                Some((local, None)) => Some(Resource::RemoteSid(local)),
                None => kind.and(origin()).map(Resource::LocalSid),
            },
        };
        self.count(Count::UnknownSid);
        stray.inspect(|&resource| self.reset_stray(trunk, resource, None));
    }

    #[inline(always)]
    fn on_association_message(
        &mut self,
        (slot, mut stage, segment): (Slot, Stage, Segment),
        (message, any): (&Message, &AnyMessage),
        is_whole: bool,
    ) {
        let kind = message.kind();
        if segment == Segment::Awaited && kind != Some(Kind::Sgm) && self.state(slot).is_outgoing()
        {
            self.reassemble(slot, None);
            stage = self.association(slot).stage;
        }
        match (stage, kind) {
            (Stage::Resetting(_), _) => self.count(Count::AwaitingReset),
            (Stage::AwaitingIaa, Some(Kind::Iaa)) => match message.word(Name::Osid).map(Sid) {
                Some(remote) => self.on_iaa(slot, remote, message),
                None => self.on_unexpected(slot),
            },
            (Stage::AwaitingIaa, Some(Kind::Iar)) => self.on_iar(slot, message),
            (Stage::AwaitingIaa, Some(Kind::Cfn)) => self.count(Count::Unexpected),
            (Stage::AwaitingIaa, _) | (_, Some(Kind::Iam | Kind::Iaa | Kind::Iar)) => {
                self.on_unexpected(slot)
            }
            _ if !is_whole => self.on_missing_parameter(slot),
            _ if message.is_strange() && !self.heeds_as_end_node(slot, message) => {}
            _ => self.on_open_association(slot, (message, any)),
        }
    }

    /// The procedures that only B-ISUP has take their messages first.
    #[inline(always)]
    fn on_open_association(&mut self, slot: Slot, (message, any): (&Message, &AnyMessage)) {
        let state = || self.state(slot);
        match message.kind() {
            Some(Kind::Anm) if matches!(state(), State::Outgoing(phase) if phase < Phase::Answered) => {
                self.on_answer(slot, (message, any))
            }
            Some(Kind::Cpg) if state() == State::Outgoing(Phase::Calling) => {
                self.on_unexpected(slot)
            }
            Some(Kind::Mod) => match self.phase(slot) {
                Some(phase) => self.on_modify(slot, phase, (message, any)),
                None => self.relay(slot, any),
            },
            Some(Kind::Moa | Kind::Mor | Kind::Cfn) if state().is_outgoing() => {
                self.on_modify_outcome(slot, (message, any))
            }
            Some(Kind::Coa) if state() == State::Incoming(Phase::Answered) => self.relay(slot, any),
            Some(Kind::Moa | Kind::Mor | Kind::Coa) => self.on_unexpected(slot),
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
            // An outgoing leg has stopped already.
            _ if !self.state(slot).is_outgoing() => self.stop_awaiting_segment(slot),
            _ => {}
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
            with_edit(message, edit, |edited| self.relay(slot, edited));
        } else {
            self.relay(slot, any);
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
