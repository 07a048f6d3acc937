//! A cause with its diagnostic, and why a message does not go on.

use arrayvec::ArrayVec;
use trunkline_codec::isup::{Cause, Code, Draft, Location, MessageType, TooLong};

/// A cause, with the names of what it is about.
#[derive(Clone, Debug)]
pub(crate) struct CauseIndicators {
    pub(crate) cause: Cause,
    pub(crate) diagnostic: ArrayVec<u8, 16>,
}

impl From<Cause> for CauseIndicators {
    fn from(cause: Cause) -> Self {
        Self { cause, diagnostic: ArrayVec::new() }
    }
}

impl CauseIndicators {
    pub(crate) fn about(cause: Cause, names: &[u8]) -> Self {
        Self { cause, diagnostic: names.iter().copied().collect() }
    }

    /// A message of Q.763 that carries it.
    pub(crate) fn in_message(&self, kind: MessageType, location: Location) -> Draft {
        let mut content = ArrayVec::<u8, 18>::from_iter(self.cause.encode(location));
        content.extend(self.diagnostic.iter().copied());
        Draft::with(kind, &[(Code::CAUSE, &content)]).unwrap_or_else(|_| Draft::new(kind))
    }
}

/// Why a message does not go on to the other leg.
#[derive(Clone, Debug)]
pub(crate) enum Refusal {
    Discard,
    Release(CauseIndicators),
}

impl From<Cause> for Refusal {
    fn from(cause: Cause) -> Self {
        Self::Release(cause.into())
    }
}

impl From<TooLong> for Refusal {
    fn from(_: TooLong) -> Self {
        Cause::NORMAL_UNSPECIFIED.into()
    }
}
