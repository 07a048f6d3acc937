//! Asking for a circuit's memory before it is needed. With many trunks or calls, each message is
//! about a circuit that has left the cache, and the waits for those cost more than the procedures.

use prefetch_index::prefetch_index;

use super::table::CallTable;
use crate::config::{ExchangeConfig, Slot, TrunkId, WorkerId};
use crate::message::Cic;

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
    pub fn find(config: &ExchangeConfig, trunk: TrunkId, cic: Cic) -> Self {
        Self { trunk, cic, place: config.locate(trunk, cic) }
    }
}

impl<S> CallTable<S> {
    /// Begins to fetch a circuit, if it is this worker's.
    #[inline(always)]
    pub(crate) fn prefetch(&self, to: &Addressee) {
        if let Some(slot) = self.own_slot(to) {
            self.prefetch_slot(slot);
        }
    }

    /// Begins to fetch the other leg of a circuit's call. The circuit itself should have come by now.
    #[inline(always)]
    pub(crate) fn prefetch_peer(&self, to: &Addressee) {
        if let Some(circuit) = self.own_slot(to).and_then(|slot| self.circuits.get(slot.index()))
            && circuit.peer.0.worker == self.worker
        {
            self.prefetch_slot(Slot(circuit.peer.0.slot));
        }
    }

    #[inline(always)]
    fn own_slot(&self, to: &Addressee) -> Option<Slot> {
        to.place.filter(|&(owner, _)| owner == self.worker).map(|(_, slot)| slot)
    }

    #[inline(always)]
    pub(super) fn prefetch_slot(&self, slot: Slot) {
        prefetch_index(&self.circuits, slot.index());
        self.timers.prefetch(slot);
        self.idle.prefetch(slot);
    }
}
