//! What is kept of each call attempt: its record, and its part in the statistics.

use trunkline_codec::Time;
use trunkline_codec::bisup::{self, neutral};
use trunkline_codec::isup::{
    Category, Cause, Code, DigitString, InitialAddress, Medium, Message, Number,
};

use crate::circuit::{Circuit, Phase, Slot, State};
use crate::{Circuits, Count, Output, Step, TrunkId};

/// Who ended a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Releaser {
    /// The exchange that it came from.
    Calling,
    /// The one that it went to.
    Called,
    /// This node: it had no route, a timer expired, or the other leg was lost.
    Node,
    /// A reset or a hardware block of its incoming circuit.
    Reset,
}

/// A number as it came, up to the most digits that the node routes by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RecordedNumber {
    len: u8,
    content: [u8; 2 + DigitString::CAPACITY / 2],
}

impl RecordedNumber {
    #[inline]
    fn set(&mut self, content: Option<&[u8]>) {
        let content = content.unwrap_or_default();
        let len = content.len().min(self.content.len());
        self.content[..len].copy_from_slice(&content[..len]);
        self.len = len as u8;
    }

    /// The number, if there was one.
    #[inline]
    pub fn get(&self) -> Option<Number<'_>> {
        Number::parse(&self.content[..self.len.into()])
    }
}

/// One call attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallRecord {
    /// When its IAM came.
    pub began: Time,
    /// When ACM went back, or `Time::NEVER`.
    pub address_complete: Time,
    /// When the answer did, likewise.
    pub answered: Time,
    /// When its release began.
    pub ended: Time,
    /// Its incoming circuits.
    pub from: Circuits,
    /// The outgoing ones that it was last given.
    pub to: Option<Circuits>,
    /// The called number, as it was routed by.
    pub called: RecordedNumber,
    /// The calling number.
    pub calling: RecordedNumber,
    /// What it asked for.
    pub medium: Medium,
    /// Why it ended.
    pub cause: Cause,
    /// Who ended it.
    pub released_by: Releaser,
}

impl CallRecord {
    const BLANK: Self = Self {
        began: Time::NEVER,
        address_complete: Time::NEVER,
        answered: Time::NEVER,
        ended: Time::NEVER,
        from: Circuits::NONE,
        to: None,
        called: RecordedNumber { len: 0, content: [0; _] },
        calling: RecordedNumber { len: 0, content: [0; _] },
        medium: Medium::SPEECH,
        cause: Cause::NORMAL_UNSPECIFIED,
        released_by: Releaser::Node,
    };

    #[inline]
    fn take_numbers(&mut self, iam: &Message) {
        self.called.set(iam.get(Code::CALLED_NUMBER));
        self.calling.set(iam.get(Code::CALLING_NUMBER));
    }
}

#[derive(Debug, Default)]
pub(crate) struct Attempts {
    /// For each circuit, the record of its incoming call. Empty if the node keeps none.
    records: Vec<CallRecord>,
    /// How many of them are under way. Each has a place kept for it on the way out.
    open: usize,
    /// Who ends the leg that is about to be left, if it is a neighbour.
    pub(crate) ending: Option<(Releaser, Cause)>,
}

impl Attempts {
    pub(crate) fn with_room(slots: usize) -> Self {
        Self { records: Vec::with_capacity(slots), ..Self::default() }
    }

    pub(crate) fn grow(&mut self, slots: usize) {
        self.records.resize(slots.min(self.records.capacity()), CallRecord::BLANK);
    }
}

impl<O: Output> Step<'_, O> {
    /// Begins the record of an IAM. Returns the cause for which it is refused at once, if any.
    #[inline]
    pub(crate) fn begin_attempt(
        &mut self,
        slot: Slot,
        iam: &Message,
        address: &InitialAddress,
    ) -> Option<Cause> {
        if !self.shard.attempts.records.is_empty() && !self.open_record(slot, iam, address.medium) {
            self.count(Count::NoRecord);
            return Some(Cause::TEMPORARY_FAILURE);
        }
        self.bar(slot, matches!(address.category, Category::PRIORITY | Category::TEST))
    }

    #[inline(never)]
    fn open_record(&mut self, slot: Slot, iam: &Message, medium: Medium) -> bool {
        let attempts = &mut self.shard.attempts;
        let has_room = self.out.has_room_for_records(attempts.open + 1);
        if has_room {
            attempts.open += 1;
            let record = &mut attempts.records[slot.index()];
            *record = CallRecord { began: self.now, medium, ..CallRecord::BLANK };
            record.take_numbers(iam);
        }
        has_room
    }

    #[inline]
    pub(crate) fn record(&mut self, slot: Slot, change: impl FnOnce(&mut CallRecord, Time)) {
        if let Some(record) = self.shard.attempts.records.get_mut(slot.index()) {
            change(record, self.now);
        }
    }

    /// Overlap sending, SGM or INF may have added to them.
    #[inline]
    pub(crate) fn record_numbers(&mut self, slot: Slot, iam: &Message) {
        self.record(slot, |record, _| record.take_numbers(iam));
    }

    #[inline]
    pub(crate) fn note_progress(&mut self, slot: Slot, before: Phase, phase: Phase) {
        if before <= Phase::Calling {
            let ticks = Circuit::ticks(self.now).wrapping_sub(self.circuit(slot).began);
            self.shard.tally.set_up.add(Circuit::nanos(ticks));
        }
        self.record(slot, |record, now| match phase {
            Phase::Answered => record.answered = now,
            _ => record.address_complete = now,
        });
    }

    /// An incoming leg goes to its `next` state.
    #[inline]
    pub(crate) fn end_attempt(
        &mut self,
        slot: Slot,
        ending: Option<(Releaser, Cause)>,
        next: State,
    ) {
        let (released_by, cause) = ending.unwrap_or(match next {
            State::Releasing { cause, .. } => (Releaser::Node, cause),
            _ => (Releaser::Reset, Cause::TEMPORARY_FAILURE),
        });
        self.shard.tally.count_cause(cause);
        let (from, attempts) = (self.circuit(slot).own, &mut self.shard.attempts);
        if let Some(record) =
            attempts.records.get_mut(slot.index()).filter(|record| record.began != Time::NEVER)
        {
            attempts.open -= 1;
            self.out.record(&CallRecord { ended: self.now, from, cause, released_by, ..*record });
            record.began = Time::NEVER;
        }
    }

    /// A B-ISUP IAM that gets IAR has no leg.
    pub(crate) fn note_rejection(&mut self, trunk: TrunkId, iam: &bisup::Message, cause: Cause) {
        self.shard.tally.count_cause(cause);
        if self.shard.attempts.records.is_empty() {
            return;
        }
        if !self.out.has_room_for_records(self.shard.attempts.open + 1) {
            return self.count(Count::NoRecord);
        }
        let from = Circuits { trunk, ..Circuits::default() };
        let mut record = CallRecord {
            began: self.now,
            ended: self.now,
            from,
            cause,
            medium: neutral::BROADBAND,
            ..CallRecord::BLANK
        };
        record.called.set(iam.get(bisup::Name::CalledNumber));
        record.calling.set(iam.get(bisup::Name::CallingNumber));
        self.out.record(&record);
    }
}
