//! What the two legs of a call say to each other, and what leaves a shard.

use trunkline_codec::isup::{Cause, Cic, Medium};

use crate::{BearerRequest, CallRecord, Circuits, Job, PathReport, TrunkId};

/// A worker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct WorkerId(pub u16);

impl WorkerId {
    /// Stands in a [`Leg`] for the application of the worker that has the other leg.
    pub const APPLICATION: Self = Self(u16::MAX);

    /// The worker's place among all.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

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

/// What one leg tells the other. It does not depend on either leg's protocol; where it has a
/// message, that is in the form of Q.763, which each protocol maps to and from.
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
    /// Forward, with the IAM.
    Setup,
    /// Either way, with a message of the call.
    Relay,
    /// Backward: the circuit was lost before any answer, so make a repeat attempt (Q.767 D.2.9.1).
    Repeat,
    /// Backward: the trunk cannot take the call, which may try the next.
    Refused(Cause),
    /// Either way, with the REL if one was received. The sender is gone.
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

/// Where a shard's work goes. None of it can fail or wait.
pub trait Output {
    /// Sends a message, given from its type onward, on a circuit.
    fn send(&mut self, trunk: TrunkId, cic: Cic, message: &[u8]);

    /// Passes an event, with its message or none, to another worker or to the application.
    fn post(&mut self, event: Event, message: &[u8]);

    /// Tells the control thread of maintenance, behind all that was sent on the trunk so far.
    fn report(&mut self, job: &Job);

    /// Tells the control thread of a B-ISUP trunk.
    fn report_path(&mut self, trunk: TrunkId, report: PathReport);

    /// Whether this many more records are sure to be taken, or none need be.
    fn has_room_for_records(&mut self, count: usize) -> bool;

    /// Hands over the record of an attempt that has ended.
    fn record(&mut self, record: &CallRecord);

    /// Asks the bearer controller to act.
    fn bearer(&mut self, request: BearerRequest);
}
