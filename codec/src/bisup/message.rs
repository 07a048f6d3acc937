//! A checked view of one message. It and each of its parameters have a code, a length of two
//! octets, compatibility information and a content.

use super::{Kind, MAX_LEN, Name, Names, Profile, Sid};
use crate::Malformed;
use crate::isup::{Cause, Disposal, Instructions};

const LAST_OCTET: u8 = 0x80;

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
    compatibility: u8,
    body: &'a [u8],
    names: Names,
    has_unknown: bool,
    pub(super) has_repeats: bool,
    /// Where the content of the first parameter with each name starts and ends in the body.
    places: [[u16; 2]; Name::COUNT],
}

impl<'a> Message<'a> {
    /// Checks `octets` for the format errors of Q.2764 5.3.1. Octets after the end are left out.
    #[inline(always)]
    pub fn parse(profile: &'a Profile, mut octets: &'a [u8]) -> Result<Self, Malformed> {
        let whole = octets.len();
        let (code, compatibility, body) = split(&mut octets).ok_or(Malformed::Bisup)?;
        if whole - octets.len() > MAX_LEN {
            return Err(Malformed::IsupLong);
        }
        Self::of_parts(profile, [code, compatibility[0]], body)
    }

    #[inline(always)]
    pub(super) fn of_parts(
        profile: &'a Profile,
        [code, compatibility]: [u8; 2],
        body: &'a [u8],
    ) -> Result<Self, Malformed> {
        let (names, places) = (Names::default(), [[0; 2]; _]);
        let mut message = Self {
            profile,
            code,
            compatibility,
            body,
            names,
            has_unknown: false,
            has_repeats: false,
            places,
        };
        message.index()?;
        Ok(message)
    }

    fn index(&mut self) -> Result<(), Malformed> {
        let mut rest = self.body;
        while !rest.is_empty() {
            let (code, _, content) = split(&mut rest).ok_or(Malformed::Bisup)?;
            match self.profile.name(code) {
                Some(name) if self.places[name as usize][1] == 0 => {
                    let end = self.body.len() - rest.len();
                    self.names.insert(name);
                    self.places[name as usize] = [(end - content.len()) as u16, end as u16];
                }
                Some(_) => self.has_repeats = true,
                None => self.has_unknown = true,
            }
        }
        Ok(())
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
        self.profile.kind(self.code)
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
        self.has_unknown || self.kind().is_none_or(|kind| !self.names.is_within(kind.allowed()))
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
    #[inline]
    pub(super) fn stretches_without(&self, names: Names, mut each: impl FnMut(&'a [u8])) {
        let (mut start, mut rest) = (self.body, self.body);
        // What concerns one association comes first, so the walk seldom goes far.
        let mut left = if self.has_repeats { usize::MAX } else { self.names.count_of(names) };
        while left > 0 {
            let before = start.len() - rest.len();
            let Some((code, ..)) = split(&mut rest) else { break };
            if self.profile.name(code).is_some_and(|name| names.contains(name)) {
                if before > 0 {
                    each(&start[..before]);
                }
                (start, left) = (rest, left - 1);
            }
        }
        each(start);
    }

    /// How many octets its parameters have.
    #[inline]
    pub(super) fn body_len(&self) -> usize {
        self.body.len()
    }

    /// The content of a parameter. Of several with one name, the first.
    #[inline]
    pub fn get(&self, name: Name) -> Option<&'a [u8]> {
        let [start, end] = self.places[name as usize].map(usize::from);
        (end > 0).then(|| &self.body[start..end])
    }

    /// The first two octets of a parameter, as a number.
    #[inline]
    pub fn short(&self, name: Name) -> Option<u16> {
        self.get(name)?.first_chunk().copied().map(u16::from_be_bytes)
    }

    /// The first four.
    #[inline]
    pub fn word(&self, name: Name) -> Option<u32> {
        self.get(name)?.first_chunk().copied().map(u32::from_be_bytes)
    }

    /// The sender's identifier, and the receiver's.
    #[inline]
    pub fn sids(&self) -> (Option<Sid>, Option<Sid>) {
        (self.word(Name::Osid).map(Sid), self.word(Name::Dsid).map(Sid))
    }

    /// The cause value, and its diagnostic.
    pub fn cause(&self) -> Option<(Cause, &'a [u8])> {
        let content = self.get(Name::Cause)?.get(1..)?;
        Some((Cause::read(content)?, content.get(2..)?))
    }
}
