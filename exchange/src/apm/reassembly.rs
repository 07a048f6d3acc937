//! Reassembly (Q.765 10.2.4.2), and its acknowledgement after an IAM (10.2.3).

use arrayvec::ArrayVec;
use trunkline_codec::apm::{Envelope, MAX_FOLLOWING, Reason, Segment};
use trunkline_codec::isup::MessageType as M;

use super::buffers::{Place, Sequence, Use};
use super::carrier::{Carrier, Transport};
use super::errors::Errors;
use super::user::OUTBOX;
use crate::call::Slot;
use crate::{Count, Timer};

impl<'a, C: Carrier<'a>> Transport<'_, C> {
    /// Takes a segment that is for this node, and came in a message of this type.
    pub(super) fn on_segment(
        &mut self,
        slot: Slot,
        carrier: M,
        segment: &Segment,
        errors: &mut Errors,
    ) {
        if self.take_acknowledgement(slot, segment) {
            return;
        }
        if let Some((place, sequence)) = self.reassembly_of(slot, segment) {
            let is_next = !segment.is_first && segment.following + 1 == sequence.following;
            if is_next
                && self
                    .apm()
                    .buffers
                    .get(place)
                    .1
                    .try_extend_from_slice(segment.information)
                    .is_ok()
            {
                return self.on_next_segment(slot, place, sequence, errors);
            }
            // Rules f and g.
            self.apm().buffers.free(place);
            errors.add(sequence.envelope, Reason::REASSEMBLY);
            if !segment.is_first {
                return;
            }
        }
        match *segment {
            Segment { is_first: true, following: 0, .. } => {
                self.deliver_information(slot, &segment.envelope, segment.information, errors)
            }
            Segment { is_first: true, following: ..=MAX_FOLLOWING, .. } => {
                self.begin_reassembly(slot, carrier, segment, errors)
            }
            // Rule e.
            _ => errors.add(segment.envelope, Reason::REASSEMBLY),
        }
    }

    fn reassembly_of(&mut self, slot: Slot, segment: &Segment) -> Option<(Place, Sequence)> {
        let key = |envelope: &Envelope, reference| (envelope.context, envelope.origin, reference);
        self.apm().buffers.of(slot).find_map(|(place, purpose)| match purpose {
            Use::Reassembly { sequence, .. }
                if key(&sequence.envelope, sequence.reference)
                    == key(&segment.envelope, segment.reference) =>
            {
                Some((place, sequence))
            }
            _ => None,
        })
    }

    /// Rule a.
    fn begin_reassembly(&mut self, slot: Slot, carrier: M, segment: &Segment, errors: &mut Errors) {
        let Segment { envelope, reference, following, information, .. } = *segment;
        let deadline = self.now + self.trunk_of(slot).timers[Timer::Treass];
        let purpose = Use::Reassembly {
            sequence: Sequence { envelope, reference, following },
            deadline,
            holds: !matches!(carrier, M::APM | M::PRI),
        };
        match self.apm().buffers.take(slot, purpose) {
            Some(octets) => octets.extend(information.iter().copied()),
            None => {
                self.count(Count::NoApplicationBuffer);
                errors.add(envelope, Reason::REASSEMBLY);
            }
        }
    }

    /// Rules c and d.
    fn on_next_segment(&mut self, slot: Slot, place: Place, before: Sequence, errors: &mut Errors) {
        if before.following == 1 {
            let information = self.apm().buffers.free(place);
            self.deliver_information(slot, &before.envelope, &information, errors);
        } else if let (Use::Reassembly { sequence, .. }, _) = self.apm().buffers.get(place) {
            sequence.following -= 1;
        }
    }

    /// Rule h.
    #[cold]
    pub(crate) fn on_reassembly_timeout(&mut self, slot: Slot) {
        let Some(sequence) = self.apm().buffers.pop_oldest(slot) else { return };
        let mut errors = Errors::new();
        errors.add(sequence.envelope, Reason::REASSEMBLY);
        self.handle_errors(slot, &errors);
        if self.settle(slot) {
            self.resume_if_whole(slot);
        }
    }

    /// One empty parameter for each application and pair of addresses that the IAM began.
    pub(super) fn acknowledge_sequences(&mut self, slot: Slot) {
        let mut replies = ArrayVec::<Envelope, { 2 * OUTBOX }>::new();
        for (_, purpose) in self.apm().buffers.of(slot) {
            let Use::Reassembly { sequence, .. } = purpose else { continue };
            let reply = Envelope { release: true, notify: false, ..sequence.envelope.reply() };
            if !replies.contains(&reply) {
                replies.push(reply);
            }
        }
        replies.into_iter().for_each(|reply| self.post(slot, reply, &[]));
    }
}
