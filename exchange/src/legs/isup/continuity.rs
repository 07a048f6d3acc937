//! The continuity check (Q.767 D.2.1.8, 4.1.6), and its recheck (Table 6, T24 to T27 and T36).
//!
//! With no bearer controller no loop is applied and no check is made. The neighbour's own check
//! is still waited for, and only its outcome is passed on.

use trunkline_codec::isup::field::CONTINUITY;
use trunkline_codec::isup::{Cause, ContinuityCheck, Draft, Message, MessageType as M};

use super::state::{Continuity, Maintenance};
use super::{Extension, IsupLeg};
use crate::call::Slot;
use crate::config::Lane;
use crate::{BearerAction, Count, Output, Remark, Signal, Timer};

fn report(passed: bool) -> Draft {
    let mut cot = Draft::new(M::COT);
    cot.set_field(CONTINUITY, passed);
    cot
}

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    /// An IAM says that COT will follow.
    #[cold]
    pub(super) fn await_report(&mut self, slot: Slot, check: ContinuityCheck) {
        let is_looped =
            check == ContinuityCheck::THIS_CIRCUIT && self.trunk_of(slot).profile().has_time_slots;
        self.own_state(slot).continuity =
            if is_looped { Continuity::Looped } else { Continuity::Earlier };
        self.await_continuity(slot);
        self.start(slot, Timer::T8);
        if is_looped {
            self.ask_bearer(slot, BearerAction::ApplyLoop);
        }
    }

    /// Whether an incoming leg waits for COT.
    pub(crate) fn awaits_report(&mut self, slot: Slot) -> bool {
        self.own_state(slot).continuity != Continuity::Settled
    }

    pub(super) fn on_continuity(&mut self, slot: Slot, cot: &Message) {
        if !self.awaits_report(slot) {
            return self.count(Count::Unexpected);
        }
        if !cot.flag(CONTINUITY) {
            return self.on_failure_report(slot);
        }
        self.stop(slot, Lane::Side);
        if std::mem::take(&mut self.own_state(slot).continuity) == Continuity::Looped {
            self.ask_bearer(slot, BearerAction::RemoveLoop);
        }
        if !X::awaits_bearer(self, slot) {
            self.on_continuous(slot);
        }
    }

    fn on_failure_report(&mut self, slot: Slot) {
        self.count(Count::ChecksFailed);
        // With no circuit there is nothing to recheck.
        if !self.trunk_of(slot).profile().has_time_slots {
            return self.release(slot, Cause::NORMAL_UNSPECIFIED);
        }
        let ended = self.leave_for(slot, Maintenance::Tested);
        self.start(slot, Timer::T27);
        self.tell(ended, Signal::Release(Cause::NORMAL_UNSPECIFIED));
    }

    /// CCR.
    pub(super) fn on_recheck_request(&mut self, slot: Slot) {
        self.leave_for(slot, Maintenance::Tested);
        self.ask_bearer(slot, BearerAction::ApplyLoop);
        self.start(slot, Timer::T36);
    }

    /// A recheck that passes ends with REL, so only a failure is reported by COT.
    pub(super) fn on_recheck_report(&mut self, slot: Slot, cot: &Message) {
        if cot.flag(CONTINUITY) {
            return self.count(Count::Unexpected);
        }
        self.on_failure_report(slot);
    }

    /// Whether this outgoing call is the one in so many that is checked.
    #[inline]
    pub(super) fn is_check_due(&mut self, slot: Slot) -> bool {
        if !self.config.settings.has_bearer {
            return false;
        }
        let (every, trunk) = (self.trunk_of(slot).continuity_check, self.own(slot).trunk);
        let unchecked = &mut self.legs.isup.unchecked[trunk.index()];
        *unchecked = (*unchecked + 1).checked_rem(every).unwrap_or(1);
        *unchecked == 0
    }

    pub(super) fn begin_check(&mut self, slot: Slot) {
        self.start(slot, Timer::T24);
        self.ask_bearer(slot, BearerAction::CheckContinuity);
    }

    /// The check of a circuit before this one has passed.
    pub(super) fn on_earlier_continuity(&mut self, slot: Slot) {
        match self.own_state(slot).continuity {
            Continuity::Earlier => self.report_success(slot),
            Continuity::OwnAndEarlier => self.own_state(slot).continuity = Continuity::Own,
            _ => {}
        }
    }

    /// One COT goes on, when the earlier circuits and ours have all passed.
    fn report_success(&mut self, slot: Slot) {
        self.own_state(slot).continuity = Continuity::Settled;
        self.send_octets(slot, report(true).message().bytes());
    }

    fn report_failure(&mut self, slot: Slot, retry: Timer) {
        self.count(Count::ChecksFailed);
        self.send_octets(slot, report(false).message().bytes());
        let ended = self.leave_for(slot, Maintenance::AwaitingRecheck);
        self.tell(ended, Signal::Repeat);
        self.start(slot, retry);
    }

    /// The bearer controller has answered, or T24 has expired.
    pub(super) fn on_check_ended(&mut self, slot: Slot, passed: bool) {
        let state = *self.own_state(slot);
        match (state.continuity, state.maintenance) {
            (Continuity::Own | Continuity::OwnAndEarlier, _) if !passed => {
                self.report_failure(slot, Timer::T25)
            }
            (Continuity::Own | Continuity::OwnAndEarlier, _) => {
                self.stop(slot, Lane::Side);
                match state.continuity {
                    Continuity::Own => self.report_success(slot),
                    _ => self.own_state(slot).continuity = Continuity::Earlier,
                }
                self.connect(slot, state.controls_echo);
            }
            (_, Maintenance::Rechecking) if passed => self.release(slot, Cause::NORMAL_UNSPECIFIED),
            (_, Maintenance::Rechecking) => {
                self.report_failure(slot, Timer::T26);
                self.remark(slot, Remark::RecheckFailed);
            }
            _ => {}
        }
    }

    /// T25 and T26.
    pub(super) fn recheck(&mut self, slot: Slot) {
        self.leave_for(slot, Maintenance::Rechecking);
        self.send_octets(slot, Draft::new(M::CCR).message().bytes());
        self.begin_check(slot);
    }
}
