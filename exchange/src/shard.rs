//! The tables of one worker.

use std::ops::Range;

use trunkline_codec::Time;
use trunkline_codec::bisup::neutral::Memo;

use crate::apm::Apm;
use crate::attempts::Attempts;
use crate::bisup::Connections;
use crate::circuit::Circuit;
use crate::congestion::Throttle;
use crate::selection::IdleCircuits;
use crate::setups::Setups;
use crate::timers::Timers;
use crate::{CircuitStatus, Condition, Growth, Plan, Tally, TrunkId, Usage, WorkerId};

/// Whether new calls may go to a trunk, as far as its links are concerned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Availability {
    /// No link reaches the neighbour (Q.767 4.1.10).
    #[default]
    Paused,
    /// They may.
    Available,
    /// A link's send buffer is filling, and its room is kept for calls in progress.
    Backlogged,
}

#[derive(Debug, Default)]
pub(crate) struct TrunkState {
    pub(crate) availability: Availability,
    pub(crate) throttle: Throttle,
    /// The outgoing calls since the last whose continuity was checked.
    pub(crate) unchecked: u32,
    /// What a B-ISUP trunk has, at its owner.
    pub(crate) connections: Connections,
}

/// How many of a trunk's circuits are in each condition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TrunkLoad {
    /// All of them.
    pub circuits: u32,
    /// Idle and not blocked.
    pub idle: u32,
    /// With a call from the neighbour.
    pub incoming: u32,
    /// With a call to the neighbour.
    pub outgoing: u32,
    /// Waiting for RLC.
    pub releasing: u32,
    /// Waiting for a reset.
    pub resetting: u32,
    /// Being rechecked, or disowned by the neighbour.
    pub out_of_service: u32,
    /// Blocked by either end, whatever else they are doing.
    pub blocked: u32,
}

impl TrunkLoad {
    /// Counts one circuit.
    pub fn add(&mut self, Condition { usage, blocks }: Condition) {
        self.circuits += 1;
        self.blocked += u32::from(!blocks.is_empty());
        match usage {
            Usage::Idle => self.idle += u32::from(blocks.is_empty()),
            Usage::Incoming => self.incoming += 1,
            Usage::Calling | Usage::Outgoing => self.outgoing += 1,
            Usage::Releasing => self.releasing += 1,
            Usage::Resetting => self.resetting += 1,
            Usage::Testing | Usage::Disowned => self.out_of_service += 1,
        }
    }
}

/// The circuits, calls and timers of one worker.
#[derive(Debug)]
pub struct Shard {
    pub(crate) worker: WorkerId,
    pub(crate) circuits: Vec<Circuit>,
    pub(crate) trunks: Vec<TrunkState>,
    pub(crate) idle: IdleCircuits,
    pub(crate) timers: Timers,
    pub(crate) setups: Setups,
    pub(crate) apm: Apm,
    pub(crate) attempts: Attempts,
    pub(crate) memo: Memo,
    /// Whether new calls are refused, because the node is stopping.
    pub is_closing: bool,
    /// Whether new calls are refused, because the bearer controller is slow or gone.
    pub lacks_controller: bool,
    /// For each route, where its weights stand.
    pub(crate) turns: Vec<u32>,
    /// The automatic congestion level that our releases carry, or zero (Q.767 D.2.12).
    pub(crate) congestion_level: u8,
    pub(crate) shedding: Throttle,
    /// What has been counted.
    pub tally: Tally,
}

impl Shard {
    /// The worker's share of the plan. No circuit is used until it has been reset.
    pub fn new(plan: &Plan, worker: WorkerId) -> Self {
        let (room, slots) = (plan.room(), plan.most_slots(worker));
        let mut shard = Self {
            worker,
            circuits: Vec::with_capacity(slots),
            idle: IdleCircuits::with_room(room.trunks, slots),
            trunks: Vec::with_capacity(room.trunks),
            timers: Timers::with_room(room.queues, slots),
            setups: Setups::new(slots),
            apm: Apm::new(plan, slots),
            attempts: Attempts::with_room(if plan.settings.keeps_records { slots } else { 0 }),
            memo: Memo::default(),
            lacks_controller: plan.settings.has_bearer,
            is_closing: false,
            turns: vec![0; room.routes],
            congestion_level: 0,
            shedding: Throttle::default(),
            tally: Tally::default(),
        };
        shard.grow(plan, &mut Growth::new(None, plan, worker));
        shard
    }

    /// No timer expires before this.
    #[inline]
    pub fn deadline(&self) -> Time {
        self.timers.deadline().min(self.apm.buffers.deadline)
    }

    /// Whether new calls may go to a trunk.
    #[inline]
    pub fn availability(&self, trunk: TrunkId) -> Availability {
        self.trunks[trunk.index()].availability
    }

    /// Notes what a trunk's links say.
    pub fn set_availability(&mut self, trunk: TrunkId, availability: Availability) {
        self.trunks[trunk.index()].availability = availability;
    }

    /// The circuits in some places of this worker's table.
    pub fn statuses(&self, slots: Range<usize>, now: Time) -> impl Iterator<Item = CircuitStatus> {
        self.circuits[slots].iter().filter_map(move |circuit| {
            let condition = circuit.condition(&self.circuits)?;
            let sid = self.trunks[circuit.own.trunk.index()].connections.sid_at(circuit.own.cic);
            Some(CircuitStatus { circuits: circuit.own, condition, sid, call: circuit.call(now) })
        })
    }

    /// How many IAMs are kept for repeat attempts.
    pub fn kept_setups(&self) -> usize {
        self.setups.in_use()
    }
}
