//! Sending information (Q.765 10.2.1), in segments if it must be (10.2.4.1).

use trunkline_codec::apm::{Context, Envelope, MAX_FOLLOWING, MAX_INFORMATION, Reason, Segment};
use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{CalledStatus, Cause, Code, Draft, Event, Message, MessageType as M};

use super::buffers::{Sequence, Use};
use super::carrier::{Carrier, Transport};
use super::reception::{parameters, pass_on_bit};
use super::user::{OUTBOX, Payload};
use crate::call::Slot;
use crate::{Count, Trunk};

const MAX_CONTENT: usize = 255;

/// What an IAM leaves free, for the digits and counters that a transit node may add.
const IAM_SPARE: usize = 16;
/// In instruction indicators: the last octet, a notification, and what replaces a release.
const LAST: u8 = 0x80;
const NOTIFY: u8 = 0x04;
const IF_NOT_PASSED: u8 = 0x60;

/// Has an exchange without the mechanism pass it on, or else do as the strictest of the envelopes
/// and of any earlier instructions says (Q.765 9.2, Appendix II option b). Bearer information
/// never meets such an exchange.
fn add_instructions(draft: &mut Draft, envelopes: impl Iterator<Item = Envelope> + Clone) {
    if envelopes.clone().all(|envelope| envelope.context == Context::BAT) {
        return;
    }
    let (mut release, mut notify) =
        (envelopes.clone().any(|e| e.release), envelopes.clone().any(|e| e.notify));
    let mut all = arrayvec::ArrayVec::<u8, 257>::new();
    let mut rest = draft.message().get(Code::PARAMETER_COMPATIBILITY).unwrap_or_default();
    while let [code, indicators @ ..] = rest {
        let len = indicators
            .iter()
            .position(|octet| octet & LAST != 0)
            .map_or(rest.len(), |last| last + 2);
        match indicators.first().filter(|_| Code(*code) == Code::APPLICATION_TRANSPORT) {
            Some(earlier) => {
                (release, notify) =
                    (release || earlier & IF_NOT_PASSED == 0, notify || earlier & NOTIFY != 0)
            }
            None => all.extend(rest[..len].iter().copied()),
        }
        rest = &rest[len..];
    }
    let instructions =
        |discard: u8| LAST | if notify { NOTIFY } else { 0 } | if release { 0 } else { discard };
    all.extend([Code::APPLICATION_TRANSPORT.0, instructions(0x40)]);
    // With no room for them, the defaults for an unknown parameter apply.
    let _ = draft.set(Code::PARAMETER_COMPATIBILITY, &all);
    if draft.message().kind() != M::IAM {
        let _ = draft.set(Code::MESSAGE_COMPATIBILITY, &[instructions(0x10)]);
    }
}

/// The octets that one more parameter adds to a message, beside its content.
fn framing(draft: &Draft) -> usize {
    2 + usize::from(draft.message().optional().next().is_none())
}

/// An APM message with no information yet, and how much it has room for. On BICC it is longer
/// than we like to make one, if the longest information needs that.
fn carrier_for(trunk: &Trunk, envelope: Envelope) -> (Draft, usize) {
    let mut draft = Draft::new(M::APM);
    add_instructions(&mut draft, [envelope].into_iter());
    let room = |limit: usize| {
        (limit - draft.message().bytes().len() - framing(&draft)).min(MAX_CONTENT)
            - envelope.overhead()
    };
    let room = room(trunk.max_sent())
        .max(MAX_INFORMATION.div_ceil(MAX_FOLLOWING.into()))
        .min(room(trunk.profile().max_received));
    (draft, room)
}

fn add(draft: &mut Draft, segment: &Segment) -> bool {
    segment
        .encode()
        .is_some_and(|content| draft.push(Code::APPLICATION_TRANSPORT, &content).is_ok())
}

impl<'a, C: Carrier<'a>> Transport<'_, C> {
    /// Sends information of the mechanism's own with the next payloads.
    pub(super) fn post(&mut self, slot: Slot, envelope: Envelope, information: &[u8]) {
        if self.apm().outbox.payloads.len() == OUTBOX {
            self.send_payloads(slot, M::APM);
        }
        if self.trunk_of(slot).carries_applications()
            && self.apm().outbox.post(envelope, information).is_err()
        {
            self.count(Count::ApplicationsNotSent);
        }
    }

    /// Lets the users add to an IAM. [`Transport::settle`] must follow once it has been sent.
    pub(crate) fn offer_iam(&mut self, slot: Slot, iam: &mut Draft) {
        let passed = parameters(&iam.message())
            .filter_map(Context::split)
            .fold(0, |bits, (context, _)| bits | pass_on_bit(context));
        self.own_state(slot).passed = passed;
        self.call_users(slot, None, |user, leg| user.on_call(leg));
        self.pack(slot, iam, |transport, sequence, rest| {
            let buffer = transport.apm().buffers.take(slot, Use::Unsent(sequence));
            let is_kept = buffer.map(|octets| octets.extend(rest.iter().copied())).is_some();
            transport.own_state(slot).awaits_acknowledgement = true;
            is_kept
        });
        self.apm().outbox.payloads.clear();
    }

    /// Sends what the users have posted: it begins in one message, and goes on in APM messages.
    pub(super) fn send_payloads(&mut self, slot: Slot, kind: M) {
        if self.apm().outbox.payloads.is_empty() {
            return;
        }
        let mut first = Draft::new(kind);
        let unfinished = self.pack(slot, &mut first, |_, _, _| true);
        if first.message().optional_codes().contains(Code::APPLICATION_TRANSPORT) {
            self.send_octets(slot, first.message().bytes());
        }
        let mut payloads = std::mem::take(&mut self.apm().outbox.payloads);
        for (place, sequence, sent) in unfinished {
            self.send_following(slot, sequence, &payloads[place].information[sent..]);
        }
        payloads.clear();
        self.apm().outbox.payloads = payloads;
    }

    /// Puts each payload, or its first segment, into `carrier`, if `keep` accepts what is left of it.
    /// Returns those with something left, and how much of each went.
    fn pack(
        &mut self,
        slot: Slot,
        carrier: &mut Draft,
        mut keep: impl FnMut(&mut Self, Sequence, &[u8]) -> bool,
    ) -> arrayvec::ArrayVec<(usize, Sequence, usize), OUTBOX> {
        let (payloads, trunk) =
            (std::mem::take(&mut self.apm().outbox.payloads), self.trunk_of(slot));
        let mut unfinished = arrayvec::ArrayVec::new();
        if !payloads.is_empty() {
            add_instructions(carrier, payloads.iter().map(|payload| payload.envelope));
        }
        for (place, &Payload { envelope, ref information }) in payloads.iter().enumerate() {
            // The first segments of the others must fit too, even if they are empty.
            let reserved: usize =
                payloads[place + 1..].iter().map(|later| 2 + later.envelope.overhead()).sum();
            let free = |limit: usize| {
                limit
                    .checked_sub(carrier.message().bytes().len() + framing(carrier) + reserved)?
                    .min(MAX_CONTENT)
                    .checked_sub(envelope.overhead())
            };
            let spare = if carrier.message().kind() == M::IAM { IAM_SPARE } else { 0 };
            // A BICC message may be longer than we like to make one, and an IAM may go in two.
            let most = trunk.profile().max_received + C::movable_len(&carrier.message());
            let room = free(trunk.max_sent() - spare).or(free(most).map(|_| 0));
            let is_sent = match room {
                // A whole has no reference, which leaves room for one octet more.
                Some(room) if information.len() <= room + 1 => {
                    add(carrier, &Segment::whole(envelope, information))
                }
                Some(room) => self
                    .sequence_for(trunk, envelope, information.len() - room)
                    .is_some_and(|sequence| {
                        let Sequence { reference, following, .. } = sequence;
                        let first = Segment {
                            envelope,
                            is_first: true,
                            following,
                            reference,
                            information: &information[..room],
                        };
                        keep(self, sequence, &information[room..])
                            && add(carrier, &first)
                            && unfinished.try_push((place, sequence, room)).is_ok()
                    }),
                None => false,
            };
            if is_sent {
                self.count(Count::ApplicationsOut);
            } else {
                self.give_up_sending(slot, &envelope, Cause::RESOURCE_UNAVAILABLE);
            }
        }
        self.apm().outbox.payloads = payloads;
        unfinished
    }

    /// A new sequence for the octets that follow a first segment, if there are not too many.
    fn sequence_for(
        &mut self,
        trunk: &Trunk,
        envelope: Envelope,
        octets: usize,
    ) -> Option<Sequence> {
        let following = octets
            .div_ceil(carrier_for(trunk, envelope).1)
            .try_into()
            .ok()
            .filter(|&count| count <= MAX_FOLLOWING)?;
        let reference = &mut self.apm().reference;
        *reference = (*reference + 1) % 128;
        Some(Sequence { envelope, reference: Some(*reference), following })
    }

    /// Rules a and e.
    fn give_up_sending(&mut self, slot: Slot, envelope: &Envelope, cause: Cause) {
        self.count(Count::ApplicationsNotSent);
        self.note_application_error(slot, 0);
        if envelope.release {
            self.apm().outbox.release.get_or_insert(cause);
        }
    }

    fn send_following(
        &mut self,
        slot: Slot,
        Sequence { envelope, reference, following }: Sequence,
        rest: &[u8],
    ) {
        let (blank, room) = carrier_for(self.trunk_of(slot), envelope);
        for (following, information) in (0..following).rev().zip(rest.chunks(room)) {
            let mut message = blank.clone();
            add(
                &mut message,
                &Segment { envelope, is_first: false, following, reference, information },
            );
            self.send_octets(slot, message.message().bytes());
        }
    }

    /// Whether a segment is the empty one that our IAM's sequences wait for. They then go on.
    pub(super) fn take_acknowledgement(&mut self, slot: Slot, segment: &Segment) -> bool {
        if !(segment.is_first && segment.following == 0 && segment.information.is_empty()) {
            return false;
        }
        // A node that was not named may still name itself.
        let Envelope { context, origin, .. } = segment.envelope;
        let is_to = |sent: &Envelope, destination| {
            sent.context == context && sent.destination == destination
        };
        let was_named = self.apm().buffers.of(slot).any(|(_, purpose)| match purpose {
            Use::Unsent(sequence) => is_to(&sequence.envelope, origin),
            _ => false,
        });
        let (destination, mut is_taken) =
            (if was_named { origin } else { Default::default() }, false);
        while let Some((sequence, rest)) = self.take_unsent(slot, |sent| is_to(sent, destination)) {
            self.send_following(slot, sequence, &rest);
            is_taken = true;
        }
        is_taken
    }

    fn take_unsent(
        &mut self,
        slot: Slot,
        test: impl Fn(&Envelope) -> bool,
    ) -> Option<(Sequence, super::buffers::Octets)> {
        let (place, sequence) =
            self.apm().buffers.of(slot).find_map(|(place, purpose)| match purpose {
                Use::Unsent(sequence) if test(&sequence.envelope) => Some((place, sequence)),
                _ => None,
            })?;
        Some((sequence, self.apm().buffers.free(place)))
    }

    /// Once the called party is alerted or answers, no acknowledgement will come (7.2.1, note).
    /// Returns whether the call goes on.
    pub(super) fn check_acknowledgements(&mut self, slot: Slot, message: &Message) -> bool {
        let is_late = match message.kind() {
            M::ACM => message.field(f::CALLED_STATUS) == Some(CalledStatus::FREE),
            M::CPG => message.field(f::EVENT) == Some(Event::ALERTING),
            kind => matches!(kind, M::ANM | M::CON),
        };
        if is_late {
            self.own_state(slot).awaits_acknowledgement = false;
            while let Some((sequence, _)) = self.take_unsent(slot, |_| true) {
                self.give_up_sending(slot, &sequence.envelope, Cause::SERVICE_NOT_IMPLEMENTED);
                self.tell_user(slot, sequence.envelope.context, Reason::UNIDENTIFIED);
            }
        }
        !is_late || self.settle(slot)
    }
}
