//! The cause indicators (Q.763 3.12).

use crate::codes::codes;

const LAST_OCTET: u8 = 0x80;

codes! {
    /// Why a call was released.
    pub struct Cause(u8) {
        UNALLOCATED_NUMBER = 1, "unallocated number";
        NO_ROUTE_TO_NETWORK = 2, "no route to the transit network";
        NO_ROUTE = 3, "no route to destination";
        SPECIAL_TONE = 4, "send special information tone";
        MISDIALLED_PREFIX = 5, "misdialled trunk prefix";
        PREEMPTION = 8, "preemption";
        PREEMPTION_RESERVED = 9, "preemption, circuit reserved for reuse";
        NORMAL_CLEARING = 16, "normal call clearing";
        USER_BUSY = 17, "user busy";
        NO_USER_RESPONDING = 18, "no user responding";
        NO_ANSWER = 19, "no answer from user";
        SUBSCRIBER_ABSENT = 20, "subscriber absent";
        CALL_REJECTED = 21, "call rejected";
        NUMBER_CHANGED = 22, "number changed";
        REDIRECTION = 23, "redirection to new destination";
        ROUTING_ERROR = 25, "exchange routing error";
        OUT_OF_ORDER = 27, "destination out of order";
        ADDRESS_INCOMPLETE = 28, "address incomplete";
        FACILITY_REJECTED = 29, "facility rejected";
        NORMAL_UNSPECIFIED = 31, "normal, unspecified";
        NO_CIRCUIT = 34, "no circuit available";
        NETWORK_OUT_OF_ORDER = 38, "network out of order";
        TEMPORARY_FAILURE = 41, "temporary failure";
        CONGESTION = 42, "switching equipment congestion";
        ACCESS_INFORMATION_DISCARDED = 43, "access information discarded";
        CHANNEL_UNAVAILABLE = 44, "requested circuit not available";
        PRECEDENCE_BLOCKED = 46, "precedence call blocked";
        RESOURCE_UNAVAILABLE = 47, "resource unavailable, unspecified";
        FACILITY_NOT_SUBSCRIBED = 50, "requested facility not subscribed";
        OUTGOING_BARRED_IN_CUG = 53, "outgoing calls barred within CUG";
        INCOMING_BARRED_IN_CUG = 55, "incoming calls barred within CUG";
        BEARER_NOT_AUTHORIZED = 57, "bearer capability not authorized";
        BEARER_UNAVAILABLE = 58, "bearer capability not presently available";
        INCONSISTENT_ACCESS = 62, "inconsistent outgoing access information";
        SERVICE_UNAVAILABLE = 63, "service or option not available";
        BEARER_NOT_IMPLEMENTED = 65, "bearer capability not implemented";
        FACILITY_NOT_IMPLEMENTED = 69, "requested facility not implemented";
        ONLY_RESTRICTED_DIGITAL = 70, "only restricted digital bearer available";
        SERVICE_NOT_IMPLEMENTED = 79, "service or option not implemented";
        NOT_IN_CUG = 87, "user not member of CUG";
        INCOMPATIBLE_DESTINATION = 88, "incompatible destination";
        NO_SUCH_CUG = 90, "non-existent CUG";
        INVALID_TRANSIT_NETWORK = 91, "invalid transit network selection";
        INVALID_MESSAGE = 95, "invalid message, unspecified";
        UNKNOWN_MESSAGE = 97, "message type non-existent or not implemented";
        UNKNOWN_PARAMETER = 99, "parameter non-existent or not implemented";
        TIMER_EXPIRED = 102, "recovery on timer expiry";
        PARAMETER_PASSED_ON = 103, "unrecognized parameter passed on";
        MESSAGE_DISCARDED = 110, "message with unrecognized parameter discarded";
        PROTOCOL_ERROR = 111, "protocol error, unspecified";
        INTERWORKING = 127, "interworking, unspecified";
    }
}

codes! {
    /// Where a cause arose.
    pub struct Location(u8) {
        USER = 0, "user";
        LOCAL_PRIVATE = 1, "private network serving the local user";
        LOCAL_PUBLIC = 2, "public network serving the local user";
        TRANSIT = 3, "transit network";
        REMOTE_PUBLIC = 4, "public network serving the remote user";
        REMOTE_PRIVATE = 5, "private network serving the remote user";
        INTERNATIONAL = 7, "international network";
        BEYOND_INTERWORKING = 10, "network beyond an interworking point";
    }
}

/// The causes that only B-ISUP has (Q.2610). A narrowband gateway does not recognise them.
impl Cause {
    /// The requested VPCI and VCI are not available.
    pub const REQUESTED_CHANNEL: Self = Self(35);
    /// The assignment of VPCI and VCI failed.
    pub const ASSIGNMENT_FAILURE: Self = Self(36);
    /// The user's cell rate is not available.
    pub const CELL_RATE: Self = Self(37);
    /// No VPCI and VCI are available.
    pub const NO_CHANNEL: Self = Self(45);
    /// The quality of service is not available.
    pub const QUALITY: Self = Self(49);
    /// The combination of traffic parameters is not supported.
    pub const TRAFFIC_COMBINATION: Self = Self(73);

    /// What it means in any of the protocols.
    pub fn meaning(self) -> Option<&'static str> {
        self.text().or(match self {
            Self::REQUESTED_CHANNEL => Some("requested VPCI/VCI not available"),
            Self::ASSIGNMENT_FAILURE => Some("VPCI/VCI assignment failure"),
            Self::CELL_RATE => Some("user cell rate not available"),
            Self::NO_CHANNEL => Some("no VPCI/VCI available"),
            Self::QUALITY => Some("quality of service not available"),
            Self::TRAFFIC_COMBINATION => Some("unsupported combination of traffic parameters"),
            _ => None,
        })
    }
}

impl Cause {
    /// Reads the value from the parameter's content, past a recommendation octet if there is one.
    #[inline]
    pub fn read(value: &[u8]) -> Option<Self> {
        value.get(Self::position(value)).map(|octet| Self(octet & !LAST_OCTET))
    }

    /// As [`Cause::read`], but only in the ITU coding standard: another has its own meanings.
    pub fn read_standard(value: &[u8]) -> Option<Self> {
        const CODING_STANDARD: u8 = 0x60;
        Self::read(value).filter(|_| value[0] & CODING_STANDARD == 0)
    }

    #[inline]
    pub(super) fn position(value: &[u8]) -> usize {
        if matches!(value, [first, _, _, ..] if first & LAST_OCTET == 0) { 2 } else { 1 }
    }

    /// The cause that stands for any of this one's class (Q.767 Table 9).
    pub fn unspecified(self) -> Self {
        Self(self.0 | 0x0f).max(Self::NORMAL_UNSPECIFIED)
    }

    /// The parameter's content, in the ITU coding standard and with no diagnostic.
    #[inline]
    pub const fn encode(self, location: Location) -> [u8; 2] {
        [LAST_OCTET | location.0, LAST_OCTET | self.0]
    }
}
