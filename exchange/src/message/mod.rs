//! A message of any protocol, as the core carries it from one leg to the other.
//!
//! The core reads only its [`Kind`] and a few facts. `interworking` reads and edits parameters by
//! the names that Q.763 gives them, in whichever encoding the message came.

mod draft;
mod indicators;
mod stored;

pub(crate) use trunkline_codec::bisup::Sid;
use trunkline_codec::bisup::{self, Name, neutral};
use trunkline_codec::isup::field::{self as f, Field, FieldValue};
use trunkline_codec::isup::{self, Code, Codes, MessageType as M, Preference};
// The facts that every protocol has. Causes are those of Q.850, and numbers those of E.164.
pub(crate) use trunkline_codec::isup::{
    Category, Cause, Cic, DigitString, Digits, InitialAddress as Address, Location, Medium,
    NatureOfAddress, Number, NumberingPlan, Supervision,
};

pub(crate) use self::draft::Draft;
pub(crate) use self::indicators::{CauseIndicators, Refusal};
pub(crate) use self::stored::Stored;
use crate::config::Edits;

/// The octets of an ATM end system address.
const AESA_LEN: usize = 20;

/// What a message means to a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// More of the called number.
    Digits,
    /// The circuits before have passed their check.
    Continuity,
    Alerting,
    Progress,
    Answer,
    Suspend,
    Resume,
    /// A request for what the set-up left out.
    Query,
    /// Information for an application, and nothing else.
    Application,
    /// Any other. The core passes it on unread, as it does a modification.
    Other,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "it is a view on the stack, passed by reference")]
pub(crate) enum Message<'m> {
    Q763(isup::Message<'m>),
    Bisup(bisup::Message<'m>),
}

impl<'m> Message<'m> {
    #[inline(always)]
    pub(crate) fn kind(&self) -> Kind {
        match self.message_type() {
            M::SAM | M::SDM => Kind::Digits,
            M::COT => Kind::Continuity,
            M::ACM => Kind::Alerting,
            M::CPG => Kind::Progress,
            M::CON | M::ANM => Kind::Answer,
            M::SUS => Kind::Suspend,
            M::RES => Kind::Resume,
            M::INR => Kind::Query,
            M::APM => Kind::Application,
            _ => Kind::Other,
        }
    }

    #[inline]
    pub(crate) fn message_type(&self) -> M {
        match self {
            Self::Q763(message) => message.kind(),
            Self::Bisup(message) => neutral::type_of(message.kind()),
        }
    }

    #[inline]
    pub(crate) fn get(&self, code: Code) -> Option<&'m [u8]> {
        match self {
            Self::Q763(message) => message.get(code),
            Self::Bisup(message) => neutral::get(message, code),
        }
    }

    /// Whether it has an optional parameter.
    #[inline]
    pub(crate) fn has(&self, code: Code) -> bool {
        match self {
            Self::Q763(message) => message.optional_codes().contains(code),
            Self::Bisup(message) => neutral::get(message, code).is_some(),
        }
    }

    #[inline]
    pub(crate) fn field<T: FieldValue>(&self, field: Field<T>) -> Option<T> {
        field.read(self.get(field.code())?)
    }

    #[inline]
    pub(crate) fn flag(&self, field: Field<bool>) -> bool {
        self.field(field) == Some(true)
    }

    /// What it asks of `interworking` by itself, between any two trunks.
    #[inline(always)]
    pub(crate) fn edits(&self) -> Edits {
        const USUAL: Codes = Codes::KNOWN.without(&[Code::HOP_COUNTER, Code::CONGESTION_LEVEL]);
        let (is_unrecognised, has_level, has_hops) = match self {
            Self::Q763(message) if message.optional_codes().is_within(&USUAL) => {
                return Edits::empty();
            }
            Self::Q763(message) => (
                !message.optional_codes().is_within(&Codes::KNOWN),
                message.optional_codes().contains(Code::CONGESTION_LEVEL),
                message.optional_codes().contains(Code::HOP_COUNTER),
            ),
            Self::Bisup(message) => (
                message.is_strange(),
                message.names().contains(Name::CongestionLevel),
                message.names().contains(Name::HopCounter),
            ),
        };
        Edits::COMPATIBILITY.when(is_unrecognised)
            | Edits::CONGESTION.when(has_level)
            | Edits::CONNECTION.when(has_hops)
    }

    /// Whether its type is one that Q.763 does not have, so that its parameters cannot be read.
    #[inline]
    pub(crate) fn is_opaque(&self) -> bool {
        matches!(self, Self::Q763(message) if message.kind().text().is_none())
    }

    /// What it needs before an application can read it.
    #[inline]
    pub(crate) fn edits_for_application(&self) -> Edits {
        Edits::APPLICATION.when(!matches!(self, Self::Q763(_)))
    }

    #[inline(always)]
    pub(crate) fn cause(&self) -> Option<Cause> {
        match self {
            Self::Q763(message) => message.cause(),
            Self::Bisup(message) => message.cause().map(|(cause, _)| cause),
        }
    }

    #[inline(always)]
    pub(crate) fn cause_and_location(&self) -> Option<(Cause, Location)> {
        let content = match self {
            Self::Q763(message) => message.cause_indicators()?,
            Self::Bisup(message) => message.get(Name::Cause)?.get(1..)?,
        };
        Cause::read(content).zip(f::LOCATION.read(content))
    }

    /// What a set-up says of the call.
    #[inline]
    pub(crate) fn address(&self) -> Option<Address<'m>> {
        match self {
            Self::Q763(message) => message.initial_address(),
            Self::Bisup(message) => neutral::initial_address(message),
        }
    }

    /// The contents of the called and the calling number.
    #[inline]
    pub(crate) fn numbers(&self) -> [Option<&'m [u8]>; 2] {
        [self.get(Code::CALLED_NUMBER), self.get(Code::CALLING_NUMBER)]
    }

    #[inline]
    pub(crate) fn called(&self) -> Option<Number<'m>> {
        Number::parse(self.get(Code::CALLED_NUMBER)?)
    }

    pub(crate) fn calling(&self) -> Option<Number<'m>> {
        Number::parse(self.get(Code::CALLING_NUMBER)?)
    }

    /// The content of the redirecting number.
    pub(crate) fn redirecting(&self) -> Option<&'m [u8]> {
        self.get(Code::REDIRECTING_NUMBER)
    }

    /// The numbers that a caller has given to be shown in place of the calling number.
    pub(crate) fn additional_calling(&self) -> impl Iterator<Item = Number<'m>> + use<'m> {
        let (all, first) = match self {
            Self::Q763(message) => (Some(message.optional()), None),
            Self::Bisup(_) => (None, self.get(Code::GENERIC_NUMBER)),
        };
        let first = first.map(|value| isup::Parameter { code: Code::GENERIC_NUMBER, value });
        let generic = all.into_iter().flatten().chain(first).filter(|&p| is_additional_calling(p));
        generic.filter_map(|parameter| Number::parse(&parameter.value[1..]))
    }

    /// The identification of the transit network that the caller has selected (Q.763 3.53).
    pub(crate) fn transit_network(&self) -> Option<Digits<'m>> {
        self.get(Code::TRANSIT_NETWORK).map(Digits::of_subsequent_number)
    }

    /// The network routing number of a ported number (Q.763 3.90).
    pub(crate) fn routing_number(&self) -> Option<Digits<'m>> {
        self.get(Code::NETWORK_ROUTING_NUMBER).map(Digits::of_subsequent_number)
    }

    /// The number that was dialled, where the called one is a routing number (Q.763 3.86).
    pub(crate) fn directory_number(&self) -> Option<Number<'m>> {
        Number::parse(self.get(Code::CALLED_DIRECTORY_NUMBER)?)
    }

    pub(crate) fn has_routing_number(&self) -> bool {
        self.has(Code::NETWORK_ROUTING_NUMBER) || self.has(Code::CALLED_DIRECTORY_NUMBER)
    }

    /// Whether an exchange before has looked the called number up, and not found it (Q.763 3.101).
    pub(crate) fn is_known_not_ported(&self) -> bool {
        const NOT_PORTED: u8 = 2;
        matches!(self.get(Code::NUMBER_PORTABILITY), Some([status, ..]) if status & 0x0f == NOT_PORTED)
    }

    pub(crate) fn has_hop_counter(&self) -> bool {
        self.has(Code::HOP_COUNTER)
    }

    /// The called party's ATM end system address.
    pub(crate) fn called_aesa(&self) -> Option<&'m [u8]> {
        let Self::Bisup(message) = self else { return None };
        message.get(Name::CalledAesa).map(|aesa| &aesa[..aesa.len().min(AESA_LEN)])
    }

    pub(crate) fn subsequent_digits(&self) -> Digits<'m> {
        Digits::of_subsequent_number(self.get(Code::SUBSEQUENT_NUMBER).unwrap_or_default())
    }

    /// The octet of automatic rerouting (Q.2764 2.13).
    #[inline]
    pub(crate) fn rerouting(&self) -> Option<u8> {
        self.get(neutral::REROUTING)?.first().copied()
    }

    /// Whether a set-up has taken a temporary alternative route.
    pub(crate) fn is_diverted(&self) -> bool {
        self.flag(f::DIVERTED)
    }

    /// Whether the network, and not a user, suspends or resumes.
    pub(crate) fn is_by_network(&self) -> bool {
        self.flag(f::BY_NETWORK)
    }

    /// Whether a dialogue with the caller needs the wait for an answer to stop.
    #[inline]
    pub(crate) fn stops_answer_timer(&self) -> bool {
        self.has(Code::UID_ACTION) && self.flag(f::STOP_T9)
    }

    #[inline]
    pub(crate) fn has_applications(&self) -> bool {
        self.has(Code::APPLICATION_TRANSPORT)
    }
}

/// Whether congestion control lets a call through.
#[inline]
pub(crate) fn has_priority(category: Category) -> bool {
    matches!(category, Category::PRIORITY | Category::TEST)
}

/// Whether a parameter is a generic number that stands for the calling party (Q.763 3.26 a).
pub(crate) fn is_additional_calling(parameter: isup::Parameter) -> bool {
    const ADDITIONAL_CALLING: u8 = 6;
    parameter.code == Code::GENERIC_NUMBER && parameter.value.first() == Some(&ADDITIONAL_CALLING)
}

/// The same for the connected party.
pub(crate) fn is_additional_connected(parameter: isup::Parameter) -> bool {
    const ADDITIONAL_CONNECTED: u8 = 5;
    parameter.code == Code::GENERIC_NUMBER && parameter.value.first() == Some(&ADDITIONAL_CONNECTED)
}

/// Whether a call may not go to another signalling system.
#[inline]
pub(crate) fn forbids_interworking(address: &Address) -> bool {
    address.preference == Preference::REQUIRED
}
