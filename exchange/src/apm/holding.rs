//! Call control waits while the information that began in one of its messages is reassembled
//! (Q.765 7.2.3.2.2). That message is held, and so is whatever follows it.

use trunkline_codec::isup::{Code, Message, MessageType as M};

use super::buffers::{Place, Use};
use super::carrier::{Carrier, Held, Transport};
use crate::Count;
use crate::call::Slot;
use crate::message::Message as AnyMessage;

impl<'a, C: Carrier<'a>> Transport<'_, C> {
    /// Takes an IAM that has application transport parameters.
    #[inline(never)]
    pub(crate) fn on_iam(&mut self, slot: Slot, iam: &Message) {
        let Some(rest) = self.take_applications(slot, iam) else { return };
        self.keep(slot, &AnyMessage::Q763(rest.message()));
        self.own_state(slot).held = Held::Iam;
        self.resume_if_whole(slot);
    }

    /// Takes any later message of a call, if it has such parameters or the leg waits for some.
    #[inline(never)]
    pub(crate) fn on_message(&mut self, slot: Slot, message: &Message) {
        let Some(rest) = self.take_applications(slot, message) else { return };
        let (rest, leg) = (rest.message(), self.leg_id(slot));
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
        let must_wait = self.is_reassembling(slot) || self.own_state(slot).held != Held::Nothing;
        // T8 does not wait for us, so neither does COT.
        if is_spent || must_wait && rest.kind() != M::COT && self.hold(slot, &rest) {
            return self.resume_if_whole(slot);
        }
        if must_wait && rest.kind() != M::COT {
            self.count(Count::NoApplicationBuffer);
            self.resume(slot);
        }
        if self.leg_id(slot) == leg {
            self.resume_message(slot, &rest);
        }
    }

    fn is_reassembling(&mut self, slot: Slot) -> bool {
        self.apm()
            .buffers
            .of(slot)
            .any(|(_, purpose)| matches!(purpose, Use::Reassembly { holds: true, .. }))
    }

    fn held(&mut self, slot: Slot) -> Option<Place> {
        self.apm()
            .buffers
            .of(slot)
            .find(|&(_, purpose)| purpose == Use::Held)
            .map(|(place, _)| place)
    }

    /// Returns whether there was room.
    fn hold(&mut self, slot: Slot, message: &Message) -> bool {
        if let held @ Held::Nothing = &mut self.own_state(slot).held {
            *held = Held::LaterMessages;
        }
        let queue = match self.held(slot) {
            Some(place) => Some(self.apm().buffers.get(place).1),
            None => self.apm().buffers.take(slot, Use::Held),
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
        let held = self.apm_state(slot).as_mut().map(|state| std::mem::take(&mut state.held));
        let Some(held @ (Held::Iam | Held::LaterMessages)) = held else { return };
        let leg = self.leg_id(slot);
        let queue = self.held(slot).map(|place| self.apm().buffers.free(place)).unwrap_or_default();
        if held == Held::Iam {
            self.resume_iam(slot);
        }
        let mut rest = &queue[..];
        while let Some((len, after)) = rest.split_first_chunk().filter(|_| self.leg_id(slot) == leg)
        {
            let bytes;
            (bytes, rest) = after.split_at(u16::from_be_bytes(*len).into());
            if let Ok(message) = Message::parse(bytes) {
                self.resume_message(slot, &message);
            }
        }
    }
}
