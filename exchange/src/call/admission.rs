//! A worker's part in congestion control (Q.767 D.2.11, D.2.12). The control thread decides how
//! much traffic a trunk is to lose; the workers turn that share away.

use std::time::Duration;

use super::leg::Legs;
use super::limits::Limited;
use super::table::{CallTable, Calls};
use crate::config::{Slot, TrunkId, TrunkLimits};
use crate::maintenance::{Job, Remark};
use crate::message::{self, Category, Cause, Cic};
use crate::routing::Throttle;
use crate::{Count, Output};

/// A worker reports an unchanged congestion level of one neighbour at most this often.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

impl<S> CallTable<S> {
    #[inline]
    pub(crate) fn set_overload(&mut self, level: u8, refused: u8) {
        self.congestion_level = level;
        self.shedding.set(Throttle { refused, user_part_down: false });
    }
}

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// A message has come on a trunk, which shows that its user part is there.
    #[inline(always)]
    pub(crate) fn hear(&mut self, trunk: TrunkId) {
        let throttle = &mut self.table.router.trunk(trunk).throttling.throttle;
        if throttle.user_part_down {
            throttle.user_part_down = false;
            self.out.report(&Job::remark(trunk, Cic(0), Remark::UserPartHeard));
        }
    }

    /// The automatic congestion level that a release is to carry, while the node is overloaded.
    #[inline]
    pub(crate) fn congestion_level(&self) -> Option<u8> {
        Some(self.table.congestion_level).filter(|&level| level > 0)
    }

    /// Why the node takes no new call on a circuit now, if it does not.
    #[inline(always)]
    pub(super) fn bar(&mut self, slot: Slot, category: Category) -> Option<Cause> {
        let limits = self.config.limits(self.own(slot).trunk);
        let (count, cause) = if self.closure.is_stopping {
            (Count::Closing, Cause::TEMPORARY_FAILURE)
        } else if self.closure.lacks_controller {
            (Count::NoController, Cause::TEMPORARY_FAILURE)
        } else if message::has_priority(category) && self.grants_priority(slot, category) {
            return self.bar_over_limit(slot, limits?);
        } else if !self.table.shedding.admits() {
            (Count::Shed, Cause::CONGESTION)
        } else if limits?.rate.as_ref().is_some_and(|rate| !rate.admits(self.now)) {
            (Count::OverRate, Cause::CONGESTION)
        } else {
            return self.bar_over_limit(slot, limits?);
        };
        self.count(count);
        Some(cause)
    }

    fn bar_over_limit(&mut self, slot: Slot, limits: &TrunkLimits) -> Option<Cause> {
        (!self.count_call(slot, limits)).then_some(Cause::NO_CIRCUIT)
    }

    /// A call has priority only if its trunk may send its category, and has not sent too many such.
    #[cold]
    fn grants_priority(&mut self, slot: Slot, category: Category) -> bool {
        let from = self.config.side(self.own(slot).trunk);
        let allowance =
            self.config.limits(from.id).and_then(|limits| limits.priority_rate.as_ref());
        let is_granted = from.policy.category(category) == category
            && allowance.is_none_or(|allowance| allowance.admits(self.now));
        self.circuit_mut(slot).procedures.limited.set(Limited::PRIORITY, is_granted);
        is_granted
    }

    /// The neighbour has said that it is overloaded.
    pub(crate) fn on_congestion_level(&mut self, slot: Slot, level: u8) {
        let trunk = self.own(slot).trunk;
        let reported = &mut self.table.router.trunk(trunk).reported;
        if (1..=2).contains(&level) && (level > reported.0 || self.now >= reported.1) {
            *reported = (level, self.now + REPORT_INTERVAL);
            self.remark(slot, Remark::Overloaded(level));
        }
    }

    /// Tells the control thread something about a circuit.
    #[cold]
    pub(crate) fn remark(&mut self, slot: Slot, remark: Remark) {
        let own = self.own(slot);
        self.out.report(&Job::remark(own.trunk, own.cic, remark));
    }
}
