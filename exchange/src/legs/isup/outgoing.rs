//! An outgoing leg's IAM, and what comes back (Q.767 D.2.1).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Code, ContinuityCheck, Draft, Medium, Message, MessageType as M};

use super::state::Continuity;
use super::{Extension, IsupLeg};
use crate::call::{Phase, Slot};
use crate::message::Message::Q763;
use crate::{Count, Output, Signal};

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    #[inline]
    pub(super) fn send_iam(&mut self, slot: Slot, iam: &Message) {
        let is_several = self.own(slot).time_slots != 0;
        // A circuit may have been blocked while it was reserved for another worker's call.
        if !self.blocks(slot).is_empty() || is_several && self.has_blocked_member(slot) {
            return self.abandon(slot, Signal::Repeat);
        }
        let Some(address) = iam.initial_address() else { return };
        let controls_echo = self.config.settings.has_bearer
            && matches!(address.medium, Medium::SPEECH | Medium::AUDIO | Medium::PREFERRED_64)
            && (self.trunk_of(slot).echo_control || self.far_trunk(slot).echo_control);
        let is_checked = self.is_check_due(slot);
        let state = self.own_state(slot);
        state.controls_echo = controls_echo;
        state.continuity = match (is_checked, address.continuity) {
            (false, ContinuityCheck::PREVIOUS_CIRCUIT) => Continuity::Earlier,
            (false, _) => Continuity::Settled,
            (true, ContinuityCheck::PREVIOUS_CIRCUIT) => Continuity::OwnAndEarlier,
            (true, _) => Continuity::Own,
        };
        self.on_set_up_sent(slot);
        let has_map = iam.optional_codes().contains(Code::CIRCUIT_ASSIGNMENT_MAP);
        if !(is_checked || is_several || has_map || self.has_users()) {
            self.send_fitted(slot, iam);
        } else if !self.send_edited_iam(slot, is_checked, iam) {
            return;
        }
        if is_checked { self.begin_check(slot) } else { self.connect(slot, controls_echo) }
    }

    /// Puts into the IAM what depends on the circuits that were chosen, and what the applications
    /// have to say. Returns whether the call goes on.
    #[inline(never)]
    fn send_edited_iam(&mut self, slot: Slot, is_checked: bool, iam: &Message) -> bool {
        let Ok(mut iam) = Draft::copy_of(iam) else { return true };
        if is_checked {
            iam.set_field(f::CONTINUITY_CHECK, ContinuityCheck::THIS_CIRCUIT);
        }
        self.write_assignment_map(slot, &mut iam);
        if self.has_users() {
            self.transport().offer_iam(slot, &mut iam);
        }
        self.send_fitted(slot, &iam.message());
        self.transport().settle(slot)
    }

    /// ACM, CON, CPG and ANM (D.2.1.4, D.2.1.5, D.2.1.7), and whatever else comes back.
    #[inline(always)]
    pub(super) fn on_backward_message(&mut self, slot: Slot, before: Phase, message: &Message) {
        let phase = match (before, message.kind()) {
            (Phase::Calling, M::ACM) => Phase::Alerting,
            (Phase::Calling, M::CON) | (Phase::Alerting, M::ANM) => Phase::Answered,
            (Phase::Calling, M::ANM) if self.is_alerted_early(slot) => Phase::Answered,
            (Phase::Calling, M::SAM | M::SDM | M::COT) if self.own_state(slot).won_dual_seizure => {
                return self.count(Count::Unexpected);
            }
            (Phase::Alerting, M::CPG) => before,
            (_, M::CPG) if self.trunk_of(slot).profile().has_notifications => before,
            // It cannot go on, so the incoming leg answers it.
            (_, M::INR) if !self.far_trunk(slot).profile().has_message(M::INR) => {
                return self.signal(slot, Signal::Relay, Some(&Q763(*message)));
            }
            _ => return self.on_either_way(slot, message),
        };
        if self.is_first_segment(slot, message) {
            return self.await_segment(slot, message);
        }
        self.on_progress(slot, phase, &Q763(*message));
    }
}
