//! The protocols, and what sets each apart. It is data, so shared code never asks which one it has.

use trunkline_codec::isup::{Cause, Codes, MAX_LEN, MessageType, q767};
use trunkline_codec::mtp::ServiceIndicator;

use super::timer::Timer;

/// The call control protocol of a trunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// ISUP with the message set of Q.763 (1999).
    Isup,
    /// ISUP for international interconnection (Q.767).
    Q767,
    /// Bearer independent call control (TRQ.2140).
    Bicc,
    /// The broadband user part (Q.2764).
    Bisup,
}

impl Protocol {
    /// Its name in a node file.
    pub fn name(self) -> &'static str {
        self.profile().name
    }

    /// The user part that carries it.
    #[inline]
    pub fn service(self) -> ServiceIndicator {
        self.profile().service
    }

    #[inline]
    pub(crate) fn profile(self) -> &'static Profile {
        static PROFILES: [Profile; 4] = [ISUP, Q767, BICC, BISUP];
        &PROFILES[self as usize]
    }
}

bitflags::bitflags! {
    /// Services that the network behind a trunk may lack (Q.767 Table 12).
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Services: u16 {
        /// Calling line identification.
        const CLIP = 1;
        /// Connected line identification.
        const COLP = 2;
        /// Closed user groups.
        const CUG = 4;
        /// User-to-user signalling.
        const UUS = 8;
        /// Subaddresses.
        const SUBADDRESS = 16;
        /// Suspension by a user.
        const TERMINAL_PORTABILITY = 32;
        /// Calls that prefer 64 kbit/s and can do with less.
        const FALLBACK = 64;
        /// Calls on several circuits.
        const MULTIRATE = 128;
        /// Application transport.
        const APM = 256;
    }
}

/// The part of Q.763 that a protocol keeps to. It has no compatibility procedure, and takes only
/// the values of Q.767 Table 9.
#[derive(Debug)]
pub(crate) struct Subset {
    pub(crate) has_message: fn(MessageType) -> bool,
    /// The optional parameters of each message.
    pub(crate) parameters: fn(MessageType) -> Codes,
    pub(crate) has_cause: fn(Cause) -> bool,
    /// The longest contents of two parameters.
    pub(crate) max_called: usize,
    pub(crate) max_user_to_user: usize,
}

#[derive(Debug)]
pub(crate) struct Profile {
    name: &'static str,
    service: ServiceIndicator,
    pub(crate) subset: Option<&'static Subset>,
    pub(crate) lacks: Services,
    /// It is used only between countries.
    pub(crate) is_international: bool,
    /// The longest message that is taken, or passed on.
    pub(crate) max_received: usize,
    /// Its codes are time slots: a call may take several, and each can be looped for a check.
    pub(crate) has_time_slots: bool,
    /// Its calls set up bearers of their own, which a mediation node leaves to the two ends.
    pub(crate) has_bearer_control: bool,
    /// Its calls take bandwidth on virtual paths. One worker owns such a trunk.
    pub(crate) has_paths: bool,
    /// A set-up may go before continuity is known, and a report of that follow it.
    pub(crate) reports_continuity: bool,
    /// The exchange before can be asked for the calling number.
    pub(crate) has_queries: bool,
    /// Call progress may carry notifications, either way and in any phase.
    pub(crate) has_notifications: bool,
    /// A cause may name what it is about.
    pub(crate) has_diagnostics: bool,
    /// A set-up is acknowledged on arrival, so it cannot be discarded in silence later.
    pub(crate) acknowledges_set_up: bool,
    /// The cause when a trunk is full, if it has one of its own.
    pub(crate) cause_when_full: Option<Cause>,
    pub(crate) cause_after_t7: Cause,
    /// Times the network's suspension of a call that came from abroad on this protocol.
    pub(crate) incoming_gateway_suspension: Timer,
}

impl Profile {
    #[inline]
    pub(crate) fn has_message(&self, kind: MessageType) -> bool {
        self.subset.is_none_or(|subset| (subset.has_message)(kind))
    }

    /// A cause of ours, or the unspecified one of its class if the protocol lacks it.
    #[inline]
    pub(crate) fn nearest_cause(&self, cause: Cause) -> Cause {
        let is_known = self.subset.is_none_or(|subset| (subset.has_cause)(cause));
        if is_known { cause } else { cause.unspecified() }
    }
}

const ISUP: Profile = Profile {
    name: "isup",
    service: ServiceIndicator::ISUP,
    subset: None,
    lacks: Services::empty(),
    is_international: false,
    max_received: MAX_LEN,
    has_time_slots: true,
    has_bearer_control: false,
    has_paths: false,
    reports_continuity: true,
    has_queries: true,
    has_notifications: true,
    has_diagnostics: true,
    acknowledges_set_up: false,
    cause_when_full: None,
    cause_after_t7: Cause::NORMAL_UNSPECIFIED,
    incoming_gateway_suspension: Timer::T6,
};

const Q767: Profile = Profile {
    name: "q767",
    subset: Some(&Subset {
        has_message: q767::uses,
        parameters: q767::parameters,
        has_cause: q767::uses_cause,
        max_called: q767::MAX_CALLED,
        max_user_to_user: q767::MAX_UUI,
    }),
    lacks: Services::FALLBACK.union(Services::MULTIRATE).union(Services::APM),
    is_international: true,
    has_queries: false,
    has_notifications: false,
    has_diagnostics: false,
    ..ISUP
};

const BICC: Profile = Profile {
    name: "bicc",
    service: ServiceIndicator::BICC,
    // Its broadband transports allow more. Two segments of this length fit a draft.
    max_received: 512,
    has_time_slots: false,
    has_bearer_control: true,
    ..ISUP
};

const BISUP: Profile = Profile {
    name: "bisup",
    service: ServiceIndicator::BISUP,
    lacks: Services::APM,
    has_time_slots: false,
    has_paths: true,
    reports_continuity: false,
    has_queries: false,
    acknowledges_set_up: true,
    // It has no identifier left (Q.2764 2.3.2).
    cause_when_full: Some(Cause::RESOURCE_UNAVAILABLE),
    cause_after_t7: Cause::ADDRESS_INCOMPLETE,
    incoming_gateway_suspension: Timer::T38b,
    ..ISUP
};
