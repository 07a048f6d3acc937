//! What the edits of a set-up leave to be said in the messages that come back.

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Code, Medium, MessageType as M};

use super::subset::keep_parameters_of;
use crate::config::Trunk;
use crate::message::{Draft, Message};

/// A connected number that says "address not available" (Q.763 3.16).
pub(super) const NOT_AVAILABLE: [u8; 2] = [0x00, 0x0b];

bitflags::bitflags! {
    /// What the node does about a call's services, for as long as it lasts.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct CallServices: u8 {
        /// User-to-user information may not pass.
        const BARS_USER_TO_USER = 1;
        /// The connected number was asked for, and the outgoing network cannot give it.
        const LACKS_CONNECTED_NUMBER = 1 << 1;
        /// An outgoing half echo control device is in, and we have an incoming one to offer.
        const CONTROLS_ECHO = 1 << 2;
    }
}

impl CallServices {
    #[inline]
    pub(crate) fn bars_part_of(self, message: &Message) -> bool {
        self.contains(Self::BARS_USER_TO_USER) && message.has(Code::USER_TO_USER_INFORMATION)
    }
}

pub(crate) fn without_user_to_user<'m>(message: &Message<'m>) -> Option<Draft<'m>> {
    let mut draft = Draft::copy_of(message).ok()?;
    draft.remove(Code::USER_TO_USER_INFORMATION);
    Some(draft)
}

/// What the first backward message must say of what could not be passed on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BackwardIndicators {
    pub(super) user_to_user: Option<u8>,
    pub(super) medium_used: Option<Medium>,
}

impl BackwardIndicators {
    pub(crate) const NONE: Self = Self { user_to_user: None, medium_used: None };

    /// Adds what this exchange has to say to a message for the trunk that the call came on.
    /// Returns how many parameters found no room.
    pub(crate) fn write(
        self,
        services: CallServices,
        follows_early_alerting: Option<&Trunk>,
        draft: &mut Draft,
    ) -> usize {
        if let Some(trunk) = follows_early_alerting {
            draft.follow_early_alerting();
            trunk.profile().subset.inspect(|subset| keep_parameters_of(subset, draft));
        }
        if services.contains(CallServices::BARS_USER_TO_USER) {
            draft.remove(Code::USER_TO_USER_INFORMATION);
        }
        if services.contains(CallServices::CONTROLS_ECHO) {
            draft.set_field(f::INCOMING_ECHO_CONTROL, true);
        }
        let lacks_number = matches!(draft.message_type(), M::ANM | M::CON)
            && services.contains(CallServices::LACKS_CONNECTED_NUMBER);
        let medium = self.medium_used.map(|medium| medium.0);
        let additions = [
            (Code::USER_TO_USER_INDICATORS, self.user_to_user.as_slice()),
            (Code::MEDIUM_USED, medium.as_slice()),
            (Code::CONNECTED_NUMBER, if lacks_number { &NOT_AVAILABLE } else { &[] }),
        ];
        let additions = additions.into_iter().filter(|(_, content)| !content.is_empty());
        additions.filter(|&(code, content)| draft.set(code, content).is_err()).count()
    }
}
