//! The owner's part in every maintenance procedure.

use arrayvec::ArrayVec;
use trunkline_codec::isup::{Group, MessageType as M};

use super::state::Maintenance;
use super::{Extension, IsupLeg};
use crate::call::{Ended, Slot, State, members};
use crate::{Blocks, Job, Output, Stage, TrunkId};

/// The circuits of a job that this worker owns, each with its distance from the job's first.
pub(super) type Owned = ArrayVec<(u8, Slot), { Group::MAX_CIRCUITS }>;

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    /// Does this worker's part of a job.
    pub(crate) fn maintain(&mut self, job: &Job) {
        let (mut report, mut owned) = (*job, Owned::new());
        for ((offset, cic), found) in job.circuits().zip(&mut report.found) {
            let located = self.config.locate(self.config.trunk_with(job.trunk, cic), cic);
            if let Some((_, slot)) = located.filter(|&(owner, _)| owner == self.worker()) {
                *found = self.condition(slot);
                owned.push((offset, slot));
            }
        }
        let is_reset = matches!(job.group.kind, M::RSC | M::GRS);
        match (job.stage, job.group.kind) {
            (Stage::Received { .. }, kind) => {
                match kind {
                    M::RSC | M::GRS => self.on_reset(job, &owned),
                    M::GRA => self.on_group_reset_ack(&job.group, &owned),
                    M::BLO | M::CGB => self.on_block(job.group.supervision, &owned),
                    M::UBL | M::CGU => self.on_unblock(job.group.supervision, &owned),
                    _ => {}
                }
                self.out.report(&report);
            }
            (Stage::Acknowledged, M::GRS) => {
                self.after_group_reset_ack(job, &report);
                self.stop_withholding_all(&owned);
            }
            (Stage::Acknowledged, M::RSC | M::UBL | M::CGU) => self.stop_withholding_all(&owned),
            (Stage::Acknowledged, M::BLO | M::CGB) => self.after_block_ack(&owned),
            (Stage::Order(ticket), _) if is_reset => self.reset(job, &owned, Stage::Sent(ticket)),
            (Stage::Order(ticket), M::CQM) => {
                self.request(job.trunk, job.group, Stage::Sent(ticket))
            }
            (Stage::Order(ticket), _) => self.order_blocking(job, &owned, ticket),
            (Stage::Repeat, _) if is_reset => self.repeat_reset(job, &owned),
            (Stage::Repeat, _) => self.repeat_blocking(job, &owned),
            _ => {}
        }
    }

    /// Ends every call of a trunk and forgets its circuits, because another process has served it.
    pub(crate) fn forget(&mut self, trunk: TrunkId) {
        for slot in self.config.slots_of(trunk, self.worker()) {
            if self.state(slot) != State::Unequipped {
                self.clear_for(slot, Maintenance::Unknown);
            }
        }
    }

    /// Sends a request of ours, and tells the control thread to supervise it.
    pub(super) fn request(&mut self, trunk: TrunkId, group: Group, stage: Stage) {
        self.out.send(trunk, group.cic, group.draft().message().bytes());
        if stage != Stage::Repeat {
            self.out.report(&Job::new(trunk, stage, group));
        }
    }

    /// Ends what a circuit was doing, for a procedure of maintenance or for none.
    pub(super) fn leave_for(&mut self, slot: Slot, next: Maintenance) -> Ended {
        let ended = self.leave(slot, next.state());
        self.own_state(slot).maintenance = next;
        ended
    }

    /// The same for a circuit that has nothing to end.
    pub(super) fn set_maintenance(&mut self, slot: Slot, next: Maintenance) {
        self.own_state(slot).maintenance = next;
        self.set_state(slot, next.state());
    }

    /// Ends what a circuit was doing without a message on it, and tells its call's other leg.
    pub(super) fn clear_for(&mut self, slot: Slot, next: Maintenance) {
        let leader = self.leader(slot);
        let all = members(leader, self.own(leader).time_slots);
        if all.clone().count() == 1 {
            let ended = self.leave_for(slot, next);
            return self.tell_of_loss(ended);
        }
        // The neighbour has heard nothing of the call's other circuits, so they are reset, unless
        // the same reset or hardware block covers them. Until then no repeat attempt may take one.
        all.clone().for_each(|member| self.withhold(member));
        let ended = self.leave(leader, State::Idle);
        self.tell_of_loss(ended);
        self.set_maintenance(slot, next);
        for member in all {
            let is_covered = self.times_withheld(member) > 1
                || self.blocks(member).intersects(Blocks::LOCAL_HARDWARE | Blocks::REMOTE_HARDWARE);
            if member != slot && !is_covered && next != Maintenance::Unknown {
                self.reset_circuit(member, Stage::Sent(None));
            }
            self.stop_withholding(member);
        }
    }

    /// Clears a circuit to idle, unless it waits for the acknowledgement of our own reset.
    pub(super) fn clear_to_idle(&mut self, slot: Slot) {
        if self.state(slot) != State::Idle && !self.own_state(slot).maintenance.awaits_reset() {
            self.clear_for(slot, Maintenance::None);
        }
    }
}
