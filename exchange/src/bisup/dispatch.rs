//! From a received message to its association and its procedure (Q.2764 5.3, 6.4).

use trunkline_codec::bisup::{Kind, Message, Name, Names, Resource, Writer, neutral};
use trunkline_codec::isup::{Draft, TooLong};

use super::connections::Stage;
use crate::circuit::{Phase, Slot, State};
use crate::crossing::{Exchange, Refusal, judge};
use crate::{Count, Output, Step, TrunkId, WorkerId};

const DSID: Names = Names::of(&[Name::Dsid]);

impl<O: Output> Step<'_, O> {
    #[inline(never)]
    pub(crate) fn receive_broadband(&mut self, trunk: TrunkId, octets: &[u8]) {
        let parsed = Message::parse(self.profile(), octets);
        let message = match &parsed {
            Ok(message) => message,
            Err(reason) => return self.shard.tally.malformed.count(*reason),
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
                return self.on_broadband_iam(trunk, remote, message);
            }
            (Some(Kind::Iam), (Some(remote), _)) => {
                self.count(Count::MissingParameter);
                return self.reset_stray(trunk, Resource::LocalSid(remote), None);
            }
            (_, (_, Some(local))) => match self.find(trunk, local) {
                Some(slot) => return self.on_association_message(slot, message, is_whole),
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
    fn on_association_message(&mut self, slot: Slot, message: &Message, is_whole: bool) {
        if message.kind() != Some(Kind::Sgm) {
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
            (_, kind, _) => match (self.circuit(slot).state, kind) {
                (State::Outgoing(call), Some(Kind::Cpg | Kind::Coa))
                    if call.phase == Phase::Calling =>
                {
                    self.on_unexpected(slot)
                }
                (State::Outgoing(call), Some(Kind::Anm)) if call.phase < Phase::Answered => {
                    self.on_answer(slot, message)
                }
                (State::Incoming(call) | State::Outgoing(call), Some(Kind::Mod)) => {
                    self.on_modify(slot, call, message)
                }
                (State::Outgoing(_), Some(Kind::Moa | Kind::Mor | Kind::Cfn)) => {
                    self.on_modify_outcome(slot, message)
                }
                (State::Incoming(call), Some(Kind::Coa)) if call.phase == Phase::Answered => {
                    self.relay(slot, message)
                }
                (_, Some(Kind::Moa | Kind::Mor | Kind::Coa)) => self.on_unexpected(slot),
                (State::Releasing { .. }, Some(Kind::Rlc)) if message.names().is_within(DSID) => {
                    self.finish_release(slot, State::Idle)
                }
                _ => self.relay(slot, message),
            },
        }
    }

    /// Where the call begins or ends here, nothing can be passed on. Returns whether to go on.
    #[cold]
    fn heeds_as_end_node(&mut self, slot: Slot, message: &Message) -> bool {
        if self
            .call(slot)
            .and_then(|call| call.peer)
            .is_none_or(|peer| peer.worker != WorkerId::APPLICATION)
        {
            return true;
        }
        let verdict = judge(message, Exchange::End);
        if let Some(complaint) = verdict.confusion.filter(|_| message.kind() != Some(Kind::Rel)) {
            self.send_confusion(slot, &complaint);
        }
        match &verdict.outcome {
            Ok(()) => {}
            Err(Refusal::Discard) => self.count(Count::NotPassed),
            Err(Refusal::Release(complaint)) => self.refuse(slot, complaint),
        }
        verdict.outcome.is_ok()
    }

    /// Gives a message to the call control that all protocols share.
    pub(super) fn relay(&mut self, slot: Slot, message: &Message) {
        let is_first = self.call(slot).is_some_and(|call| call.phase == Phase::Calling);
        let mut form = Draft::new(neutral::kind(message, is_first));
        match self.fill_form(message, &mut form) {
            Ok(()) => self.on_message(slot, &form.message()),
            Err(TooLong) => self.on_missing_parameter(slot),
        }
    }

    pub(super) fn fill_form(&mut self, message: &Message, form: &mut Draft) -> Result<(), TooLong> {
        neutral::fill(message, form).map(|()| self.shard.memo.note(message, &form.message()))
    }

    /// As [`Step::relay`], with whatever an edit has changed.
    #[inline]
    pub(super) fn relay_edit(&mut self, slot: Slot, message: &Message, edit: &mut Writer) {
        if edit.is_edited() {
            self.relay(slot, &edit.copy_rest(message).message())
        } else {
            self.relay(slot, message)
        }
    }
}
