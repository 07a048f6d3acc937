//! Which worker owns each circuit, and where in its table the circuit is.

use std::collections::HashMap;

use trunkline_codec::isup::Cic;

use super::trunk::Trunk;

/// A worker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct WorkerId(pub u16);

impl WorkerId {
    /// Stands in a [`Leg`](crate::Leg) for the application of the worker that has the other leg.
    pub const APPLICATION: Self = Self(u16::MAX);

    /// The worker's place among all.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A circuit, by its place in its owner's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(pub(crate) u32);

impl Slot {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Circuits are dealt to workers in aligned blocks of this many, which keeps an E1 together.
pub(crate) const BLOCK: u32 = 32;

#[derive(Clone, Copy, Debug, Default)]
struct Block {
    /// One bit for each circuit that the trunk has.
    equipped: u32,
    first_slot: u32,
    owner: WorkerId,
}

/// The places of one trunk's circuits.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    first_block: u32,
    blocks: Vec<Block>,
    /// The workers that own any of them, in ascending order.
    pub(super) owners: Vec<WorkerId>,
}

/// Gives out the places of the workers' tables.
#[derive(Clone, Debug)]
pub(super) struct SlotAllocator {
    /// The size of each table.
    pub(super) slots: Vec<u32>,
    /// In each, the first places of the blocks that an earlier config gave up.
    pub(super) spare: Vec<Vec<u32>>,
    turn: usize,
}

impl SlotAllocator {
    pub(super) fn new(workers: usize) -> Self {
        Self { slots: vec![0; workers], spare: vec![Vec::new(); workers], turn: 0 }
    }

    fn next_worker(&mut self) -> WorkerId {
        self.turn += 1;
        WorkerId(((self.turn - 1) % self.slots.len()) as u16)
    }

    /// The blocks of a `sole` owner follow one another.
    fn block(&mut self, sole: Option<WorkerId>) -> Block {
        let owner = sole.unwrap_or_else(|| self.next_worker());
        let spare = sole.is_none().then(|| self.spare[owner.index()].pop()).flatten();
        let first_slot = spare.unwrap_or_else(|| {
            self.slots[owner.index()] += BLOCK;
            self.slots[owner.index()] - BLOCK
        });
        Block { equipped: 0, first_slot, owner }
    }
}

impl Layout {
    /// The layout of a trunk that had this one. Its blocks stay where they are; those that it gives
    /// up are added to `freed`.
    pub(super) fn reloaded(
        &self,
        trunk: &Trunk,
        allocator: &mut SlotAllocator,
        freed: &mut Vec<(WorkerId, u32)>,
    ) -> Self {
        let mut old: HashMap<u32, Block> = (self.first_block..)
            .zip(self.blocks.iter().copied())
            .filter(|(_, block)| block.equipped != 0)
            .collect();
        // Any association of a B-ISUP trunk may come to use any of its paths, so one worker has them all.
        let sole = trunk
            .profile()
            .has_paths
            .then(|| self.owners.first().copied().unwrap_or_else(|| allocator.next_worker()));
        let first_block = trunk.cics().next().map_or(0, |cic| cic.0 / BLOCK);
        let mut layout = Self { first_block, ..Self::default() };
        for cic in trunk.cics() {
            let index = (cic.0 / BLOCK - first_block) as usize;
            if index >= layout.blocks.len() {
                let block = old.remove(&(cic.0 / BLOCK)).unwrap_or_else(|| allocator.block(sole));
                layout.blocks.resize(index, Block::default());
                layout.blocks.push(Block { equipped: 0, ..block });
                layout.owners.push(block.owner);
            }
            layout.blocks[index].equipped |= 1 << (cic.0 % BLOCK);
        }
        freed.extend(old.values().map(|block| (block.owner, block.first_slot)));
        layout.owners.sort_unstable();
        layout.owners.dedup();
        layout
    }

    #[inline]
    pub(super) fn locate(&self, cic: Cic) -> Option<(WorkerId, Slot)> {
        let block = self.blocks.get((cic.0 / BLOCK).wrapping_sub(self.first_block) as usize)?;
        let offset = cic.0 % BLOCK;
        (block.equipped >> offset & 1 != 0)
            .then_some((block.owner, Slot(block.first_slot + offset)))
    }

    #[inline]
    pub(super) fn first_slot(&self) -> Slot {
        Slot(self.blocks.first().map_or(0, |block| block.first_slot))
    }

    /// A worker's blocks, by their places in its table, in the order of their circuits.
    #[inline]
    pub(super) fn blocks(&self, worker: WorkerId) -> impl DoubleEndedIterator<Item = u32> {
        let owned =
            self.blocks.iter().filter(move |block| block.equipped != 0 && block.owner == worker);
        owned.map(|block| block.first_slot / BLOCK)
    }
}
