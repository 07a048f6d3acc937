//! The maintenance of B-ISUP's paths, between the control thread and a trunk's owner.

use trunkline_codec::bisup::{CheckResult, Kind, Resource, Sid, Vpci};

use super::job::Ticket;
use crate::config::Timer;

/// What the control thread tells a B-ISUP trunk's owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathOrder {
    /// Apply and send RSM, BLO or UBL.
    Ask(Kind, Resource, Option<Ticket>),
    /// Send this request again, if it still stands.
    Repeat(Sid),
    /// A path has a transmission alarm, or has it no longer (Q.2764 3.5).
    Alarm(Vpci, bool),
}

/// What the owner tells the control thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathReport {
    /// A request of ours was sent, so supervise it.
    Sent {
        /// Its association.
        sid: Sid,
        /// RSM, BLO or UBL.
        kind: Kind,
        /// What it is about.
        resource: Resource,
        /// The command that waits for it.
        ticket: Option<Ticket>,
    },
    /// It is acknowledged.
    Acknowledged(Sid),
    /// It no longer stands.
    Moot(Sid),
    /// A request of the neighbour's has been applied and acknowledged.
    Applied(Kind, Resource),
    /// A message of the consistency check has come.
    Check {
        /// Its type.
        kind: Kind,
        /// The neighbour's identifier, and ours.
        sids: (Option<Sid>, Option<Sid>),
        /// Its path.
        resource: Option<Resource>,
        /// Its result.
        result: CheckResult,
    },
    /// The two ends disagree about who assigns a path (Q.2764 2.1.2.3).
    AssignmentFailure,
    /// An association is reset because this timer expired.
    Expired(Timer, Resource),
}
