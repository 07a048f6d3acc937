//! The record of one call attempt, or call detail record.

use trunkline_codec::Time;

use super::circuit::Circuits;
use crate::message::{Cause, DigitString, Medium, NatureOfAddress, Number};

/// Who ended a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Releaser {
    /// The exchange that it came from.
    Calling,
    /// The one that it went to.
    Called,
    /// This node: it had no route, a timer expired, or the other leg was lost.
    Node,
    /// A reset or a hardware block of its incoming circuit.
    Reset,
}

/// A number as it came, up to the most digits that the node routes by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RecordedNumber {
    len: u8,
    content: [u8; 2 + DigitString::CAPACITY / 2],
}

impl RecordedNumber {
    pub(super) const NONE: Self = Self { len: 0, content: [0; _] };

    pub(super) fn set_digits(&mut self, nature: NatureOfAddress, digits: Option<&DigitString>) {
        self.set(digits.map(|digits| digits.encode(&[nature.0, Number::E164])).as_deref());
    }

    /// Adds the digits that have followed it.
    pub(super) fn extend(&mut self, more: &[u8]) {
        let longer = self.get().and_then(|number| {
            let digits =
                DigitString::collect(number.digits.iter().chain(more.iter().copied())).ok()?;
            Some(digits.encode(&number.indicators))
        });
        longer.inspect(|content| self.set(Some(content)));
    }

    #[inline]
    pub(super) fn set(&mut self, content: Option<&[u8]>) {
        let content = content.unwrap_or_default();
        let len = content.len().min(self.content.len());
        self.content[..len].copy_from_slice(&content[..len]);
        self.len = len as u8;
    }

    /// The number, if there was one.
    #[inline]
    pub fn get(&self) -> Option<Number<'_>> {
        Number::parse(&self.content[..self.len.into()])
    }
}

/// One call attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallRecord {
    /// When its IAM came.
    pub began: Time,
    /// When ACM went back, or `Time::NEVER`.
    pub address_complete: Time,
    /// When the answer did, likewise.
    pub answered: Time,
    /// When its release began.
    pub ended: Time,
    /// Its incoming circuits.
    pub from: Circuits,
    /// The outgoing ones that it was last given.
    pub to: Option<Circuits>,
    /// The called number as it came, with later digits.
    pub called: RecordedNumber,
    /// The calling number.
    pub calling: RecordedNumber,
    /// What it asked for.
    pub medium: Medium,
    /// Why it ended.
    pub cause: Cause,
    /// Who ended it.
    pub released_by: Releaser,
}

impl CallRecord {
    pub(super) const BLANK: Self = Self {
        began: Time::NEVER,
        address_complete: Time::NEVER,
        answered: Time::NEVER,
        ended: Time::NEVER,
        from: Circuits::NONE,
        to: None,
        called: RecordedNumber::NONE,
        calling: RecordedNumber::NONE,
        medium: Medium::SPEECH,
        cause: Cause::NORMAL_UNSPECIFIED,
        released_by: Releaser::Node,
    };

    #[inline]
    pub(super) fn set_numbers(&mut self, [called, calling]: [Option<&[u8]>; 2]) {
        self.called.set(called);
        self.calling.set(calling);
    }
}
