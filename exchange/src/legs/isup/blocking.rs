//! Blocking and unblocking of circuits and circuit groups (Q.767 D.2.9.2).

use trunkline_codec::isup::{
    Category, Cause, Cic, Group, GroupStatus, MessageType as M, Supervision,
};

use super::maintenance::Owned;
use super::state::Maintenance;
use super::{Extension, IsupLeg};
use crate::call::{Phase, Slot, State};
use crate::config::BLOCK;
use crate::{Blocks, Count, Job, Output, Signal, Stage, Ticket};

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    pub(super) fn on_block(&mut self, supervision: Supervision, owned: &Owned) {
        self.note_told(supervision, owned);
        self.set_blocks_of(Blocks::remote(supervision), true, owned);
    }

    pub(super) fn on_unblock(&mut self, supervision: Supervision, owned: &Owned) {
        self.note_told(supervision, owned);
        self.withhold_all(owned, Blocks::remote(supervision));
    }

    fn note_told(&mut self, supervision: Supervision, owned: &Owned) {
        for &(_, slot) in owned {
            if let Maintenance::Resetting { is_told, .. } = &mut self.own_state(slot).maintenance {
                *is_told |= supervision != Supervision::HARDWARE;
            }
        }
    }

    /// A hardware block ends the circuits' calls with no release on them (D.2.9.2.2).
    fn set_blocks_of(&mut self, block: Blocks, blocked: bool, owned: &Owned) {
        for &(_, slot) in owned {
            self.set_blocks(slot, block, blocked);
        }
        if blocked && block.intersects(Blocks::LOCAL_HARDWARE | Blocks::REMOTE_HARDWARE) {
            owned.iter().for_each(|&(_, slot)| self.clear_to_idle(slot));
        }
    }

    /// Once the block is acknowledged, a call to which nothing has come back is released on the
    /// circuit and tries another (D.2.9.2.1).
    pub(super) fn after_block_ack(&mut self, owned: &Owned) {
        for &(_, slot) in owned {
            let (is_blocked, slot) =
                (self.blocks(slot).intersects(Blocks::REMOTE), self.leader(slot));
            if is_blocked && self.state(slot) == State::Outgoing(Phase::Calling) {
                let ended = self.release_own_leg(slot, &Cause::NORMAL_UNSPECIFIED.into());
                self.tell(ended, Signal::Repeat);
            }
        }
    }

    pub(super) fn order_blocking(&mut self, job: &Job, owned: &Owned, ticket: Option<Ticket>) {
        self.request(job.trunk, job.group, Stage::Sent(ticket));
        self.set_blocks_of(Blocks::local(job.group.supervision), blocks(&job.group), owned);
        if job.group.kind == M::CGB && job.group.supervision != Supervision::HARDWARE {
            owned.iter().for_each(|&(_, slot)| self.block_behind_iam(slot, job.group.cic));
        }
    }

    /// CGB may overtake an IAM of ours on another link, and that would undo it (D.2.9.2.3 xiv).
    fn block_behind_iam(&mut self, slot: Slot, first: Cic) {
        let may_be_on_its_way =
            matches!(self.state(slot), State::Outgoing(Phase::Calling) | State::Releasing { .. });
        if may_be_on_its_way && self.own(slot).cic.sls() != first.sls() {
            self.announce_circuit_block(Supervision::MAINTENANCE, slot);
        }
    }

    /// As [`IsupLeg::announce_blocks`], for one circuit.
    #[cold]
    pub(super) fn announce_circuit_block(&mut self, supervision: Supervision, slot: Slot) {
        self.announce_blocks(supervision, &Owned::from_iter([(0, slot)]));
    }

    /// Repeats a request for those circuits that a later one has not changed.
    pub(super) fn repeat_blocking(&mut self, job: &Job, owned: &Owned) {
        let block = Blocks::local(job.group.supervision);
        let unchanged = |slot| self.blocks(slot).contains(block) == blocks(&job.group);
        let status: GroupStatus =
            owned.iter().filter(|&&(_, slot)| unchanged(slot)).map(|&(offset, _)| offset).collect();
        if status.is_empty() {
            self.out.report(&Job { stage: Stage::Moot, ..*job });
        } else {
            self.request(job.trunk, Group { status, ..job.group }, Stage::Repeat);
        }
        // A hardware block has ended our calls in silence, and the neighbour may never hear of it now.
        if blocks(&job.group) && block == Blocks::LOCAL_HARDWARE {
            for &(offset, slot) in owned {
                if !status.contains(offset) && self.state(slot) == State::Idle {
                    self.reset_circuit(slot, Stage::Sent(None));
                }
            }
        }
    }

    /// Tells the neighbour again of our blocks of one type.
    pub(super) fn announce_blocks(&mut self, supervision: Supervision, owned: &Owned) {
        let mut blocked = owned.clone();
        blocked.retain(|&mut (_, slot)| self.blocks(slot).contains(Blocks::local(supervision)));
        // A request stays within one block of circuits, so that one worker can repeat it.
        for run in blocked.chunk_by(|(_, a), (_, b)| a.0 / BLOCK == b.0 / BLOCK) {
            let first = self.own(run[0].1);
            let status = run.iter().map(|&(offset, _)| offset - run[0].0).collect();
            let group = Group::blocking(true, supervision, first.cic, status);
            let group = self.config.within_trunk(first.trunk, group);
            self.request(first.trunk, group, Stage::Sent(None));
        }
    }

    /// Whether an IAM is taken on a circuit that may be blocked (D.2.9.2.1, D.2.9.2.3 xiv).
    #[cold]
    pub(super) fn admits_despite_block(&mut self, slot: Slot, category: Category) -> bool {
        let is_test = category == Category::TEST;
        if !is_test {
            self.set_blocks(slot, Blocks::REMOTE, false);
        }
        // A test call may use a circuit that is blocked for maintenance, not one that has failed.
        let barring = if is_test { Blocks::LOCAL_HARDWARE } else { Blocks::LOCAL };
        if !self.blocks(slot).intersects(barring) {
            return true;
        }
        self.count(Count::Blocked);
        for supervision in [Supervision::HARDWARE, Supervision::MAINTENANCE] {
            self.announce_circuit_block(supervision, slot);
        }
        false
    }
}

fn blocks(group: &Group) -> bool {
    matches!(group.kind, M::BLO | M::CGB)
}
