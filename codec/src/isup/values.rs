//! The values of parameters that call control decides by.

use crate::codes::codes;

codes! {
    /// The form of a number (Q.763 3.9).
    pub struct NatureOfAddress(u8) {
        SUBSCRIBER = 1, "subscriber number";
        UNKNOWN = 2, "unknown";
        NATIONAL = 3, "national number";
        INTERNATIONAL = 4, "international number";
        NETWORK_SPECIFIC = 5, "network-specific number";
        ROUTING_NATIONAL = 6, "network routing number, national format";
        ROUTING_NETWORK_SPECIFIC = 7, "network routing number, network-specific format";
        ROUTING_CONCATENATED = 8, "network routing number with the directory number";
    }
}

codes! {
    /// The calling party's category (Q.763 3.11).
    pub struct Category(u8) {
        UNKNOWN = 0, "unknown at this time";
        OPERATOR_FRENCH = 1, "operator, French";
        OPERATOR_ENGLISH = 2, "operator, English";
        OPERATOR_GERMAN = 3, "operator, German";
        OPERATOR_RUSSIAN = 4, "operator, Russian";
        OPERATOR_SPANISH = 5, "operator, Spanish";
        OPERATOR_AGREED_1 = 6, "operator, first agreed language";
        OPERATOR_AGREED_2 = 7, "operator, second agreed language";
        OPERATOR_AGREED_3 = 8, "operator, third agreed language";
        NATIONAL_OPERATOR = 9, "national operator";
        ORDINARY = 10, "ordinary subscriber";
        PRIORITY = 11, "subscriber with priority";
        DATA = 12, "data call";
        TEST = 13, "test call";
        PAYPHONE = 15, "payphone";
    }
}

codes! {
    /// A transmission medium (Q.763 3.54). Those of N x 64 kbit/s have no name of their own.
    pub struct Medium(u8) {
        SPEECH = 0, "speech";
        UNRESTRICTED_64 = 2, "64 kbit/s unrestricted";
        AUDIO = 3, "3.1 kHz audio";
        PREFERRED_64 = 6, "64 kbit/s preferred";
        UNRESTRICTED_128 = 7, "2 x 64 kbit/s unrestricted";
        UNRESTRICTED_384 = 8, "384 kbit/s unrestricted";
        UNRESTRICTED_1536 = 9, "1536 kbit/s unrestricted";
        UNRESTRICTED_1920 = 10, "1920 kbit/s unrestricted";
    }
}

impl Medium {
    /// How many circuits of 64 kbit/s a call takes, if the value is one of Q.763.
    #[inline]
    pub fn circuits(self) -> Option<u8> {
        /// The code of N x 64 kbit/s is N plus this, where N has no code of its own.
        const MULTIPLE: u8 = 13;
        match self {
            Self::SPEECH | Self::UNRESTRICTED_64 | Self::AUDIO | Self::PREFERRED_64 => Some(1),
            Self::UNRESTRICTED_128 => Some(2),
            Self::UNRESTRICTED_384 => Some(6),
            Self::UNRESTRICTED_1536 => Some(24),
            Self::UNRESTRICTED_1920 => Some(30),
            Self(code) => {
                code.checked_sub(MULTIPLE).filter(|n| matches!(n, 3..=5 | 7..=23 | 25..=29))
            }
        }
    }
}

codes! {
    /// The numbering plan of a number (Q.763 3.9).
    pub struct NumberingPlan(u8) {
        E164 = 1, "ISDN (E.164)";
        DATA = 3, "data (X.121)";
        TELEX = 4, "telex (F.69)";
        PRIVATE = 5, "private or national";
        NATIONAL = 6, "national";
    }
}

codes! {
    /// Whether a number may be shown (Q.763 3.10).
    pub struct Presentation(u8) {
        ALLOWED = 0, "allowed";
        RESTRICTED = 1, "restricted";
        UNAVAILABLE = 2, "address not available";
        RESTRICTED_BY_NETWORK = 3, "restricted by the network";
    }
}

codes! {
    /// Who vouches for a number (Q.763 3.10).
    pub struct Screening(u8) {
        UNVERIFIED = 0, "user provided, not verified";
        VERIFIED = 1, "user provided, verified and passed";
        FAILED = 2, "user provided, verified and failed";
        NETWORK = 3, "network provided";
    }
}

codes! {
    /// Whether a continuity message will follow an IAM (Q.763 3.35).
    pub struct ContinuityCheck(u8) {
        NONE = 0, "not required";
        THIS_CIRCUIT = 1, "required on this circuit";
        PREVIOUS_CIRCUIT = 2, "performed on a previous circuit";
    }
}

codes! {
    /// Whether a call needs ISUP all the way (Q.763 3.23).
    pub struct Preference(u8) {
        PREFERRED = 0, "preferred all the way";
        NOT_REQUIRED = 1, "not required all the way";
        REQUIRED = 2, "required all the way";
    }
}

codes! {
    /// Whether a call is a closed user group's (Q.763 3.38).
    pub struct CugCall(u8) {
        NONE = 0, "not a closed user group call";
        WITH_OUTGOING_ACCESS = 2, "outgoing access allowed";
        WITHOUT_OUTGOING_ACCESS = 3, "outgoing access not allowed";
    }
}

codes! {
    /// The called party's status (Q.763 3.5).
    pub struct CalledStatus(u8) {
        NO_INDICATION = 0, "no indication";
        FREE = 1, "subscriber free";
        CONNECT_WHEN_FREE = 2, "connect when free";
    }
}

codes! {
    /// What a call progress message tells (Q.763 3.21).
    pub struct Event(u8) {
        ALERTING = 1, "alerting";
        PROGRESS = 2, "progress";
        IN_BAND = 3, "in-band information is available";
        FORWARDED_ON_BUSY = 4, "call forwarded on busy";
        FORWARDED_ON_NO_REPLY = 5, "call forwarded on no reply";
        FORWARDED = 6, "call forwarded unconditionally";
    }
}
