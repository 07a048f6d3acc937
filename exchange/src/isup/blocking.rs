//! Blocking and unblocking of circuits and circuit groups (Q.767 D.2.9.2).

use trunkline_codec::isup::{
    Category, Cause, Cic, Group, GroupStatus, MessageType as M, Supervision,
};

use super::maintenance::Owned;
use crate::circuit::{Call, Phase, Slot, State};
use crate::plan::BLOCK;
use crate::{Blocks, Count, Job, Output, Signal, Stage, Step, Ticket};

impl<O: Output> Step<'_, O> {
    pub(crate) fn on_block(&mut self, supervision: Supervision, owned: &Owned) {
        self.note_told(supervision, owned);
        self.set_blocks(Blocks::remote(supervision), true, owned);
    }

    pub(crate) fn on_unblock(&mut self, supervision: Supervision, owned: &Owned) {
        self.note_told(supervision, owned);
        self.withhold(owned, Blocks::remote(supervision));
    }

    fn note_told(&mut self, supervision: Supervision, owned: &Owned) {
        for &(_, slot) in owned {
            if let State::Resetting { is_told, .. } = &mut self.shard.circuits[slot.index()].state {
                *is_told |= supervision != Supervision::HARDWARE;
            }
        }
    }

    /// A hardware block ends the circuits' calls with no release on them (D.2.9.2.2).
    fn set_blocks(&mut self, block: Blocks, blocked: bool, owned: &Owned) {
        for &(_, slot) in owned {
            self.change(slot, |circuit| circuit.blocks.set(block, blocked));
        }
        if blocked && block.intersects(Blocks::LOCAL_HARDWARE | Blocks::REMOTE_HARDWARE) {
            owned.iter().for_each(|&(_, slot)| self.clear_to_idle(slot));
        }
    }

    /// Once the block is acknowledged, a call to which nothing has come back is released on the
    /// circuit and tries another (D.2.9.2.1).
    pub(crate) fn after_block_ack(&mut self, owned: &Owned) {
        for &(_, slot) in owned {
            let (is_blocked, slot) =
                (self.circuit(slot).blocks.intersects(Blocks::REMOTE), self.leader(slot));
            if matches!(
                self.circuit(slot).state,
                State::Outgoing(Call { phase: Phase::Calling, .. })
            ) && is_blocked
                && let (leg, Some(peer)) =
                    self.send_rel(slot, Cause::NORMAL_UNSPECIFIED, None, None)
            {
                self.signal_from(leg, peer, Signal::Repeat, None);
            }
        }
    }

    pub(crate) fn order_blocking(&mut self, job: &Job, owned: &Owned, ticket: Option<Ticket>) {
        self.request(job.trunk, job.group, Stage::Sent(ticket));
        self.set_blocks(Blocks::local(job.group.supervision), blocks(&job.group), owned);
        if job.group.kind == M::CGB && job.group.supervision != Supervision::HARDWARE {
            owned.iter().for_each(|&(_, slot)| self.block_behind_iam(slot, job.group.cic));
        }
    }

    /// CGB may overtake an IAM of ours on another link, and that would undo it (D.2.9.2.3 xiv).
    fn block_behind_iam(&mut self, slot: Slot, first: Cic) {
        let circuit = self.circuit(slot);
        let may_be_on_its_way = matches!(
            circuit.state,
            State::Outgoing(Call { phase: Phase::Calling, .. }) | State::Releasing { .. }
        );
        if may_be_on_its_way && circuit.own.cic.sls() != first.sls() {
            self.announce_circuit_block(Supervision::MAINTENANCE, slot);
        }
    }

    /// As [`Step::announce_blocks`], for one circuit.
    #[cold]
    pub(crate) fn announce_circuit_block(&mut self, supervision: Supervision, slot: Slot) {
        self.announce_blocks(supervision, &Owned::from_iter([(0, slot)]));
    }

    /// Repeats a request for those circuits that a later one has not changed.
    pub(crate) fn repeat_blocking(&mut self, job: &Job, owned: &Owned) {
        let block = Blocks::local(job.group.supervision);
        let unchanged = |slot| self.circuit(slot).blocks.contains(block) == blocks(&job.group);
        let status: GroupStatus =
            owned.iter().filter(|&&(_, slot)| unchanged(slot)).map(|&(offset, _)| offset).collect();
        if status.is_empty() {
            self.out.report(&Job { stage: Stage::Moot, ..*job });
        } else {
            self.request(job.trunk, Group { status, ..job.group }, Stage::Repeat);
        }
        // A hardware block has ended our calls in silence, and the neighbour may never hear of it now.
        for &(offset, slot) in owned.iter().filter(|_| blocks(&job.group)) {
            let is_lifted = block == Blocks::LOCAL_HARDWARE && !status.contains(offset);
            if is_lifted && self.circuit(slot).state == State::Idle {
                self.reset_circuit(slot, Stage::Sent(None));
            }
        }
    }

    /// Tells the neighbour again of our blocks of one type.
    pub(crate) fn announce_blocks(&mut self, supervision: Supervision, owned: &Owned) {
        let mut blocked = owned.clone();
        blocked.retain(|&mut (_, slot)| {
            self.circuit(slot).blocks.contains(Blocks::local(supervision))
        });
        // A request stays within one block of circuits, so that one worker can repeat it.
        for run in blocked.chunk_by(|(_, a), (_, b)| a.0 / BLOCK == b.0 / BLOCK) {
            let first = self.circuit(run[0].1).own;
            let status = run.iter().map(|&(offset, _)| offset - run[0].0).collect();
            let group = Group::blocking(true, supervision, first.cic, status);
            self.request(
                first.trunk,
                self.plan.within_trunk(first.trunk, group),
                Stage::Sent(None),
            );
        }
    }

    /// Whether an IAM is taken on a circuit that may be blocked (D.2.9.2.1, D.2.9.2.3 xiv).
    #[cold]
    pub(crate) fn admits_despite_block(&mut self, slot: Slot, category: Category) -> bool {
        let is_test = category == Category::TEST;
        if !is_test {
            self.change(slot, |circuit| circuit.blocks -= Blocks::REMOTE);
        }
        // A test call may use a circuit that is blocked for maintenance, not one that has failed.
        let barring = if is_test { Blocks::LOCAL_HARDWARE } else { Blocks::LOCAL };
        if !self.circuit(slot).blocks.intersects(barring) {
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
