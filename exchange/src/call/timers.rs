//! The running timers of a shard: one queue for each duration, so each queue is in order of
//! expiry and starting or stopping a timer is O(1).

use std::cmp::Reverse;

use trunkline_codec::Time;

use crate::config::{ExchangeConfig, Lane, Queue, Slot, Timer, TrunkId};
use crate::lists::Lists;

/// The lanes of the protocols' timers. That of a call's duration follows them.
const LANES: usize = Lane::Duration as usize;

#[derive(Debug)]
pub(super) struct Timers {
    /// In each lane, a list for each of the config's queues and an item for each circuit.
    running: [Lists<Time>; LANES + 1],
    /// For each circuit, the timer in each lane.
    lanes: Vec<[Option<Timer>; LANES]>,
    /// No timer expires before this.
    earliest: Time,
}

impl Timers {
    pub(super) fn with_capacity(queues: usize, slots: usize) -> Self {
        let running = std::array::from_fn(|_| Lists::new(queues, slots, Time::ZERO));
        Self { running, lanes: Vec::with_capacity(slots), earliest: Time::NEVER }
    }

    pub(super) fn grow(&mut self, slots: usize, times_duration: bool) {
        let used = &mut self.running[..LANES + usize::from(times_duration)];
        used.iter_mut().for_each(|lane| lane.grow(slots, Time::ZERO));
        self.lanes.resize(slots, [None; _]);
    }

    /// Begins to fetch the lanes that every call uses.
    #[inline(always)]
    pub(super) fn prefetch(&self, slot: Slot) {
        prefetch_index::prefetch_index(&self.lanes, slot.index());
        self.running[Lane::State as usize].prefetch(slot.0);
        self.running[Lane::Side as usize].prefetch(slot.0);
    }

    /// Starts a timer, in place of any other in its lane.
    #[inline(always)]
    pub(super) fn start(
        &mut self,
        config: &ExchangeConfig,
        now: Time,
        (trunk, slot): (TrunkId, Slot),
        timer: Timer,
    ) {
        let (queue, lane) = (config.queue_of(trunk, timer), timer.lane());
        let deadline = Time(now.0.saturating_add(config.queues()[queue as usize].nanos));
        self.lanes[slot.index()][lane as usize] = Some(timer);
        self.running[lane as usize].push_back(queue, slot.0, deadline);
        self.earliest = self.earliest.min(deadline);
    }

    pub(super) fn start_duration(
        &mut self,
        config: &ExchangeConfig,
        now: Time,
        slot: Slot,
        queue: u32,
    ) {
        let deadline = Time(now.0.saturating_add(config.queues()[queue as usize].nanos));
        self.running[LANES].push_back(queue, slot.0, deadline);
        self.earliest = self.earliest.min(deadline);
    }

    pub(super) fn stop_duration(&mut self, slot: Slot) {
        if self.running[LANES].is_listed(slot.0) {
            self.running[LANES].remove(slot.0);
        }
    }

    #[inline(always)]
    pub(super) fn stop(&mut self, slot: Slot, lane: Lane) {
        if self.lanes[slot.index()][lane as usize].take().is_some() {
            self.running[lane as usize].remove(slot.0);
        }
    }

    #[inline(always)]
    pub(super) fn stop_all(&mut self, slot: Slot) {
        let timers = std::mem::take(&mut self.lanes[slot.index()]);
        if timers == [None; _] {
            return;
        }
        for (lane, timer) in self.running.iter_mut().zip(timers) {
            timer.inspect(|_| lane.remove(slot.0));
        }
    }

    #[inline]
    pub(super) fn deadline(&self) -> Time {
        self.earliest
    }

    /// Takes out the timer that expired first. Of two that expire together, the longer is first,
    /// since it is the one that ends the other's repetitions. That of a call's duration has no name.
    #[inline]
    pub(super) fn pop_expired(
        &mut self,
        config: &ExchangeConfig,
        now: Time,
    ) -> Option<(Slot, Option<Timer>)> {
        if now < self.earliest {
            return None;
        }
        let front = |(place, queue): (u32, &Queue)| {
            let (slot, deadline) = self.running[queue.lane as usize].front(place)?;
            Some(((deadline, Reverse(queue.nanos)), slot, queue.lane as usize))
        };
        let first = (0..).zip(config.queues()).filter_map(front).min_by_key(|&(order, ..)| order);
        self.earliest = first.map_or(Time::NEVER, |((deadline, _), ..)| deadline);
        let (_, slot, lane) = first.filter(|_| self.earliest <= now)?;
        self.running[lane].remove(slot);
        Some((Slot(slot), self.lanes[slot as usize].get_mut(lane).and_then(Option::take)))
    }
}
