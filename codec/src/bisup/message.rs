//! A checked view of one message. It and each of its parameters have a code, a length of two
//! octets, compatibility information and a content.

use std::ops::Range;

use super::{Kind, MAX_LEN, Name, Names, Profile, Sid};
use crate::Malformed;
use crate::isup::{Cause, Disposal, Instructions};

const LAST_OCTET: u8 = 0x80;
/// A parameter's code and length.
const PARAMETER_HEAD: usize = 3;
/// The octets of a parameter with no content.
const SHORTEST: usize = PARAMETER_HEAD + 1;
/// The extension bits of two octets of compatibility information, and their usual values.
const TWO_OCTETS: (u16, u16) = (0x8080, 0x8000);

/// One parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter<'a> {
    /// Its code.
    pub code: u8,
    /// Its name, if the code is known.
    pub name: Option<Name>,
    /// Its compatibility information: one octet or more.
    pub compatibility: &'a [u8],
    /// Its content.
    pub content: &'a [u8],
}

impl Parameter<'_> {
    /// Its instructions, and what an exchange that interworks with narrowband does instead.
    pub fn instructions(&self) -> (Instructions, Option<Disposal>) {
        let interworking = self.compatibility.get(1).map(|octet| match octet & 0x03 {
            0 => Disposal::PassOn,
            1 => Disposal::DiscardMessage,
            2 => Disposal::Release,
            _ => Disposal::DiscardParameter,
        });
        (Instructions::of_parameter(self.compatibility[0]), interworking)
    }
}

/// Splits a message or a parameter off: its code, compatibility information and content.
#[inline(always)]
fn split<'a>(octets: &mut &'a [u8]) -> Option<(u8, &'a [u8], &'a [u8])> {
    let (&[code, high, low], rest) = octets.split_first_chunk()?;
    let (whole, rest) = rest.split_at_checked(u16::from_be_bytes([high, low]).into())?;
    let (compatibility, content) = match whole {
        [LAST_OCTET..=u8::MAX, ..] => whole.split_at(1),
        [_, LAST_OCTET..=u8::MAX, ..] => whole.split_at(2),
        _ => whole.split_at(whole.iter().position(|octet| octet & LAST_OCTET != 0)? + 1),
    };
    *octets = rest;
    Some((code, compatibility, content))
}

/// The code of the parameter that starts at a place in a body, and where it claims to end.
#[inline(always)]
fn skip(body: &[u8], start: usize) -> Option<(u8, usize)> {
    let &[code, high, low] = body.get(start..)?.first_chunk()?;
    Some((code, start + PARAMETER_HEAD + usize::from(u16::from_be_bytes([high, low]))))
}

/// Where the content is of the parameter that starts at a place in a body.
#[inline(always)]
fn content_start(body: &[u8], start: usize) -> Option<usize> {
    let compatibility = body.get(start + PARAMETER_HEAD..)?;
    Some(start + SHORTEST + compatibility.iter().position(|octet| octet & LAST_OCTET != 0)?)
}

#[inline]
pub(super) fn parameters<'a>(
    profile: &'a Profile,
    mut body: &'a [u8],
) -> impl Iterator<Item = Parameter<'a>> {
    std::iter::from_fn(move || {
        let (code, compatibility, content) = split(&mut body)?;
        Some(Parameter { code, name: profile.name(code), compatibility, content })
    })
}

/// A message whose lengths all fit.
#[derive(Clone, Debug)]
pub struct Message<'a> {
    profile: &'a Profile,
    code: u8,
    kind: Option<Kind>,
    compatibility: u8,
    body: &'a [u8],
    names: Names,
    is_strange: bool,
    pub(super) has_repeats: bool,
    /// Where the content of the first parameter with each name starts and ends in the body.
    /// One that is absent starts after its end.
    starts: [u16; Name::COUNT],
    ends: [u16; Name::COUNT],
}

impl<'a> Message<'a> {
    /// Checks `octets` for the format errors of Q.2764 5.3.1. Octets after the end are left out.
    #[inline(always)]
    pub fn parse(profile: &'a Profile, octets: &'a [u8]) -> Result<Self, Malformed> {
        let mut message = Self::empty(profile);
        message.read(octets).map(|()| message)
    }

    /// A message of no type and with no parameter, for [`Message::read`].
    #[inline(always)]
    pub fn empty(profile: &'a Profile) -> Self {
        Self {
            profile,
            code: 0,
            kind: None,
            compatibility: 0,
            body: &[],
            names: Names::default(),
            is_strange: false,
            has_repeats: false,
            starts: [u16::MAX; _],
            ends: [0; _],
        }
    }

    /// As [`Message::parse`], where this one stands: its index is long enough for a move to cost.
    /// After an error, what it has means nothing.
    #[inline(always)]
    pub fn read(&mut self, mut octets: &'a [u8]) -> Result<(), Malformed> {
        if !self.body.is_empty() || self.is_strange {
            self.clear();
        }
        let whole = octets.len();
        let (code, compatibility, body) = split(&mut octets).ok_or(Malformed::Bisup)?;
        if whole - octets.len() > MAX_LEN {
            return Err(Malformed::IsupLong);
        }
        self.read_parts([code, compatibility[0]], body)
    }

    #[cold]
    fn clear(&mut self) {
        *self = Self::empty(self.profile);
    }

    #[inline(always)]
    pub(super) fn of_parts(
        profile: &'a Profile,
        head: [u8; 2],
        body: &'a [u8],
    ) -> Result<Self, Malformed> {
        let mut message = Self::empty(profile);
        message.read_parts(head, body).map(|()| message)
    }

    #[inline(always)]
    fn read_parts(&mut self, head: [u8; 2], body: &'a [u8]) -> Result<(), Malformed> {
        ([self.code, self.compatibility], self.body) = (head, body);
        self.kind = self.profile.kind(self.code);
        self.index().ok_or(Malformed::Bisup)?;
        self.is_strange |= self.kind.is_none_or(|kind| !self.names.is_within(kind.allowed()));
        Ok(())
    }

    #[inline(never)]
    fn index(&mut self) -> Option<()> {
        let (profile, body, mut next) = (self.profile, self.body, 0);
        while let Some(&[code, high, low, first, second]) = body.get(next..next + SHORTEST + 1) {
            let mut start = next + SHORTEST + 1;
            if u16::from_le_bytes([first, second]) & TWO_OCTETS.0 != TWO_OCTETS.1 {
                start = content_start(body, next)?;
            }
            next = (next as u32
                + PARAMETER_HEAD as u32
                + u32::from(u16::from_be_bytes([high, low]))) as usize;
            if start > next {
                return None;
            }
            self.note(profile.name(code), start, next);
        }
        match *body.get(next..)? {
            [] => {}
            [code, 0, 1, LAST_OCTET..=u8::MAX] => {
                self.note(profile.name(code), body.len(), body.len())
            }
            _ => return None,
        }
        Some(())
    }

    #[inline(always)]
    fn note(&mut self, name: Option<Name>, start: usize, end: usize) {
        match name {
            Some(name) if self.ends[name as usize] == 0 => {
                self.names.insert(name);
                (self.starts[name as usize], self.ends[name as usize]) = (start as u16, end as u16);
            }
            Some(_) => self.has_repeats = true,
            None => self.is_strange = true,
        }
    }

    /// Where the fault is in octets that [`Message::parse`] refuses.
    pub fn fault_offset(octets: &[u8]) -> usize {
        let mut after = octets;
        let Some((_, _, mut body)) = split(&mut after) else { return octets.len().min(1) };
        while split(&mut body).is_some() {}
        octets.len() - after.len() - body.len()
    }

    /// The codes that it is read by.
    #[inline]
    pub fn profile(&self) -> &'a Profile {
        self.profile
    }

    /// Its code, and the first octet of its compatibility information.
    #[inline]
    pub fn head(&self) -> [u8; 2] {
        [self.code, self.compatibility]
    }

    /// Its type, if the code is known.
    #[inline]
    pub fn kind(&self) -> Option<Kind> {
        self.kind
    }

    /// Its instructions, and what an exchange that interworks with narrowband does instead.
    pub fn instructions(&self) -> (Instructions, Option<Disposal>) {
        let interworking = match self.compatibility >> 5 & 0x03 {
            1 => Disposal::DiscardMessage,
            2 => Disposal::Release,
            _ => Disposal::PassOn,
        };
        (Instructions::of_message_octet(self.compatibility), Some(interworking))
    }

    /// The names of its known parameters.
    #[inline]
    pub fn names(&self) -> Names {
        self.names
    }

    /// Whether its type or any parameter is unknown, or a parameter does not belong in it.
    #[inline]
    pub fn is_strange(&self) -> bool {
        self.is_strange
    }

    /// Whether a parameter is one that this message may have.
    #[inline]
    pub fn expects(&self, parameter: &Parameter) -> bool {
        self.kind().zip(parameter.name).is_some_and(|(kind, name)| kind.allowed().contains(name))
    }

    /// Every parameter, in order.
    #[inline]
    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'a>> + use<'a> {
        parameters(self.profile, self.body)
    }

    /// The message on the wire, in two parts: what comes before its parameters, and those.
    #[inline]
    pub fn parts(&self) -> ([u8; 4], &'a [u8]) {
        let [high, low] = (self.body.len() as u16 + 1).to_be_bytes();
        ([self.code, high, low, self.compatibility | LAST_OCTET], self.body)
    }

    /// Hands `each` the parameters with other names than these, as they are on the wire: as many
    /// at once as follow one another.
    #[inline(always)]
    pub(super) fn stretches_without(&self, names: Names, mut each: impl FnMut(&'a [u8])) {
        let (mut left, mut next) = (self.names.among(names), 0);
        // What concerns one association comes first, so the walk seldom goes far.
        for name in [Name::Osid, Name::Dsid] {
            let Range { start: content, end } = self.place(name);
            // No whole parameter fits between `next` and its head.
            if left.contains(name) && content < next + 2 * SHORTEST && !self.has_repeats {
                (left, next) = (left.without(name), end);
            }
        }
        if left != Names::default() {
            self.walk_without(left, next, each);
        } else if let Some(rest @ [_, ..]) = self.body.get(next..) {
            each(rest);
        }
    }

    #[inline(never)]
    fn walk_without(&self, mut left: Names, mut next: usize, mut each: impl FnMut(&'a [u8])) {
        let mut start = next;
        while left != Names::default()
            && let Some((code, end)) = skip(self.body, next)
        {
            if let Some(name) = self.profile.name(code).filter(|&name| left.contains(name)) {
                if start < next {
                    each(&self.body[start..next]);
                }
                if !self.has_repeats {
                    left = left.without(name);
                }
                start = end;
            }
            next = end;
        }
        if start < self.body.len() {
            each(&self.body[start..]);
        }
    }

    /// How many octets its parameters have.
    #[inline]
    pub(super) fn body_len(&self) -> usize {
        self.body.len()
    }

    /// The content of a parameter. Of several with one name, the first.
    #[inline]
    pub fn get(&self, name: Name) -> Option<&'a [u8]> {
        self.body.get(self.place(name))
    }

    #[inline(always)]
    fn place(&self, name: Name) -> Range<usize> {
        self.starts[name as usize].into()..self.ends[name as usize].into()
    }

    /// The first two octets of a parameter, as a number.
    #[inline]
    pub fn short(&self, name: Name) -> Option<u16> {
        self.get(name)?.first_chunk().copied().map(u16::from_be_bytes)
    }

    /// The first four.
    #[inline(always)]
    pub fn word(&self, name: Name) -> Option<u32> {
        self.get(name)?.first_chunk().copied().map(u32::from_be_bytes)
    }

    /// The sender's identifier, and the receiver's.
    #[inline(always)]
    pub fn sids(&self) -> (Option<Sid>, Option<Sid>) {
        (self.word(Name::Osid).map(Sid), self.word(Name::Dsid).map(Sid))
    }

    /// The cause value, and its diagnostic.
    pub fn cause(&self) -> Option<(Cause, &'a [u8])> {
        let content = self.get(Name::Cause)?.get(1..)?;
        Some((Cause::read(content)?, content.get(2..)?))
    }
}
