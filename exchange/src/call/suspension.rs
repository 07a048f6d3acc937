//! Suspend and resume (Q.767 D.2.5, 4.1.7, 4.1.8).

use super::circuit::Phase;
use super::leg::Legs;
use super::table::Calls;
use crate::config::{Slot, Timer};
use crate::message::{Kind, Message};
use crate::{Count, Output};

bitflags::bitflags! {
    /// Who has suspended a call.
    #[derive(Clone, Copy, Debug, Default)]
    pub(super) struct Suspension: u8 {
        /// The user behind this leg.
        const BY_USER = 1;
        /// The network behind this leg.
        const BY_NETWORK = 1 << 1;
        /// Either, behind the other leg.
        const BY_FAR_END = 1 << 2;
    }
}

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// Takes a suspension or a resumption. Returns whether the call is one that can have it.
    pub(crate) fn on_suspension(&mut self, slot: Slot, message: &Message) -> bool {
        let (by_network, state) = (message.is_by_network(), self.state(slot));
        // The network suspends only when the called party hangs up.
        if state.phase() != Some(Phase::Answered) || by_network && !state.is_outgoing() {
            return false;
        }
        let (party, timer) = match by_network {
            true => (Suspension::BY_NETWORK, Timer::T6),
            false => (Suspension::BY_USER, Timer::T2),
        };
        let suspends = message.kind() == Kind::Suspend;
        let suspension = &mut self.circuit_mut(slot).procedures.suspension;
        if suspension.contains(party) == suspends {
            self.count(Count::Unexpected);
            return true;
        }
        suspension.set(party, suspends);
        // A gateway always times the network's suspension. A user's is for that user's own network.
        let (trunk, far) = (self.trunk_of(slot), self.far_trunk(slot));
        match (trunk.is_international(), far.is_international()) {
            _ if !suspends => self.stop(slot, timer.lane()),
            _ if trunk.controls_suspension => self.start(slot, timer),
            (true, false) if by_network => self.start(slot, timer),
            (false, true) if by_network => {
                self.start(slot, far.profile().incoming_gateway_suspension)
            }
            _ => {}
        }
        self.pass(slot, message);
        true
    }
}
