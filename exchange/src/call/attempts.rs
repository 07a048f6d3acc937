//! What is kept of each call attempt: its record, and its part in the statistics.

use trunkline_codec::Time;

use super::circuit::{Circuits, Phase, State};
use super::leg::Legs;
use super::record::{CallRecord, Releaser};
use super::table::Calls;
use crate::config::{Slot, TrunkId};
use crate::message::{self, Address, Cause, Medium, Message};
use crate::{Count, Output};

/// Which neighbour ends a leg, and why.
pub(super) type Ending = (Releaser, Cause);

#[derive(Debug)]
pub(super) struct Attempts {
    /// For each circuit, the record of its incoming call. Empty if the node keeps none.
    records: Vec<CallRecord>,
    /// How many of them are under way. Each has a place kept for it on the way out.
    open: usize,
}

impl Attempts {
    pub(super) fn with_capacity(slots: usize) -> Self {
        Self { records: Vec::with_capacity(slots), open: 0 }
    }

    pub(super) fn grow(&mut self, slots: usize) {
        self.records.resize(slots.min(self.records.capacity()), CallRecord::BLANK);
    }
}

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// Begins the record of a set-up. Returns the cause for which it is refused at once, if any.
    #[inline(always)]
    pub(super) fn begin_attempt(
        &mut self,
        slot: Slot,
        set_up: &Message,
        address: &Address,
    ) -> Option<Cause> {
        let keeps_records = !self.table.attempts.records.is_empty();
        if keeps_records && !self.open_record(slot, set_up, address.medium) {
            self.count(Count::NoRecord);
            return Some(Cause::TEMPORARY_FAILURE);
        }
        self.bar(slot, message::has_priority(address))
    }

    #[inline(never)]
    fn open_record(&mut self, slot: Slot, set_up: &Message, medium: Medium) -> bool {
        let attempts = &mut self.table.attempts;
        let has_room = self.out.has_room_for_records(attempts.open + 1);
        if has_room {
            attempts.open += 1;
            let record = &mut attempts.records[slot.index()];
            *record = CallRecord { began: self.now, medium, ..CallRecord::BLANK };
            record.set_numbers(set_up.numbers());
        }
        has_room
    }

    #[inline(always)]
    pub(super) fn record(&mut self, slot: Slot, change: impl FnOnce(&mut CallRecord, Time)) {
        if let Some(record) = self.table.attempts.records.get_mut(slot.index()) {
            change(record, self.now);
        }
    }

    #[inline(always)]
    pub(super) fn note_progress(&mut self, slot: Slot, before: Phase, phase: Phase) {
        if before <= Phase::Calling {
            let age = self.circuit(slot).age(self.now);
            self.tally.set_up.add(age);
        }
        self.record(slot, |record, now| match phase {
            Phase::Answered => record.answered = now,
            _ => record.address_complete = now,
        });
    }

    /// An incoming leg goes to its `next` state.
    #[inline]
    pub(super) fn end_attempt(&mut self, slot: Slot, ending: Option<Ending>, next: State) {
        let (released_by, cause) = ending.unwrap_or(match next {
            State::Releasing { cause, .. } => (Releaser::Node, cause),
            _ => (Releaser::Reset, Cause::TEMPORARY_FAILURE),
        });
        self.tally.count_cause(cause);
        let attempts = &mut self.table.attempts;
        if let Some(record) = attempts.records.get_mut(slot.index())
            && record.began != Time::NEVER
        {
            attempts.open -= 1;
            let from = self.table.circuits[slot.index()].own;
            self.out.record(&CallRecord { ended: self.now, from, cause, released_by, ..*record });
            record.began = Time::NEVER;
        }
    }

    /// Records a set-up that was rejected before it had a circuit.
    pub(crate) fn note_rejection(
        &mut self,
        trunk: TrunkId,
        (set_up, medium): (&Message, Medium),
        cause: Cause,
    ) {
        self.tally.count_cause(cause);
        if self.table.attempts.records.is_empty() {
            return;
        }
        if !self.out.has_room_for_records(self.table.attempts.open + 1) {
            return self.count(Count::NoRecord);
        }
        let (from, now) = (Circuits { trunk, ..Circuits::default() }, self.now);
        let mut record =
            CallRecord { began: now, ended: now, from, cause, medium, ..CallRecord::BLANK };
        record.set_numbers(set_up.numbers());
        self.out.record(&record);
    }
}
