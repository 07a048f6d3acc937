//! What is kept of each call attempt: its record, and its part in the statistics.

use trunkline_codec::Time;

use super::circuit::{Circuits, Phase, State, Usage, ticks};
use super::detail::CallDetail;
use super::leg::Legs;
use super::record::{CallRecord, Releaser};
use super::table::{CallTable, Calls};
use crate::config::{Slot, TrunkId};
use crate::message::{Address, Cause, Digits, Location, Medium, Message};
use crate::routing::Request;
use crate::{Count, Output};

/// Which neighbour ends a leg, and why.
pub(super) type Ending = (Releaser, Cause);

#[derive(Debug)]
pub(super) struct Attempts {
    /// For each circuit, the record of its incoming call. Empty if the node keeps none.
    records: Vec<CallRecord>,
    /// The rest of each. Empty unless the node keeps that too.
    details: Vec<CallDetail>,
    /// How many of them are under way. Each has a place kept for it on the way out.
    open: usize,
    /// How many calls have had details.
    serial: u64,
}

impl Attempts {
    pub(super) fn with_capacity(records: usize, details: usize) -> Self {
        Self {
            records: Vec::with_capacity(records),
            details: Vec::with_capacity(details),
            open: 0,
            serial: 0,
        }
    }

    pub(super) fn grow(&mut self, slots: usize) {
        self.records.resize(slots.min(self.records.capacity()), CallRecord::BLANK);
        self.details.resize(slots.min(self.details.capacity()), CallDetail::BLANK);
    }
}

impl<S> CallTable<S> {
    pub(crate) fn open_records(&self) -> usize {
        self.attempts.open
    }
}

impl<O: Output, L: Legs> Calls<'_, O, L> {
    #[inline(always)]
    fn keeps_records(&self) -> bool {
        !self.table.attempts.records.is_empty()
    }

    /// Begins the record of a set-up. Returns the cause for which it is refused at once, if any.
    #[inline(always)]
    pub(super) fn begin_attempt(
        &mut self,
        slot: Slot,
        set_up: &Message,
        address: &Address,
    ) -> Option<Cause> {
        self.table.traffic.incoming(self.own(slot).trunk).attempts += 1;
        if self.keeps_records() && !self.open_record(slot, set_up, address.medium) {
            self.count(Count::NoRecord);
            return Some(Cause::TEMPORARY_FAILURE);
        }
        self.bar(slot, address.category)
    }

    #[inline(never)]
    fn open_record(&mut self, slot: Slot, set_up: &Message, medium: Medium) -> bool {
        if !self.out.has_room_for_records(self.table.attempts.open + 1) {
            return false;
        }
        self.table.attempts.open += 1;
        let record = &mut self.table.attempts.records[slot.index()];
        *record = CallRecord { began: self.now, medium, ..CallRecord::BLANK };
        record.set_numbers(set_up.numbers());
        if let Some(detail) = self.new_detail(self.own(slot).trunk, set_up) {
            self.table.attempts.details[slot.index()] = detail;
        }
        true
    }

    fn new_detail(&mut self, from: TrunkId, set_up: &Message) -> Option<CallDetail> {
        let attempts =
            Some(&mut self.table.attempts).filter(|attempts| !attempts.details.is_empty())?;
        attempts.serial += 1;
        let mut detail = CallDetail::BLANK;
        (detail.worker, detail.serial) = (self.table.worker, attempts.serial);
        self.describe(&mut detail, from, set_up);
        Some(detail)
    }

    fn describe(&self, detail: &mut CallDetail, from: TrunkId, set_up: &Message) {
        let config = self.config;
        detail.redirecting.set(set_up.redirecting());
        detail.category = set_up.address().map_or(detail.category, |address| address.category);
        let Some(request) = Request::read(config, config.side(from), set_up, config.local_time())
        else {
            return;
        };
        let (called, nature) = (&request.called, request.called.number.nature);
        detail.called_normal.set_digits(nature, Some(&called.number.digits));
        detail.routing_number.set_digits(nature, called.routing_number.as_ref());
        detail.matched.set_digits(nature, Some(&request.matched));
        let calling = request.calling.number.as_ref();
        detail
            .calling_normal
            .set_digits(calling.map_or(nature, |n| n.nature), calling.map(|n| &n.digits));
        if detail.route.is_some() {
            detail.prefix_len = request.find(config).0.map_or(0, |(_, len)| len as u8);
        }
    }

    /// Overlap sending, a second segment or a query has added to the set-up, or it has a route.
    #[inline(always)]
    pub(super) fn note_set_up(&mut self, slot: Slot, set_up: &Message) {
        if self.keeps_records() {
            self.record_set_up(slot, set_up);
        }
    }

    #[inline(never)]
    fn record_set_up(&mut self, slot: Slot, set_up: &Message) {
        self.table.attempts.records[slot.index()].set_numbers(set_up.numbers());
        let Some(mut detail) = self.table.attempts.details.get(slot.index()).copied() else {
            return;
        };
        // Once it has a route, a reload must not change how its numbers are read.
        if detail.route.is_some() {
            return;
        }
        let circuit = self.circuit(slot);
        let routed = circuit.kept.filter(|_| circuit.state != State::Incoming(Phase::Collecting));
        detail.route = routed.map(|kept| self.table.kept.attempt(kept).hunt.route);
        self.describe(&mut detail, self.own(slot).trunk, set_up);
        self.table.attempts.details[slot.index()] = detail;
    }

    /// More signals have come, which follow the called number in each of its forms.
    pub(super) fn note_digits(&mut self, slot: Slot, more: &[u8]) {
        let more = more.strip_suffix(&[Digits::ST]).unwrap_or(more);
        self.detail(slot, |detail| {
            for number in [&mut detail.called_normal, &mut detail.matched, &mut detail.called_out] {
                number.extend(more);
            }
        });
    }

    #[inline(always)]
    pub(super) fn detail(&mut self, slot: Slot, change: impl FnOnce(&mut CallDetail)) {
        if let Some(detail) = self.table.attempts.details.get_mut(slot.index()) {
            change(detail);
        }
    }

    /// The call has outgoing circuits. Its numbers leave as they came, unless they are edited.
    #[inline(always)]
    pub(super) fn note_offer(&mut self, slot: Slot) {
        if self.keeps_records() {
            self.record_offer(slot);
        }
    }

    #[inline(never)]
    fn record_offer(&mut self, slot: Slot) {
        let (far, now) = (self.circuit(slot).far(), self.now);
        let record = &mut self.table.attempts.records[slot.index()];
        record.to = Some(far);
        let numbers = (record.called, record.calling);
        self.detail(slot, |detail| {
            (detail.called_out, detail.calling_out) = numbers;
            detail.begin_attempt(far, now);
        });
    }

    pub(super) fn note_failed_attempt(&mut self, slot: Slot, cause: Cause) {
        self.detail(slot, |detail| {
            if let Some(attempt) = detail.attempt() {
                attempt.cause = Some(cause);
            }
        });
    }

    /// `far` has the outgoing channel, which a neighbour may have assigned since the offer.
    #[inline(always)]
    pub(super) fn note_progress(
        &mut self,
        slot: Slot,
        (before, phase): (Phase, Phase),
        far: &Circuits,
    ) {
        let circuit = self.circuit(slot);
        let (trunk, began) = (circuit.own.trunk, circuit.began);
        if before <= Phase::Calling {
            self.tally.set_up.add(self.circuit(slot).age(self.now));
            self.table
                .traffic
                .incoming(trunk)
                .count_completion(ticks(self.now).wrapping_sub(began));
        }
        if phase == Phase::Answered {
            self.table.traffic.incoming(trunk).count_answer(self.now);
        }
        if self.keeps_records() {
            self.record_progress(slot, phase, *far);
        }
    }

    #[inline(never)]
    fn record_progress(&mut self, slot: Slot, phase: Phase, far: Circuits) {
        let record = &mut self.table.attempts.records[slot.index()];
        match phase {
            Phase::Answered => record.answered = self.now,
            _ => record.address_complete = self.now,
        }
        let is_same = |to: &&mut Circuits| (to.trunk, to.cic) == (far.trunk, far.cic);
        if let Some(to) = record.to.as_mut().filter(is_same) {
            *to = far;
            self.detail(slot, |detail| {
                detail.attempt().into_iter().for_each(|last| last.circuits = far)
            });
        }
        if phase == Phase::Answered {
            self.await_interim(slot);
        }
    }

    /// Records that an answered call goes on.
    pub(super) fn record_interim(&mut self, slot: Slot) {
        let attempts = &self.table.attempts;
        let Some(mut detail) = attempts.details.get(slot.index()).copied() else { return };
        if self.out.has_room_for_records(attempts.open + 1) {
            detail.is_interim = true;
            let record = CallRecord {
                ended: self.now,
                from: self.own(slot),
                ..attempts.records[slot.index()]
            };
            self.out.record_detail(&record, &detail);
        } else {
            self.count(Count::NoInterimRecord);
        }
        self.await_interim(slot);
    }

    /// A leg with a call goes to its `next` state.
    #[inline(always)]
    pub(super) fn end_attempt(
        &mut self,
        slot: Slot,
        (state, next): (State, State),
        ending: Option<Ending>,
    ) {
        let ending = || {
            ending.unwrap_or(match next {
                State::Releasing { cause, .. } => (Releaser::Node, cause),
                State::OutOfService(Usage::Testing | Usage::Disowned) => {
                    (Releaser::Node, Cause::TEMPORARY_FAILURE)
                }
                _ => (Releaser::Reset, Cause::TEMPORARY_FAILURE),
            })
        };
        let trunk = self.own(slot).trunk;
        match state {
            State::Incoming(phase) => {
                let ending = ending();
                self.tally.count_cause(ending.1);
                self.table.traffic.incoming(trunk).count_end(phase, ending.1, self.now);
                if self.keeps_records() {
                    self.close_record(slot, ending, next);
                }
            }
            State::Outgoing(phase) if phase >= Phase::Calling => {
                self.table.traffic.outgoing(trunk).count_end(phase, ending().1, self.now);
            }
            _ => {}
        }
    }

    #[inline(never)]
    fn close_record(&mut self, slot: Slot, (released_by, cause): Ending, next: State) {
        let (from, attempts) = (self.own(slot), &mut self.table.attempts);
        let open = &mut attempts.records[slot.index()];
        if open.began == Time::NEVER {
            return;
        }
        let record = CallRecord { ended: self.now, from, cause, released_by, ..*open };
        (open.began, attempts.open) = (Time::NEVER, attempts.open - 1);
        let Some(detail) = attempts.details.get_mut(slot.index()) else {
            return self.out.record(&record);
        };
        if let State::Releasing { location, .. } = next {
            detail.location = Some(location);
        }
        self.out.record_detail(&record, detail);
    }

    #[inline(always)]
    pub(super) fn note_location(
        &mut self,
        slot: Slot,
        location: impl FnOnce() -> Option<Location>,
    ) {
        self.detail(slot, |detail| detail.location = location());
    }

    /// Records a set-up that was rejected before it had a circuit.
    pub(crate) fn note_rejection(
        &mut self,
        trunk: TrunkId,
        (set_up, medium): (&Message, Medium),
        cause: Cause,
    ) {
        self.tally.count_cause(cause);
        let sums = self.table.traffic.incoming(trunk);
        sums.attempts += 1;
        sums.count_end(Phase::Collecting, cause, self.now);
        if !self.keeps_records() {
            return;
        }
        if !self.out.has_room_for_records(self.table.attempts.open + 1) {
            return self.count(Count::NoRecord);
        }
        let (from, now) = (Circuits { trunk, ..Circuits::default() }, self.now);
        let mut record =
            CallRecord { began: now, ended: now, from, cause, medium, ..CallRecord::BLANK };
        record.set_numbers(set_up.numbers());
        let Some(mut detail) = self.new_detail(trunk, set_up) else {
            return self.out.record(&record);
        };
        detail.location = Some(self.config.location());
        self.out.record_detail(&record, &detail);
    }
}
