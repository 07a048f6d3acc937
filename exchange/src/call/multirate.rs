//! Calls on several circuits of one block, which one worker owns. The lowest circuit is their
//! leader, and carries the call's messages.

use super::circuit::State;
use super::leg::Legs;
use super::table::Calls;
use crate::Output;
use crate::config::{BLOCK, Slot};

/// The circuits of a call in ascending order: those of `time_slots`, or with none `slot` alone.
pub(crate) fn members(slot: Slot, time_slots: u32) -> impl Iterator<Item = Slot> + Clone {
    let (first, all) = (slot.0 - slot.0 % BLOCK, time_slots | 1 << (slot.0 % BLOCK));
    (0..BLOCK)
        .filter(move |time_slot| all >> time_slot & 1 != 0)
        .map(move |time_slot| Slot(first + time_slot))
}

#[inline]
pub(super) fn leader(slot: Slot, state: State) -> Slot {
    match state {
        State::Joined(time_slot) => Slot(slot.0 - slot.0 % BLOCK + u32::from(time_slot)),
        _ => slot,
    }
}

impl<O: Output, L: Legs> Calls<'_, O, L> {
    #[inline]
    pub(crate) fn leader(&self, slot: Slot) -> Slot {
        leader(slot, self.state(slot))
    }

    pub(crate) fn join(&mut self, leader: Slot, time_slots: u32) {
        self.circuit_mut(leader).own.time_slots = time_slots;
        for member in members(leader, time_slots).skip(1) {
            self.set_state(member, State::Joined((leader.0 % BLOCK) as u8));
        }
    }

    /// Frees the other circuits of a call that has ended.
    #[cold]
    pub(crate) fn dissolve(&mut self, leader: Slot) {
        let time_slots = std::mem::take(&mut self.circuit_mut(leader).own.time_slots);
        for member in members(leader, time_slots).skip(1) {
            self.set_state(member, State::Idle);
        }
    }
}
