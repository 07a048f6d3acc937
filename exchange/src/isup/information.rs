//! Asking the exchange before for the calling number, and answering the one after (INR and INF).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Code, Draft, Message, MessageType as M};

use crate::circuit::{Call, Marks, Slot};
use crate::timers::Lane;
use crate::{Count, Output, Step, Timer};

pub(crate) const ADDRESS_NOT_AVAILABLE: u8 = 1;
pub(crate) const ADDRESS_INCLUDED: u8 = 3;
/// The bits of a request that the IAM can answer: the address and the category.
const IN_THE_IAM: u8 = 0x09;

impl<O: Output> Step<'_, O> {
    #[cold]
    pub(super) fn request_calling_number(&mut self, slot: Slot, call: Call) {
        self.update(slot, Call { marks: call.marks | Marks::AWAITS_INF, ..call });
        self.start(slot, Timer::T33);
        let mut inr = Draft::new(M::INR);
        inr.set_field(f::WANTS_ADDRESS, true);
        self.send(slot, inr.message().bytes());
    }

    /// The call goes on, with the number if it came.
    pub(super) fn on_information(&mut self, slot: Slot, call: Call, inf: &Message) {
        self.shard.timers.stop(slot, Lane::Information);
        if let (Some(setup), Some(calling)) = (call.setup, inf.get(Code::CALLING_NUMBER)) {
            let mut iam = self.shard.setups.draft(setup);
            match iam.set(Code::CALLING_NUMBER, calling) {
                Ok(()) => self.shard.setups.replace(setup, &iam.message()),
                Err(_) => self.count(Count::ParametersDropped),
            }
        }
        self.analyse_kept(slot, Call { marks: call.marks - Marks::AWAITS_INF, ..call }, false);
    }

    /// An INR from further on is answered here if the kept IAM can, or if the trunk before has no INR.
    #[cold]
    pub(super) fn on_information_request(&mut self, slot: Slot, call: Call, inr: &Message) {
        let iam =
            call.setup.map_or_else(|| Draft::new(M::IAM), |setup| self.shard.setups.draft(setup));
        let calling = iam.message().get(Code::CALLING_NUMBER);
        let wants_more =
            inr.get(Code::INFORMATION_REQUEST).is_some_and(|bits| bits[0] & !IN_THE_IAM != 0);
        let can_answer = call.setup.is_some()
            && !wants_more
            && (calling.is_some() || !inr.flag(f::WANTS_ADDRESS));
        if !can_answer && !self.trunk_of(slot).is_q767() && !self.circuit(slot).is_broadband {
            return self.send_fitted(slot, inr);
        }
        let mut inf = Draft::new(M::INF);
        if inr.flag(f::WANTS_ADDRESS) {
            let is_included =
                calling.is_some_and(|calling| inf.push(Code::CALLING_NUMBER, calling).is_ok());
            inf.set_field(
                f::ADDRESS_RESPONSE,
                if is_included { ADDRESS_INCLUDED } else { ADDRESS_NOT_AVAILABLE },
            );
        }
        let category = iam
            .message()
            .get(Code::CALLING_CATEGORY)
            .filter(|_| call.setup.is_some() && inr.flag(f::WANTS_CATEGORY));
        let is_included =
            category.is_some_and(|category| inf.push(Code::CALLING_CATEGORY, category).is_ok());
        inf.set_field(f::CATEGORY_INCLUDED, is_included);
        // It crosses as the neighbour's own would, so a number is converted or withheld alike.
        self.pass(slot, call, &inf.message());
    }
}
