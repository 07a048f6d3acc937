//! Sending information (Q.765 10.2.1), in segments if it must be (10.2.4.1).

use trunkline_codec::apm::{Context, Envelope, MAX_FOLLOWING, Reason, Segment};
use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{CalledStatus, Cause, Code, Draft, Event, Message, MessageType as M};

use super::buffers::{Sequence, Use};
use super::reception::{parameters, pass_on_mark};
use super::user::{OUTBOX, Parcel};
use crate::circuit::{Marks, Slot};
use crate::{Count, Output, Step, Trunk};

/// A parameter's name and length, and the end of the optional part.
const FRAMING: usize = 3;
const MAX_CONTENT: usize = 255;

/// Has an exchange without the mechanism pass it on, or else do as the envelopes say
/// (Q.765 Appendix II, option b). Every BICC node has the mechanism.
fn add_instructions(
    draft: &mut Draft,
    trunk: &Trunk,
    envelopes: impl Iterator<Item = Envelope> + Clone,
) {
    let (release, notify) =
        (envelopes.clone().any(|e| e.release), envelopes.clone().any(|e| e.notify));
    let instructions =
        |discard: u8| 0x80 | u8::from(notify) << 2 | if release { 0 } else { discard };
    if trunk.is_bicc() || draft.message().instructions_for(Code::APPLICATION_TRANSPORT).is_some() {
        return;
    }
    let others =
        draft.message().get(Code::PARAMETER_COMPATIBILITY).unwrap_or_default().iter().copied();
    let all: arrayvec::ArrayVec<u8, 257> =
        others.chain([Code::APPLICATION_TRANSPORT.0, instructions(0x40)]).collect();
    // With no room for them, the defaults for an unknown parameter apply.
    let _ = draft.set(Code::PARAMETER_COMPATIBILITY, &all);
    if draft.message().kind() != M::IAM {
        let _ = draft.set(Code::MESSAGE_COMPATIBILITY, &[instructions(0x10)]);
    }
}

/// An APM message with no information yet, and how much it has room for.
fn carrier_for(trunk: &Trunk, envelope: Envelope) -> (Draft, usize) {
    let mut draft = Draft::new(M::APM);
    add_instructions(&mut draft, trunk, [envelope].into_iter());
    let room = (trunk.max_sent() - draft.message().bytes().len() - FRAMING).min(MAX_CONTENT);
    (draft, room - envelope.overhead())
}

fn add(draft: &mut Draft, segment: &Segment) -> bool {
    segment
        .encode()
        .is_some_and(|content| draft.push(Code::APPLICATION_TRANSPORT, &content).is_ok())
}

impl<O: Output> Step<'_, O> {
    /// Sends information of the mechanism's own with the next parcels.
    pub(super) fn post(&mut self, slot: Slot, envelope: Envelope, information: &[u8]) {
        if self.shard.apm.outbox.parcels.len() == OUTBOX {
            self.send_parcels(slot, M::APM);
        }
        if self.trunk_of(slot).carries_applications()
            && self.shard.apm.outbox.post(envelope, information).is_err()
        {
            self.count(Count::ApplicationsNotSent);
        }
    }

    /// Lets the users add to an IAM. [`Step::settle`] must follow once it has been sent.
    pub(crate) fn offer_iam(&mut self, slot: Slot, iam: &mut Draft) {
        let passed = parameters(&iam.message())
            .filter_map(Context::split)
            .map(|(context, _)| pass_on_mark(context))
            .collect();
        self.mark(slot, passed, true);
        self.call_users(slot, None, |user, leg| user.on_call(leg));
        self.pack(slot, iam, |step, sequence, rest| {
            let buffer = step.shard.apm.buffers.take(slot, Use::Unsent(sequence));
            let is_kept = buffer.map(|octets| octets.extend(rest.iter().copied())).is_some();
            step.mark(slot, Marks::AWAITS_ACKNOWLEDGEMENT, true);
            is_kept
        });
        self.shard.apm.outbox.parcels.clear();
    }

    /// Sends what the users have posted: it begins in one message, and goes on in APM messages.
    pub(crate) fn send_parcels(&mut self, slot: Slot, kind: M) {
        if self.shard.apm.outbox.parcels.is_empty() {
            return;
        }
        let mut first = Draft::new(kind);
        let unfinished = self.pack(slot, &mut first, |_, _, _| true);
        if first.message().optional_codes().contains(Code::APPLICATION_TRANSPORT) {
            self.send(slot, first.message().bytes());
        }
        let mut parcels = std::mem::take(&mut self.shard.apm.outbox.parcels);
        for (place, sequence, sent) in unfinished {
            self.send_following(slot, sequence, &parcels[place].information[sent..]);
        }
        parcels.clear();
        self.shard.apm.outbox.parcels = parcels;
    }

    /// Puts each parcel, or its first segment, into `carrier`, if `keep` accepts what is left of it.
    /// Returns those with something left, and how much of each went.
    fn pack(
        &mut self,
        slot: Slot,
        carrier: &mut Draft,
        mut keep: impl FnMut(&mut Self, Sequence, &[u8]) -> bool,
    ) -> arrayvec::ArrayVec<(usize, Sequence, usize), OUTBOX> {
        let (parcels, trunk) =
            (std::mem::take(&mut self.shard.apm.outbox.parcels), self.trunk_of(slot));
        let mut unfinished = arrayvec::ArrayVec::new();
        if !parcels.is_empty() {
            add_instructions(carrier, trunk, parcels.iter().map(|parcel| parcel.envelope));
        }
        for (place, &Parcel { envelope, ref information }) in parcels.iter().enumerate() {
            // The first segments of the others must fit too, even if they are empty.
            let reserved: usize =
                parcels[place + 1..].iter().map(|later| 2 + later.envelope.overhead()).sum();
            let free = |limit: usize| {
                limit
                    .checked_sub(carrier.message().bytes().len() + FRAMING + reserved)?
                    .min(MAX_CONTENT)
                    .checked_sub(envelope.overhead())
            };
            // A BICC message may be longer than we like to make one.
            let room = free(trunk.max_sent()).or(free(trunk.max_received()).map(|_| 0));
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
        self.shard.apm.outbox.parcels = parcels;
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
        self.shard.apm.reference = (self.shard.apm.reference + 1) % 128;
        Some(Sequence { envelope, reference: Some(self.shard.apm.reference), following })
    }

    /// Rules a and e.
    fn give_up_sending(&mut self, slot: Slot, envelope: &Envelope, cause: Cause) {
        self.count(Count::ApplicationsNotSent);
        self.note_application_error(slot, 0);
        if envelope.release {
            self.shard.apm.outbox.release.get_or_insert(cause);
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
            self.send(slot, message.message().bytes());
        }
    }

    /// Whether a segment is the empty one that our IAM's sequences wait for. They then go on.
    pub(super) fn take_acknowledgement(&mut self, slot: Slot, segment: &Segment) -> bool {
        let is_answered = |sent: &Envelope| {
            sent.context == segment.envelope.context
                && (sent.destination.is_empty() || sent.destination == segment.envelope.origin)
        };
        let mut is_taken = false;
        while segment.information.is_empty()
            && segment.following == 0
            && let Some((sequence, rest)) = self.take_unsent(slot, is_answered)
        {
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
            self.shard.apm.buffers.of(slot).find_map(|(place, purpose)| match purpose {
                Use::Unsent(sequence) if test(&sequence.envelope) => Some((place, sequence)),
                _ => None,
            })?;
        Some((sequence, self.shard.apm.buffers.free(place)))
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
            self.mark(slot, Marks::AWAITS_ACKNOWLEDGEMENT, false);
            while let Some((sequence, _)) = self.take_unsent(slot, |_| true) {
                self.give_up_sending(slot, &sequence.envelope, Cause::SERVICE_NOT_IMPLEMENTED);
                self.tell_user(slot, sequence.envelope.context, Reason::UNIDENTIFIED);
            }
        }
        !is_late || self.settle(slot)
    }
}
