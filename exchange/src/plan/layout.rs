//! Which worker owns each circuit, and where in its table the circuit is.

use trunkline_codec::isup::{Cic, DigitString, Group, Location};
use trunkline_codec::mtp::ServiceIndicator;

use super::{BroadbandSettings, Routes, Trunk, TrunkId};
use crate::WorkerId;
use crate::circuit::Slot;

/// Circuits are dealt to workers in aligned blocks of this many, which keeps an E1 together.
pub(crate) const BLOCK: u32 = 32;

#[derive(Clone, Copy, Debug, Default)]
struct Block {
    /// One bit for each circuit that the trunk has.
    equipped: u32,
    first_slot: u32,
    owner: WorkerId,
}

#[derive(Debug, Default)]
struct Layout {
    first_block: u32,
    blocks: Vec<Block>,
    /// The workers that own any of the trunk's circuits, in ascending order.
    owners: Vec<WorkerId>,
    /// The other trunks with the same neighbour, which share this one's range of codes.
    siblings: Vec<TrunkId>,
    /// Whether the trunk is international, and its user part, if nothing else about it can change
    /// a message.
    plain: Option<(bool, ServiceIndicator)>,
}

/// What is set for call control as a whole.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The node's country code, or no digits.
    pub country_code: DigitString,
    /// The hop counter to give an IAM that has none.
    pub hop_counter: Option<u8>,
    /// Whether a bearer controller acts on our requests. Without one, none is made.
    pub has_bearer: bool,
    /// The number by which applications address the node, or no digits.
    pub address: DigitString,
    /// Each worker's buffers for segmented application information.
    pub apm_buffers: usize,
    /// What is set for B-ISUP.
    pub broadband: BroadbandSettings,
}

impl Default for Settings {
    fn default() -> Self {
        let (country_code, address, broadband) = Default::default();
        Self {
            country_code,
            hop_counter: None,
            has_bearer: false,
            address,
            apm_buffers: 256,
            broadband,
        }
    }
}

/// The trunks and routes of a node, shared by its workers and never changed.
#[derive(Debug)]
pub struct Plan {
    trunks: Vec<Trunk>,
    layouts: Vec<Layout>,
    routes: Routes,
    /// The size of each worker's table.
    slots: Vec<u32>,
    location: Location,
    /// What is set for the node as a whole.
    pub settings: Settings,
}

impl Plan {
    /// Deals the blocks of every trunk to `workers` workers in turn.
    pub fn new(trunks: Vec<Trunk>, routes: Routes, workers: u16) -> Self {
        let mut slots = vec![0; workers.into()];
        let mut turns = (0..workers).cycle().map(WorkerId);
        let mut layouts: Vec<_> =
            trunks.iter().map(|trunk| Layout::deal(trunk, &mut turns, &mut slots)).collect();
        for (index, layout) in layouts.iter_mut().enumerate() {
            let is_sibling =
                |&other: &usize| other != index && trunks[other].has_relation_of(&trunks[index]);
            layout
                .siblings
                .extend((0..trunks.len()).filter(is_sibling).map(|id| TrunkId(id as u16)));
        }
        let international = trunks.iter().any(Trunk::is_international);
        Self {
            layouts,
            location: if international { Location::INTERNATIONAL } else { Location::TRANSIT },
            trunks,
            routes,
            slots,
            settings: Settings::default(),
        }
    }

    /// Whether the two trunks are so alike that a message with nothing unusual crosses as it is.
    #[inline]
    pub(crate) fn is_plain(&self, from: TrunkId, to: TrunkId) -> bool {
        let plain = self.layouts[from.index()].plain;
        plain.is_some() && plain == self.layouts[to.index()].plain
    }

    /// Whether the node is a serving node on a trunk, with a bearer for each of its calls.
    #[inline]
    pub fn serves(&self, trunk: TrunkId) -> bool {
        self.settings.has_bearer && self.trunk(trunk).is_bicc()
    }

    /// Every worker.
    pub fn workers(&self) -> impl ExactSizeIterator<Item = WorkerId> + use<> {
        (0..self.slots.len() as u16).map(WorkerId)
    }

    /// Every trunk.
    pub fn trunks(&self) -> impl ExactSizeIterator<Item = (TrunkId, &Trunk)> {
        self.trunks.iter().enumerate().map(|(index, trunk)| (TrunkId(index as u16), trunk))
    }

    /// One trunk.
    #[inline]
    pub fn trunk(&self, id: TrunkId) -> &Trunk {
        &self.trunks[id.index()]
    }

    /// The trunk with this name.
    pub fn trunk_named(&self, name: &str) -> Option<TrunkId> {
        self.trunks().find(|(_, trunk)| trunk.name == name).map(|(id, _)| id)
    }

    /// The routes.
    #[inline]
    pub fn routes(&self) -> &Routes {
        &self.routes
    }

    /// Among the trunks with the same neighbour as `trunk`, the one that has `cic`; else `trunk`.
    #[inline]
    pub fn trunk_with(&self, trunk: TrunkId, cic: Cic) -> TrunkId {
        let mut siblings = self.layouts[trunk.index()].siblings.iter().copied();
        siblings.find(|&sibling| self.locate(sibling, cic).is_some()).unwrap_or(trunk)
    }

    /// A trunk, and the others with the same neighbour.
    pub fn with_siblings(&self, trunk: TrunkId) -> impl Iterator<Item = TrunkId> {
        self.layouts[trunk.index()].siblings.iter().copied().chain([trunk])
    }

    /// The worker that owns a circuit, if the trunk has it.
    #[inline]
    pub fn owner(&self, trunk: TrunkId, cic: Cic) -> Option<WorkerId> {
        self.locate(trunk, cic).map(|(owner, _)| owner)
    }

    /// A hardware block of one circuit needs a range of two. Where the trunk lacks the next
    /// circuit, this takes the one before instead.
    pub fn within_trunk(&self, trunk: TrunkId, group: Group) -> Group {
        let before =
            group.cic.0.checked_sub(1).map(Cic).filter(|_| !group.cic.0.is_multiple_of(BLOCK));
        match before.filter(|&before| self.owner(trunk, before).is_some()) {
            Some(cic) if group.range == 1 && self.owner(trunk, group.last()).is_none() => {
                Group { cic, status: [1].into_iter().collect(), ..group }
            }
            _ => group,
        }
    }

    /// Splits ascending circuits into runs that one group message can name and one worker owns.
    /// Each is a first circuit and how many follow it.
    pub fn runs(circuits: impl IntoIterator<Item = Cic>) -> Vec<(Cic, u8)> {
        let mut runs: Vec<(Cic, u8)> = Vec::new();
        for cic in circuits {
            match runs.last_mut() {
                Some((first, range)) if first.plus(*range + 1) == cic && cic.0 % BLOCK != 0 => {
                    *range += 1
                }
                _ => runs.push((cic, 0)),
            }
        }
        runs
    }

    #[inline]
    pub(crate) fn locate(&self, trunk: TrunkId, cic: Cic) -> Option<(WorkerId, Slot)> {
        let layout = &self.layouts[trunk.index()];
        let block = layout.blocks.get((cic.0 / BLOCK).wrapping_sub(layout.first_block) as usize)?;
        let offset = cic.0 % BLOCK;
        (block.equipped >> offset & 1 != 0)
            .then_some((block.owner, Slot(block.first_slot + offset)))
    }

    /// The size of a worker's table. A trunk's slots there are consecutive and in the order of
    /// their circuits.
    pub fn slots(&self, worker: WorkerId) -> usize {
        self.slots[worker.index()] as usize
    }

    /// The next worker after `after` that owns circuits of the trunk, going round no further than
    /// `origin`.
    pub(crate) fn next_owner(
        &self,
        trunk: TrunkId,
        after: WorkerId,
        origin: WorkerId,
    ) -> Option<WorkerId> {
        let distance = |worker: WorkerId| worker.0.wrapping_sub(origin.0);
        let owners = self.layouts[trunk.index()].owners.iter().copied();
        owners.filter(|&owner| distance(owner) > distance(after)).min_by_key(|&o| distance(o))
    }

    /// The location of the causes that this node gives (Q.767 4.1.2.2).
    #[inline]
    pub(crate) fn location(&self) -> Location {
        self.location
    }
}

impl Layout {
    fn deal(trunk: &Trunk, turns: &mut impl Iterator<Item = WorkerId>, slots: &mut [u32]) -> Self {
        let first_block = trunk.cics().next().map_or(0, |cic| cic.0 / BLOCK);
        let plain = trunk.is_plain().then(|| (trunk.is_international(), trunk.protocol.service()));
        // Any association of a B-ISUP trunk may come to use any of its paths, so one worker has them all.
        let sole = trunk.is_bisup().then(|| turns.next()).flatten();
        let mut layout = Self { first_block, plain, ..Self::default() };
        for cic in trunk.cics() {
            let index = (cic.0 / BLOCK - first_block) as usize;
            if index >= layout.blocks.len() {
                let owner = sole.or_else(|| turns.next()).unwrap_or_default();
                layout.blocks.resize(index, Block::default());
                layout.blocks.push(Block { equipped: 0, first_slot: slots[owner.index()], owner });
                layout.owners.push(owner);
                slots[owner.index()] += BLOCK;
            }
            layout.blocks[index].equipped |= 1 << (cic.0 % BLOCK);
        }
        layout.owners.sort_unstable();
        layout.owners.dedup();
        layout
    }
}
