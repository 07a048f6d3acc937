//! Sending a message of a call, with this association's identifiers in place of the last one's.

use trunkline_codec::bisup::{Kind, MAX_SEGMENT, Message, Writer, neutral};
use trunkline_codec::isup::{self, MessageType as M};

use super::BisupLeg;
use super::connections::Stage;
use crate::call::{Phase, Release, Slot, State};
use crate::message::{Message as AnyMessage, Message::Bisup, Message::Q763};
use crate::{Count, Output, Timer};

/// Hands `then` what `edit` has and the rest of the message, as one message.
#[inline(always)]
pub(super) fn with_edit(message: &Message, edit: &mut Writer, then: impl FnOnce(&AnyMessage)) {
    let mut edited = Bisup(Message::empty(message.profile()));
    if let Bisup(edited) = &mut edited {
        edited.read(edit.copy_rest(message).octets()).expect("a writer is kept well formed");
    }
    then(&edited);
}

impl<'a, O: Output> BisupLeg<'_, 'a, O> {
    /// Sends what the other leg has passed on, if B-ISUP has a place for it now.
    #[inline(never)]
    pub(super) fn send_relayed(&mut self, slot: Slot, message: &AnyMessage) {
        let is_unanswered =
            || matches!(self.state(slot), State::Incoming(phase) if phase <= Phase::Calling);
        match message.message_type() {
            // The set-up waited for continuity, so nobody is left to tell.
            M::COT => return,
            M::SGM => return self.count(Count::NotPassed),
            M::CPG if is_unanswered() => return self.count(Count::NotPassed),
            M::ACM | M::CON | M::ANM => self.association(slot).unrouted = None,
            _ => {}
        }
        self.send_or_hold(slot, message);
    }

    /// Sends any message of a call but its IAM. This may release the call, so it comes last.
    #[inline(never)]
    pub(super) fn send_or_hold(&mut self, slot: Slot, message: &AnyMessage) {
        match message {
            _ if self.association(slot).stage == Stage::AwaitingIaa => self.hold(slot, message),
            Bisup(message) => self.send_now(slot, message),
            Q763(message) => self.send_converted(slot, message),
        }
    }

    #[inline(never)]
    fn send_converted(&mut self, slot: Slot, message: &isup::Message) {
        let is_narrowband = self.association(slot).is_narrowband;
        match self.convert(message, is_narrowband) {
            Some(converted) => self.send_or_hold(slot, &Bisup(converted.message())),
            None => self.count(Count::NotPassed),
        }
    }

    /// A message of Q.763 as one of B-ISUP, if that has its type.
    #[inline(always)]
    pub(super) fn convert(
        &mut self,
        form: &isup::Message,
        is_narrowband: bool,
    ) -> Option<Writer<'a>> {
        let profile = self.profile();
        let mut converted = Writer::with_head(profile, neutral::head(profile, form)?);
        neutral::write(profile, form, is_narrowband, &mut converted);
        self.tally.events.add(Count::ParametersDropped, converted.left_out.into());
        Some(converted)
    }

    #[inline(always)]
    fn send_now(&mut self, slot: Slot, message: &Message) {
        let (remote, mut edit) = (*self.remote(slot), Writer::like(message));
        edit.sids(None, Some(remote));
        let outcome = match message.kind() {
            Some(Kind::Anm) => self.edit_answer(slot, message, &mut edit),
            Some(Kind::Mod) => return self.send_modify(slot, message),
            Some(Kind::Moa | Kind::Mor | Kind::Cfn) => self.conclude(slot, message, &mut edit),
            Some(Kind::Rel) => {
                self.edit_release(slot, message, &mut edit);
                Ok(())
            }
            _ => Ok(()),
        };
        match outcome {
            Ok(()) => self.transmit(slot, message, &mut edit),
            Err(cause) => self.release(slot, cause),
        }
    }

    /// Sends what `edit` has, and all of the message that did not concern its last association.
    #[inline(always)]
    pub(super) fn transmit(&mut self, slot: Slot, message: &Message, edit: &mut Writer) {
        let expected = message.kind().map(Kind::allowed).unwrap_or_default();
        edit.omit_all(neutral::LOCAL.among(expected)).copy_rest(message);
        if edit.left_out > 0 {
            self.tally.events.add(Count::ParametersDropped, edit.left_out.into());
        }
        if edit.octets().len() > MAX_SEGMENT && self.trunk_of(slot).broadband.segments {
            return self.transmit_in_segments(slot, edit);
        }
        self.send_octets(slot, edit.octets());
    }

    /// Nothing can be addressed to the neighbour before IAA has named its association (2.4.2).
    #[cold]
    fn hold(&mut self, slot: Slot, message: &AnyMessage) {
        if message.message_type() == M::REL {
            self.start(slot, Timer::T40b);
        }
        let held = self.association(slot).held.unwrap_or_else(|| self.new_queue());
        self.association(slot).held = Some(held);
        if !self.enqueue(held, message) {
            self.count(Count::NotPassed);
        }
    }

    #[cold]
    pub(super) fn send_held(&mut self, slot: Slot) {
        let Some(held) = self.association(slot).held.take() else { return };
        let (mut place, mut has_released) = (0, false);
        while let Some(message) = self.follower(held, &mut place) {
            has_released |= message.message_type() == M::REL;
            self.send_or_hold(slot, &message.message());
        }
        self.free_queue(held);
        // A release goes even if there was no room to keep it.
        if let State::Releasing { cause, location } = self.state(slot)
            && !has_released
        {
            let release = Release { cause, location, diagnostic: &[], received: None };
            self.send_own_release(slot, &release);
        }
    }
}
