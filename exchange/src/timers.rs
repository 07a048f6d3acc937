//! The running timers of a shard: one queue for each duration, so each queue is in order of
//! expiry and starting or stopping a timer is O(1).

use std::cmp::Reverse;

use trunkline_codec::Time;

use crate::circuit::Slot;
use crate::lists::Lists;
use crate::{Plan, Timer, TrunkId};

/// A circuit runs at most one timer in each lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

const LANES: usize = 4;

/// The timers of one lane and one duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Queue {
    pub(crate) nanos: u64,
    pub(crate) lane: Lane,
}

#[derive(Debug)]
pub(crate) struct Timers {
    /// In each lane, a list for each of the plan's queues and an item for each circuit.
    running: [Lists<Time>; LANES],
    /// For each circuit, the timer in each lane.
    lanes: Vec<[Option<Timer>; LANES]>,
    /// No timer expires before this.
    earliest: Time,
}

impl Timers {
    pub(crate) fn with_room(queues: usize, slots: usize) -> Self {
        let running = std::array::from_fn(|_| Lists::new(queues, slots, Time::ZERO));
        Self { running, lanes: Vec::with_capacity(slots), earliest: Time::NEVER }
    }

    pub(crate) fn grow(&mut self, slots: usize) {
        self.running.iter_mut().for_each(|lane| lane.grow(slots, Time::ZERO));
        self.lanes.resize(slots, [None; _]);
    }

    /// Begins to fetch the lanes that every call uses.
    #[inline(always)]
    pub(crate) fn prefetch(&self, slot: Slot) {
        prefetch_index::prefetch_index(&self.lanes, slot.index());
        self.running[Lane::State as usize].prefetch(slot.0);
        self.running[Lane::Side as usize].prefetch(slot.0);
    }

    /// Starts a timer, in place of any other in its lane.
    #[inline(always)]
    pub(crate) fn start(
        &mut self,
        plan: &Plan,
        now: Time,
        (trunk, slot): (TrunkId, Slot),
        timer: Timer,
    ) {
        let (queue, lane) = (plan.queue_of(trunk, timer), timer.lane());
        let deadline = Time(now.0.saturating_add(plan.queues()[queue as usize].nanos));
        self.lanes[slot.index()][lane as usize] = Some(timer);
        self.running[lane as usize].push_back(queue, slot.0, deadline);
        self.earliest = self.earliest.min(deadline);
    }

    #[inline]
    pub(crate) fn stop(&mut self, slot: Slot, lane: Lane) {
        if self.lanes[slot.index()][lane as usize].take().is_some() {
            self.running[lane as usize].remove(slot.0);
        }
    }

    #[inline]
    pub(crate) fn stop_all(&mut self, slot: Slot) {
        let timers = std::mem::take(&mut self.lanes[slot.index()]);
        for (lane, timer) in self.running.iter_mut().zip(timers) {
            timer.inspect(|_| lane.remove(slot.0));
        }
    }

    #[inline]
    pub(crate) fn deadline(&self) -> Time {
        self.earliest
    }

    /// Takes out the timer that expired first. Of two that expire together, the longer is first,
    /// since it is the one that ends the other's repetitions.
    #[inline]
    pub(crate) fn pop_expired(&mut self, plan: &Plan, now: Time) -> Option<(Slot, Timer)> {
        if now < self.earliest {
            return None;
        }
        let front = |(place, queue): (u32, &Queue)| {
            let (slot, deadline) = self.running[queue.lane as usize].front(place)?;
            Some(((deadline, Reverse(queue.nanos)), slot, queue.lane as usize))
        };
        let first = (0..).zip(plan.queues()).filter_map(front).min_by_key(|&(order, ..)| order);
        self.earliest = first.map_or(Time::NEVER, |((deadline, _), ..)| deadline);
        let (_, slot, lane) = first.filter(|_| self.earliest <= now)?;
        self.running[lane].remove(slot);
        Some((Slot(slot), self.lanes[slot as usize][lane].take()?))
    }
}
