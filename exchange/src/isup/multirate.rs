//! Calls on several circuits of one 2048 kbit/s path (Q.763 1.2, Table 3, 3.69). A path is one
//! block, so one worker has them all. The lowest circuit carries the call's messages.

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Cic, Code, Draft, Medium, Message};

use crate::circuit::{Slot, State};
use crate::plan::BLOCK;
use crate::{Count, Output, Selection, Step, TrunkId};

/// Time slots 0 and 16 carry framing and signalling.
const USABLE: u32 = !(1 | 1 << 16);
const PATH_2048: u8 = 2;

/// The circuits of a call in ascending order: those of `time_slots`, or with none `slot` alone.
pub(crate) fn members(slot: Slot, time_slots: u32) -> impl Iterator<Item = Slot> + Clone {
    let (first, all) = (slot.0 - slot.0 % BLOCK, time_slots | 1 << (slot.0 % BLOCK));
    (0..BLOCK)
        .filter(move |time_slot| all >> time_slot & 1 != 0)
        .map(move |time_slot| Slot(first + time_slot))
}

/// The `count` lowest of some time slots, if there are that many.
fn lowest(time_slots: u32, count: u8) -> Option<u32> {
    let rest =
        (0..count).try_fold(time_slots, |rest, _| rest.checked_sub(1).map(|lower| rest & lower))?;
    Some(time_slots ^ rest)
}

/// The time slots that an IAM on `cic` asks for: zero for that circuit alone, and none if they
/// are not on its path. Without a map they follow one another.
pub(super) fn time_slots_of(cic: Cic, iam: &Message, count: Option<u8>) -> Option<u32> {
    let (count, first) = (count?, cic.0 % BLOCK);
    let time_slots = match iam.get(Code::CIRCUIT_ASSIGNMENT_MAP) {
        _ if count == 1 => return Some(0),
        None => lowest(USABLE >> first << first, count)?,
        Some(&[_, a, b, c, d]) if iam.field(f::MAP_TYPE) == Some(PATH_2048) => {
            u32::from_le_bytes([a, b, c, d]) << 1
        }
        Some(_) => return None,
    };
    (time_slots.count_ones() == count.into() && time_slots.trailing_zeros() == first)
        .then_some(time_slots)
}

/// The time slots for a call among those that are `idle`. A medium with a name of its own takes
/// one of its fixed groups, and N x 64 kbit/s takes any.
fn choose(idle: u32, medium: Medium, from_top: bool) -> Option<u32> {
    let count = medium.circuits()?;
    if medium.text().is_none() {
        let turn = |time_slots: u32| if from_top { time_slots.reverse_bits() } else { time_slots };
        return lowest(turn(idle & USABLE), count).map(turn);
    }
    let mut rest = USABLE;
    let groups = std::iter::from_fn(|| lowest(rest, count).inspect(|group| rest ^= group));
    let mut free = groups.filter(|group| group & !idle == 0);
    if from_top { free.last() } else { free.next() }
}

impl<O: Output> Step<'_, O> {
    #[inline]
    pub(crate) fn leader(&self, slot: Slot) -> Slot {
        if let State::Joined(leader) = self.circuit(slot).state { leader } else { slot }
    }

    /// Joins the circuits for a call, and returns the one that leads them.
    #[cold]
    pub(crate) fn reserve_several(&mut self, trunk: TrunkId, medium: Medium) -> Option<Slot> {
        let settings = self.plan.trunk(trunk);
        // The two ends hunt from opposite ends, which makes a dual seizure rare.
        let from_top = match settings.selection {
            Selection::Controlled => settings.local > settings.remote,
            method => method == Selection::Descending,
        };
        let blocks = self.plan.blocks(trunk, self.shard.worker);
        let mut found = blocks.filter_map(|block| {
            Some((block, choose(self.shard.idle.in_block(block), medium, from_top)?))
        });
        let (block, time_slots) = if from_top { found.next_back() } else { found.next() }?;
        let leader = Slot(block * BLOCK + time_slots.trailing_zeros());
        self.join(leader, time_slots);
        Some(leader)
    }

    pub(super) fn join(&mut self, leader: Slot, time_slots: u32) {
        self.shard.circuits[leader.index()].own.time_slots = time_slots;
        for member in members(leader, time_slots).skip(1) {
            self.change(member, |circuit| circuit.state = State::Joined(leader));
        }
    }

    /// Frees the other circuits of a call that has ended.
    #[cold]
    pub(crate) fn dissolve(&mut self, leader: Slot) {
        let time_slots = std::mem::take(&mut self.shard.circuits[leader.index()].own.time_slots);
        for member in members(leader, time_slots).skip(1) {
            self.change(member, |circuit| circuit.state = State::Idle);
        }
    }

    pub(super) fn has_blocked_member(&self, leader: Slot) -> bool {
        members(leader, self.circuit(leader).own.time_slots)
            .any(|slot| !self.circuit(slot).blocks.is_empty())
    }

    /// The map of the circuits before is replaced by that of ours, if they need one.
    pub(super) fn write_assignment_map(&mut self, slot: Slot, iam: &mut Draft) {
        iam.remove(Code::CIRCUIT_ASSIGNMENT_MAP);
        let time_slots = self.circuit(slot).own.time_slots;
        if time_slots != 0
            && iam.message().field(f::MEDIUM).is_some_and(|medium| medium.text().is_none())
        {
            let [a, b, c, d] = (time_slots >> 1).to_le_bytes();
            if iam.push(Code::CIRCUIT_ASSIGNMENT_MAP, &[PATH_2048, a, b, c, d]).is_err() {
                self.count(Count::ParametersDropped);
            }
        }
    }
}
