//! The layout of each message type (Q.763 Tables 21 to 53). The parser and the writer read it.

use super::message::END_OF_OPTIONAL;
use super::{Code, MessageType};

/// A mandatory parameter, with its length if it is fixed and its least length if it is not.
type Mandatory = (Code, u8);

const NATURE_OF_CONNECTION: Mandatory = (Code::NATURE_OF_CONNECTION, 1);
const FORWARD: Mandatory = (Code::FORWARD_CALL_INDICATORS, 2);
const CATEGORY: Mandatory = (Code::CALLING_CATEGORY, 1);
const MEDIUM: Mandatory = (Code::MEDIUM_REQUIREMENT, 1);
const CAUSE: Mandatory = (Code::CAUSE, 2);
const FACILITY: Mandatory = (Code::FACILITY, 1);
const RANGE: Mandatory = (Code::RANGE_AND_STATUS, 1);

/// What follows the mandatory parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tail {
    None,
    Optional,
    /// Octets whose layout Q.763 does not give: a national or an unknown message, or the message
    /// inside a pass-along message.
    Opaque,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub(super) fixed: &'static [Mandatory],
    pub(super) variable: &'static [Mandatory],
    pub(super) tail: Tail,
    /// Where the pointers start: after the type and the fixed part.
    pub(super) pointers: u8,
}

impl Format {
    /// Known when compiling, so that reading an IAM's fields needs no look-up.
    pub(super) const IAM: &'static Self = &format(MessageType::IAM);

    #[inline]
    pub(crate) fn of(kind: MessageType) -> &'static Self {
        &FORMATS[usize::from(kind.0)]
    }

    /// Where the pointer to the optional part is, if there is one.
    #[inline]
    pub(super) fn optional_pointer(&self) -> usize {
        usize::from(self.pointers) + self.variable.len()
    }

    /// Where the pointers end.
    #[inline]
    pub(super) fn header_len(&self) -> usize {
        self.optional_pointer() + usize::from(self.tail == Tail::Optional)
    }

    /// Whether a message can have a parameter with a content of this length.
    #[inline]
    pub(crate) fn accepts(&self, code: Code, len: u8) -> bool {
        let find = |part: &[Mandatory]| part.iter().find(|(name, _)| *name == code).copied();
        match (find(self.fixed), find(self.variable)) {
            (Some((_, fixed)), _) => len == fixed,
            (_, Some((_, least))) => len >= least,
            _ => self.tail == Tail::Optional && code.0 != END_OF_OPTIONAL,
        }
    }

    const fn new(fixed: &'static [Mandatory], variable: &'static [Mandatory], tail: Tail) -> Self {
        let (mut pointers, mut index) = (1, 0);
        while index < fixed.len() {
            pointers += fixed[index].1;
            index += 1;
        }
        Self { fixed, variable, tail, pointers }
    }
}

pub(super) const fn format(kind: MessageType) -> Format {
    use MessageType as M;
    use Tail::{None, Opaque, Optional};
    match kind {
        M::IAM => Format::new(
            &[NATURE_OF_CONNECTION, FORWARD, CATEGORY, MEDIUM],
            &[(Code::CALLED_NUMBER, 2)],
            Optional,
        ),
        M::SAM => Format::new(&[], &[(Code::SUBSEQUENT_NUMBER, 1)], Optional),
        M::INR => Format::new(&[(Code::INFORMATION_REQUEST, 2)], &[], Optional),
        M::INF => Format::new(&[(Code::INFORMATION_INDICATORS, 2)], &[], Optional),
        M::COT => Format::new(&[(Code::CONTINUITY, 1)], &[], None),
        M::ACM | M::CON => Format::new(&[(Code::BACKWARD_CALL_INDICATORS, 2)], &[], Optional),
        M::CPG => Format::new(&[(Code::EVENT, 1)], &[], Optional),
        M::REL | M::CFN => Format::new(&[], &[CAUSE], Optional),
        M::SUS | M::RES => Format::new(&[(Code::SUSPEND_RESUME, 1)], &[], Optional),
        M::USR => Format::new(&[], &[(Code::USER_TO_USER_INFORMATION, 1)], Optional),
        M::FAR | M::FAA => Format::new(&[FACILITY], &[], Optional),
        M::FRJ => Format::new(&[FACILITY], &[CAUSE], Optional),
        M::GRS | M::GRA | M::CQM => Format::new(&[], &[RANGE], None),
        M::CQR => Format::new(&[], &[RANGE, (Code::CIRCUIT_STATE, 1)], None),
        M::CGB | M::CGU | M::CGBA | M::CGUA => {
            Format::new(&[(Code::GROUP_SUPERVISION, 1)], &[RANGE], None)
        }
        M::CCR | M::RSC | M::BLO | M::UBL | M::BLA | M::UBA | M::LPA | M::UCIC | M::OLM => {
            Format::new(&[], &[], None)
        }
        M::ANM | M::RLC | M::FOT | M::NRM | M::FAC | M::UPT | M::UPA => {
            Format::new(&[], &[], Optional)
        }
        M::IDR | M::IRS | M::SGM | M::LOP | M::APM | M::PRI | M::SDM => {
            Format::new(&[], &[], Optional)
        }
        _ => Format::new(&[], &[], Opaque),
    }
}

static FORMATS: [Format; 256] = {
    let mut formats = [format(MessageType(0)); 256];
    let mut kind = 0;
    while kind < formats.len() {
        formats[kind] = format(MessageType(kind as u8));
        kind += 1;
    }
    formats
};
