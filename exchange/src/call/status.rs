//! Circuits and calls as maintenance and an operator see them.

use std::time::Duration;

use trunkline_codec::Time;

use super::circuit::{Blocks, Circuits, Phase, State, Usage};
use super::multirate::leader;
use super::table::CallTable;
use crate::config::Slot;
use crate::message::Sid;

/// A circuit as maintenance sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    /// What it is doing.
    pub usage: Usage,
    /// Its blocks.
    pub blocks: Blocks,
}

/// A circuit as an operator sees it.
#[derive(Clone, Copy, Debug)]
pub struct CircuitStatus {
    /// The circuit, and any others of its call.
    pub circuits: Circuits,
    /// What it is doing.
    pub condition: Condition,
    /// On B-ISUP, our name for its association.
    pub sid: Option<Sid>,
    /// The call whose messages it carries.
    pub call: Option<CallStatus>,
}

/// A leg of a call as an operator sees it.
#[derive(Clone, Copy, Debug)]
pub struct CallStatus {
    /// How far it has come.
    pub phase: Phase,
    /// Whether either party has suspended it.
    pub is_suspended: bool,
    /// The other leg's circuits, once there is one.
    pub far: Option<Circuits>,
    /// How long ago the circuit was seized.
    pub age: Duration,
}

/// How many of a trunk's circuits are in each condition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TrunkLoad {
    /// All of them.
    pub circuits: u32,
    /// Idle and not blocked.
    pub idle: u32,
    /// With a call from the neighbour.
    pub incoming: u32,
    /// With a call to the neighbour.
    pub outgoing: u32,
    /// Waiting for RLC.
    pub releasing: u32,
    /// Waiting for a reset.
    pub resetting: u32,
    /// Being rechecked, or disowned by the neighbour.
    pub out_of_service: u32,
    /// Blocked by either end, whatever else they are doing.
    pub blocked: u32,
}

impl TrunkLoad {
    /// Counts one circuit.
    pub fn add(&mut self, Condition { usage, blocks }: Condition) {
        self.circuits += 1;
        self.blocked += u32::from(!blocks.is_empty());
        match usage {
            Usage::Idle => self.idle += u32::from(blocks.is_empty()),
            Usage::Incoming => self.incoming += 1,
            Usage::Calling | Usage::Outgoing => self.outgoing += 1,
            Usage::Releasing => self.releasing += 1,
            Usage::Resetting => self.resetting += 1,
            Usage::Testing | Usage::Disowned => self.out_of_service += 1,
        }
    }
}

impl<S> CallTable<S> {
    pub(super) fn condition(&self, slot: Slot) -> Option<Condition> {
        let circuit = &self.circuits[slot.index()];
        let usage = match self.circuits[leader(slot, circuit.state).index()].state {
            State::Unequipped => return None,
            State::OutOfService(usage) => usage,
            State::Idle | State::Joined(_) => Usage::Idle,
            State::Incoming(_) => Usage::Incoming,
            State::Outgoing(phase) if phase <= Phase::Calling => Usage::Calling,
            State::Outgoing(_) => Usage::Outgoing,
            State::Releasing { .. } | State::Clearing => Usage::Releasing,
        };
        Some(Condition { usage, blocks: circuit.blocks })
    }

    /// All but what only the circuit's leg knows.
    pub(crate) fn status(&self, slot: Slot, now: Time) -> Option<CircuitStatus> {
        let circuit = &self.circuits[slot.index()];
        let call = circuit.state.phase().map(|phase| CallStatus {
            phase,
            is_suspended: !circuit.procedures.suspension.is_empty(),
            far: circuit.peer.get().map(|_| circuit.far()),
            age: Duration::from_nanos(circuit.age(now)),
        });
        let condition = self.condition(slot)?;
        Some(CircuitStatus { circuits: circuit.own, condition, sid: None, call })
    }
}
