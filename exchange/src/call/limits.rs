//! A trunk's limits on its calls at once and on their duration, call gapping, and loops.

use super::circuit::{Phase, State};
use super::leg::Legs;
use super::table::Calls;
use crate::config::{Route, Slot, TrunkLimits};
use crate::message::{Cause, Message, Number};
use crate::routing::Request;
use crate::{Count, Output};

/// The most calls with the same two numbers that may be in set-up back to their own trunk.
const HAIRPIN_LOOP_LIMIT: u8 = 2;

/// With fewer digits so far and no calling number, different calls in overlap look the same.
const TELLING_DIGITS: usize = 9;

bitflags::bitflags! {
    /// How the limits stand toward one leg.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Limited: u8 {
        /// It is one of its trunk's calls at once.
        const COUNTED = 1;
        /// Its duration is timed: for its limit on the outgoing leg, for records on the incoming.
        const TIMED = 2;
        /// Its category and its trunk let it pass congestion control.
        const PRIORITY = 4;
    }
}

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// Counts a call against its trunk's limit. Returns whether there was room.
    #[inline(never)]
    pub(super) fn count_call(&mut self, slot: Slot, limits: &TrunkLimits) -> bool {
        let Some(most) = limits.max_calls else { return true };
        let has_room = self.config.call_count(self.own(slot).trunk).add(most);
        match has_room {
            true => self.circuit_mut(slot).procedures.limited.insert(Limited::COUNTED),
            false => self.count(Count::OverLimit),
        }
        has_room
    }

    #[inline(never)]
    pub(super) fn end_limits(&mut self, slot: Slot) {
        let limited = self.circuit(slot).procedures.limited;
        if limited.contains(Limited::COUNTED) {
            self.config.call_count(self.own(slot).trunk).remove();
        }
        if limited.contains(Limited::TIMED) {
            self.table.timers.stop_duration(slot);
        }
    }

    /// An outgoing leg's call has been answered. The shorter limit of its two trunks applies.
    #[inline(never)]
    pub(super) fn limit_duration(&mut self, slot: Slot) {
        let (config, circuit) = (self.config, self.circuit(slot));
        let queues =
            [circuit.own.trunk, circuit.far_trunk].map(|trunk| config.duration_queue(trunk));
        let shortest =
            queues.into_iter().flatten().min_by_key(|&queue| config.queues()[queue as usize].nanos);
        self.time_duration(slot, shortest);
    }

    pub(super) fn await_interim(&mut self, slot: Slot) {
        self.time_duration(slot, self.config.interim_queue());
    }

    fn time_duration(&mut self, slot: Slot, queue: Option<u32>) {
        if let Some(queue) = queue {
            self.circuit_mut(slot).procedures.limited.insert(Limited::TIMED);
            self.table.timers.start_duration(self.config, self.now, slot, queue);
        }
    }

    pub(super) fn on_duration(&mut self, slot: Slot) {
        match self.state(slot) {
            State::Outgoing(_) => self.fail(slot, Count::DurationExpired, Cause::TIMER_EXPIRED),
            _ => self.record_interim(slot),
        }
    }

    /// Why a call that has a route is refused all the same, if it is.
    pub(super) fn gap_or_loop(
        &mut self,
        slot: Slot,
        request: &Request,
        set_up: &Message,
    ) -> Option<(Count, Cause)> {
        let limit = self.config.side(self.own(slot).trunk).policy.loop_limit;
        if limit.is_some_and(|limit| self.is_looping(slot, set_up, limit)) {
            return Some((Count::Loops, Cause::ROUTING_ERROR));
        }
        let (gap, allowance) = self.config.gap(request.called.number.signals()).0?;
        let has_priority = self.circuit(slot).procedures.limited.contains(Limited::PRIORITY);
        (!has_priority && !allowance.admits(self.now)).then_some((Count::Gapped, gap.cause))
    }

    /// Whether a call may go back out on the trunk that it came on.
    #[cold]
    pub(super) fn may_hairpin(&mut self, slot: Slot, route: &Route) -> bool {
        let from = self.config.side(self.own(slot).trunk);
        let is_watched = from.policy.hairpin.is_none() && from.policy.loop_limit.is_none();
        self.config.allows_hairpin(route, from.id)
            && !self.kept(slot).filter(|_| is_watched).is_some_and(|set_up| {
                let set_up = set_up.message();
                let has_counter =
                    set_up.has_hop_counter() || self.config.settings.hop_counter.is_some();
                let counts_hops = has_counter && from.profile().subset.is_none();
                !counts_hops && self.is_looping(slot, &set_up, HAIRPIN_LOOP_LIMIT)
            })
    }

    fn is_looping(&mut self, slot: Slot, set_up: &Message, limit: u8) -> bool {
        let is_telling =
            |called: Number| called.digits.is_complete() || called.digits.len() >= TELLING_DIGITS;
        if !set_up.called().is_some_and(is_telling) && set_up.calling().is_none() {
            return false;
        }
        let (trunk, generation) = (self.own(slot).trunk, self.circuit(slot).generation);
        let circuits = &self.table.circuits;
        let is_in_set_up = |slot: Slot, generation| {
            let circuit = &circuits[slot.index()];
            circuit.generation == generation
                && matches!(circuit.state, State::Incoming(phase) if phase <= Phase::Calling)
        };
        self.table.recent.add((trunk, set_up.numbers()), (slot, generation), is_in_set_up)
            >= limit.into()
    }
}
