//! A worker's part in congestion control (Q.767 D.2.11, D.2.12). The control thread decides how
//! much traffic a trunk is to lose; the workers turn that share away.

use std::time::Duration;

use super::leg::Legs;
use super::table::{CallTable, Calls};
use crate::config::{Slot, TrunkId};
use crate::maintenance::{Job, Remark};
use crate::message::{Cause, Cic};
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
    pub(super) fn bar(&mut self, slot: Slot, has_priority: bool) -> Option<Cause> {
        let trunk = self.own(slot).trunk;
        let (count, cause) = if self.closure.is_stopping {
            (Count::Closing, Cause::TEMPORARY_FAILURE)
        } else if self.closure.lacks_controller {
            (Count::NoController, Cause::TEMPORARY_FAILURE)
        } else if has_priority {
            return None;
        } else if !self.table.shedding.admits() {
            (Count::Shed, Cause::CONGESTION)
        } else if !self.config.is_within_rate(trunk, self.now) {
            (Count::OverRate, Cause::CONGESTION)
        } else {
            return None;
        };
        self.count(count);
        Some(cause)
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
