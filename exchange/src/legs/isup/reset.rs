//! Reset of circuits and circuit groups (Q.767 D.2.10.3).

use trunkline_codec::isup::{Group, MessageType as M, Supervision};

use super::maintenance::Owned;
use super::state::Maintenance;
use super::{Extension, IsupLeg};
use crate::call::Slot;
use crate::{Blocks, Circuits, Condition, Count, Job, Output, Stage, Ticket};

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    /// RSC or GRS from the neighbour, which has forgotten its own blocks and ours.
    pub(super) fn on_reset(&mut self, job: &Job, owned: &Owned) {
        self.withhold_all(owned, Blocks::REMOTE);
        owned.iter().for_each(|&(_, slot)| self.clear_to_idle(slot));
        self.announce_blocks(Supervision::HARDWARE, owned);
        // GRA itself says which circuits are blocked for maintenance.
        if job.group.kind == M::RSC {
            self.announce_blocks(Supervision::MAINTENANCE, owned);
        }
    }

    /// Removes the neighbour's blocks, and keeps new calls off the circuits for now. A reset does
    /// so before it clears any, so that no repeat attempt takes one.
    pub(super) fn withhold_all(&mut self, owned: &Owned, blocks: Blocks) {
        for &(_, slot) in owned {
            self.withhold(slot);
            self.set_blocks(slot, blocks, false);
        }
    }

    pub(super) fn stop_withholding_all(&mut self, owned: &Owned) {
        for &(_, slot) in owned {
            self.stop_withholding(slot);
        }
    }

    /// Resets one circuit, because its two ends disagree.
    pub(super) fn reset_circuit(&mut self, slot: Slot, stage: Stage) {
        self.count(Count::Resets);
        let Circuits { trunk, cic, .. } = self.own(slot);
        let job = Job::new(trunk, stage, Group::reset(cic, 0));
        self.reset(&job, &Owned::from_iter([(0, slot)]), stage);
    }

    /// Sends our RSC or GRS. The neighbour then forgets our blocks, so they follow it.
    pub(super) fn reset(&mut self, job: &Job, owned: &Owned, stage: Stage) {
        self.request(job.trunk, job.group, stage);
        let mut new = owned.clone();
        new.retain(|&mut (_, slot)| !self.waits_for(slot, &job.group));
        self.withhold_all(&new, Blocks::REMOTE);
        for &(offset, slot) in &new {
            let range = job.group.range;
            self.clear_for(slot, Maintenance::Resetting { offset, range, is_told: false });
        }
        self.stop_withholding_all(&new);
        self.announce_blocks(Supervision::HARDWARE, owned);
        self.announce_blocks(Supervision::MAINTENANCE, owned);
    }

    pub(super) fn repeat_reset(&mut self, job: &Job, owned: &Owned) {
        if owned.iter().any(|&(_, slot)| self.waits_for(slot, &job.group)) {
            self.reset(job, owned, Stage::Repeat);
        } else {
            self.out.report(&Job { stage: Stage::Moot, ..*job });
        }
    }

    /// GRA counts only for the circuits that wait for one with its code and range (D.2.10.3.3 ii).
    pub(super) fn on_group_reset_ack(&mut self, gra: &Group, owned: &Owned) {
        let mut waited = owned.clone();
        waited.retain(|&mut (_, slot)| self.waits_for(slot, gra));
        for &(offset, slot) in &waited {
            if let Maintenance::Resetting { is_told: false, .. } = self.own_state(slot).maintenance
            {
                self.set_blocks(slot, Blocks::REMOTE_MAINTENANCE, gra.status.contains(offset));
            }
            self.set_maintenance(slot, Maintenance::None);
        }
        // A block that followed our GRS on another link may have overtaken it, and been undone.
        self.announce_blocks(Supervision::HARDWARE, &waited);
        self.announce_blocks(Supervision::MAINTENANCE, &waited);
    }

    /// The RLC to our RSC.
    pub(super) fn on_reset_complete(&mut self, slot: Slot) {
        self.set_maintenance(slot, Maintenance::None);
        let Circuits { trunk, cic, .. } = self.own(slot);
        let stage = Stage::Received { ticket: Ticket(0), parts: 1 };
        self.out.report(&Job::new(trunk, stage, Group::whole(M::RLC, cic, 0)));
        // CGB has two circuits at least, so it may have gone with the other's link selection.
        self.announce_circuit_block(Supervision::HARDWARE, slot);
    }

    /// Our GRA has gone. It told of the blocks as GRS found them, so any that has changed since is
    /// told again behind it.
    pub(super) fn after_group_reset_ack(&mut self, then: &Job, now: &Job) {
        let is_blocked = |found: Condition| found.blocks.contains(Blocks::LOCAL_MAINTENANCE);
        for ((_, cic), (told, found)) in then.circuits().zip(then.found.into_iter().zip(now.found))
        {
            let Some(found) = found.map(is_blocked) else { continue };
            if told.map(is_blocked) == Some(!found) {
                let kind = if found { M::BLO } else { M::UBL };
                let trunk = self.config.trunk_with(then.trunk, cic);
                self.request(trunk, Group::whole(kind, cic, 0), Stage::Sent(None));
            }
        }
    }

    fn waits_for(&mut self, slot: Slot, reset: &Group) -> bool {
        let maintenance = self.own_state(slot).maintenance;
        matches!(maintenance, Maintenance::Resetting { offset, range, .. }
            if (reset.cic.plus(offset), reset.range) == (self.own(slot).cic, range))
    }
}
