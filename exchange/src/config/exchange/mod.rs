//! All of a node's trunks and routes, and what is worked out from them.

mod policy;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicU16;
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::isup::{Cic, Group, Location};

pub(crate) use self::policy::Side;
use super::edits::{Edits, TrunkEdits};
use super::layout::{BLOCK, Layout, Slot, SlotAllocator, WorkerId};
use super::limits::{CallCount, Gaps, TrunkLimits};
use super::policy::{Policy, TrunkPolicy};
use super::routes::Routes;
use super::settings::Settings;
use super::timer::{Lane, Queue, Timer};
use super::trunk::{Trunk, TrunkId};

/// What is worked out for one trunk.
#[derive(Debug)]
struct Compiled {
    layout: Layout,
    /// The other trunks with the same neighbour, which share this one's range of codes.
    siblings: Vec<TrunkId>,
    edits: TrunkEdits,
    /// The place of each timer's queue.
    queues: [u32; Timer::COUNT],
    duration_queue: Option<u32>,
    limits: Option<Box<TrunkLimits>>,
    calls: CallCount,
    /// Its calls need more than a walk along their digits.
    analyses_fully: bool,
}

/// What a node's tables have room for: twice its first config and more. Memory that is never
/// reached is never touched.
#[derive(Clone, Debug)]
pub(crate) struct Capacity {
    pub(crate) trunks: usize,
    pub(crate) queues: usize,
    pub(crate) routes: usize,
    slots: Vec<u32>,
}

/// The trunks and routes of a node, shared by its workers until a reload.
#[derive(Debug)]
pub struct ExchangeConfig {
    trunks: Vec<Trunk>,
    compiled: Vec<Compiled>,
    routes: Routes,
    queues: Vec<Queue>,
    allocator: SlotAllocator,
    capacity: Capacity,
    location: Location,
    policy: Policy,
    gaps: Gaps,
    interim_queue: Option<u32>,
    limits_duration: bool,
    local_time: Arc<AtomicU16>,
    /// What is set for the node as a whole.
    pub settings: Settings,
}

impl ExchangeConfig {
    /// Deals the blocks of every trunk to `workers` workers in turn.
    pub fn new(trunks: Vec<Trunk>, routes: Routes, workers: u16) -> Self {
        Self::with_policy(trunks, routes, workers, Policy::default())
    }

    /// The same, with a policy.
    pub fn with_policy(trunks: Vec<Trunk>, routes: Routes, workers: u16, policy: Policy) -> Self {
        let mut config = Self::build(
            (trunks, routes, policy),
            &[],
            (SlotAllocator::new(workers.into()), Vec::new()),
        );
        let most = config.allocator.slots.iter().max().copied().unwrap_or(0);
        config.capacity = Capacity {
            trunks: (2 * config.trunks.len() + 1024).min(u16::MAX.into()),
            queues: 2 * config.queues.len() + 256,
            routes: 2 * config.routes.len() + (1 << 20),
            slots: vec![2 * most + (1 << 16); workers.into()],
        };
        config
    }

    /// The config that follows this one. `trunks` begins with what each of ours has become, and
    /// `routes` comes from [`Routes::reloaded`]. It fails with what has outgrown the node's tables.
    pub fn reloaded(
        &self,
        trunks: Vec<Trunk>,
        routes: Routes,
        settings: Settings,
    ) -> Result<Self, &'static str> {
        self.reloaded_with_policy(trunks, routes, settings, self.policy.clone())
    }

    /// The same, with another policy.
    pub fn reloaded_with_policy(
        &self,
        trunks: Vec<Trunk>,
        routes: Routes,
        settings: Settings,
        policy: Policy,
    ) -> Result<Self, &'static str> {
        let config = Self::build(
            (trunks, routes, policy),
            &self.compiled,
            (self.allocator.clone(), self.queues.clone()),
        );
        let (capacity, local_time) = (self.capacity.clone(), self.local_time.clone());
        let limits = [
            ("trunks", config.trunks.len() > capacity.trunks),
            ("different timer values", config.queues.len() > capacity.queues),
            ("different routes", config.routes.len() > capacity.routes),
            (
                "circuits",
                config.allocator.slots.iter().zip(&capacity.slots).any(|(used, most)| used > most),
            ),
        ];
        limits
            .into_iter()
            .find(|&(_, is_over)| is_over)
            .map_or(Ok(Self { capacity, settings, local_time, ..config }), |(what, _)| Err(what))
    }

    fn build(
        (trunks, routes, mut policy): (Vec<Trunk>, Routes, Policy),
        old: &[Compiled],
        (mut allocator, mut queues): (SlotAllocator, Vec<Queue>),
    ) -> Self {
        let (mut freed, none) = (Vec::new(), Layout::default());
        let mut places: HashMap<Queue, u32> = queues.iter().copied().zip(0..).collect();
        let mut relations = HashMap::<_, Vec<TrunkId>>::new();
        (0..)
            .map(TrunkId)
            .zip(&trunks)
            .for_each(|(id, trunk)| relations.entry(trunk.relation()).or_default().push(id));
        policy.trunks.resize(trunks.len(), TrunkPolicy::default());
        let mut queue = |duration: Duration, lane| {
            let queue = Queue { nanos: (Time::ZERO + duration).0, lane };
            *places.entry(queue).or_insert_with(|| {
                queues.push(queue);
                queues.len() as u32 - 1
            })
        };
        let interim_queue = policy.interim.map(|interval| queue(interval, Lane::Duration));
        let has_portability = policy.portability.is_some();
        let asks_more = has_portability || !policy.gaps.is_empty() || routes.has_conditions();
        let compile = |(index, (trunk, own)): (usize, (&Trunk, &TrunkPolicy))| Compiled {
            layout: old.get(index).map_or(&none, |old| &old.layout).reloaded(
                trunk,
                &mut allocator,
                &mut freed,
            ),
            siblings: relations[&trunk.relation()]
                .iter()
                .copied()
                .filter(|id| id.index() != index && !trunks[id.index()].circuits.is_empty())
                .collect(),
            edits: TrunkEdits::of(trunk, own, has_portability),
            queues: Timer::ALL.map(|timer| {
                let shorter = own.set_up_timeout.filter(|_| timer == Timer::T7);
                queue(shorter.unwrap_or(trunk.timers[timer]), timer.lane())
            }),
            duration_queue: own.max_duration.map(|most| queue(most, Lane::Duration)),
            limits: TrunkLimits::of(trunk, own),
            calls: old.get(index).map(|old| old.calls.clone()).unwrap_or_default(),
            analyses_fully: asks_more
                || own.has_dialling_plan()
                || own.screens()
                || own.loop_limit.is_some(),
        };
        let compiled = trunks.iter().zip(&policy.trunks).enumerate().map(compile).collect();
        freed.sort_unstable();
        freed.into_iter().for_each(|(worker, slot)| allocator.spare[worker.index()].push(slot));
        let international =
            trunks.iter().any(|trunk| trunk.is_international() && !trunk.circuits.is_empty());
        Self {
            compiled,
            location: if international { Location::INTERNATIONAL } else { Location::TRANSIT },
            trunks,
            routes,
            queues,
            allocator,
            capacity: Capacity { trunks: 0, queues: 0, routes: 0, slots: Vec::new() },
            settings: Settings::default(),
            gaps: Gaps::new(&policy.gaps),
            interim_queue,
            limits_duration: policy.trunks.iter().any(|trunk| trunk.max_duration.is_some()),
            local_time: Arc::default(),
            policy,
        }
    }

    pub(crate) fn capacity(&self) -> &Capacity {
        &self.capacity
    }

    pub(crate) fn most_slots(&self, worker: WorkerId) -> usize {
        self.capacity.slots[worker.index()] as usize
    }

    #[inline]
    pub(crate) fn queues(&self) -> &[Queue] {
        &self.queues
    }

    #[inline]
    pub(crate) fn queue_of(&self, trunk: TrunkId, timer: Timer) -> u32 {
        self.compiled[trunk.index()].queues[timer as usize]
    }

    /// Where a B-ISUP trunk's places begin. They follow one another.
    #[inline]
    pub(crate) fn first_slot(&self, trunk: TrunkId) -> Slot {
        self.compiled[trunk.index()].layout.first_slot()
    }

    #[inline]
    pub(crate) fn blocks(
        &self,
        trunk: TrunkId,
        worker: WorkerId,
    ) -> impl DoubleEndedIterator<Item = u32> {
        self.compiled[trunk.index()].layout.blocks(worker)
    }

    pub(crate) fn slots_of(&self, trunk: TrunkId, worker: WorkerId) -> impl Iterator<Item = Slot> {
        self.blocks(trunk, worker).flat_map(|block| block * BLOCK..(block + 1) * BLOCK).map(Slot)
    }

    /// What two trunks ask of the messages from one to the other.
    #[inline]
    pub(crate) fn edits(&self, from: TrunkId, to: TrunkId) -> Edits {
        self.compiled[from.index()].edits.toward(self.compiled[to.index()].edits)
    }

    /// What a trunk asks of a message from no trunk in particular.
    pub(crate) fn edits_toward(&self, to: TrunkId) -> Edits {
        self.compiled[to.index()].edits.alone() | Edits::CALLED_NUMBER
    }

    /// Whether the node is a serving node on a trunk, with a bearer for each of its calls.
    #[inline]
    pub(crate) fn serves(&self, trunk: TrunkId) -> bool {
        self.settings.has_bearer && self.trunk(trunk).profile().has_bearer_control
    }

    /// Every worker.
    pub fn workers(&self) -> impl ExactSizeIterator<Item = WorkerId> + use<> {
        (0..self.allocator.slots.len() as u16).map(WorkerId)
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

    /// The trunk with this name. While another of that name drains, it is the newer.
    pub fn trunk_named(&self, name: &str) -> Option<TrunkId> {
        self.trunks()
            .filter(|(_, trunk)| trunk.name == name && !trunk.circuits.is_empty())
            .last()
            .map(|(id, _)| id)
    }

    /// The routes.
    #[inline]
    pub fn routes(&self) -> &Routes {
        &self.routes
    }

    /// Among the trunks with the same neighbour as `trunk`, the one that has `cic`; else `trunk`.
    #[inline]
    pub fn trunk_with(&self, trunk: TrunkId, cic: Cic) -> TrunkId {
        let mut siblings = self.compiled[trunk.index()].siblings.iter().copied();
        siblings.find(|&sibling| self.locate(sibling, cic).is_some()).unwrap_or(trunk)
    }

    /// A trunk, and the others with the same neighbour.
    pub fn with_siblings(&self, trunk: TrunkId) -> impl Iterator<Item = TrunkId> {
        self.compiled[trunk.index()].siblings.iter().copied().chain([trunk])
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
        self.compiled[trunk.index()].layout.locate(cic)
    }

    /// The size of a worker's table.
    pub fn slots(&self, worker: WorkerId) -> usize {
        self.allocator.slots[worker.index()] as usize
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
        let owners = self.compiled[trunk.index()].layout.owners.iter().copied();
        owners.filter(|&owner| distance(owner) > distance(after)).min_by_key(|&o| distance(o))
    }

    /// The location of the causes that this node gives (Q.767 4.1.2.2).
    #[inline]
    pub(crate) fn location(&self) -> Location {
        self.location
    }
}
