//! Taking a worker's circuits from one config to the next, while its calls go on.

use std::ops::Range;

use super::circuit::{Blocks, Circuit, Circuits, State};
use super::leg::{LegControl, Legs};
use super::table::{CallTable, Calls};
use crate::Output;
use crate::config::{ExchangeConfig, Slot, TrunkId, WorkerId};
use crate::message::Cause;

/// The circuits that one worker gains and loses.
#[derive(Debug, Default)]
pub(crate) struct CircuitChanges {
    added: Vec<(Slot, Circuits)>,
    removed: Vec<Slot>,
    /// The trunks that have any of them.
    pub(crate) trunks: Vec<TrunkId>,
}

impl CircuitChanges {
    pub(crate) fn new(
        old: Option<&ExchangeConfig>,
        new: &ExchangeConfig,
        worker: WorkerId,
    ) -> Self {
        let mut changes = Self::default();
        for (id, trunk) in new.trunks() {
            let old = old.filter(|old| id.index() < old.trunks().len());
            if old.is_some_and(|old| old.trunk(id).circuits == trunk.circuits) {
                continue;
            }
            let ours = |config: Option<&ExchangeConfig>, cic| {
                config?.locate(id, cic).filter(|&(owner, _)| owner == worker).map(|(_, slot)| slot)
            };
            let before = (changes.added.len(), changes.removed.len());
            for cic in trunk.cics().filter(|&cic| ours(old, cic).is_none()) {
                let circuits = Circuits { trunk: id, cic, time_slots: 0 };
                changes.added.extend(ours(Some(new), cic).map(|slot| (slot, circuits)));
            }
            let had = old.iter().flat_map(|old| old.trunk(id).cics());
            let gone = had.filter(|&cic| ours(Some(new), cic).is_none());
            changes.removed.extend(gone.filter_map(|cic| ours(old, cic)));
            if before != (changes.added.len(), changes.removed.len()) {
                changes.trunks.push(id);
            }
        }
        changes
    }
}

impl<S: Copy + Default> CallTable<S> {
    pub(crate) fn add_circuits<L: Legs<State = S>>(
        &mut self,
        config: &ExchangeConfig,
        changes: &CircuitChanges,
    ) {
        let slots = config.slots(self.worker);
        self.circuits.resize(slots, Circuit::unequipped(S::default()));
        self.router.grow(config.trunks().len());
        self.idle.grow(slots);
        self.timers.grow(slots, config.limits_duration() || config.interim_queue().is_some());
        self.traffic.grow(config.trunks().len());
        self.attempts.grow(slots);
        for &(slot, own) in &changes.added {
            let trunk = config.trunk(own.trunk);
            let (state, leg) = L::equip(trunk);
            self.change(slot, |circuit| {
                let generation = circuit.generation;
                *circuit = Circuit::unequipped(leg);
                (circuit.state, circuit.own, circuit.generation) = (state, own, generation);
                // Where each end numbers its own calls, no seizure is dual.
                circuit.controlled = trunk.profile().has_paths || trunk.controls(own.cic);
            });
        }
    }
}

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// All are blocked first, so that no repeat attempt takes one.
    pub(crate) fn remove_circuits(&mut self, changes: &CircuitChanges) {
        for &slot in &changes.removed {
            self.table.change(slot, |circuit| circuit.blocks = Blocks::LOCAL);
        }
        for &slot in &changes.removed {
            self.leg(slot).clear(slot);
            self.set_state(slot, State::Unequipped);
        }
    }

    pub(crate) fn release_calls(&mut self, slots: Range<usize>) {
        for slot in slots.map(|index| Slot(index as u32)) {
            if let State::Incoming(_) = self.state(slot) {
                self.release(slot, Cause::TEMPORARY_FAILURE);
            }
        }
    }
}
