//! The application transport parameter (Q.763 3.82, with the addresses of Q.765), and the error
//! notifications that it can carry (Q.765 14).

pub mod bat;
mod explain;

use arrayvec::ArrayVec;

pub use self::explain::{bat_fault_offset, explain_information};
pub(crate) use self::explain::{explain_context, explain_segment};
use crate::Malformed;
use crate::codes::codes;
use crate::isup::{DigitString, NatureOfAddress, Number};

/// The most information that one sequence of segments carries (Q.765 10.2.4.1 a).
pub const MAX_INFORMATION: usize = 2048;
/// The most segments that follow the first.
pub const MAX_FOLLOWING: u8 = 9;

/// Set in the last octet of a field.
const LAST: u8 = 0x80;
const RELEASE: u8 = 0x01;
const NOTIFY: u8 = 0x02;
const NEW_SEQUENCE: u8 = 0x40;

codes! {
    /// Names an application. It has 14 bits.
    pub struct Context(u16) {
        UCEH = 0, "error handling";
        PSS1 = 1, "PSS1";
        CHARGING = 3, "charging";
        GAT = 4, "generic addressing and transport";
        BAT = 5, "bearer association transport";
        EUCEH = 6, "enhanced error handling";
    }
}

impl Context {
    /// Whether it is an application of the 1998 mechanism, whose parameter has no addresses.
    pub fn is_of_1998(self) -> bool {
        self.0 < Self::GAT.0
    }

    /// Reads it from the start of a parameter or a notification, and returns what follows.
    pub fn split(content: &[u8]) -> Option<(Self, &[u8])> {
        let (value, rest) = split_extended(content)?;
        Some((Self(value), rest))
    }
}

codes! {
    /// What went wrong with an application's information.
    pub struct Reason(u8) {
        UNIDENTIFIED = 1, "unidentified context or addressing error";
        REASSEMBLY = 2, "reassembly error";
    }
}

/// Reads a number of one or two octets with extension bits, the low bits first.
fn split_extended(octets: &[u8]) -> Option<(u16, &[u8])> {
    match *octets {
        [low, ref rest @ ..] if low & LAST != 0 => Some(((low & !LAST).into(), rest)),
        [low, high, ref rest @ ..] if high & LAST != 0 => {
            Some((u16::from(high & !LAST) << 7 | u16::from(low), rest))
        }
        _ => None,
    }
}

fn extended(value: u16) -> ArrayVec<u8, 2> {
    let (low, high) = (value as u8 & !LAST, (value >> 7) as u8);
    if high == 0 { [low | LAST].into_iter().collect() } else { [low, high | LAST].into() }
}

/// Names a node, in the form of a called party number. The default is no address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Address(tinyvec::ArrayVec<[u8; Address::MAX_LEN]>);

impl Address {
    const MAX_LEN: usize = 20;

    /// An international number.
    pub fn new(digits: &DigitString) -> Self {
        Self(digits.encode(&[NatureOfAddress::INTERNATIONAL.0, Number::E164]).into_iter().collect())
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number, if it is one.
    pub fn number(&self) -> Option<Number<'_>> {
        Number::parse(&self.0)
    }

    fn split(octets: &[u8]) -> Option<(Self, &[u8])> {
        let (&len, rest) = octets.split_first()?;
        let (address, rest) = rest.split_at_checked(len.into())?;
        Some((Self(address.try_into().ok()?), rest))
    }
}

/// What goes with an application's information.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Envelope {
    /// The application.
    pub context: Context,
    /// Whether a node that cannot deliver it is to release the call.
    pub release: bool,
    /// Whether that node is to tell the sender.
    pub notify: bool,
    /// The sender.
    pub origin: Address,
    /// The node that it is for. With none, the next that has the application.
    pub destination: Address,
}

impl Envelope {
    /// For the next node that has the application. The call is released if there is none.
    pub fn new(context: Context) -> Self {
        Self {
            context,
            release: true,
            notify: false,
            origin: Address::default(),
            destination: Address::default(),
        }
    }

    /// The same for the way back.
    pub fn reply(&self) -> Self {
        Self { origin: self.destination, destination: self.origin, ..*self }
    }

    /// The octets of a parameter that are not information, if it is one of several segments.
    pub fn overhead(&self) -> usize {
        let addresses = 2 + self.origin.0.len() + self.destination.0.len();
        extended(self.context.0).len() + 3 + if self.context.is_of_1998() { 0 } else { addresses }
    }
}

/// The content of one parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment<'a> {
    /// Whose it is, and for whom.
    pub envelope: Envelope,
    /// Whether it begins a sequence.
    pub is_first: bool,
    /// How many follow it.
    pub following: u8,
    /// What the segments of one sequence share.
    pub reference: Option<u8>,
    /// Its part of the information.
    pub information: &'a [u8],
}

impl<'a> Segment<'a> {
    /// Information that is not segmented.
    pub fn whole(envelope: Envelope, information: &'a [u8]) -> Self {
        Self { envelope, is_first: true, following: 0, reference: None, information }
    }

    /// Reads a parameter's content.
    pub fn parse(content: &'a [u8]) -> Result<Self, Malformed> {
        Self::read(content).ok_or(Malformed::Application)
    }

    fn read(content: &'a [u8]) -> Option<Self> {
        let (context, rest) = Context::split(content)?;
        let (&instructions, _) = rest.split_first()?;
        let (&sequence, mut rest) =
            rest[rest.iter().position(|octet| octet & LAST != 0)? + 1..].split_first()?;
        let reference =
            if sequence & LAST == 0 { Some(rest.split_off_first()? & !LAST) } else { None };
        let (release, notify) = (instructions & RELEASE != 0, instructions & NOTIFY != 0);
        let mut envelope = Envelope { release, notify, ..Envelope::new(context) };
        if !context.is_of_1998() {
            (envelope.origin, rest) = Address::split(rest)?;
            (envelope.destination, rest) = Address::split(rest)?;
        }
        let (is_first, following) =
            (sequence & NEW_SEQUENCE != 0, sequence & !(LAST | NEW_SEQUENCE));
        Some(Self { envelope, is_first, following, reference, information: rest })
    }

    /// The parameter's content, if one parameter can hold it.
    pub fn encode(&self) -> Option<ArrayVec<u8, 255>> {
        let Envelope { context, release, notify, origin, destination } = self.envelope;
        let mut content: ArrayVec<u8, 255> = extended(context.0).into_iter().collect();
        content.push(LAST | if release { RELEASE } else { 0 } | if notify { NOTIFY } else { 0 });
        let sequence = self.following | if self.is_first { NEW_SEQUENCE } else { 0 };
        match self.reference {
            Some(reference) => content.extend([sequence, reference | LAST]),
            None => content.push(sequence | LAST),
        }
        for Address(address) in [origin, destination].into_iter().filter(|_| !context.is_of_1998())
        {
            content.push(address.len() as u8);
            content.extend(address);
        }
        content.try_extend_from_slice(self.information).ok()?;
        Some(content)
    }
}

/// One entry of the information of the two error handling applications.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notification {
    /// Whose information failed.
    pub context: Context,
    /// How.
    pub reason: Reason,
}

impl Notification {
    /// Reads entries, as far as they are whole.
    pub fn all(mut information: &[u8]) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let (context, rest) = Context::split(information)?;
            let (reason, rest) = split_extended(rest)?;
            information = rest;
            Some(Self { context, reason: Reason(reason.try_into().unwrap_or(u8::MAX)) })
        })
    }

    /// Its octets.
    pub fn encode(self) -> impl Iterator<Item = u8> {
        extended(self.context.0).into_iter().chain(extended(self.reason.0.into()))
    }
}
