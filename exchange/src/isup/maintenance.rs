//! The owner's part in every maintenance procedure.

use arrayvec::ArrayVec;
use trunkline_codec::isup::{Cause, Group, MessageType as M};

use super::multirate::members;
use crate::circuit::{Phase, Slot, State};
use crate::{Blocks, Job, Output, Stage, Step, TrunkId};

/// The circuits of a job that this worker owns, each with its distance from the job's first.
pub(crate) type Owned = ArrayVec<(u8, Slot), { Group::MAX_CIRCUITS }>;

impl<O: Output> Step<'_, O> {
    /// Does this worker's part of a job.
    pub fn maintain(&mut self, job: &Job) {
        let (mut report, mut owned) = (*job, Owned::new());
        for ((offset, cic), found) in job.circuits().zip(&mut report.found) {
            let located = self.plan.locate(self.plan.trunk_with(job.trunk, cic), cic);
            if let Some((_, slot)) = located.filter(|&(owner, _)| owner == self.shard.worker) {
                *found = self.circuit(slot).condition(&self.shard.circuits);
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
                self.stop_withholding(&owned);
            }
            (Stage::Acknowledged, M::RSC | M::UBL | M::CGU) => self.stop_withholding(&owned),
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
    pub fn forget(&mut self, trunk: TrunkId) {
        if self.plan.trunk(trunk).is_bisup() {
            return self.forget_connections(trunk);
        }
        for slot in self.plan.slots_of(trunk, self.shard.worker) {
            if self.circuit(slot).state != State::Unequipped {
                self.clear(slot, State::Unknown);
            }
        }
    }

    /// Sends a request of ours, and tells the control thread to supervise it.
    pub(crate) fn request(&mut self, trunk: TrunkId, group: Group, stage: Stage) {
        self.out.send(trunk, group.cic, group.draft().message().bytes());
        if stage != Stage::Repeat {
            self.out.report(&Job::new(trunk, stage, group));
        }
    }

    /// Ends what a circuit was doing without a message on it. A call to which nothing has come
    /// back tries another circuit; any other is released on its other leg (D.2.10.3.1 e, g).
    pub(crate) fn clear(&mut self, slot: Slot, next: State) {
        let leader = self.leader(slot);
        let all = members(leader, self.circuit(leader).own.time_slots);
        if all.clone().count() == 1 {
            return self.end_quietly(slot, next);
        }
        // The neighbour has heard nothing of the call's other circuits, so they are reset, unless
        // the same reset or hardware block covers them. Until then no repeat attempt may take one.
        all.clone().for_each(|member| {
            self.change(member, |circuit| circuit.owed = circuit.owed.saturating_add(1))
        });
        self.end_quietly(leader, State::Idle);
        self.change(slot, |circuit| circuit.state = next);
        for member in all {
            let circuit = self.circuit(member);
            let is_covered = circuit.owed > 1
                || circuit.blocks.intersects(Blocks::LOCAL_HARDWARE | Blocks::REMOTE_HARDWARE);
            if member != slot && !is_covered && next != State::Unknown {
                self.reset_circuit(member, Stage::Sent(None));
            }
            self.change(member, |circuit| circuit.owed -= 1);
        }
    }

    fn end_quietly(&mut self, slot: Slot, next: State) {
        match self.circuit(slot).state {
            State::Outgoing(call) if call.phase <= Phase::Calling => {
                self.give_up_circuit(slot, next)
            }
            State::Releasing { .. } => self.finish_release(slot, next),
            _ => self.leave_call(slot, next, Cause::NORMAL_UNSPECIFIED, None),
        }
    }

    /// Clears a circuit to idle, unless it waits for the acknowledgement of our own reset.
    pub(crate) fn clear_to_idle(&mut self, slot: Slot) {
        if !matches!(
            self.circuit(slot).state,
            State::Idle | State::Unknown | State::Resetting { .. }
        ) {
            self.clear(slot, State::Idle);
        }
    }
}
