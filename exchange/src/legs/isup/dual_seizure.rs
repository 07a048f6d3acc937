//! An IAM for circuits that are not simply idle: dual seizure (Q.767 D.2.10.1), blocks, and calls
//! on several circuits.

use arrayvec::ArrayVec;
use trunkline_codec::isup::{Cause, Cic, InitialAddress, Message};

use super::multirate::time_slots_of;
use super::state::Maintenance;
use super::{Extension, IsupLeg};
use crate::call::{Phase, Slot, State, members};
use crate::config::BLOCK;
use crate::{Count, Output, Signal};

/// What an IAM finds on one of its circuits.
enum Claim {
    Free,
    /// This circuit's call or test gives way.
    Yields(Slot),
    /// Our call keeps it, and the IAM is ignored.
    Kept,
    Busy,
}

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    #[inline(never)]
    pub(super) fn on_contested_iam(&mut self, slot: Slot, iam: &Message, address: &InitialAddress) {
        let wanted =
            time_slots_of(self.own(slot).cic, iam, self.trunk_of(slot).codes_for(address.medium))
                .filter(|_| self.trunk_of(slot).carries(address.medium));
        let mut refusal = wanted.is_none().then_some(Cause::BEARER_NOT_IMPLEMENTED);
        let mut time_slots = wanted.unwrap_or(0);
        let mut yielding = ArrayVec::<Slot, { BLOCK as usize }>::new();
        for member in members(slot, time_slots) {
            match self.claim(member, (slot, time_slots.count_ones().max(1))) {
                Claim::Yields(leader) if !yielding.contains(&leader) => yielding.push(leader),
                Claim::Free | Claim::Yields(_) => {}
                Claim::Kept => return,
                Claim::Busy if member == slot => return self.on_unexpected(slot),
                Claim::Busy => refusal = Some(Cause::CHANNEL_UNAVAILABLE),
            }
        }
        if refusal.is_some() {
            time_slots = 0;
        }
        // No REL is sent for the calls that lose, and they try other circuits (D.2.10.1.4).
        let losers: ArrayVec<_, { BLOCK as usize }> =
            yielding.into_iter().map(|leader| self.leave(leader, State::Idle)).collect();
        let barred = members(slot, time_slots)
            .filter(|&member| !self.admits_despite_block(member, address.category));
        if barred.count() == 0 {
            self.join(slot, time_slots);
            self.take_call(slot, iam, address, refusal);
        }
        losers.into_iter().for_each(|ended| self.tell(ended, Signal::Repeat));
    }

    /// The neighbour's call begins at `first`, and takes `theirs` circuits.
    fn claim(&mut self, slot: Slot, (first, theirs): (Slot, u32)) -> Claim {
        let leader = self.leader(slot);
        let (own, maintenance) = (self.own(leader), self.own_state(leader).maintenance);
        match self.state(leader) {
            State::Idle => Claim::Free,
            // Our IAM has not left, so the circuit is the neighbour's whoever controls it.
            State::Outgoing(Phase::Seizing) => Claim::Yields(leader),
            State::Outgoing(Phase::Calling) => {
                self.count(Count::DualSeizures);
                // The call with more circuits wins. Between equals, groups take turns as circuits do.
                let ours = own.time_slots.count_ones().max(1);
                let lowest = own.cic.min(self.own(first).cic);
                let controls = self.trunk_of(leader).controls(Cic(lowest.0 / ours));
                if ours > theirs || ours == theirs && controls {
                    self.own_state(leader).won_dual_seizure = true;
                    Claim::Kept
                } else {
                    Claim::Yields(leader)
                }
            }
            // The neighbour has put the circuit back into service.
            _ if matches!(maintenance, Maintenance::Tested | Maintenance::Disowned) => {
                Claim::Yields(leader)
            }
            _ => Claim::Busy,
        }
    }
}
