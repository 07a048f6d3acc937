//! Keeping a message within the subset of Q.763 that a protocol uses, such as Q.767.

use trunkline_codec::isup::field::{EVENT, EVENT_RESTRICTED};
use trunkline_codec::isup::{Cause, Code as C, Event, MAX_LEN, MessageType as M};

use super::{Interworking, Outcome, Refusal};
use crate::config::Subset;
use crate::message::Draft;

/// Leaves out the parameters that a subset does not have in this message (Q.767 4.1.1).
pub(super) fn keep_parameters_of(subset: &Subset, draft: &mut Draft) {
    let used = (subset.parameters)(draft.message_type());
    if !draft.codes().is_within(&used) {
        draft.retain(|parameter| used.contains(parameter.code));
    }
}

impl Interworking<'_, '_> {
    pub(super) fn restrict_to(&mut self, subset: &Subset) -> Outcome {
        keep_parameters_of(subset, self.draft);
        // In international transit, values go on as they came (Table 8).
        if self.from.protocol == self.to.protocol {
            return Ok(());
        }
        let len = |code| self.draft.get(code).map(<[u8]>::len);
        if len(C::CALLED_NUMBER) > Some(subset.max_called) {
            return Err(Cause::ADDRESS_INCOMPLETE.into());
        }
        let has_no_room =
            matches!(&*self.draft, Draft::Q763(draft) if draft.message().bytes().len() > MAX_LEN);
        if len(C::USER_TO_USER_INFORMATION)
            .is_some_and(|len| len > subset.max_user_to_user || has_no_room)
        {
            self.discard_user_to_user();
        }
        if let Some(event) = self.draft.field(EVENT).filter(|_| self.draft.message_type() == M::CPG)
        {
            // It goes only backward, between ACM and the answer (D.2.1.5).
            if !self.progress.is_alerting {
                return Err(Refusal::Discard);
            }
            let is_used = (Event::ALERTING..=Event::IN_BAND).contains(&event);
            self.draft.set_field(EVENT, if is_used { event } else { Event::PROGRESS });
            self.draft.set_field(EVENT_RESTRICTED, false);
        }
        self.apply_defaults(Some(subset))
    }
}
