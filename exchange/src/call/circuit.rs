//! The state of one circuit: plain data, with indexes and no pointers.

use trunkline_codec::Time;

use super::event::Leg;
use super::kept::KeptId;
use super::limits::Limited;
use super::suspension::Suspension;
use crate::config::{TrunkId, WorkerId};
use crate::interworking::CallServices;
use crate::message::{Cause, Cic, Location, Supervision};

bitflags::bitflags! {
    /// Who has blocked a circuit, and why (Q.767 D.2.9.2).
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Blocks: u8 {
        /// We have, for maintenance.
        const LOCAL_MAINTENANCE = 1;
        /// We have, for a hardware failure.
        const LOCAL_HARDWARE = 2;
        /// The neighbour has, for maintenance.
        const REMOTE_MAINTENANCE = 4;
        /// The neighbour has, for a hardware failure.
        const REMOTE_HARDWARE = 8;
    }
}

impl Blocks {
    /// Both of our blocks.
    pub const LOCAL: Self = Self::LOCAL_MAINTENANCE.union(Self::LOCAL_HARDWARE);
    /// Both of the neighbour's.
    pub(crate) const REMOTE: Self = Self::REMOTE_MAINTENANCE.union(Self::REMOTE_HARDWARE);

    /// Our block of a type.
    pub fn local(supervision: Supervision) -> Self {
        if supervision == Supervision::HARDWARE {
            Self::LOCAL_HARDWARE
        } else {
            Self::LOCAL_MAINTENANCE
        }
    }

    pub(crate) fn remote(supervision: Supervision) -> Self {
        if supervision == Supervision::HARDWARE {
            Self::REMOTE_HARDWARE
        } else {
            Self::REMOTE_MAINTENANCE
        }
    }
}

/// The circuits that one leg of a call uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Circuits {
    /// Their trunk.
    pub trunk: TrunkId,
    /// The one that carries the call's messages: the lowest.
    pub cic: Cic,
    /// In a multirate call, a bit for each time slot of that circuit's path. On B-ISUP, the
    /// channel, once it is known. Otherwise zero.
    pub time_slots: u32,
}

impl Circuits {
    pub(super) const NONE: Self = Self { trunk: TrunkId(0), cic: Cic(0), time_slots: 0 };
}

/// How far a call has come. Both legs go through the same phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// The incoming leg waits for more digits, a second segment or information.
    Collecting,
    /// The incoming leg looks for a circuit; the outgoing one is reserved and has sent nothing.
    Seizing,
    /// The IAM has gone on, and nothing has come back.
    Calling,
    /// ACM has come back.
    Alerting,
    /// The called party has answered.
    Answered,
}

/// What a circuit is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Nothing.
    Idle,
    /// It carries a call from the neighbour.
    Incoming,
    /// It carries a call to the neighbour, to which nothing has come back.
    Calling,
    /// It carries a call to the neighbour.
    Outgoing,
    /// It waits for RLC.
    Releasing,
    /// It waits for its reset to be sent or acknowledged.
    Resetting,
    /// Its continuity is being rechecked.
    Testing,
    /// The neighbour says that it has no such circuit.
    Disowned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// The slot is part of a block, and the trunk has no such circuit.
    Unequipped,
    Idle,
    Incoming(Phase),
    Outgoing(Phase),
    /// It belongs to the multirate call of the circuit in this time slot.
    Joined(u8),
    /// The neighbour's release has gone on to the peer, and is completed when that one is.
    Clearing,
    /// Our release waits for its completion. The peer, if there is one, is told when that comes.
    Releasing {
        cause: Cause,
        location: Location,
    },
    /// A procedure of its protocol has it, such as a reset.
    OutOfService(Usage),
}

impl State {
    /// The phase of its call, if it has one.
    #[inline]
    pub(crate) fn phase(self) -> Option<Phase> {
        match self {
            Self::Incoming(phase) | Self::Outgoing(phase) => Some(phase),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_outgoing(self) -> bool {
        matches!(self, Self::Outgoing(_))
    }

    #[inline]
    pub(crate) fn is_releasing(self) -> bool {
        matches!(self, Self::Releasing { .. })
    }
}

/// The other leg, or none, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Peer(pub(super) Leg);

impl Peer {
    pub(super) const NONE: Self =
        Self(Leg { worker: WorkerId(WorkerId::APPLICATION.0 - 1), generation: 0, slot: 0 });

    #[inline]
    pub(super) fn get(self) -> Option<Leg> {
        (self.0.worker != Self::NONE.0.worker).then_some(self.0)
    }

    #[inline]
    pub(super) fn is_application(self) -> bool {
        self.0.worker == WorkerId::APPLICATION
    }
}

bitflags::bitflags! {
    /// What a call has yet to hear, whatever its phase.
    #[derive(Clone, Copy, Debug, Default)]
    pub(super) struct Awaited: u8 {
        /// That the way to here is continuous.
        const CONTINUITY = 1;
        /// The alerting from further on, after the node has sent its own.
        const ALERTING = 2;
    }
}

/// What the core's procedures keep for one call. It is cleared when the call ends.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Procedures {
    pub(super) awaited: Awaited,
    pub(super) suspension: Suspension,
    pub(super) services: CallServices,
    pub(super) limited: Limited,
}

/// `S` is the state of its protocol's leg, which the core never reads.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Circuit<S> {
    pub(super) state: State,
    pub(super) peer: Peer,
    /// The incoming leg keeps the set-up until the first backward message (Q.767 D.2.3.4). The
    /// outgoing leg keeps a message whose second segment is to come.
    pub(super) kept: Option<KeptId>,
    pub(super) procedures: Procedures,
    pub(super) leg: S,
    pub(super) own: Circuits,
    /// The other leg's circuits, while it has one. As one `Circuits` they would not fit.
    pub(super) far_trunk: TrunkId,
    far_cic: Cic,
    far_time_slots: u32,
    /// When its call began, in the units of [`ticks`].
    pub(super) began: u32,
    pub(super) generation: u16,
    /// The neighbour's resets and unblockings whose acknowledgements are not queued yet. A new
    /// call must not go before them.
    pub(super) withheld: u16,
    pub(super) blocks: Blocks,
    /// Whether we win a dual seizure.
    pub(super) controlled: bool,
    /// Whether the bearer controller has something on it to release.
    pub(super) has_bearer: bool,
}

impl<S> Circuit<S> {
    pub(super) fn unequipped(leg: S) -> Self {
        const { assert!(size_of::<Self>() == 64, "a circuit is one cache line") };
        Self {
            state: State::Unequipped,
            peer: Peer::NONE,
            kept: None,
            procedures: Procedures::default(),
            leg,
            own: Circuits::NONE,
            far_trunk: TrunkId(0),
            far_cic: Cic(0),
            far_time_slots: 0,
            began: 0,
            generation: 0,
            withheld: 0,
            blocks: Blocks::empty(),
            controlled: false,
            has_bearer: false,
        }
    }

    #[inline]
    pub(super) fn far(&self) -> Circuits {
        Circuits { trunk: self.far_trunk, cic: self.far_cic, time_slots: self.far_time_slots }
    }

    #[inline]
    pub(super) fn set_far(&mut self, far: Circuits) {
        (self.far_trunk, self.far_cic, self.far_time_slots) = (far.trunk, far.cic, far.time_slots);
    }

    #[inline]
    pub(super) fn is_selectable(&self) -> bool {
        matches!(self.state, State::Idle) && self.blocks.is_empty() && self.withheld == 0
    }

    /// The nanoseconds since its call began.
    #[inline]
    pub(super) fn age(&self, now: Time) -> u64 {
        u64::from(ticks(now).wrapping_sub(self.began)) << TICK_BITS
    }
}

pub(super) const TICK_BITS: u32 = 20;

/// A time in about milliseconds. It wraps after 52 days.
#[inline]
pub(super) fn ticks(now: Time) -> u32 {
    (now.0 >> TICK_BITS) as u32
}
