//! A message being written or edited.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::field::{Field, FieldValue};
use super::format::{Format, Tail};
use super::message::{END_OF_OPTIONAL, Part};
use super::{Cause, Code, Codes, Location, Message, MessageType, Parameter};

/// An edit that the format cannot hold: a length or a pointer would overflow, or the message has
/// no place for the parameter. The draft is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLong;

/// An owned message that is well formed after every edit. It never allocates.
#[derive(Clone, Debug)]
pub struct Draft {
    bytes: ArrayVec<u8, { Self::CAPACITY }>,
    optional: Codes,
}

impl Draft {
    /// The longest draft.
    pub const CAPACITY: usize = 1024;

    /// The shortest message of a type: its mandatory parameters are all zeros.
    #[inline(always)]
    pub fn new(kind: MessageType) -> Self {
        let mut new = Self { bytes: ArrayVec::new(), optional: Codes::default() };
        new.begin(kind);
        new
    }

    fn begin(&mut self, kind: MessageType) {
        /// More than the shortest message of any type.
        const ZEROS: [u8; 16] = [0; 16];
        let (format, bytes) = (Format::of(kind), &mut self.bytes);
        let _ = bytes.try_extend_from_slice(&ZEROS);
        bytes[0] = kind.0;
        let mut end = format.header_len();
        for (pointer, &(_, least)) in (usize::from(format.pointers)..).zip(format.variable) {
            (bytes[pointer], bytes[end]) = ((end - pointer) as u8, least);
            end += 1 + usize::from(least);
        }
        bytes.truncate(end);
    }

    /// A message of a type with these parameters, mandatory or optional.
    pub fn with(kind: MessageType, parameters: &[(Code, &[u8])]) -> Result<Self, TooLong> {
        let mut draft = Self::new(kind);
        for &(code, value) in parameters {
            draft.set(code, value)?;
        }
        Ok(draft)
    }

    /// A release message.
    #[inline]
    pub fn release(cause: Cause, location: Location) -> Self {
        let mut draft = Self::new(MessageType::REL);
        if let Some(value) = draft.get_mut(Code::CAUSE) {
            value.copy_from_slice(&cause.encode(location));
        }
        draft
    }

    /// A copy of `message` to edit.
    #[inline]
    pub fn copy_of(message: &Message) -> Result<Self, TooLong> {
        let bytes = message.bytes().try_into().map_err(|_| TooLong)?;
        Ok(Self { bytes, optional: *message.optional_codes() })
    }

    /// Gives the draft another type, with those of its parameters that the type has a place for.
    pub fn retype(&mut self, kind: MessageType) {
        let mut other = Self::new(kind);
        for Parameter { code, value } in self.message().parameters() {
            // What does not fit is left out.
            let _ = if other.message().is_mandatory(code) {
                other.set(code, value)
            } else {
                other.push(code, value)
            };
        }
        *self = other;
    }

    /// The message as it stands.
    #[inline]
    pub fn message(&self) -> Message<'_> {
        Message::from_parts(&self.bytes, self.optional)
    }

    /// The content of a parameter, to change in place.
    #[inline]
    pub fn get_mut(&mut self, code: Code) -> Option<&mut [u8]> {
        let (_, range) = self.message().locate(code)?;
        Some(&mut self.bytes[range])
    }

    /// Replaces a parameter's content, or adds it as an optional parameter.
    pub fn set(&mut self, code: Code, value: &[u8]) -> Result<(), TooLong> {
        let Some((part, range)) = self.message().locate(code) else {
            return self.push(code, value);
        };
        if range.len() == value.len() {
            self.bytes[range].copy_from_slice(value);
            return Ok(());
        }
        let len = u8::try_from(value.len()).map_err(|_| TooLong)?;
        let mut variable = Format::of(self.message().kind()).variable.iter();
        if part == Part::Fixed || variable.any(|&(name, least)| name == code && len < least) {
            return Err(TooLong);
        }
        self.splice(range.start - 1..range.end, &[&[len], value])
    }

    /// Adds an optional parameter, even if one with its name is there.
    pub fn push(&mut self, code: Code, value: &[u8]) -> Result<(), TooLong> {
        let format = Format::of(self.message().kind());
        if format.tail != Tail::Optional || code.0 == END_OF_OPTIONAL {
            return Err(TooLong);
        }
        let header = [code.0, u8::try_from(value.len()).map_err(|_| TooLong)?];
        let end = self.bytes.len();
        if header.len() + value.len() >= self.bytes.remaining_capacity() {
            return Err(TooLong);
        }
        if self.message().optional_start().is_some() {
            self.bytes.pop();
        } else {
            let pointer = format.optional_pointer();
            self.bytes[pointer] = u8::try_from(end - pointer).map_err(|_| TooLong)?;
        }
        self.bytes.try_extend_from_slice(&header).map_err(|_| TooLong)?;
        self.bytes.try_extend_from_slice(value).map_err(|_| TooLong)?;
        self.bytes.push(END_OF_OPTIONAL);
        self.optional.insert(code);
        Ok(())
    }

    /// Removes every optional parameter with this name.
    #[inline]
    pub fn remove(&mut self, code: Code) {
        if self.optional.contains(code) {
            self.retain(|parameter| parameter.code != code);
        }
    }

    /// Keeps the optional parameters that `keep` accepts.
    pub fn retain(&mut self, mut keep: impl FnMut(Parameter) -> bool) {
        let Some(start) = self.message().optional_start() else { return };
        let (mut from, mut to) = (start, start);
        self.optional = Codes::default();
        while self.bytes[from] != END_OF_OPTIONAL {
            let (code, len) = (Code(self.bytes[from]), 2 + usize::from(self.bytes[from + 1]));
            if keep(Parameter { code, value: &self.bytes[from + 2..from + len] }) {
                self.optional.insert(code);
                self.bytes.copy_within(from..from + len, to);
                to += len;
            }
            from += len;
        }
        if to == start {
            return self.drop_optional_part();
        }
        self.bytes.truncate(to);
        self.bytes.push(END_OF_OPTIONAL);
    }

    /// With no optional parameter there is no end marker either (Q.763 1.8), nor any gap that the
    /// sender left before the optional part.
    fn drop_optional_part(&mut self) {
        let format = Format::of(self.message().kind());
        let last = format.variable.last().and_then(|&(code, _)| self.message().locate(code));
        self.bytes[format.optional_pointer()] = 0;
        self.bytes.truncate(last.map_or(format.header_len(), |(_, range)| range.end));
    }

    /// Replaces `range` with `parts`, and moves the pointers that lead past its start.
    fn splice(&mut self, range: Range<usize>, parts: &[&[u8]]) -> Result<(), TooLong> {
        let format = Format::of(self.message().kind());
        let mut edited = ArrayVec::<u8, { Self::CAPACITY }>::new();
        let (before, after) = (&self.bytes[..range.start], &self.bytes[range.end..]);
        for part in [before].iter().chain(parts).chain([&after]) {
            edited.try_extend_from_slice(part).map_err(|_| TooLong)?;
        }
        for pointer in usize::from(format.pointers)..format.header_len() {
            let offset = usize::from(edited[pointer]);
            if offset != 0 && pointer + offset > range.start {
                let moved = offset + edited.len() - self.bytes.len();
                edited[pointer] = moved.try_into().map_err(|_| TooLong)?;
            }
        }
        self.bytes.clear();
        self.bytes.try_extend_from_slice(&edited).map_err(|_| TooLong)
    }
}

impl Draft {
    /// Changes a field, if the message has its parameter.
    #[inline]
    pub fn set_field<T: FieldValue>(&mut self, field: Field<T>, value: T) {
        if let Some(content) = self.get_mut(field.code) {
            field.write(content, value);
        }
    }
}
