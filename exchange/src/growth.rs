//! Taking a shard from one plan to the next, while its calls go on.

use std::ops::Range;

use trunkline_codec::isup::Cause;

use crate::bisup::Connections;
use crate::circuit::{Circuit, Slot, State};
use crate::shard::TrunkState;
use crate::{Blocks, Circuits, Output, Plan, Shard, Step, TrunkId, WorkerId};

const UNEQUIPPED: Circuit = Circuit {
    state: State::Unequipped,
    own: Circuits::NONE,
    far: Circuits::NONE,
    began: 0,
    generation: 0,
    owed: 0,
    blocks: Blocks::empty(),
    controlled: false,
    has_bearer: false,
    is_broadband: false,
};

/// What changes in one worker's tables. It is made, and later dropped, off the worker.
#[derive(Debug)]
pub struct Growth {
    added: Vec<(Slot, Circuits)>,
    removed: Vec<Slot>,
    /// For each B-ISUP trunk that comes or goes, what is to take the place of its connections.
    connections: Vec<(TrunkId, Connections)>,
}

impl Growth {
    /// From `old`, or from nothing, to a plan that succeeds it.
    pub fn new(old: Option<&Plan>, plan: &Plan, worker: WorkerId) -> Self {
        let mut growth = Self { added: Vec::new(), removed: Vec::new(), connections: Vec::new() };
        for (id, trunk) in plan.trunks() {
            let old = old.filter(|old| id.index() < old.trunks().len());
            if old.is_some_and(|old| old.trunk(id).circuits == trunk.circuits) {
                continue;
            }
            let ours = |plan: Option<&Plan>, cic| {
                plan?.locate(id, cic).filter(|&(owner, _)| owner == worker).map(|(_, slot)| slot)
            };
            let before = (growth.added.len(), growth.removed.len());
            for cic in trunk.cics().filter(|&cic| ours(old, cic).is_none()) {
                growth.added.extend(
                    ours(Some(plan), cic)
                        .map(|slot| (slot, Circuits { trunk: id, cic, time_slots: 0 })),
                );
            }
            let gone = old
                .iter()
                .flat_map(|old| old.trunk(id).cics())
                .filter(|&cic| ours(Some(plan), cic).is_none());
            growth.removed.extend(gone.filter_map(|cic| ours(old, cic)));
            if trunk.is_bisup() && before != (growth.added.len(), growth.removed.len()) {
                growth.connections.push((id, Connections::new(trunk)));
            }
        }
        growth
    }
}

impl Shard {
    /// Adds the trunks and circuits of a new plan. [`Step::shrink`] has removed what it lacks.
    pub fn grow(&mut self, plan: &Plan, growth: &mut Growth) {
        let slots = plan.slots(self.worker);
        self.circuits.resize(slots, UNEQUIPPED);
        self.trunks.resize_with(plan.trunks().len(), TrunkState::default);
        self.idle.grow(slots);
        self.timers.grow(slots);
        self.attempts.grow(slots);
        self.apm.grow(plan, slots);
        for (trunk, connections) in &mut growth.connections {
            std::mem::swap(&mut self.trunks[trunk.index()].connections, connections);
        }
        for &(slot, own) in &growth.added {
            let (trunk, circuit) = (plan.trunk(own.trunk), &mut self.circuits[slot.index()]);
            // It is the paths of a B-ISUP trunk that are reset.
            let is_broadband = trunk.is_bisup();
            let (state, controlled) = (
                if is_broadband { State::Idle } else { State::Unknown },
                is_broadband || trunk.controls(own.cic),
            );
            *circuit = Circuit {
                state,
                own,
                controlled,
                is_broadband,
                generation: circuit.generation,
                ..UNEQUIPPED
            };
            self.idle.update(slot, circuit);
        }
    }
}

impl<O: Output> Step<'_, O> {
    /// Takes away the circuits that the next plan lacks. They have drained, but for a late call.
    pub fn shrink(&mut self, growth: &Growth) {
        for &slot in &growth.removed {
            self.change(slot, |circuit| circuit.blocks = Blocks::LOCAL);
        }
        for &slot in &growth.removed {
            self.clear(slot, State::Idle);
            self.change(slot, |circuit| circuit.state = State::Unequipped);
        }
    }

    /// Releases the calls that came in on some places of this worker's table.
    pub fn release_calls(&mut self, slots: Range<usize>) {
        for slot in slots.map(|index| Slot(index as u32)) {
            if let State::Incoming(_) = self.circuit(slot).state {
                self.release(slot, Cause::TEMPORARY_FAILURE);
            }
        }
    }
}
