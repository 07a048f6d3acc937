//! What Q.767 uses of ISUP (Q.767 Table 4, Annex C).

use super::{Cause, Code as C, Codes, MessageType as M};

/// The longest user-to-user information: the protocol discriminator and 128 octets.
pub const MAX_UUI: usize = 129;
/// The longest called party number, in octets of content (Table C-16).
pub const MAX_CALLED: usize = 10;

/// Whether it uses messages of this type.
#[inline]
pub fn uses(kind: M) -> bool {
    matches!(kind, M::IAM | M::SAM | M::COT | M::ACM | M::CON | M::FOT | M::ANM | M::REL)
        || matches!(kind, M::SUS | M::RES | M::CPG | M::GRA)
        || (M::RLC..=M::CGUA).contains(&kind)
}

/// The optional parameters of each message (Tables C-5 to C-22).
#[inline]
pub fn parameters(kind: M) -> Codes {
    const ACCESS: C = C::ACCESS_TRANSPORT;
    const UUI: C = C::USER_TO_USER_INFORMATION;
    const BACKWARD: C = C::BACKWARD_CALL_INDICATORS;
    const OPTIONAL_BACKWARD: C = C::OPTIONAL_BACKWARD_INDICATORS;
    Codes::of(match kind {
        M::IAM => &[
            C::CALLING_NUMBER,
            C::OPTIONAL_FORWARD_INDICATORS,
            C::CUG_INTERLOCK,
            C::USER_SERVICE,
            UUI,
            ACCESS,
        ],
        M::ACM => &[OPTIONAL_BACKWARD, C::CAUSE, C::USER_TO_USER_INDICATORS, UUI, ACCESS],
        M::CON => &[C::CONNECTED_NUMBER, C::USER_TO_USER_INDICATORS, UUI, ACCESS],
        M::CPG => &[BACKWARD, OPTIONAL_BACKWARD, UUI, ACCESS],
        M::ANM => &[BACKWARD, C::CONNECTED_NUMBER, UUI, ACCESS],
        M::REL => &[C::CONGESTION_LEVEL, UUI],
        _ => &[],
    })
}

/// The causes of Table 10.
#[inline]
pub fn uses_cause(Cause(value): Cause) -> bool {
    matches!(value, 1 | 3 | 4 | 16..=19 | 21 | 22 | 27..=29 | 31 | 34 | 38 | 41 | 42 | 44 | 47)
        || matches!(value, 55 | 57 | 58 | 63 | 65 | 79 | 87 | 88 | 95 | 102 | 111 | 127)
}
