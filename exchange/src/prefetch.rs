//! Asking for a circuit's memory before it is needed. With many trunks or calls, each message is
//! about a circuit that has left the cache, and the waits for those cost more than the procedures.

use prefetch_index::prefetch_index;
use trunkline_codec::isup::Cic;

use crate::circuit::{Slot, State};
use crate::{Plan, Shard, TrunkId, WorkerId};

/// The circuit that a message names, and where it is if the trunk has it.
#[derive(Clone, Copy, Debug)]
pub struct Addressee {
    /// Its trunk.
    pub trunk: TrunkId,
    /// Its code.
    pub cic: Cic,
    pub(crate) place: Option<(WorkerId, Slot)>,
}

impl Addressee {
    /// Looks it up.
    #[inline(always)]
    pub fn find(plan: &Plan, trunk: TrunkId, cic: Cic) -> Self {
        Self { trunk, cic, place: plan.locate(trunk, cic) }
    }
}

impl Shard {
    /// Begins to fetch a circuit, if it is this worker's.
    #[inline(always)]
    pub fn prefetch(&self, to: &Addressee) {
        if let Some(slot) = self.own_slot(to) {
            self.prefetch_slot(slot);
        }
    }

    /// Begins to fetch the other leg of a circuit's call. The circuit itself should have come by now.
    #[inline(always)]
    pub fn prefetch_peer(&self, to: &Addressee) {
        if let Some(circuit) = self.own_slot(to).and_then(|slot| self.circuits.get(slot.index()))
            && let State::Incoming(call) | State::Outgoing(call) = &circuit.state
            && let Some(peer) = call.peer.filter(|peer| peer.worker == self.worker)
        {
            self.prefetch_slot(Slot(peer.slot));
        }
    }

    #[inline(always)]
    fn own_slot(&self, to: &Addressee) -> Option<Slot> {
        to.place.filter(|&(owner, _)| owner == self.worker).map(|(_, slot)| slot)
    }

    #[inline(always)]
    pub(crate) fn prefetch_slot(&self, slot: Slot) {
        prefetch_index(&self.circuits, slot.index());
        self.timers.prefetch(slot);
        self.idle.prefetch(slot);
    }
}
