//! Reset of circuits and circuit groups (Q.767 D.2.10.3).

use trunkline_codec::isup::{Group, MessageType as M, Supervision};

use super::maintenance::Owned;
use crate::circuit::{Slot, State};
use crate::{Blocks, Circuits, Count, Job, Output, Stage, Step, Ticket};

impl<O: Output> Step<'_, O> {
    /// RSC or GRS from the neighbour, which has forgotten its own blocks and ours.
    pub(crate) fn on_reset(&mut self, job: &Job, owned: &Owned) {
        self.withhold(owned, Blocks::REMOTE);
        owned.iter().for_each(|&(_, slot)| self.clear_to_idle(slot));
        self.announce_blocks(Supervision::HARDWARE, owned);
        // GRA itself says which circuits are blocked for maintenance.
        if job.group.kind == M::RSC {
            self.announce_blocks(Supervision::MAINTENANCE, owned);
        }
    }

    /// Removes the neighbour's blocks, and keeps new calls off the circuits for now. A reset does
    /// so before it clears any, so that no repeat attempt takes one.
    pub(super) fn withhold(&mut self, owned: &Owned, blocks: Blocks) {
        for &(_, slot) in owned {
            self.change(slot, |circuit| {
                circuit.owed = circuit.owed.saturating_add(1);
                circuit.blocks -= blocks;
            });
        }
    }

    pub(crate) fn stop_withholding(&mut self, owned: &Owned) {
        for &(_, slot) in owned {
            self.change(slot, |circuit| circuit.owed = circuit.owed.saturating_sub(1));
        }
    }

    /// Resets one circuit, because its two ends disagree.
    pub(crate) fn reset_circuit(&mut self, slot: Slot, stage: Stage) {
        self.count(Count::Resets);
        let Circuits { trunk, cic, .. } = self.circuit(slot).own;
        let job = Job::new(trunk, stage, Group::reset(cic, 0));
        self.reset(&job, &Owned::from_iter([(0, slot)]), stage);
    }

    /// Sends our RSC or GRS. The neighbour then forgets our blocks, so they follow it.
    pub(crate) fn reset(&mut self, job: &Job, owned: &Owned, stage: Stage) {
        self.request(job.trunk, job.group, stage);
        self.withhold(owned, Blocks::REMOTE);
        owned.iter().for_each(|&(_, slot)| self.clear(slot, resetting(&job.group)));
        self.stop_withholding(owned);
        self.announce_blocks(Supervision::HARDWARE, owned);
        self.announce_blocks(Supervision::MAINTENANCE, owned);
    }

    pub(crate) fn repeat_reset(&mut self, job: &Job, owned: &Owned) {
        if owned.iter().any(|&(_, slot)| self.circuit(slot).state == resetting(&job.group)) {
            self.reset(job, owned, Stage::Repeat);
        } else {
            self.out.report(&Job { stage: Stage::Moot, ..*job });
        }
    }

    /// GRA counts only for the circuits that wait for one with its code and range (D.2.10.3.3 ii).
    pub(crate) fn on_group_reset_ack(&mut self, gra: &Group, owned: &Owned) {
        for &(offset, slot) in owned {
            self.change(slot, |circuit| {
                if circuit.state == resetting(gra) {
                    circuit.state = State::Idle;
                    circuit.blocks.set(Blocks::REMOTE_MAINTENANCE, gra.status.contains(offset));
                }
            });
        }
    }

    /// The RLC to our RSC.
    pub(crate) fn on_reset_complete(&mut self, slot: Slot) {
        self.change(slot, |circuit| circuit.state = State::Idle);
        let Circuits { trunk, cic, .. } = self.circuit(slot).own;
        let stage = Stage::Received { ticket: Ticket(0), parts: 1 };
        self.out.report(&Job::new(trunk, stage, Group::whole(M::RLC, cic, 0)));
    }
}

fn resetting(group: &Group) -> State {
    State::Resetting { first: group.cic, range: group.range }
}
