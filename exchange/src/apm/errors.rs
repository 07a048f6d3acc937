//! Error handling (Q.765 13), and the end node that can pass nothing on (10.2.2.2).

use arrayvec::ArrayVec;
use trunkline_codec::apm::{Address, Context, Envelope, Notification, Reason, Segment};
use trunkline_codec::isup::{Cause, Code, Draft, MessageType as M};

use super::carrier::{Carrier, Transport};
use super::reception::parameters;
use crate::call::Slot;
use crate::message::{self, Refusal};
use crate::{Count, Remark};

/// The most errors of one message that are told.
const MAX_ERRORS: usize = 32;

/// What could not be delivered of one message.
pub(super) struct Errors {
    told: ArrayVec<(Envelope, Reason), MAX_ERRORS>,
    count: u64,
    release: Option<Cause>,
    /// The notifications that came, and are for a node further on.
    pub(super) passed: ArrayVec<u8, 240>,
}

impl Errors {
    pub(super) fn new() -> Self {
        Self { told: ArrayVec::new(), count: 0, release: None, passed: ArrayVec::new() }
    }

    pub(super) fn add(&mut self, envelope: Envelope, reason: Reason) {
        self.count += 1;
        // An error in a notification is not answered, or two nodes might never stop.
        if envelope.notify && !matches!(envelope.context, Context::UCEH | Context::EUCEH) {
            let _ = self.told.try_push((envelope, reason));
        }
        // One of 1998 has no addressee to miss.
        if envelope.release && envelope.context != Context::UCEH {
            let cause = if reason == Reason::REASSEMBLY {
                Cause::PROTOCOL_ERROR
            } else {
                Cause::SERVICE_NOT_IMPLEMENTED
            };
            self.release.get_or_insert(cause);
        }
    }

    /// A sequence is one error, so only its first segment counts.
    pub(super) fn undeliverable(&mut self, segment: &Segment) {
        if segment.is_first {
            self.add(segment.envelope, Reason::UNIDENTIFIED);
        }
    }
}

impl<'a, C: Carrier<'a>> Transport<'_, C> {
    /// Posts one notification for each origin (13.4.2), and asks for the release if there is one.
    pub(super) fn handle_errors(&mut self, slot: Slot, errors: &Errors) {
        if errors.count == 0 {
            return;
        }
        self.note_application_error(slot, errors.count);
        for (place, (first, _)) in errors.told.iter().enumerate() {
            let has_origin = |(other, _): &&(Envelope, Reason)| other.origin == first.origin;
            if errors.told[..place].iter().any(|error| has_origin(&error)) {
                continue;
            }
            let entries = errors
                .told
                .iter()
                .filter(has_origin)
                .map(|&(envelope, reason)| Notification { context: envelope.context, reason });
            let information: ArrayVec<u8, { 3 * MAX_ERRORS }> =
                entries.flat_map(Notification::encode).collect();
            let envelope = self.notification_for(first.origin);
            self.post(slot, envelope, &information);
            self.send_payloads(slot, M::APM);
        }
        let release = &mut self.apm().outbox.release;
        *release = release.or(errors.release);
    }

    fn notification_for(&self, destination: Address) -> Envelope {
        let ours =
            Some(&self.config.settings.address).filter(|digits| !digits.signals().is_empty());
        match destination.is_empty() {
            true => Envelope::new(Context::UCEH),
            false => Envelope {
                origin: ours.map(Address::new).unwrap_or_default(),
                destination,
                ..Envelope::new(Context::EUCEH)
            },
        }
    }

    pub(super) fn note_application_error(&mut self, slot: Slot, count: u64) {
        self.tally.events.add(Count::ApplicationErrors, count);
        self.remark(slot, Remark::ApplicationError);
    }

    /// Tells our users of the entries that are theirs, and gives `pass` the others (13.4.1).
    pub(super) fn on_notifications(
        &mut self,
        slot: Slot,
        information: &[u8],
        mut pass: impl FnMut(Notification),
    ) {
        for entry in Notification::all(information) {
            if entry.context == Context::UCEH || entry.reason.text().is_none() {
                self.note_application_error(slot, 1);
            } else if self.has_user(slot, entry.context) {
                self.note_application_error(slot, 1);
                self.tell_user(slot, entry.context, entry.reason);
            } else if !self.trunk_of(slot).terminates {
                pass(entry);
            }
        }
    }

    /// Takes the parameters out of a message that cannot carry them on.
    pub(crate) fn be_end_node(&mut self, slot: Slot, draft: &mut Draft) -> Result<(), Refusal> {
        let mut errors = Errors::new();
        for content in parameters(&draft.message()) {
            match Segment::parse(content) {
                Ok(segment) => errors.undeliverable(&segment),
                Err(reason) => self.tally.malformed.count(reason),
            }
        }
        draft.remove(Code::APPLICATION_TRANSPORT);
        // They have been dealt with for any later attempt too.
        if draft.message().kind() == M::IAM
            && let Some(message::Draft::Q763(mut kept)) = self.kept(slot)
        {
            kept.remove(Code::APPLICATION_TRANSPORT);
            self.keep(slot, &message::Message::Q763(kept.message()));
        }
        self.handle_errors(slot, &errors);
        self.send_payloads(slot, M::APM);
        match self.apm().outbox.release.take() {
            Some(cause) => Err(cause.into()),
            None if matches!(draft.message().kind(), M::APM | M::PRI) => Err(Refusal::Discard),
            None => Ok(()),
        }
    }
}
