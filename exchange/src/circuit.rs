//! The state of one circuit: plain data, with indexes and no pointers.

use trunkline_codec::isup::{Cause, Cic, Location, Supervision};

use crate::setups::SetupId;
use crate::{Leg, TrunkId};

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
    pub const REMOTE: Self = Self::REMOTE_MAINTENANCE.union(Self::REMOTE_HARDWARE);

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

/// How far a call has come. Both legs go through the same phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    /// The incoming leg looks for a circuit; the outgoing one is reserved and has sent nothing.
    Seizing,
    /// The IAM has gone on, and nothing has come back.
    Calling,
    /// ACM has come back.
    Alerting,
    Answered,
}

/// One leg of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Call {
    pub(crate) phase: Phase,
    pub(crate) peer: Option<Leg>,
    /// The incoming leg keeps the IAM until the first backward message (Q.767 D.2.3.4).
    pub(crate) setup: Option<SetupId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// The slot is part of a block, and the trunk has no such circuit.
    Unequipped,
    /// Nothing is known of the circuit until it has been reset.
    Unknown,
    /// Our reset of `range` circuits after `first` waits for its acknowledgement.
    Resetting {
        first: Cic,
        range: u8,
    },
    Idle,
    Incoming(Call),
    Outgoing(Call),
    /// Our REL waits for RLC. An application that released is told when it comes.
    Releasing {
        cause: Cause,
        location: Location,
        application: Option<Leg>,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Circuit {
    pub(crate) state: State,
    pub(crate) cic: Cic,
    pub(crate) trunk: TrunkId,
    pub(crate) generation: u16,
    /// The neighbour's resets whose acknowledgements are not queued yet. A new call must not go
    /// before them.
    pub(crate) owed: u16,
    pub(crate) blocks: Blocks,
    /// Whether we win a dual seizure.
    pub(crate) controlled: bool,
}

impl Circuit {
    #[inline]
    pub(crate) fn is_selectable(&self) -> bool {
        matches!(self.state, State::Idle) && self.blocks.is_empty() && self.owed == 0
    }

    pub(crate) fn condition(&self) -> Option<Condition> {
        let usage = match self.state {
            State::Unequipped => return None,
            State::Unknown | State::Resetting { .. } => Usage::Resetting,
            State::Idle => Usage::Idle,
            State::Incoming(_) => Usage::Incoming,
            State::Outgoing(_) => Usage::Outgoing,
            State::Releasing { .. } => Usage::Releasing,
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
    /// It carries a call to the neighbour.
    Outgoing,
    /// It waits for RLC.
    Releasing,
    /// It waits for its reset to be sent or acknowledged.
    Resetting,
}

/// A circuit as maintenance sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    /// What it is doing.
    pub usage: Usage,
    /// Its blocks.
    pub blocks: Blocks,
}
