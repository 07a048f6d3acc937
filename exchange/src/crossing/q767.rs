//! Keeping a message within what Q.767 uses of ISUP.

use trunkline_codec::isup::field::{EVENT, EVENT_RESTRICTED};
use trunkline_codec::isup::q767::{MAX_CALLED, MAX_UUI, parameters};
pub(crate) use trunkline_codec::isup::q767::{uses, uses_cause};
use trunkline_codec::isup::{Cause, Code as C, Draft, Event, MAX_LEN, MessageType as M};

use super::{Crossing, Outcome, Refusal};
use crate::circuit::Phase;

/// Leaves out the parameters that Q.767 does not use in this message (4.1.1).
pub(crate) fn keep_what_it_uses(draft: &mut Draft) {
    let used = parameters(draft.message().kind());
    if !draft.message().optional_codes().is_within(&used) {
        draft.retain(|parameter| used.contains(parameter.code));
    }
}

impl Crossing<'_> {
    pub(super) fn restrict_to_q767(&mut self) -> Outcome {
        keep_what_it_uses(self.draft);
        // In international transit, values go on as they came (Table 8).
        if self.from.is_q767() {
            return Ok(());
        }
        let message = self.draft.message();
        if message.get(C::CALLED_NUMBER).is_some_and(|called| called.len() > MAX_CALLED) {
            return Err(Cause::ADDRESS_INCOMPLETE.into());
        }
        let has_no_room = message.bytes().len() > MAX_LEN;
        if message
            .get(C::USER_TO_USER_INFORMATION)
            .is_some_and(|uui| uui.len() > MAX_UUI || has_no_room)
        {
            self.discard_user_to_user();
        }
        if let Some(event) = self.draft.message().field(EVENT).filter(|_| self.kind() == M::CPG) {
            // It goes only backward, between ACM and the answer (D.2.1.5).
            if self.phase != Phase::Alerting {
                return Err(Refusal::Discard);
            }
            let is_used = (Event::ALERTING..=Event::IN_BAND).contains(&event);
            self.draft.set_field(EVENT, if is_used { event } else { Event::PROGRESS });
            self.draft.set_field(EVENT_RESTRICTED, false);
        }
        self.apply_defaults(true)
    }
}
