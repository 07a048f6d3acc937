//! The state of one circuit: plain data, with indexes and no pointers.

use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::bisup::{Channel, Sid};
use trunkline_codec::isup::{Cause, Cic, Location, Supervision};

use crate::setups::SetupId;
use crate::{Leg, Plan, TrunkId};

/// A circuit, by its place in its owner's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(pub(crate) u32);

impl Slot {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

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
    pub(crate) const NONE: Self = Self { trunk: TrunkId(0), cic: Cic(0), time_slots: 0 };

    /// The channel of a B-ISUP leg, once it is known.
    pub fn channel(&self, plan: &Plan) -> Option<Channel> {
        (plan.trunk(self.trunk).is_bisup() && self.time_slots != 0)
            .then(|| Channel::from_bits(self.time_slots))
    }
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

bitflags::bitflags! {
    /// What a leg waits for, and must remember.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Marks: u32 {
        /// The outcome of a check before this leg, or on the incoming circuit.
        const AWAITS_COT = 1;
        /// The outcome of our own check.
        const CHECKING = 1 << 1;
        /// The incoming circuit has a check loop.
        const LOOPED = 1 << 2;
        const AWAITS_SEGMENT = 1 << 3;
        const AWAITS_INF = 1 << 4;
        const SUSPENDED_BY_USER = 1 << 5;
        const SUSPENDED_BY_NETWORK = 1 << 6;
        /// We sent an ACM of our own, and the one from further on has not come.
        const EARLY_ACM = 1 << 7;
        /// User-to-user information may not pass.
        const UUI_BARRED = 1 << 8;
        /// The connected number was asked for, and the outgoing network cannot give it.
        const NO_COLP = 1 << 9;
        /// An outgoing half echo control device is in, and we have an incoming one to offer.
        const ECHO = 1 << 10;
        /// The neighbour has been told what was unrecognised in its IAM.
        const NOTIFIED = 1 << 11;
        /// The neighbour's IAM has lost a dual seizure, and what it sent behind that may yet come.
        const CONTESTED = 1 << 12;
        /// A first segment was passed on as it came, so its SGM is too.
        const PASSES_SEGMENT = 1 << 13;
        /// The other leg's neighbour has suspended the call.
        const SUSPENDED_FAR = 1 << 14;
        /// The incoming leg's own bearer.
        const AWAITS_BEARER = 1 << 15;
        /// Messages wait for the reassembly of application information.
        const HOLDS_MESSAGES = 1 << 16;
        /// The first of them is the IAM.
        const HOLDS_IAM = 1 << 17;
        /// Our IAM began a sequence of segments.
        const AWAITS_ACKNOWLEDGEMENT = 1 << 18;
        /// The contexts of 1998 that the IAM passed on, as the rest of the call then does.
        const PASSES_CONTEXT_1 = 1 << 19;
        const PASSES_CONTEXT_2 = 1 << 20;
        const PASSES_CONTEXT_3 = 1 << 21;
        /// The search for a circuit goes on when continuity is known.
        const PARKED = 1 << 22;
    }
}

/// One leg of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Call {
    pub(crate) phase: Phase,
    pub(crate) marks: Marks,
    pub(crate) peer: Option<Leg>,
    /// The incoming leg keeps the IAM until the first backward message (Q.767 D.2.3.4). The
    /// outgoing leg keeps a message whose second segment is to come.
    pub(crate) setup: Option<SetupId>,
}

impl Call {
    #[inline]
    pub(crate) fn new(phase: Phase, peer: Option<Leg>) -> Self {
        Self { phase, marks: Marks::empty(), peer, setup: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// The slot is part of a block, and the trunk has no such circuit.
    Unequipped,
    /// Nothing is known of the circuit until it has been reset.
    Unknown,
    /// The neighbour says that it has no such circuit.
    Disowned,
    /// Our reset of `range` circuits after `first` waits for its acknowledgement.
    Resetting {
        first: Cic,
        range: u8,
        /// The neighbour has blocked or unblocked it meanwhile, which may be newer than its GRA.
        is_told: bool,
    },
    Idle,
    Incoming(Call),
    Outgoing(Call),
    /// It belongs to the multirate call of another circuit.
    Joined(Slot),
    /// The neighbour's REL has gone on to this leg of a mediated call, and gets RLC when that does.
    Clearing(Leg),
    /// Our REL waits for RLC. An application or a mediated leg that released is told when it comes.
    Releasing {
        cause: Cause,
        location: Location,
        waiting: Option<Leg>,
    },
    /// The neighbour rechecks its continuity, or is about to.
    Tested,
    /// We do. The check is under way, or waits for its turn.
    Rechecking {
        under_way: bool,
    },
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Circuit {
    pub(crate) state: State,
    pub(crate) own: Circuits,
    /// The other leg's circuits, while it has one.
    pub(crate) far: Circuits,
    /// When its call began, in the units of [`Circuit::ticks`].
    pub(crate) began: u32,
    pub(crate) generation: u16,
    /// The neighbour's resets and unblockings whose acknowledgements are not queued yet. A new
    /// call must not go before them.
    pub(crate) owed: u16,
    pub(crate) blocks: Blocks,
    /// Whether we win a dual seizure.
    pub(crate) controlled: bool,
    /// Whether the bearer controller has something on it to release.
    pub(crate) has_bearer: bool,
    /// Whether it is the place of a B-ISUP association.
    pub(crate) is_broadband: bool,
}

const _: () = assert!(size_of::<Circuit>() == 64, "a circuit is one cache line");

impl Circuit {
    const TICK_BITS: u32 = 20;

    /// A time in about milliseconds. It wraps after 52 days.
    #[inline]
    pub(crate) fn ticks(now: Time) -> u32 {
        (now.0 >> Self::TICK_BITS) as u32
    }

    #[inline]
    pub(crate) fn nanos(ticks: u32) -> u64 {
        u64::from(ticks) << Self::TICK_BITS
    }

    pub(crate) fn call(&self, now: Time) -> Option<CallStatus> {
        let (State::Incoming(call) | State::Outgoing(call)) = self.state else { return None };
        Some(CallStatus {
            phase: call.phase,
            is_suspended: call.marks.intersects(
                Marks::SUSPENDED_BY_USER | Marks::SUSPENDED_BY_NETWORK | Marks::SUSPENDED_FAR,
            ),
            far: call.peer.map(|_| self.far),
            age: Duration::from_nanos(Self::nanos(Self::ticks(now).wrapping_sub(self.began))),
        })
    }

    #[inline]
    pub(crate) fn is_selectable(&self) -> bool {
        matches!(self.state, State::Idle) && self.blocks.is_empty() && self.owed == 0
    }

    /// `circuits` is its owner's table.
    pub(crate) fn condition(&self, circuits: &[Self]) -> Option<Condition> {
        let usage = match self.state {
            State::Unequipped => return None,
            State::Unknown | State::Resetting { .. } => Usage::Resetting,
            State::Joined(leader) => circuits[leader.index()].condition(circuits)?.usage,
            State::Disowned => Usage::Disowned,
            State::Tested | State::Rechecking { .. } => Usage::Testing,
            State::Idle => Usage::Idle,
            State::Incoming(_) => Usage::Incoming,
            State::Outgoing(call) if call.phase <= Phase::Calling => Usage::Calling,
            State::Outgoing(_) => Usage::Outgoing,
            State::Releasing { .. } | State::Clearing(_) => Usage::Releasing,
        };
        Some(Condition { usage, blocks: self.blocks })
    }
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
