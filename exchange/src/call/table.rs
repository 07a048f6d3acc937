//! A worker's circuits, and a leg's access to its own.

use trunkline_codec::Time;

use super::attempts::Attempts;
use super::circuit::{Blocks, Circuit, Circuits, Phase, State};
use super::event::Leg;
use super::kept::KeptMessages;
use super::leg::{LegControl, Legs};
use super::prefetch::Addressee;
use super::status::Condition;
use super::timers::Timers;
use super::traffic::Traffic;
use crate::config::{ExchangeConfig, Lane, Slot, Timer, Trunk, TrunkId, WorkerId};
use crate::routing::{IdleCircuits, RecentCalls, Router, Throttling};
use crate::{Count, Output, Tally};

/// The circuits, calls and timers of one worker. `S` is what a leg keeps in a circuit.
#[derive(Debug)]
pub(crate) struct CallTable<S> {
    pub(super) worker: WorkerId,
    pub(super) circuits: Vec<Circuit<S>>,
    pub(super) idle: IdleCircuits,
    pub(super) timers: Timers,
    pub(super) kept: KeptMessages,
    pub(super) attempts: Attempts,
    pub(crate) router: Router,
    pub(crate) traffic: Traffic,
    pub(super) recent: RecentCalls,
    /// The automatic congestion level that our releases carry, or zero (Q.767 D.2.12).
    pub(super) congestion_level: u8,
    pub(super) shedding: Throttling,
}

impl<S> CallTable<S> {
    /// With room for all that the config can grow to, and no circuit yet.
    pub(crate) fn new(config: &ExchangeConfig, worker: WorkerId) -> Self {
        let (capacity, slots) = (config.capacity(), config.most_slots(worker));
        let records = if config.settings.keeps_records { slots } else { 0 };
        Self {
            worker,
            circuits: Vec::with_capacity(slots),
            idle: IdleCircuits::with_capacity(capacity.trunks, slots),
            timers: Timers::with_capacity(capacity.queues, slots),
            kept: KeptMessages::new(slots),
            attempts: Attempts::with_capacity(
                records,
                if config.policy().keeps_details { records } else { 0 },
            ),
            traffic: Traffic::with_capacity(capacity.trunks),
            recent: RecentCalls::new(),
            router: Router::with_capacity(capacity.trunks, capacity.routes),
            congestion_level: 0,
            shedding: Throttling::default(),
        }
    }

    #[inline]
    pub(crate) fn worker(&self) -> WorkerId {
        self.worker
    }

    /// No timer expires before this.
    #[inline]
    pub(crate) fn deadline(&self) -> Time {
        self.timers.deadline()
    }

    pub(crate) fn kept_count(&self) -> usize {
        self.kept.in_use()
    }

    /// Changes a circuit, and keeps the idle circuits true.
    #[inline(always)]
    pub(super) fn change(&mut self, slot: Slot, change: impl FnOnce(&mut Circuit<S>)) {
        let circuit = &mut self.circuits[slot.index()];
        change(circuit);
        self.idle.update(slot, (circuit.own.trunk, circuit.controlled), circuit.is_selectable());
    }
}

/// Why a worker takes no new call at all.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Closure {
    pub(crate) is_stopping: bool,
    pub(crate) lacks_controller: bool,
}

/// A worker's calls at one moment, with all that they act on.
///
/// A leg on the same worker is signalled by a direct call, and may signal back before that
/// returns. So every procedure changes its own circuit first, and signals last.
pub(crate) struct Calls<'a, O, L: Legs> {
    pub(crate) config: &'a ExchangeConfig,
    pub(crate) out: &'a mut O,
    pub(crate) tally: &'a mut Tally,
    pub(crate) legs: &'a mut L,
    pub(crate) now: Time,
    pub(super) table: &'a mut CallTable<L::State>,
    pub(super) closure: Closure,
}

impl<'a, O: Output, L: Legs> Calls<'a, O, L> {
    #[inline(always)]
    pub(crate) fn new(
        config: &'a ExchangeConfig,
        (table, legs, tally): (&'a mut CallTable<L::State>, &'a mut L, &'a mut Tally),
        closure: Closure,
        (out, now): (&'a mut O, Time),
    ) -> Self {
        Self { config, out, tally, legs, now, table, closure }
    }

    #[inline(always)]
    pub(super) fn circuit(&self, slot: Slot) -> &Circuit<L::State> {
        &self.table.circuits[slot.index()]
    }

    /// For a change that cannot make the circuit idle, or end its being so.
    #[inline(always)]
    pub(super) fn circuit_mut(&mut self, slot: Slot) -> &mut Circuit<L::State> {
        &mut self.table.circuits[slot.index()]
    }

    #[inline(always)]
    pub(super) fn leg(&mut self, slot: Slot) -> impl LegControl {
        L::leg(self, slot)
    }

    /// What the circuit's own leg keeps in it.
    #[inline(always)]
    pub(crate) fn leg_state(&mut self, slot: Slot) -> &mut L::State {
        &mut self.circuit_mut(slot).leg
    }

    #[inline(always)]
    pub(crate) fn prefetch_peer(&self, to: &Addressee) {
        self.table.prefetch_peer(to);
    }

    #[inline]
    pub(crate) fn worker(&self) -> WorkerId {
        self.table.worker
    }

    #[inline(always)]
    pub(crate) fn state(&self, slot: Slot) -> State {
        self.circuit(slot).state
    }

    #[inline(always)]
    pub(crate) fn phase(&self, slot: Slot) -> Option<Phase> {
        self.state(slot).phase()
    }

    #[inline(always)]
    pub(crate) fn own(&self, slot: Slot) -> Circuits {
        self.circuit(slot).own
    }

    #[inline(always)]
    pub(crate) fn trunk_of(&self, slot: Slot) -> &'a Trunk {
        self.config.trunk(self.own(slot).trunk)
    }

    /// The other leg's trunk. With an application it is the leg's own.
    #[inline(always)]
    pub(crate) fn far_trunk(&self, slot: Slot) -> &'a Trunk {
        self.config.trunk(self.circuit(slot).far_trunk)
    }

    #[inline(always)]
    pub(crate) fn leg_id(&self, slot: Slot) -> Leg {
        Leg { worker: self.table.worker, generation: self.circuit(slot).generation, slot: slot.0 }
    }

    /// Whether the call begins or ends at this node.
    pub(crate) fn faces_application(&self, slot: Slot) -> bool {
        self.phase(slot).is_some() && self.circuit(slot).peer.is_application()
    }

    pub(crate) fn condition(&self, slot: Slot) -> Option<Condition> {
        self.table.condition(slot)
    }

    /// Moves a circuit with no call between the states that have none.
    pub(crate) fn set_state(&mut self, slot: Slot, state: State) {
        debug_assert!(self.phase(slot).is_none() && state.phase().is_none());
        self.table.change(slot, |circuit| circuit.state = state);
    }

    /// Notes the channel that a leg has taken, for the bearer controller and the record.
    #[inline]
    pub(crate) fn set_channel(&mut self, slot: Slot, channel: u32) {
        self.circuit_mut(slot).own.time_slots = channel;
    }

    #[inline(always)]
    pub(crate) fn blocks(&self, slot: Slot) -> Blocks {
        self.circuit(slot).blocks
    }

    pub(crate) fn set_blocks(&mut self, slot: Slot, blocks: Blocks, is_blocked: bool) {
        self.table.change(slot, |circuit| circuit.blocks.set(blocks, is_blocked));
    }

    /// Keeps new calls off a circuit, until as many calls of [`Calls::stop_withholding`].
    pub(crate) fn withhold(&mut self, slot: Slot) {
        self.table.change(slot, |circuit| circuit.withheld = circuit.withheld.saturating_add(1));
    }

    pub(crate) fn stop_withholding(&mut self, slot: Slot) {
        self.table.change(slot, |circuit| circuit.withheld = circuit.withheld.saturating_sub(1));
    }

    pub(crate) fn times_withheld(&self, slot: Slot) -> u16 {
        self.circuit(slot).withheld
    }

    /// The circuit of a trunk that has been idle longest, of those that we control.
    #[inline]
    pub(crate) fn longest_idle(&self, trunk: TrunkId) -> Option<Slot> {
        self.table.idle.oldest(trunk)
    }

    #[inline(always)]
    pub(crate) fn count(&mut self, count: Count) {
        self.tally.events.count(count);
    }

    #[inline(always)]
    pub(crate) fn start(&mut self, slot: Slot, timer: Timer) {
        let trunk = self.own(slot).trunk;
        self.table.timers.start(self.config, self.now, (trunk, slot), timer);
    }

    #[inline(always)]
    pub(crate) fn stop(&mut self, slot: Slot, lane: Lane) {
        self.table.timers.stop(slot, lane);
    }

    /// Sends a message of the leg's own protocol on its circuit.
    #[inline(always)]
    pub(crate) fn send_octets(&mut self, slot: Slot, message: &[u8]) {
        let Circuits { trunk, cic, .. } = self.own(slot);
        self.out.send(trunk, cic, message);
    }
}
