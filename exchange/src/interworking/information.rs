//! Answering an information request in the place of the exchange before (INR and INF).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{self, Code, MessageType as M};

use super::Interworking;
use crate::message::{Draft, Message};

const ADDRESS_NOT_AVAILABLE: u8 = 1;
const ADDRESS_INCLUDED: u8 = 3;
/// The bits of a request that the IAM can answer: the address and the category.
const IN_THE_IAM: u8 = 0x09;

/// Our own answer, if the kept IAM has all that is asked for, or if the request cannot go on.
#[cold]
pub(crate) fn answer_query(
    inr: &Message,
    iam: Option<&Draft>,
    can_go_on: bool,
) -> Option<Draft<'static>> {
    let calling = iam.and_then(|iam| iam.get(Code::CALLING_NUMBER));
    let wants_more =
        inr.get(Code::INFORMATION_REQUEST).is_some_and(|bits| bits[0] & !IN_THE_IAM != 0);
    let can_answer =
        iam.is_some() && !wants_more && (calling.is_some() || !inr.flag(f::WANTS_ADDRESS));
    if !can_answer && can_go_on {
        return None;
    }
    let mut inf = isup::Draft::new(M::INF);
    if inr.flag(f::WANTS_ADDRESS) {
        let is_included =
            calling.is_some_and(|calling| inf.push(Code::CALLING_NUMBER, calling).is_ok());
        let response = if is_included { ADDRESS_INCLUDED } else { ADDRESS_NOT_AVAILABLE };
        inf.set_field(f::ADDRESS_RESPONSE, response);
    }
    let category =
        iam.and_then(|iam| iam.get(Code::CALLING_CATEGORY)).filter(|_| inr.flag(f::WANTS_CATEGORY));
    let is_included =
        category.is_some_and(|category| inf.push(Code::CALLING_CATEGORY, category).is_ok());
    inf.set_field(f::CATEGORY_INCLUDED, is_included);
    Some(Draft::Q763(inf))
}

impl Interworking<'_, '_> {
    /// An answer whose number has been withheld must not say that it has one.
    pub(super) fn correct_information_indicators(&mut self) {
        if self.draft.message_type() == M::INF
            && !self.draft.has(Code::CALLING_NUMBER)
            && self.draft.field(f::ADDRESS_RESPONSE) == Some(ADDRESS_INCLUDED)
        {
            self.draft.set_field(f::ADDRESS_RESPONSE, ADDRESS_NOT_AVAILABLE);
        }
    }
}
