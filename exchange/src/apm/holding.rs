//! Call control waits while the information that began in one of its messages is reassembled
//! (Q.765 7.2.3.2.2). That message is held, and so is whatever follows it.

use trunkline_codec::isup::{Code, Message, MessageType as M};

use super::buffers::{Place, Use};
use crate::circuit::{Marks, Slot};
use crate::{Count, Output, Step};

impl<O: Output> Step<'_, O> {
    /// Takes an IAM that has application transport parameters, and has been kept.
    #[inline(never)]
    pub(crate) fn on_iam_with_applications(&mut self, slot: Slot, iam: &Message) {
        let Some(rest) = self.take_applications(slot, iam) else { return };
        let Some(setup) = self.call(slot).and_then(|call| call.setup) else { return };
        self.shard.setups.replace(setup, &rest.message());
        self.mark(slot, Marks::HOLDS_MESSAGES | Marks::HOLDS_IAM, true);
        self.resume_if_whole(slot);
    }

    /// Takes any later message of a call, if it has such parameters or the leg waits for some.
    #[inline(never)]
    pub(crate) fn on_message_with_applications(&mut self, slot: Slot, message: &Message) {
        let Some(rest) = self.take_applications(slot, message) else { return };
        let (rest, leg) = (rest.message(), self.leg(slot));
        if !self.check_acknowledgements(slot, message) {
            return;
        }
        let has_applications =
            |message: &Message| message.optional_codes().contains(Code::APPLICATION_TRANSPORT);
        let is_spent = matches!(rest.kind(), M::APM | M::PRI)
            && has_applications(message)
            && rest.optional().all(|p| {
                matches!(p.code, Code::MESSAGE_COMPATIBILITY | Code::PARAMETER_COMPATIBILITY)
            });
        let must_wait = self.is_reassembling(slot)
            || self.call(slot).is_some_and(|call| call.marks.contains(Marks::HOLDS_MESSAGES));
        // T8 does not wait for us, so neither does COT.
        if is_spent || must_wait && rest.kind() != M::COT && self.hold(slot, &rest) {
            return self.resume_if_whole(slot);
        }
        if must_wait && rest.kind() != M::COT {
            self.count(Count::NoApplicationBuffer);
            self.resume(slot);
        }
        if self.leg(slot) == leg {
            self.on_call_message(slot, &rest);
        }
    }

    fn is_reassembling(&self, slot: Slot) -> bool {
        self.shard
            .apm
            .buffers
            .of(slot)
            .any(|(_, purpose)| matches!(purpose, Use::Reassembly { holds: true, .. }))
    }

    fn held(&self, slot: Slot) -> Option<Place> {
        self.shard
            .apm
            .buffers
            .of(slot)
            .find(|&(_, purpose)| purpose == Use::Held)
            .map(|(place, _)| place)
    }

    /// Returns whether there was room.
    fn hold(&mut self, slot: Slot, message: &Message) -> bool {
        self.mark(slot, Marks::HOLDS_MESSAGES, true);
        let queue = match self.held(slot) {
            Some(place) => Some(self.shard.apm.buffers.get(place).1),
            None => self.shard.apm.buffers.take(slot, Use::Held),
        };
        let bytes = message.bytes();
        let queue = queue.filter(|queue| queue.remaining_capacity() >= 2 + bytes.len());
        queue
            .map(|queue| {
                queue.extend((bytes.len() as u16).to_be_bytes().iter().chain(bytes).copied())
            })
            .is_some()
    }

    pub(super) fn resume_if_whole(&mut self, slot: Slot) {
        if !self.is_reassembling(slot) {
            self.resume(slot);
        }
    }

    /// Lets call control have what was held, even if some information is not whole.
    pub(crate) fn resume(&mut self, slot: Slot) {
        let Some(call) = self.call(slot).filter(|call| call.marks.contains(Marks::HOLDS_MESSAGES))
        else {
            return;
        };
        let leg = self.leg(slot);
        self.mark(slot, Marks::HOLDS_MESSAGES | Marks::HOLDS_IAM, false);
        let queue =
            self.held(slot).map(|place| self.shard.apm.buffers.free(place)).unwrap_or_default();
        if call.marks.contains(Marks::HOLDS_IAM) {
            self.proceed_from_kept(slot);
        }
        let mut rest = &queue[..];
        while let Some((len, after)) = rest.split_first_chunk().filter(|_| self.leg(slot) == leg) {
            let bytes;
            (bytes, rest) = after.split_at(u16::from_be_bytes(*len).into());
            if let Ok(message) = Message::parse(bytes) {
                self.on_call_message(slot, &message);
            }
        }
    }
}
