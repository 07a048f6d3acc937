//! Passing a received message to the other leg, with the edits that the two trunks ask for.

use super::circuit::{Awaited, Phase};
use super::event::Signal;
use super::leg::{LegControl, Legs};
use super::table::Calls;
use crate::config::{Edits, Slot};
use crate::interworking::{self, Findings, Interworking, Outcome, Progress, Routed};
use crate::message::{CauseIndicators, Draft, Message, Refusal};
use crate::{Count, Output};

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// What a message after the set-up needs on its way to the other leg.
    #[inline(always)]
    pub(super) fn edits(&self, slot: Slot, message: &Message) -> Edits {
        if self.circuit(slot).peer.is_application() {
            return message.edits_for_application();
        }
        match (self.edits_of_trunks(slot) | message.edits()) - Edits::OF_SET_UP {
            edits if edits.is_empty() => edits,
            edits => interworking::without_needless(edits, message),
        }
    }

    #[inline(always)]
    fn edits_of_trunks(&self, slot: Slot) -> Edits {
        let circuit = self.circuit(slot);
        self.config.edits(circuit.own.trunk, circuit.far_trunk)
    }

    pub(crate) fn pass(&mut self, slot: Slot, message: &Message) {
        let edits = match message.is_opaque() {
            true => (self.edits_of_trunks(slot) - Edits::OF_SET_UP) | Edits::COMPATIBILITY,
            false => self.edits(slot, message),
        };
        if edits.is_empty() {
            self.signal(slot, Signal::Relay, Some(message));
        } else if let Some(draft) = self.edited(slot, edits, message) {
            self.signal(slot, Signal::Relay, Some(&draft.message()));
        }
    }

    /// Passes a message once the set-up has gone on. It is kept as long as the set-up is, to follow
    /// each attempt.
    pub(crate) fn pass_or_keep(&mut self, slot: Slot, message: &Message) {
        let kept = self.circuit(slot).kept;
        let is_kept = kept.is_some_and(|kept| self.table.kept.push_follower(kept, message));
        if self.phase(slot) >= Some(Phase::Calling) {
            self.pass(slot, message);
        } else if !is_kept {
            self.on_lost(slot, message);
        }
    }

    #[cold]
    fn on_lost(&mut self, slot: Slot, message: &Message) {
        self.count(Count::NotPassed);
        let Ok(mut lost) = Draft::copy_of(message) else { return };
        let outcome = self.leg(slot).drop_applications(slot, &mut lost);
        if let Err(Refusal::Release(indicators)) = outcome {
            self.refuse(slot, &indicators);
        }
    }

    /// A transit exchange passes a report of confusion on toward the one that made what was not
    /// understood; a gateway ends it (Q.2764 4.3).
    pub(crate) fn pass_confusion(&mut self, slot: Slot, message: &Message) {
        let is_transit = !self.edits_of_trunks(slot).intersects(Edits::CONVERSION | Edits::BORDER);
        if is_transit && self.phase(slot) >= Some(Phase::Calling) {
            self.pass(slot, message);
        } else {
            self.count(Count::NotPassed);
        }
    }

    /// Whether progress may go forward, with a notification such as that of a call on hold.
    pub(crate) fn passes_notifications(&self, slot: Slot) -> bool {
        self.trunk_of(slot).profile().has_notifications
            && self.far_trunk(slot).profile().has_notifications
    }

    /// The message as the other leg is to get it. If there is none, it has been dealt with, and
    /// the call may be gone.
    #[inline(never)]
    pub(super) fn edited<'m>(
        &mut self,
        slot: Slot,
        edits: Edits,
        message: &Message<'m>,
    ) -> Option<Draft<'m>> {
        let (draft, confusion) = self.edit_copy(slot, edits, message);
        confusion.inspect(|confusion| self.report(slot, confusion));
        match &draft {
            Ok(_) => {}
            Err(Refusal::Discard) => self.count(Count::NotPassed),
            Err(Refusal::Release(indicators)) => self.refuse(slot, indicators),
        }
        draft.ok()
    }

    /// Returns the edited copy, and what to tell the sender.
    #[inline(always)]
    pub(super) fn edit_copy<'m>(
        &mut self,
        slot: Slot,
        edits: Edits,
        message: &Message<'m>,
    ) -> (Result<Draft<'m>, Refusal>, Option<CauseIndicators>) {
        if edits.contains(Edits::APPLICATION) {
            let is_first = self.phase(slot) == Some(Phase::Calling);
            return (interworking::for_application(message, is_first).map_err(Into::into), None);
        }
        let Ok(mut draft) = Draft::copy_of(message) else { return (Err(Refusal::Discard), None) };
        let (outcome, findings) = self.edit(slot, edits, &mut draft, None);
        (outcome.map(|()| draft), findings.confusion)
    }

    /// Only a set-up is `routed`.
    #[inline(never)]
    pub(super) fn edit(
        &mut self,
        slot: Slot,
        edits: Edits,
        draft: &mut Draft,
        routed: Option<Routed>,
    ) -> (Outcome, Findings) {
        let (config, circuit) = (self.config, self.circuit(slot));
        let (from, to) = (config.side(circuit.own.trunk), config.side(circuit.far_trunk));
        if draft.has_applications()
            && !interworking::can_pass_applications(draft, &to)
            && let Err(refusal) = self.leg(slot).drop_applications(slot, draft)
        {
            return (Err(refusal), Findings::default());
        }
        if edits.is_empty() {
            return (Ok(()), Findings::default());
        }
        let (phase, procedures) = (self.phase(slot), &mut self.circuit_mut(slot).procedures);
        let progress = Progress {
            is_calling: phase == Some(Phase::Calling),
            is_alerting: phase == Some(Phase::Alerting),
            awaits_continuity: procedures.awaited.contains(Awaited::CONTINUITY),
        };
        let mut findings = Findings { services: procedures.services, ..Findings::default() };
        let outcome =
            Interworking { config, from, to, edits, progress, draft, findings: &mut findings }
                .apply(routed);
        procedures.services = findings.services;
        self.tally.events.add(Count::ParametersDropped, findings.dropped as u64);
        (outcome, findings)
    }

    /// Tells the leg's neighbour of something that it sent, and that was not recognised.
    #[cold]
    pub(crate) fn report(&mut self, slot: Slot, confusion: &CauseIndicators) {
        self.count(Count::Confusions);
        self.leg(slot).send_confusion(slot, confusion);
    }
}
