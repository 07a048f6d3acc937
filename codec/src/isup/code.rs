//! The parameter names of Q.763 Table 5, and sets of them.

use crate::codes::codes;

codes! {
    /// The name of a parameter.
    pub struct Code(u8) {
        CALL_REFERENCE = 0x01, "call reference";
        MEDIUM_REQUIREMENT = 0x02, "transmission medium requirement";
        ACCESS_TRANSPORT = 0x03, "access transport";
        CALLED_NUMBER = 0x04, "called party number";
        SUBSEQUENT_NUMBER = 0x05, "subsequent number";
        NATURE_OF_CONNECTION = 0x06, "nature of connection indicators";
        FORWARD_CALL_INDICATORS = 0x07, "forward call indicators";
        OPTIONAL_FORWARD_INDICATORS = 0x08, "optional forward call indicators";
        CALLING_CATEGORY = 0x09, "calling party's category";
        CALLING_NUMBER = 0x0a, "calling party number";
        REDIRECTING_NUMBER = 0x0b, "redirecting number";
        REDIRECTION_NUMBER = 0x0c, "redirection number";
        CONNECTION_REQUEST = 0x0d, "connection request";
        INFORMATION_REQUEST = 0x0e, "information request indicators";
        INFORMATION_INDICATORS = 0x0f, "information indicators";
        CONTINUITY = 0x10, "continuity indicators";
        BACKWARD_CALL_INDICATORS = 0x11, "backward call indicators";
        CAUSE = 0x12, "cause indicators";
        REDIRECTION_INFORMATION = 0x13, "redirection information";
        GROUP_SUPERVISION = 0x15, "circuit group supervision message type";
        RANGE_AND_STATUS = 0x16, "range and status";
        FACILITY = 0x18, "facility indicator";
        CUG_INTERLOCK = 0x1a, "closed user group interlock code";
        USER_SERVICE = 0x1d, "user service information";
        POINT_CODE = 0x1e, "signalling point code";
        USER_TO_USER_INFORMATION = 0x20, "user-to-user information";
        CONNECTED_NUMBER = 0x21, "connected number";
        SUSPEND_RESUME = 0x22, "suspend/resume indicators";
        TRANSIT_NETWORK = 0x23, "transit network selection";
        EVENT = 0x24, "event information";
        CIRCUIT_ASSIGNMENT_MAP = 0x25, "circuit assignment map";
        CIRCUIT_STATE = 0x26, "circuit state indicator";
        CONGESTION_LEVEL = 0x27, "automatic congestion level";
        ORIGINAL_CALLED_NUMBER = 0x28, "original called number";
        OPTIONAL_BACKWARD_INDICATORS = 0x29, "optional backward call indicators";
        USER_TO_USER_INDICATORS = 0x2a, "user-to-user indicators";
        ORIGINATION_ISC = 0x2b, "origination ISC point code";
        GENERIC_NOTIFICATION = 0x2c, "generic notification indicator";
        CALL_HISTORY = 0x2d, "call history information";
        ACCESS_DELIVERY = 0x2e, "access delivery information";
        NETWORK_SPECIFIC_FACILITY = 0x2f, "network specific facility";
        USER_SERVICE_PRIME = 0x30, "user service information prime";
        PROPAGATION_DELAY = 0x31, "propagation delay counter";
        REMOTE_OPERATIONS = 0x32, "remote operations";
        SERVICE_ACTIVATION = 0x33, "service activation";
        USER_TELESERVICE = 0x34, "user teleservice information";
        MEDIUM_USED = 0x35, "transmission medium used";
        CALL_DIVERSION = 0x36, "call diversion information";
        ECHO_CONTROL = 0x37, "echo control information";
        MESSAGE_COMPATIBILITY = 0x38, "message compatibility information";
        PARAMETER_COMPATIBILITY = 0x39, "parameter compatibility information";
        MLPP_PRECEDENCE = 0x3a, "MLPP precedence";
        MCID_REQUEST = 0x3b, "MCID request indicators";
        MCID_RESPONSE = 0x3c, "MCID response indicators";
        HOP_COUNTER = 0x3d, "hop counter";
        MEDIUM_REQUIREMENT_PRIME = 0x3e, "transmission medium requirement prime";
        LOCATION_NUMBER = 0x3f, "location number";
        REDIRECTION_RESTRICTION = 0x40, "redirection number restriction";
        CALL_TRANSFER_REFERENCE = 0x43, "call transfer reference";
        LOOP_PREVENTION = 0x44, "loop prevention indicators";
        CALL_TRANSFER_NUMBER = 0x45, "call transfer number";
        CCSS = 0x4b, "CCSS";
        FORWARD_GVNS = 0x4c, "forward GVNS";
        BACKWARD_GVNS = 0x4d, "backward GVNS";
        REDIRECT_CAPABILITY = 0x4e, "redirect capability";
        NETWORK_MANAGEMENT_CONTROLS = 0x5b, "network management controls";
        CORRELATION_ID = 0x65, "correlation id";
        SCF_ID = 0x66, "SCF id";
        DIVERSION_TREATMENT = 0x6e, "call diversion treatment indicators";
        CALLED_IN_NUMBER = 0x6f, "called IN number";
        OFFERING_TREATMENT = 0x70, "call offering treatment indicators";
        CHARGED_PARTY = 0x71, "charged party identification";
        CONFERENCE_TREATMENT = 0x72, "conference treatment indicators";
        DISPLAY = 0x73, "display information";
        UID_ACTION = 0x74, "UID action indicators";
        UID_CAPABILITY = 0x75, "UID capability indicators";
        REDIRECT_COUNTER = 0x77, "redirect counter";
        APPLICATION_TRANSPORT = 0x78, "application transport";
        COLLECT_CALL = 0x79, "collect call request";
        CCNR_POSSIBLE = 0x7a, "CCNR possible indicator";
        PIVOT_CAPABILITY = 0x7b, "pivot capability";
        PIVOT_ROUTING = 0x7c, "pivot routing indicators";
        CALLED_DIRECTORY_NUMBER = 0x7d, "called directory number";
        ORIGINAL_CALLED_IN_NUMBER = 0x7f, "original called IN number";
        GEODETIC_LOCATION = 0x81, "calling geodetic location";
        HTR_INFORMATION = 0x82, "HTR information";
        NETWORK_ROUTING_NUMBER = 0x84, "network routing number";
        QUERY_ON_RELEASE = 0x85, "query on release capability";
        PIVOT_STATUS = 0x86, "pivot status";
        PIVOT_COUNTER = 0x87, "pivot counter";
        PIVOT_FORWARD = 0x88, "pivot routing forward information";
        PIVOT_BACKWARD = 0x89, "pivot routing backward information";
        REDIRECT_STATUS = 0x8a, "redirect status";
        REDIRECT_FORWARD = 0x8b, "redirect forward information";
        REDIRECT_BACKWARD = 0x8c, "redirect backward information";
        NUMBER_PORTABILITY = 0x8d, "number portability forward information";
        GENERIC_NUMBER = 0xc0, "generic number";
        GENERIC_DIGITS = 0xc1, "generic digits";
    }
}

/// A set of parameter names. A procedure asks it once whether a message concerns it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Codes([u64; 4]);

impl Codes {
    /// Every parameter of Q.763.
    pub const KNOWN: Self = {
        let (mut set, mut code) = (Self([0; 4]), u8::MAX);
        while code > 0 {
            if Code(code).text().is_some() {
                set.insert(Code(code));
            }
            code -= 1;
        }
        set
    };

    /// The set of these names.
    pub const fn of(mut codes: &[Code]) -> Self {
        let mut set = Self([0; 4]);
        while let [code, rest @ ..] = codes {
            set.insert(*code);
            codes = rest;
        }
        set
    }

    #[inline]
    pub(super) const fn insert(&mut self, code: Code) {
        self.0[code.0 as usize / 64] |= 1 << (code.0 % 64);
    }

    /// Whether `code` is in the set.
    #[inline]
    pub const fn contains(&self, code: Code) -> bool {
        self.0[code.0 as usize / 64] & 1 << (code.0 % 64) != 0
    }

    /// The names of both sets.
    pub const fn with(self, other: Self) -> Self {
        let (Self([a, b, c, d]), Self([e, f, g, h])) = (self, other);
        Self([a | e, b | f, c | g, d | h])
    }

    /// The set without these names.
    pub const fn without(mut self, codes: &[Code]) -> Self {
        let (other, mut word) = (Self::of(codes), 0);
        while word < self.0.len() {
            self.0[word] &= !other.0[word];
            word += 1;
        }
        self
    }

    /// Whether any name is in both sets.
    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
        a & e | b & f | c & g | d & h != 0
    }

    /// Whether every name of this set is in `other`.
    #[inline]
    pub fn is_within(&self, other: &Self) -> bool {
        !self.intersects(&Self(other.0.map(|word| !word)))
    }
}
