//! Maintenance on its way between the control thread and the owners of circuits.
//!
//! An owner changes its circuits in the order in which messages arrive, and sends our own
//! requests. The control thread gathers the owners' parts, acknowledges, repeats and raises alarms.

use arrayvec::ArrayVec;
use trunkline_codec::isup::{Cic, Group, GroupStatus, MessageType};

use crate::call::Condition;
use crate::config::{ExchangeConfig, Trunk, TrunkId, WorkerId};

/// Ties together the parts of one received message, or an order and its outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket(pub u64);

/// Where a job stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The neighbour sent it. Each of `parts` owners applies it and reports what it found.
    Received {
        /// The same for each part.
        ticket: Ticket,
        /// How many owners there are.
        parts: u8,
    },
    /// To the owners: the acknowledgement of this received message is queued on its link.
    Acknowledged,
    /// To the owner: apply this request of ours and send it.
    Order(Option<Ticket>),
    /// To the owner: send this request again, if its circuits still call for it.
    Repeat,
    /// To the control thread: this request was sent, so supervise it.
    Sent(Option<Ticket>),
    /// To the control thread: this reset was sent because T5 expired.
    SentAfterT5,
    /// To the control thread: no circuit calls for this request any more.
    Moot,
    /// To the control thread: something about the job's circuit or its trunk.
    Noted(Remark),
}

/// What an owner has noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remark {
    /// A release carried this automatic congestion level (Q.767 D.2.12.1).
    Overloaded(u8),
    /// A message came from a user part that was unavailable.
    UserPartHeard,
    /// The neighbour says that it does not have the circuit.
    Unequipped,
    /// A recheck of continuity failed.
    RecheckFailed,
    /// An application's information could not be delivered (Q.765 13.4).
    ApplicationError,
    /// A call's hop counter has run out (Q.2764 2.12.2 a).
    HopsExhausted,
}

/// One maintenance message of a trunk, at one stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Job {
    /// The trunk.
    pub trunk: TrunkId,
    /// Where it stands.
    pub stage: Stage,
    /// The message.
    pub group: Group,
    /// What the owner found, for each of [`Job::circuits`] that it owns, before it changed it.
    pub found: [Option<Condition>; Group::MAX_CIRCUITS],
    /// The circuit state indicators of a CQR.
    pub reported: [u8; Group::MAX_CIRCUITS],
}

impl Job {
    /// A job with nothing found yet.
    pub fn new(trunk: TrunkId, stage: Stage, group: Group) -> Self {
        Self { trunk, stage, group, found: [None; _], reported: [0; _] }
    }

    /// One that only tells of something about a circuit.
    #[cold]
    pub(crate) fn remark(trunk: TrunkId, cic: Cic, remark: Remark) -> Self {
        Self::new(trunk, Stage::Noted(remark), Group::whole(MessageType::RSC, cic, 0))
    }

    /// Whether messages of this type on a trunk are maintenance, and so go as jobs.
    #[inline]
    pub fn takes(config: &ExchangeConfig, trunk: TrunkId, kind: MessageType) -> bool {
        use MessageType as M;
        ((M::RSC..=M::CGUA).contains(&kind) || (M::GRA..=M::CQR).contains(&kind))
            && Self::is_of_trunk(config.trunk(trunk), kind)
    }

    #[cold]
    fn is_of_trunk(trunk: &Trunk, kind: MessageType) -> bool {
        let is_query = matches!(kind, MessageType::CQM | MessageType::CQR);
        !trunk.profile().has_paths && (!is_query || trunk.profile().has_message(kind))
    }

    /// The circuits that the message is about, each with its distance from the first.
    pub fn circuits(&self) -> impl Iterator<Item = (u8, Cic)> + use<> {
        let Group { kind, cic, range, status, .. } = self.group;
        // The status of GRA says which circuits are blocked, not which are meant.
        let meant: GroupStatus =
            if kind == MessageType::GRA { (0..=range).collect() } else { status };
        meant.iter().map(move |offset| (offset, cic.plus(offset)))
    }

    /// The workers that a job goes to, or none for a message that must be discarded: its own
    /// circuit, and for a reset every circuit, must be equipped (Q.767 D.2.9.2.2, D.2.10.3.3).
    pub fn owners(
        &self,
        config: &ExchangeConfig,
    ) -> Option<ArrayVec<WorkerId, { Group::MAX_CIRCUITS + 1 }>> {
        let mut owners = ArrayVec::new();
        // A query is answered whichever of its circuits there are.
        let anyone = (self.group.kind == MessageType::CQM).then(WorkerId::default);
        owners.push(config.owner(self.trunk, self.group.cic).or(anyone)?);
        let is_reset = matches!(self.group.kind, MessageType::GRS | MessageType::GRA);
        for (_, cic) in self.circuits() {
            match config.owner(config.trunk_with(self.trunk, cic), cic) {
                Some(owner) if !owners.contains(&owner) => owners.push(owner),
                None if is_reset => return None,
                _ => {}
            }
        }
        Some(owners)
    }
}
