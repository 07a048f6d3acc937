//! What Q.767 uses of ISUP (Q.767 Table 4, Annex C).

use trunkline_codec::isup::field::{EVENT, EVENT_RESTRICTED};
use trunkline_codec::isup::{Cause, Code as C, Codes, Draft, Event, MAX_LEN, MessageType as M};

use super::{Crossing, Outcome, Refusal};
use crate::circuit::Phase;

/// The longest user-to-user information: the protocol discriminator and 128 octets.
const MAX_UUI: usize = 129;
/// The longest called party number, in octets of content (Table C-16).
const MAX_CALLED: usize = 10;

pub(crate) fn uses(kind: M) -> bool {
    matches!(kind, M::IAM | M::SAM | M::COT | M::ACM | M::CON | M::FOT | M::ANM | M::REL)
        || matches!(kind, M::SUS | M::RES | M::CPG | M::GRA)
        || (M::RLC..=M::CGUA).contains(&kind)
}

/// The optional parameters of each message (Tables C-5 to C-22).
fn parameters(kind: M) -> Codes {
    const ACCESS: C = C::ACCESS_TRANSPORT;
    const UUI: C = C::USER_TO_USER_INFORMATION;
    const BACKWARD: C = C::BACKWARD_CALL_INDICATORS;
    const OPTIONAL_BACKWARD: C = C::OPTIONAL_BACKWARD_INDICATORS;
    Codes::of(match kind {
        M::IAM => &[
            C::CALLING_NUMBER,
            C::OPTIONAL_FORWARD_INDICATORS,
            C::CUG_INTERLOCK,
            C::USER_SERVICE,
            UUI,
            ACCESS,
        ],
        M::ACM => &[OPTIONAL_BACKWARD, C::CAUSE, C::USER_TO_USER_INDICATORS, UUI, ACCESS],
        M::CON => &[C::CONNECTED_NUMBER, C::USER_TO_USER_INDICATORS, UUI, ACCESS],
        M::CPG => &[BACKWARD, OPTIONAL_BACKWARD, UUI, ACCESS],
        M::ANM => &[BACKWARD, C::CONNECTED_NUMBER, UUI, ACCESS],
        M::REL => &[C::CONGESTION_LEVEL, UUI],
        _ => &[],
    })
}

/// The causes of Table 10.
pub(crate) fn uses_cause(Cause(value): Cause) -> bool {
    matches!(value, 1 | 3 | 4 | 16..=19 | 21 | 22 | 27..=29 | 31 | 34 | 38 | 41 | 42 | 44 | 47)
        || matches!(value, 55 | 57 | 58 | 63 | 65 | 79 | 87 | 88 | 95 | 102 | 111 | 127)
}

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
