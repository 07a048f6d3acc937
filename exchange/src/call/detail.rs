//! What a record of version 2 says beside its [`CallRecord`](super::CallRecord).

use trunkline_codec::Time;

use super::circuit::Circuits;
use super::record::RecordedNumber;
use crate::config::{RouteId, WorkerId};
use crate::message::{Category, Cause, Location};

/// One try to send a call on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutgoingAttempt {
    /// When it began.
    pub began: Time,
    /// Its circuits.
    pub circuits: Circuits,
    /// Why the call gave it up, if it did.
    pub cause: Option<Cause>,
}

/// The rest of a call's record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallDetail {
    /// The worker of its incoming leg.
    pub worker: WorkerId,
    /// Which of that worker's calls it is, from 1.
    pub serial: u64,
    /// The call goes on. The record's `ended` is then its own time, and it has no cause.
    pub is_interim: bool,
    /// The called number in its normal form.
    pub called_normal: RecordedNumber,
    /// The calling number in its normal form, after screening.
    pub calling_normal: RecordedNumber,
    /// The routing number of a ported number.
    pub routing_number: RecordedNumber,
    /// The digits that routes and rates match. The route's prefix is the first `prefix_len`.
    pub matched: RecordedNumber,
    /// The called number as it last left.
    pub called_out: RecordedNumber,
    /// The calling number as it last left.
    pub calling_out: RecordedNumber,
    /// The redirecting number as it came.
    pub redirecting: RecordedNumber,
    /// Its route, once it has one.
    pub route: Option<RouteId>,
    /// The digits of that route's prefix.
    pub prefix_len: u8,
    /// The calling party's category as it came.
    pub category: Category,
    /// Where its cause arose, if a release said so.
    pub location: Option<Location>,
    /// How many tries are not in [`Self::attempts`].
    pub attempts_omitted: u16,
    attempts: [OutgoingAttempt; Self::MAX_ATTEMPTS],
    attempts_len: u8,
}

impl CallDetail {
    /// The most tries that are listed: the first ones, and the last.
    pub const MAX_ATTEMPTS: usize = 8;

    pub(super) const BLANK: Self = Self {
        worker: WorkerId(0),
        serial: 0,
        is_interim: false,
        called_normal: RecordedNumber::NONE,
        calling_normal: RecordedNumber::NONE,
        routing_number: RecordedNumber::NONE,
        matched: RecordedNumber::NONE,
        called_out: RecordedNumber::NONE,
        calling_out: RecordedNumber::NONE,
        redirecting: RecordedNumber::NONE,
        route: None,
        prefix_len: 0,
        category: Category::UNKNOWN,
        location: None,
        attempts_omitted: 0,
        attempts: [OutgoingAttempt { began: Time::NEVER, circuits: Circuits::NONE, cause: None };
            _],
        attempts_len: 0,
    };

    /// Its outgoing tries, in order. One with no cause is the one that the call ended on.
    pub fn attempts(&self) -> &[OutgoingAttempt] {
        &self.attempts[..self.attempts_len.into()]
    }

    pub(super) fn begin_attempt(&mut self, circuits: Circuits, began: Time) {
        if usize::from(self.attempts_len) == Self::MAX_ATTEMPTS {
            self.attempts_len -= 1;
            self.attempts_omitted = self.attempts_omitted.saturating_add(1);
        }
        self.attempts[usize::from(self.attempts_len)] =
            OutgoingAttempt { began, circuits, cause: None };
        self.attempts_len += 1;
    }

    /// The try under way.
    pub(super) fn attempt(&mut self) -> Option<&mut OutgoingAttempt> {
        self.attempts[..self.attempts_len.into()].last_mut().filter(|last| last.cause.is_none())
    }
}
