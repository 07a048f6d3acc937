//! The circuits that a new call may take, in the order of each trunk's method (Q.767 D.2.10.1.3).

use crate::config::{BLOCK, Selection, Slot, Trunk, TrunkId};
use crate::lists::Lists;
use crate::message::Medium;

/// Time slots 0 and 16 carry framing and signalling.
pub(crate) const USABLE_TIME_SLOTS: u32 = !(1 | 1 << 16);

#[derive(Debug)]
pub(crate) struct IdleCircuits {
    /// Two lists for each trunk, in order of release: those that we control, and the others.
    by_age: Lists<()>,
    /// One word for each block.
    by_code: Vec<u32>,
}

impl IdleCircuits {
    pub(crate) fn with_capacity(trunks: usize, slots: usize) -> Self {
        Self { by_age: Lists::new(trunks * 2, slots, ()), by_code: vec![0; slots / BLOCK as usize] }
    }

    pub(crate) fn grow(&mut self, slots: usize) {
        self.by_age.grow(slots, ());
    }

    /// Lists the circuit or takes it off, as its state now calls for.
    #[inline(always)]
    pub(crate) fn update(
        &mut self,
        slot: Slot,
        (trunk, controlled): (TrunkId, bool),
        selectable: bool,
    ) {
        if selectable == self.by_age.is_listed(slot.0) {
            return;
        }
        self.by_code[(slot.0 / BLOCK) as usize] ^= 1 << (slot.0 % BLOCK);
        if selectable {
            self.by_age.push_back(list(trunk, controlled), slot.0, ());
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

    /// The first circuit and the time slots for a call on several circuits of one block.
    #[cold]
    pub(crate) fn choose_several(
        &self,
        trunk: &Trunk,
        medium: Medium,
        blocks: impl DoubleEndedIterator<Item = u32>,
    ) -> Option<(Slot, u32)> {
        // The two ends hunt from opposite ends, which makes a dual seizure rare.
        let from_top = match trunk.selection {
            Selection::Controlled => trunk.local > trunk.remote,
            method => method == Selection::Descending,
        };
        let mut found = blocks.filter_map(|block| {
            Some((block, choose_time_slots(self.by_code[block as usize], medium, from_top)?))
        });
        let (block, time_slots) = if from_top { found.next_back() } else { found.next() }?;
        Some((Slot(block * BLOCK + time_slots.trailing_zeros()), time_slots))
    }

    /// The circuit to take next from a trunk, whose blocks on this worker are `blocks`.
    #[inline]
    pub(crate) fn choose(
        &self,
        trunk: TrunkId,
        method: Selection,
        blocks: impl DoubleEndedIterator<Item = u32>,
    ) -> Option<Slot> {
        let last_released = || self.by_age.back(list(trunk, false)).map(|(slot, ())| Slot(slot));
        let Slot(by_age) = self.oldest(trunk).or_else(last_released)?;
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

/// The `count` lowest of some time slots, if there are that many.
pub(crate) fn lowest(time_slots: u32, count: u8) -> Option<u32> {
    let rest =
        (0..count).try_fold(time_slots, |rest, _| rest.checked_sub(1).map(|lower| rest & lower))?;
    Some(time_slots ^ rest)
}

/// The time slots for a call among those that are `idle`. A medium with a name of its own takes
/// one of its fixed groups, and N x 64 kbit/s takes any.
fn choose_time_slots(idle: u32, medium: Medium, from_top: bool) -> Option<u32> {
    let count = medium.circuits()?;
    if medium.text().is_none() {
        let turn = |time_slots: u32| if from_top { time_slots.reverse_bits() } else { time_slots };
        return lowest(turn(idle & USABLE_TIME_SLOTS), count).map(turn);
    }
    let mut rest = USABLE_TIME_SLOTS;
    let groups = std::iter::from_fn(|| lowest(rest, count).inspect(|group| rest ^= group));
    let mut free = groups.filter(|group| group & !idle == 0);
    if from_top { free.last() } else { free.next() }
}

#[inline]
fn list(trunk: TrunkId, controlled: bool) -> u32 {
    u32::from(trunk.0) * 2 + u32::from(controlled)
}
