//! What the messages of one call on one circuit say about it.

use std::time::Duration;

use trunkline_codec::isup::{Cause, Cic};
use trunkline_codec::mtp::{Label, PointCode};

use crate::decode::{Decoded, Protocol, Stage};

/// Overlap sending adds no more to a number than this.
const MAX_DIGITS: usize = 64;

/// Why a call's row is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Released,
    Reset,
    DualSeizure,
    /// The capture does not hold its end, though it goes on.
    Unseen,
    /// The capture ends first.
    Open,
}

impl End {
    pub(super) fn text(self) -> &'static str {
        match self {
            Self::Released => "released",
            Self::Reset => "reset",
            Self::DualSeizure => "dual seizure",
            Self::Unseen => "end not seen",
            Self::Open => "open",
        }
    }
}

pub(super) struct Call {
    pub(super) frame: Option<u64>,
    pub(super) began: Duration,
    pub(super) protocol: Protocol,
    pub(super) opc: PointCode,
    pub(super) dpc: PointCode,
    pub(super) cic: Option<Cic>,
    pub(super) called: Option<String>,
    pub(super) calling: Option<String>,
    /// The times of ACM, the answer and the release, since the IAM.
    pub(super) address_complete: Option<Duration>,
    pub(super) answer: Option<Duration>,
    pub(super) release: Option<Duration>,
    pub(super) released_by: Option<&'static str>,
    pub(super) cause: Option<Cause>,
}

impl Call {
    pub(super) fn new(setup: &Decoded, label: Label) -> Self {
        Self {
            frame: setup.place.frame,
            began: setup.place.time.unwrap_or_default(),
            protocol: setup.protocol,
            opc: label.opc,
            dpc: label.dpc,
            cic: setup.cic,
            called: setup.called.clone(),
            calling: setup.calling.clone(),
            address_complete: None,
            answer: None,
            release: None,
            released_by: None,
            cause: None,
        }
    }

    pub(super) fn is_from_caller(&self, message: &Decoded) -> bool {
        message.place.label.is_some_and(|label| label.opc == self.opc)
    }

    /// Whether `other` comes from the far end before that has taken this call up.
    pub(super) fn collides_with(&self, other: &Self) -> bool {
        self.opc != other.opc && self.address_complete.or(self.answer).or(self.release).is_none()
    }

    pub(super) fn learn(&mut self, message: &Decoded) {
        let now = message.place.time.unwrap_or_default().saturating_sub(self.began);
        if let (Some(called), Some(more)) = (&mut self.called, &message.subsequent)
            && called.len() < MAX_DIGITS
        {
            called.push_str(more);
        }
        if self.calling.is_none() {
            self.calling.clone_from(&message.calling);
        }
        match message.stage {
            Stage::AddressComplete => self.address_complete = self.address_complete.or(Some(now)),
            Stage::Answer => self.answer = self.answer.or(Some(now)),
            Stage::Release | Stage::Reset(_) if self.release.is_none() => {
                let side = if self.is_from_caller(message) { "calling" } else { "called" };
                (self.release, self.released_by, self.cause) =
                    (Some(now), Some(side), message.cause);
            }
            _ => {}
        }
    }

    /// From the answer to the release.
    pub(super) fn duration(&self) -> Option<Duration> {
        Some(self.release?.saturating_sub(self.answer?))
    }
}
