//! A worker's part in congestion control (Q.767 D.2.11, D.2.12). The control thread decides how
//! much traffic a trunk is to lose; the workers turn that share away.

use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::isup::{Cause, Cic, Group, MessageType};

use crate::circuit::Slot;
use crate::{Count, Job, Output, Remark, Shard, Stage, Step, TrunkId};

/// A worker reports an unchanged congestion level of one neighbour at most this often.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// What keeps new calls off a trunk whose links are up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Restraint {
    /// The share of ordinary calls to turn away, in percent.
    pub refused: u8,
    /// The neighbour's user part is unavailable, so no call is offered.
    pub user_part_down: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Throttle {
    pub(crate) restraint: Restraint,
    /// Gathers the refused share, so that refusals are spread evenly.
    debt: u8,
    /// The level last reported, and when it may be again.
    reported: (u8, Time),
}

impl Throttle {
    #[inline]
    pub(crate) fn admits(&mut self) -> bool {
        self.debt += self.restraint.refused;
        let refuses = self.debt >= 100;
        self.debt -= u8::from(refuses) * 100;
        !refuses
    }
}

impl Shard {
    /// Notes the automatic congestion level that our releases are to carry, or zero, and the share
    /// of ordinary calls to refuse, in percent (Q.767 D.2.12.2).
    #[inline]
    pub fn set_overload(&mut self, level: u8, refused: u8) {
        (self.congestion_level, self.shedding.restraint.refused) = (level, refused.min(100));
    }

    /// Notes what the control thread has decided for a trunk.
    pub fn restrain(&mut self, trunk: TrunkId, restraint: Restraint) {
        let restraint = Restraint { refused: restraint.refused.min(100), ..restraint };
        self.trunks[trunk.index()].throttle.restraint = restraint;
    }
}

impl<O: Output> Step<'_, O> {
    /// Notes that a message has come on a trunk, which shows that its user part is there.
    #[inline]
    pub fn hear(&mut self, trunk: TrunkId) {
        let restraint = &mut self.shard.trunks[trunk.index()].throttle.restraint;
        if restraint.user_part_down {
            restraint.user_part_down = false;
            self.remark(trunk, Cic(0), Remark::UserPartHeard);
        }
    }

    /// Whether the application may offer its next call to a trunk, by what is known of congestion.
    #[inline]
    pub fn may_offer(&mut self, trunk: TrunkId) -> bool {
        self.shard.trunks[trunk.index()].throttle.admits()
    }

    /// Why the node takes no new call on a circuit now, if it does not.
    #[inline]
    pub(crate) fn bar(&mut self, slot: Slot, has_priority: bool) -> Option<Cause> {
        let trunk = self.circuit(slot).own.trunk;
        let (count, cause) = if self.shard.is_closing {
            (Count::Closing, Cause::TEMPORARY_FAILURE)
        } else if self.shard.lacks_controller {
            (Count::NoController, Cause::TEMPORARY_FAILURE)
        } else if has_priority {
            return None;
        } else if !self.shard.shedding.admits() {
            (Count::Shed, Cause::CONGESTION)
        } else if !self.plan.is_within_rate(trunk, self.now) {
            (Count::OverRate, Cause::CONGESTION)
        } else {
            return None;
        };
        self.count(count);
        Some(cause)
    }

    pub(crate) fn on_congestion_level(&mut self, slot: Slot, level: u8) {
        let own = self.circuit(slot).own;
        let reported = &mut self.shard.trunks[own.trunk.index()].throttle.reported;
        if (1..=2).contains(&level) && (level > reported.0 || self.now >= reported.1) {
            *reported = (level, self.now + REPORT_INTERVAL);
            self.remark(own.trunk, own.cic, Remark::Overloaded(level));
        }
    }

    #[cold]
    pub(crate) fn remark(&mut self, trunk: TrunkId, cic: Cic, remark: Remark) {
        let about = Group::whole(MessageType::RSC, cic, 0);
        self.out.report(&Job::new(trunk, Stage::Noted(remark), about));
    }
}
