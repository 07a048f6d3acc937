//! What the ISUP leg keeps: for each circuit, one field for each procedure.

use crate::apm;
use crate::call::{State, Usage};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct IsupState {
    pub(super) continuity: Continuity,
    pub(super) segment: Segment,
    pub(super) maintenance: Maintenance,
    pub(super) applications: Option<apm::LegState>,
    /// We have sent INR for the calling number.
    pub(super) awaits_information: bool,
    /// The neighbour's IAM has lost, and what it sent behind that may yet come.
    pub(super) won_dual_seizure: bool,
    /// The outgoing leg's connection is to have its echo control devices in.
    pub(super) controls_echo: bool,
}

impl IsupState {
    /// That of a circuit which has yet to be reset.
    pub(crate) fn unknown() -> (State, Self) {
        let maintenance = Maintenance::Unknown;
        (maintenance.state(), Self { maintenance, ..Self::default() })
    }
}

/// Whose continuity check a leg waits for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Continuity {
    #[default]
    Settled,
    /// That of an exchange before this one.
    Earlier,
    /// The neighbour's, of this incoming circuit, which has a loop.
    Looped,
    /// Ours, of this outgoing circuit.
    Own,
    OwnAndEarlier,
}

/// What becomes of the next SGM.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Segment {
    #[default]
    None,
    /// It is joined to the kept message.
    Awaited,
    /// Its first segment was passed on as it came, so it is too.
    Passing,
}

/// Why a circuit is out of service.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Maintenance {
    #[default]
    None,
    /// Nothing is known of it until it has been reset.
    Unknown,
    /// The neighbour says that it has no such circuit.
    Disowned,
    /// Our reset waits for its acknowledgement.
    Resetting {
        /// How far it is from the reset's first circuit, and how many follow that one.
        offset: u8,
        range: u8,
        /// The neighbour has blocked or unblocked it meanwhile, which may be newer than its GRA.
        is_told: bool,
    },
    /// The neighbour rechecks its continuity, or is about to.
    Tested,
    /// Our check has failed, and T25 or T26 runs.
    AwaitingRecheck,
    Rechecking,
}

impl Maintenance {
    /// What the core knows of it.
    pub(super) fn state(self) -> State {
        State::OutOfService(match self {
            Self::None => return State::Idle,
            Self::Unknown | Self::Resetting { .. } => Usage::Resetting,
            Self::Disowned => Usage::Disowned,
            Self::Tested | Self::AwaitingRecheck | Self::Rechecking => Usage::Testing,
        })
    }

    pub(super) fn awaits_reset(self) -> bool {
        matches!(self, Self::Unknown | Self::Resetting { .. })
    }
}

/// What it keeps for each trunk.
#[derive(Debug)]
pub(crate) struct IsupTrunks {
    /// The outgoing calls since the last whose continuity was checked.
    pub(super) unchecked: Vec<u32>,
}

impl IsupTrunks {
    pub(crate) fn with_capacity(trunks: usize) -> Self {
        Self { unchecked: Vec::with_capacity(trunks) }
    }

    pub(crate) fn grow(&mut self, trunks: usize) {
        self.unchecked.resize(trunks, 0);
    }
}
