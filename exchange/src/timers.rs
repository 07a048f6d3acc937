//! The running timers of a shard: one queue for each duration, so each queue is in order of
//! expiry and starting or stopping a timer is O(1).

use std::time::Duration;

use trunkline_codec::Time;

use crate::circuit::Slot;
use crate::lists::Lists;
use crate::{Plan, Timer, TrunkId};

/// A circuit runs at most one timer in each lane.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lane {
    /// What the call's state waits for.
    State,
    /// A timer that runs beside that one.
    Side,
    /// The wait for more of a message.
    Information,
    /// What a bearer association waits for.
    Bearer,
}

const LANES: u32 = 4;

#[derive(Debug)]
pub(crate) struct Timers {
    /// An item for each circuit in each lane, lane after lane.
    running: Lists<(Time, Timer)>,
    /// For each circuit, a bit for each lane that may be in use. It spares a look at the others.
    lanes: Vec<u8>,
    /// The duration of each queue, in nanoseconds.
    durations: Vec<u64>,
    /// For each trunk, the queue of each timer.
    queues: Vec<[u32; Timer::COUNT]>,
    /// No timer expires before this.
    earliest: Time,
}

impl Timers {
    pub(crate) fn new(plan: &Plan, slots: usize) -> Self {
        let nanos = |duration: Duration| (Time::ZERO + duration).0;
        let sets = || plan.trunks().map(|(_, trunk)| Timer::ALL.map(|t| nanos(trunk.timers[t])));
        let mut durations: Vec<u64> = sets().flatten().collect();
        durations.sort_unstable();
        durations.dedup();
        let queue = |duration| durations.partition_point(|&other| other < duration) as u32;
        Self {
            running: Lists::new(durations.len(), slots * LANES as usize, (Time::ZERO, Timer::T1)),
            queues: sets().map(|set| set.map(queue)).collect(),
            durations,
            lanes: vec![0; slots],
            earliest: Time::NEVER,
        }
    }

    /// Starts a timer, in place of any other in its lane.
    #[inline]
    pub(crate) fn start(&mut self, now: Time, (trunk, slot): (TrunkId, Slot), timer: Timer) {
        let queue = self.queues[trunk.index()][timer as usize];
        let deadline = Time(now.0.saturating_add(self.durations[queue as usize]));
        self.lanes[slot.index()] |= 1 << timer.lane() as u8;
        self.running.push_back(queue, self.item(slot, timer.lane()), (deadline, timer));
        self.earliest = self.earliest.min(deadline);
    }

    #[inline]
    pub(crate) fn stop(&mut self, slot: Slot, lane: Lane) {
        let (lanes, bit) = (&mut self.lanes[slot.index()], 1 << lane as u8);
        if *lanes & bit != 0 {
            *lanes &= !bit;
            self.running.remove(self.item(slot, lane));
        }
    }

    #[inline]
    pub(crate) fn stop_all(&mut self, slot: Slot) {
        let mut lanes = std::mem::take(&mut self.lanes[slot.index()]);
        while lanes != 0 {
            self.running.remove(lanes.trailing_zeros() * self.lanes.len() as u32 + slot.0);
            lanes &= lanes - 1;
        }
    }

    #[inline]
    pub(crate) fn deadline(&self) -> Time {
        self.earliest
    }

    /// Takes out the timer that expired first. Of two that expire together, the longer is first,
    /// since it is the one that ends the other's repetitions.
    #[inline]
    pub(crate) fn pop_expired(&mut self, now: Time) -> Option<(Slot, Timer)> {
        if now < self.earliest {
            return None;
        }
        let fronts = (0..self.durations.len() as u32).rev().filter_map(|q| self.running.front(q));
        let first = fronts.min_by_key(|&(_, (deadline, _))| deadline);
        self.earliest = first.map_or(Time::NEVER, |(_, (deadline, _))| deadline);
        let (item, (_, timer)) = first.filter(|_| self.earliest <= now)?;
        self.running.remove(item);
        Some((Slot(item % self.lanes.len() as u32), timer))
    }

    #[inline]
    fn item(&self, slot: Slot, lane: Lane) -> u32 {
        lane as u32 * self.lanes.len() as u32 + slot.0
    }
}
