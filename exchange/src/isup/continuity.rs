//! The continuity check (Q.767 D.2.1.8, 4.1.6), and its recheck (Table 6, T24 to T27 and T36).
//!
//! With no bearer controller no loop is applied and no check is made. The neighbour's own check
//! is still waited for, and only its outcome is passed on.

use trunkline_codec::isup::field::CONTINUITY;
use trunkline_codec::isup::{Cause, ContinuityCheck, Draft, Message, MessageType as M};

use crate::circuit::{Call, Marks, Phase, Slot, State};
use crate::timers::Lane;
use crate::{BearerAction, Count, Output, Remark, Step, Timer};

fn report(passed: bool) -> Draft {
    let mut cot = Draft::new(M::COT);
    cot.set_field(CONTINUITY, passed);
    cot
}

impl<O: Output> Step<'_, O> {
    /// An IAM says that COT will follow.
    #[cold]
    pub(super) fn await_continuity(
        &mut self,
        slot: Slot,
        mut call: Call,
        check: ContinuityCheck,
    ) -> Call {
        call.marks.insert(Marks::AWAITS_COT);
        self.start(slot, Timer::T8);
        if check == ContinuityCheck::THIS_CIRCUIT && !self.trunk_of(slot).is_bicc() {
            call.marks.insert(Marks::LOOPED);
            self.ask_bearer(slot, BearerAction::ApplyLoop);
        }
        self.update(slot, call);
        call
    }

    pub(super) fn on_continuity(&mut self, slot: Slot, call: Call, cot: &Message) {
        if !call.marks.contains(Marks::AWAITS_COT) {
            return self.count(Count::Unexpected);
        }
        if !cot.flag(CONTINUITY) {
            self.count(Count::ChecksFailed);
            // It has no circuit to recheck.
            if self.trunk_of(slot).is_bicc() {
                return self.release(slot, Cause::NORMAL_UNSPECIFIED);
            }
            self.leave_call(slot, State::Tested, Cause::NORMAL_UNSPECIFIED, None);
            return self.start(slot, Timer::T27);
        }
        self.shard.timers.stop(slot, Lane::Side);
        if call.marks.contains(Marks::LOOPED) {
            self.ask_bearer(slot, BearerAction::RemoveLoop);
        }
        self.on_continuous(slot, call, Marks::AWAITS_COT | Marks::LOOPED);
    }

    /// COT goes on when the way to here, and our own incoming bearer, are both continuous.
    pub(crate) fn on_continuous(&mut self, slot: Slot, mut call: Call, settled: Marks) {
        call.marks.remove(settled);
        self.update(slot, call);
        if call.marks.intersects(Marks::AWAITS_COT | Marks::AWAITS_BEARER) {
            return;
        }
        // An IAM that has yet to go will not ask for it.
        if call.marks.contains(Marks::PARKED) {
            self.unpark(slot, call);
        } else if call.phase >= Phase::Calling {
            self.pass(slot, call, &report(true).message());
        }
    }

    /// CCR.
    pub(super) fn on_recheck_request(&mut self, slot: Slot) {
        self.leave(slot, State::Tested);
        self.ask_bearer(slot, BearerAction::ApplyLoop);
        self.start(slot, Timer::T36);
    }

    /// A recheck that passes ends with REL, so only a failure is reported by COT.
    pub(super) fn on_recheck_report(&mut self, slot: Slot, cot: &Message) {
        if cot.flag(CONTINUITY) {
            return self.count(Count::Unexpected);
        }
        self.count(Count::ChecksFailed);
        self.leave(slot, State::Tested);
        self.start(slot, Timer::T27);
    }

    /// Whether this outgoing call is the one in so many that is checked.
    #[inline]
    pub(super) fn is_check_due(&mut self, slot: Slot) -> bool {
        if !self.plan.settings.has_bearer {
            return false;
        }
        let (every, trunk) = (self.trunk_of(slot).continuity_check, self.circuit(slot).own.trunk);
        let unchecked = &mut self.shard.trunks[trunk.index()].unchecked;
        *unchecked = (*unchecked + 1).checked_rem(every).unwrap_or(1);
        *unchecked == 0
    }

    pub(super) fn begin_check(&mut self, slot: Slot) {
        self.start(slot, Timer::T24);
        self.ask_bearer(slot, BearerAction::CheckContinuity);
    }

    /// The check of a circuit before this one has passed.
    pub(super) fn on_earlier_continuity(&mut self, slot: Slot, call: Call) {
        self.settle_check(slot, call, Marks::AWAITS_COT);
    }

    /// One COT goes on, when the earlier circuits and ours have all passed.
    fn settle_check(&mut self, slot: Slot, mut call: Call, passed: Marks) {
        if call.marks.contains(passed) {
            call.marks.remove(passed);
            self.update(slot, call);
            if !call.marks.intersects(Marks::AWAITS_COT | Marks::CHECKING) {
                self.send(slot, report(true).message().bytes());
            }
        }
    }

    /// The bearer controller has answered, or T24 has expired.
    pub(crate) fn on_check_ended(&mut self, slot: Slot, passed: bool) {
        let (failed, waiting) = (report(false), State::Rechecking { under_way: false });
        match (self.circuit(slot).state, passed) {
            (State::Outgoing(call), true) if call.marks.contains(Marks::CHECKING) => {
                self.shard.timers.stop(slot, Lane::Side);
                self.settle_check(slot, call, Marks::CHECKING);
                self.connect(slot, call);
            }
            (State::Outgoing(call), false) if call.marks.contains(Marks::CHECKING) => {
                self.count(Count::ChecksFailed);
                self.send(slot, failed.message().bytes());
                self.give_up_circuit(slot, waiting);
                self.start(slot, Timer::T25);
            }
            (State::Rechecking { under_way: true }, true) => {
                self.release(slot, Cause::NORMAL_UNSPECIFIED)
            }
            (State::Rechecking { under_way: true }, false) => {
                self.count(Count::ChecksFailed);
                self.send(slot, failed.message().bytes());
                self.leave(slot, waiting);
                self.start(slot, Timer::T26);
                let own = self.circuit(slot).own;
                self.remark(own.trunk, own.cic, Remark::RecheckFailed);
            }
            _ => {}
        }
    }

    /// T25 and T26.
    pub(super) fn recheck(&mut self, slot: Slot) {
        self.leave(slot, State::Rechecking { under_way: true });
        self.send(slot, Draft::new(M::CCR).message().bytes());
        self.begin_check(slot);
    }
}
