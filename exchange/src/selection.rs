//! The circuits that a new call may take, in the order of each trunk's method (Q.767 D.2.10.1.3).

use crate::circuit::{Circuit, Slot};
use crate::lists::Lists;
use crate::plan::BLOCK;
use crate::{Selection, TrunkId};

#[derive(Debug)]
pub(crate) struct IdleCircuits {
    /// Two lists for each trunk, in order of release: those that we control, and the others.
    by_age: Lists<()>,
    /// One word for each block.
    by_code: Vec<u32>,
}

impl IdleCircuits {
    pub(crate) fn with_room(trunks: usize, slots: usize) -> Self {
        Self { by_age: Lists::new(trunks * 2, slots, ()), by_code: vec![0; slots / BLOCK as usize] }
    }

    pub(crate) fn grow(&mut self, slots: usize) {
        self.by_age.grow(slots, ());
    }

    /// Lists the circuit or takes it off, as its state now calls for.
    #[inline(always)]
    pub(crate) fn update(&mut self, slot: Slot, circuit: &Circuit) {
        let selectable = circuit.is_selectable();
        if selectable == self.by_age.is_listed(slot.0) {
            return;
        }
        self.by_code[(slot.0 / BLOCK) as usize] ^= 1 << (slot.0 % BLOCK);
        if selectable {
            self.by_age.push_back(list(circuit.own.trunk, circuit.controlled), slot.0, ());
        } else {
            self.by_age.remove(slot.0);
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, slot: Slot) {
        self.by_age.prefetch(slot.0);
    }

    /// The circuit that has been idle longest, of those that we control.
    #[inline]
    pub(crate) fn oldest(&self, trunk: TrunkId) -> Option<Slot> {
        self.by_age.front(list(trunk, true)).map(|(slot, ())| Slot(slot))
    }

    /// The idle circuits of a block, a bit for each time slot.
    pub(crate) fn in_block(&self, block: u32) -> u32 {
        self.by_code[block as usize]
    }

    /// The circuit to take next from a trunk, whose blocks on this worker are `blocks`.
    #[inline]
    pub(crate) fn choose(
        &self,
        trunk: TrunkId,
        method: Selection,
        blocks: impl DoubleEndedIterator<Item = u32>,
    ) -> Option<Slot> {
        let controlled = self.by_age.front(list(trunk, true));
        let (by_age, ()) = controlled.or_else(|| self.by_age.back(list(trunk, false)))?;
        let mut words = blocks.map(|block| (block * BLOCK, self.by_code[block as usize]));
        let slot = match method {
            Selection::Controlled => by_age,
            Selection::Ascending => words
                .find(|&(_, word)| word != 0)
                .map(|(first, word)| first + word.trailing_zeros())?,
            Selection::Descending => {
                words.rfind(|&(_, word)| word != 0).map(|(first, word)| first + word.ilog2())?
            }
        };
        Some(Slot(slot))
    }
}

#[inline]
fn list(trunk: TrunkId, controlled: bool) -> u32 {
    u32::from(trunk.0) * 2 + u32::from(controlled)
}
