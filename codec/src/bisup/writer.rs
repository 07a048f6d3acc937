//! A message being written. An edit is a new message: what changes is put first, and the rest copied.

use arrayvec::ArrayVec;

use super::{Kind, MAX_LEN, Message, Name, Names, Parameter, Profile, Sid};
use crate::isup::{Cause, Location};

/// The type, the length and the compatibility information.
const HEADER: usize = 4;

/// The octet before a content that comes from the access: the ITU-T's coding standard.
pub(super) const ITU_CODING: u8 = 0x80;

/// Adds a parameter, if there is room. Its short parts are copied with no call.
#[inline(always)]
pub(super) fn append<const ROOM: usize>(
    out: &mut ArrayVec<u8, ROOM>,
    code: u8,
    compatibility: &[u8],
    content: [&[u8]; 2],
) -> bool {
    let len = compatibility.len() + content[0].len() + content[1].len();
    if 3 + len > out.remaining_capacity() {
        return false;
    }
    let [high, low] = (len as u16).to_be_bytes();
    let mut add = |part: &[u8]| _ = out.try_extend_from_slice(part);
    match *compatibility {
        [only] => add(&[code, high, low, only]),
        [first, second] => add(&[code, high, low, first, second]),
        _ => [&[code, high, low], compatibility].into_iter().for_each(&mut add),
    }
    let [first, second] = content;
    if !first.is_empty() {
        add(first);
    }
    if !second.is_empty() {
        add(second);
    }
    true
}

/// It is well formed at every moment, and never allocates. What does not fit is left out.
#[derive(Clone, Debug)]
pub struct Writer<'a> {
    profile: &'a Profile,
    octets: ArrayVec<u8, MAX_LEN>,
    /// What has been put or omitted.
    settled: Names,
    /// How many parameters were left out for lack of room.
    pub left_out: u8,
}

impl<'a> Writer<'a> {
    /// A message with no parameter.
    #[inline]
    pub fn new(profile: &'a Profile, kind: Kind) -> Self {
        Self::with_head(profile, [profile.kind_code(kind), kind.instructions()[0]])
    }

    /// One with any code and compatibility information.
    #[inline]
    pub fn with_head(profile: &'a Profile, [code, compatibility]: [u8; 2]) -> Self {
        let mut new =
            Self { profile, octets: ArrayVec::new(), settled: Names::default(), left_out: 0 };
        let _ = new.octets.try_extend_from_slice(&[code, 0, 1, compatibility | 0x80]);
        new
    }

    /// The start of an edit of `message`.
    #[inline]
    pub fn like(message: &Message<'a>) -> Self {
        Self::with_head(message.profile(), message.head())
    }

    #[inline(always)]
    pub(super) fn write(&mut self, code: u8, compatibility: &[u8], [first, second]: [&[u8]; 2]) {
        if !append(&mut self.octets, code, compatibility, [first, second]) {
            self.left_out = self.left_out.saturating_add(1);
        }
        self.count_octets();
    }

    #[inline]
    fn count_octets(&mut self) {
        let len = (self.octets.len() - 3) as u16;
        self.octets[1..3].copy_from_slice(&len.to_be_bytes());
    }

    /// Adds a parameter with our own instructions.
    #[inline(always)]
    pub fn put(&mut self, name: Name, content: &[u8]) -> &mut Self {
        self.put_parts(name, [content, &[]])
    }

    #[inline(always)]
    pub(super) fn put_parts(&mut self, name: Name, parts: [&[u8]; 2]) -> &mut Self {
        self.write(self.profile.name_code(name), name.instructions(), parts);
        self.omit(name)
    }

    /// Adds the sender's identifier and the receiver's, as far as they are given.
    #[inline(always)]
    pub fn sids(&mut self, origin: Option<Sid>, destination: Option<Sid>) -> &mut Self {
        if let Some(sid) = origin {
            self.put(Name::Osid, &sid.0.to_be_bytes());
        }
        if let Some(sid) = destination {
            self.put(Name::Dsid, &sid.0.to_be_bytes());
        }
        self
    }

    /// Adds a cause.
    pub fn cause(&mut self, cause: Cause, location: Location, diagnostic: &[u8]) -> &mut Self {
        let [first, second] = cause.encode(location);
        self.put_parts(Name::Cause, [&[ITU_CODING, first, second], diagnostic])
    }

    /// Has [`Writer::copy_rest`] leave a parameter out.
    #[inline]
    pub fn omit(&mut self, name: Name) -> &mut Self {
        self.settled.insert(name);
        self
    }

    /// As [`Writer::omit`], for several.
    #[inline]
    pub fn omit_all(&mut self, names: Names) -> &mut Self {
        self.settled = self.settled.with(names);
        self
    }

    /// Whether a parameter has been put or omitted.
    #[inline]
    pub fn has(&self, name: Name) -> bool {
        self.settled.contains(name)
    }

    /// Whether any has.
    #[inline]
    pub fn is_edited(&self) -> bool {
        self.settled != Names::default()
    }

    /// Adds a parameter as it is.
    #[inline]
    pub fn copy(&mut self, parameter: &Parameter) {
        self.write(parameter.code, parameter.compatibility, [parameter.content, &[]]);
    }

    /// Adds those parameters of a message that have not been put or omitted.
    #[inline(always)]
    pub fn copy_rest(&mut self, message: &Message) -> &mut Self {
        if message.body_len() > self.octets.remaining_capacity() {
            return self.copy_what_fits(message);
        }
        let octets = &mut self.octets;
        message.stretches_without(self.settled, move |part| _ = octets.try_extend_from_slice(part));
        self.count_octets();
        self
    }

    #[cold]
    fn copy_what_fits(&mut self, message: &Message) -> &mut Self {
        let settled = self.settled;
        let rest =
            message.parameters().filter(|p| p.name.is_none_or(|name| !settled.contains(name)));
        rest.for_each(|parameter| self.copy(&parameter));
        self
    }

    /// Its type, if the code is known.
    #[inline]
    pub fn kind(&self) -> Option<Kind> {
        self.profile.kind(self.octets[0])
    }

    /// The message on the wire.
    #[inline]
    pub fn octets(&self) -> &[u8] {
        &self.octets
    }

    #[inline]
    pub(super) fn octets_mut(&mut self) -> &mut [u8] {
        &mut self.octets
    }

    pub(super) fn profile(&self) -> &'a Profile {
        self.profile
    }

    /// A message with its head, and no parameter.
    pub(super) fn emptied(&self) -> Self {
        Self::with_head(self.profile, [self.octets[0], self.octets[HEADER - 1]])
    }

    /// Every parameter, with no need to index them.
    #[inline]
    pub(super) fn parameters(&self) -> impl Iterator<Item = Parameter<'_>> {
        super::message::parameters(self.profile, &self.octets[HEADER..])
    }

    /// The message as it stands.
    #[inline(always)]
    pub fn message(&self) -> Message<'_> {
        let head = [self.octets[0], self.octets[HEADER - 1]];
        Message::of_parts(self.profile, head, &self.octets[HEADER..])
            .expect("it is kept well formed")
    }
}
