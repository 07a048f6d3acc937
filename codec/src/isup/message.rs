//! A checked view of one message (Q.763 1.4 to 1.8).

use std::ops::Range;

use super::field::{self, Field, FieldValue};
use super::format::{Format, Tail, format};
use super::{
    Category, Cause, Code, Codes, ContinuityCheck, Medium, MessageType, Number, Preference,
};
use crate::Malformed;

pub(super) const END_OF_OPTIONAL: u8 = 0;

/// One parameter of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter<'a> {
    /// Its name.
    pub code: Code,
    /// Its content.
    pub value: &'a [u8],
}

/// What every IAM says, and every exchange must look at.
#[derive(Clone, Copy, Debug)]
pub struct InitialAddress<'a> {
    /// The satellite circuits so far.
    pub satellites: u8,
    /// Whether COT will follow.
    pub continuity: ContinuityCheck,
    /// Whether ISUP is needed all the way.
    pub preference: Preference,
    /// The calling party's category.
    pub category: Category,
    /// The transmission medium requirement.
    pub medium: Medium,
    /// The called party number.
    pub called: Number<'a>,
}

/// A message, from its type onward, whose pointers and lengths all fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    bytes: &'a [u8],
    optional: Codes,
}

impl<'a> Message<'a> {
    /// Checks `bytes` for the format errors of Q.767 4.1.1.3. Octets after the end are left out.
    #[inline(always)]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Malformed> {
        use MessageType as M;
        // The messages of every call are each read by code that knows their format.
        match M(*bytes.first().ok_or(Malformed::IsupShort)?) {
            M::IAM => Self::parse_as(Format::IAM, bytes),
            M::ACM => Self::parse_as(const { &format(M::ACM) }, bytes),
            M::ANM | M::RLC => Self::parse_as(const { &format(M::ANM) }, bytes),
            M::REL => Self::parse_as(const { &format(M::REL) }, bytes),
            kind => Self::parse_as(Format::of(kind), bytes),
        }
    }

    #[inline(always)]
    fn parse_as(format: &Format, bytes: &'a [u8]) -> Result<Self, Malformed> {
        let mut optional = Codes::default();
        if format.tail == Tail::Opaque {
            return Ok(Self { bytes, optional });
        }
        let mut end = format.header_len();
        if bytes.len() < end {
            return Err(Malformed::IsupShort);
        }
        for (pointer, &(_, least)) in (usize::from(format.pointers)..).zip(format.variable) {
            let start = follow(bytes, pointer, end)?;
            end = start + 1 + usize::from(bytes[start]);
            if end > bytes.len() {
                return Err(Malformed::IsupLength);
            }
            if bytes[start] < least {
                return Err(Malformed::IsupParameter);
            }
        }
        if format.tail == Tail::Optional && bytes[format.optional_pointer()] != 0 {
            end = follow(bytes, format.optional_pointer(), end)?;
            end = check_optional(bytes, end, &mut optional)?;
        }
        Ok(Self { bytes: &bytes[..end], optional })
    }

    /// The view of bytes that a [`Draft`](super::Draft) keeps well formed.
    #[inline]
    pub(super) fn from_parts(bytes: &'a [u8], optional: Codes) -> Self {
        Self { bytes, optional }
    }

    /// The message on the wire.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The message type.
    #[inline]
    pub fn kind(&self) -> MessageType {
        MessageType(self.bytes[0])
    }

    /// The names of the optional parameters.
    #[inline]
    pub fn optional_codes(&self) -> &Codes {
        &self.optional
    }

    /// The content of a parameter, mandatory or optional. Of several with one name, the first.
    #[inline]
    pub fn get(&self, code: Code) -> Option<&'a [u8]> {
        self.locate(code).map(|(_, range)| &self.bytes[range])
    }

    /// Whether every message of this type has a parameter.
    #[inline]
    pub fn is_mandatory(&self, code: Code) -> bool {
        let format = Format::of(self.kind());
        format.fixed.iter().chain(format.variable).any(|&(mandatory, _)| mandatory == code)
    }

    /// Every parameter, in the order of the message.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'a>> + use<'a> {
        let (message, format) = (*self, Format::of(self.kind()));
        let mandatory = format.fixed.iter().chain(format.variable);
        mandatory
            .filter_map(move |&(code, _)| Some(Parameter { code, value: message.get(code)? }))
            .chain(self.optional())
    }

    /// The optional parameters.
    #[inline]
    pub fn optional(&self) -> impl Iterator<Item = Parameter<'a>> + use<'a> {
        let bytes = self.bytes;
        self.optional_ranges().map(move |(code, range)| Parameter { code, value: &bytes[range] })
    }

    /// The mandatory part, if this is an IAM.
    #[inline(always)]
    pub fn initial_address(&self) -> Option<InitialAddress<'a>> {
        if self.kind() != MessageType::IAM {
            return None;
        }
        let get = |code| self.bytes.get(self.locate_in(Format::IAM, code)?.1);
        let connection = get(Code::NATURE_OF_CONNECTION)?;
        Some(InitialAddress {
            satellites: field::SATELLITES.read(connection)?,
            continuity: field::CONTINUITY_CHECK.read(connection)?,
            preference: field::PREFERENCE.read(get(Code::FORWARD_CALL_INDICATORS)?)?,
            category: field::CATEGORY.read(get(Code::CALLING_CATEGORY)?)?,
            medium: field::MEDIUM.read(get(Code::MEDIUM_REQUIREMENT)?)?,
            called: Number::parse(get(Code::CALLED_NUMBER)?)?,
        })
    }

    /// The called party number of an IAM.
    #[inline]
    pub fn called(&self) -> Option<Number<'a>> {
        Number::parse(self.get(Code::CALLED_NUMBER)?)
    }

    /// The calling party number.
    #[inline]
    pub fn calling(&self) -> Option<Number<'a>> {
        Number::parse(self.get(Code::CALLING_NUMBER)?)
    }

    /// The cause value.
    #[inline]
    pub fn cause(&self) -> Option<Cause> {
        Cause::read(self.cause_indicators()?)
    }

    /// The content of its cause indicators.
    #[inline]
    pub fn cause_indicators(&self) -> Option<&'a [u8]> {
        match *self.bytes {
            // In REL it is the one variable parameter, which needs no search.
            [kind, pointer, ..] if kind == MessageType::REL.0 => {
                let (&len, rest) = self.bytes.get(1 + usize::from(pointer)..)?.split_first()?;
                rest.get(..len.into())
            }
            _ => self.get(Code::CAUSE),
        }
    }

    /// In which part a parameter is, and where its content lies.
    #[inline]
    pub(super) fn locate(&self, code: Code) -> Option<(Part, Range<usize>)> {
        self.locate_in(Format::of(self.kind()), code)
    }

    #[inline(always)]
    fn locate_in(&self, format: &Format, code: Code) -> Option<(Part, Range<usize>)> {
        let mut at = 1;
        for &(fixed, len) in format.fixed {
            if fixed == code {
                return Some((Part::Fixed, at..at + usize::from(len)));
            }
            at += usize::from(len);
        }
        if let Some(index) = format.variable.iter().position(|&(variable, _)| variable == code) {
            let start = at + index + usize::from(self.bytes[at + index]) + 1;
            return Some((Part::Variable, start..start + usize::from(self.bytes[start - 1])));
        }
        if !self.optional.contains(code) {
            return None;
        }
        let (_, range) = self.optional_ranges().find(|(optional, _)| *optional == code)?;
        Some((Part::Optional, range))
    }

    /// Where the optional part starts, if there is one.
    #[inline]
    pub(super) fn optional_start(&self) -> Option<usize> {
        let format = Format::of(self.kind());
        let pointer = format.optional_pointer();
        let offset = (format.tail == Tail::Optional).then(|| usize::from(self.bytes[pointer]))?;
        (offset != 0).then_some(pointer + offset)
    }

    #[inline]
    fn optional_ranges(&self) -> impl Iterator<Item = (Code, Range<usize>)> + use<'a> {
        let bytes = self.bytes;
        let mut at = self.optional_start().unwrap_or(bytes.len());
        std::iter::from_fn(move || {
            // The end marker is the last octet, so it has no length after it.
            let &[code, len] = bytes.get(at..)?.first_chunk()?;
            let start = at + 2;
            at = start + usize::from(len);
            Some((Code(code), start..at))
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Fixed,
    Variable,
    Optional,
}

/// Follows a pointer, which must lead into the message and past everything before `floor`.
#[inline]
fn follow(bytes: &[u8], pointer: usize, floor: usize) -> Result<usize, Malformed> {
    let target = pointer + usize::from(bytes[pointer]);
    if (floor..bytes.len()).contains(&target) { Ok(target) } else { Err(Malformed::IsupPointer) }
}

/// Walks the optional part from `at`, and returns where it ends.
#[inline(always)]
fn check_optional(bytes: &[u8], mut at: usize, codes: &mut Codes) -> Result<usize, Malformed> {
    loop {
        match bytes.get(at..) {
            Some(&[END_OF_OPTIONAL, ..]) => return Ok(at + 1),
            Some(&[code, len, ..]) => {
                codes.insert(Code(code));
                at += 2 + usize::from(len);
            }
            Some([]) => return Err(Malformed::IsupUnterminated),
            _ => return Err(Malformed::IsupLength),
        }
    }
}

impl Message<'_> {
    /// A field, if the message has its parameter.
    #[inline]
    pub fn field<T: FieldValue>(&self, field: Field<T>) -> Option<T> {
        field.read(self.get(field.code)?)
    }

    /// Whether the message has this flag, and it is set.
    #[inline]
    pub fn flag(&self, field: Field<bool>) -> bool {
        self.field(field) == Some(true)
    }
}
