//! What the two legs of a call say to each other.

use super::circuit::Circuits;
use crate::config::{TrunkId, WorkerId};
use crate::message::{Cause, Medium};

/// Names one leg of one call. When its circuit goes on to another call the generation changes,
/// so an event that crossed a release finds nobody.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Leg {
    /// Its owner.
    pub worker: WorkerId,
    /// Which of the slot's calls it is.
    pub generation: u16,
    /// Its place in its owner's table.
    pub slot: u32,
}

/// What one leg tells the other. It does not depend on either leg's protocol. A message goes with
/// it as it was received, or in the form of Q.763 between two protocols and for an application.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// To a worker: reserve circuits of this trunk for this medium, or ask the next worker that has some.
    Seize(TrunkId, Medium),
    /// Backward: the sender's circuit is reserved for the call.
    Seized,
    /// Backward: no worker has an idle circuit of the trunk.
    NoCircuit,
    /// Forward: the call ended before it could use the reserved circuit.
    Cancel,
    /// Forward, with the set-up message.
    Setup,
    /// Either way, with a message of the call.
    Relay,
    /// Backward: the circuit was lost before any answer, so make a repeat attempt (Q.767 D.2.9.1).
    Repeat,
    /// Backward: the trunk cannot take the call, which may try the next. Forward: say so, unless
    /// something has come back by now.
    Refused(Cause),
    /// Either way, with the release message if one was received. The sender is gone.
    Release(Cause),
    /// Either way, with what one bearer association has to say to the other of codecs.
    Codecs,
    /// To an application or a mediated leg that released a call: the neighbour has completed that.
    Cleared,
}

/// A signal on its way from one leg to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// The receiver. For [`Signal::Seize`] only its worker counts.
    pub to: Leg,
    /// The sender.
    pub from: Leg,
    /// The sender's circuits, with [`Signal::Seized`] and [`Signal::Setup`].
    pub circuits: Circuits,
    /// What it says.
    pub signal: Signal,
}
