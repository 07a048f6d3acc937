//! Editing a B-ISUP message as it is, by the names that Q.763 gives its parameters.

use super::table::{CODES, NAMES};
use super::view::{is_meant, packed};
use super::{CODED, Joined, OF_CALLING, OF_CONNECTED};
use crate::Malformed;
use crate::bisup::writer::ITU_CODING;
use crate::bisup::{Kind, Message, Name, Names, Parameter, Profile, Writer};
use crate::isup::{self, Code, Codes, TooLong};

/// What only the users read. A call goes on without it, as it does when a second segment is lost.
#[rustfmt::skip]
const DISPENSABLE: Names = Names::of(&[
    Name::HighLayer, Name::LowLayer, Name::NarrowbandHighLayer, Name::NarrowbandLowLayer,
    Name::CalledSubaddress, Name::CallingSubaddress, Name::ConnectedSubaddress, Name::UserToUser,
]);

/// What an edit does to one parameter.
enum Change<T> {
    Keep,
    Remove,
    Replace(T),
}

/// An owned B-ISUP message. An edit reaches a parameter's own counterpart, or its place in
/// [`Name::Narrowband`]. All else stays as it came, with its order and its instructions.
#[derive(Clone, Debug)]
pub struct Draft<'a> {
    writer: Writer<'a>,
    allowed: Names,
    codes: Codes,
}

impl<'a> Draft<'a> {
    /// A copy of `message` to edit.
    pub fn copy_of(message: &Message<'a>) -> Self {
        let mut writer = Writer::like(message);
        writer.copy_rest(message);
        Self::new(writer)
    }

    /// A copy of the message in `octets`.
    pub fn parse(profile: &'a Profile, octets: &[u8]) -> Result<Self, Malformed> {
        let message = Message::parse(profile, octets)?;
        let mut writer = Writer::with_head(profile, message.head());
        writer.copy_rest(&message);
        Ok(Self::new(writer))
    }

    fn new(writer: Writer<'a>) -> Self {
        let allowed = writer.kind().map(Kind::allowed).unwrap_or_default();
        let mut draft = Self { writer, allowed, codes: Codes::default() };
        draft.codes = draft.shared().fold(draft.codes, |all, p| all.with(Codes::of(&[p.code])));
        draft
    }

    /// The message as it stands.
    #[inline]
    pub fn message(&self) -> Message<'_> {
        self.writer.message()
    }

    /// Its type, if the code is known.
    #[inline]
    pub fn kind(&self) -> Option<Kind> {
        self.writer.kind()
    }

    /// The parameters of Q.763 that it has.
    #[inline]
    pub fn codes(&self) -> &Codes {
        &self.codes
    }

    /// Those parameters, in order.
    pub fn shared(&self) -> impl Iterator<Item = isup::Parameter<'_>> {
        self.writer.parameters().flat_map(|parameter| {
            let name = parameter.name.filter(|&name| self.allowed.contains(name));
            let own = name.and_then(|name| super::shared(name, parameter.content));
            let others = if name == Some(Name::Narrowband) { parameter.content } else { &[] };
            let own = own.map(|(code, value)| isup::Parameter { code, value });
            own.into_iter().chain(packed(others).filter(|p| is_meant(p.code)))
        })
    }

    /// The content of a parameter. Of several with one name, the first.
    #[inline]
    pub fn get(&self, code: Code) -> Option<&[u8]> {
        self.codes.contains(code).then(|| self.shared().find(|p| p.code == code))?.map(|p| p.value)
    }

    /// The same, to change in place.
    pub fn get_mut(&mut self, code: Code) -> Option<&mut [u8]> {
        let content = self.get(code).filter(|content| !content.is_empty())?;
        let start = content.as_ptr().addr() - self.writer.octets().as_ptr().addr();
        let place = start..start + content.len();
        Some(&mut self.writer.octets_mut()[place])
    }

    /// Replaces a parameter's content, or adds it. One with no counterpart is added only to a
    /// message that came from a narrowband network.
    pub fn set(&mut self, code: Code, value: &[u8]) -> Result<(), TooLong> {
        self.with_room(|draft| draft.set_if_room(code, value))
    }

    fn set_if_room(&mut self, code: Code, value: &[u8]) -> Result<(), TooLong> {
        if self.codes.contains(code) {
            let mut value = Some(value);
            let change = |parameter: isup::Parameter| {
                value.take_if(|_| parameter.code == code).map_or(Change::Keep, Change::Replace)
            };
            return self.rewrite(change, None);
        }
        match NAMES[usize::from(code.0)].filter(|&name| self.allowed.contains(name)) {
            Some(name) => {
                let coding = &[ITU_CODING][..CODED.contains(name).into()];
                self.add(|writer| _ = writer.put_parts(name, [coding, value]))
            }
            None => {
                let added = Some(isup::Parameter { code, value });
                self.rewrite(|_| Change::<&[u8]>::Keep, added)
            }
        }
    }

    /// Adds a parameter of B-ISUP's own.
    pub fn put(&mut self, name: Name, content: &[u8]) -> Result<(), TooLong> {
        self.with_room(|draft| draft.add(|writer| _ = writer.put(name, content)))
    }

    /// Gives each parameter the content that `change` returns for it, if any. It is asked again
    /// if room must be made.
    pub fn replace<T: AsRef<[u8]>>(
        &mut self,
        mut change: impl FnMut(isup::Parameter) -> Option<T>,
    ) -> Result<(), TooLong> {
        self.with_room(|draft| {
            draft.rewrite(|parameter| change(parameter).map_or(Change::Keep, Change::Replace), None)
        })
    }

    /// Keeps the parameters that `keep` accepts.
    pub fn retain(&mut self, mut keep: impl FnMut(isup::Parameter) -> bool) {
        let change = |parameter: isup::Parameter| match keep(parameter) {
            true => Change::<&[u8]>::Keep,
            false => Change::Remove,
        };
        // It only gets shorter.
        let _ = self.rewrite(change, None);
    }

    /// Keeps those of B-ISUP's own parameters that `keep` accepts.
    pub fn retain_own(&mut self, keep: impl Fn(&Parameter) -> bool) {
        let mut writer = self.writer.emptied();
        self.writer.parameters().filter(keep).for_each(|parameter| writer.copy(&parameter));
        *self = Self::new(writer);
    }

    /// Gives it another type, with the same parameters.
    pub fn retype(&mut self, kind: Kind) {
        let mut writer = Writer::new(self.writer.profile(), kind);
        self.writer.parameters().for_each(|parameter| writer.copy(&parameter));
        *self = Self::new(writer);
    }

    /// Makes an edit. While that does not fit, the longest dispensable parameter is left out.
    fn with_room(
        &mut self,
        mut edit: impl FnMut(&mut Self) -> Result<(), TooLong>,
    ) -> Result<(), TooLong> {
        while edit(self).is_err() {
            let is_dispensable =
                |p: &Parameter| p.name.is_none_or(|name| DISPENSABLE.contains(name));
            let longest =
                self.writer.parameters().filter(is_dispensable).max_by_key(|p| p.content.len());
            let code = longest.ok_or(TooLong)?.code;
            self.retain_own(|parameter| parameter.code != code);
        }
        Ok(())
    }

    fn add(&mut self, put: impl FnOnce(&mut Writer)) -> Result<(), TooLong> {
        let mut writer = self.writer.clone();
        put(&mut writer);
        self.adopt(writer)
    }

    fn adopt(&mut self, writer: Writer<'a>) -> Result<(), TooLong> {
        if writer.left_out > 0 {
            return Err(TooLong);
        }
        *self = Self::new(writer);
        Ok(())
    }

    /// Writes the message again, with `added` among its packed parameters.
    fn rewrite<T: AsRef<[u8]>>(
        &mut self,
        mut change: impl FnMut(isup::Parameter) -> Change<T>,
        mut added: Option<isup::Parameter>,
    ) -> Result<(), TooLong> {
        let (mut writer, mut withheld) = (self.writer.emptied(), Names::default());
        for parameter in self.writer.parameters() {
            let name = parameter.name.filter(|&name| self.allowed.contains(name));
            let mut write = |parts| writer.write(parameter.code, parameter.compatibility, parts);
            if name == Some(Name::Narrowband) {
                let content = repack(parameter.content, &mut change, added.take())?;
                if !content.is_empty() {
                    write([&content, &[]]);
                }
            } else if let Some(name) = name
                && let Some(code) = CODES[name as usize]
            {
                let coding = usize::from(CODED.contains(name)).min(parameter.content.len());
                let (coding, value) = parameter.content.split_at(coding);
                match &change(isup::Parameter { code, value }) {
                    Change::Keep => write([coding, value]),
                    Change::Remove => withheld = withheld.with(withheld_with(name, &[])),
                    Change::Replace(value) => {
                        withheld = withheld.with(withheld_with(name, value.as_ref()));
                        write([coding, value.as_ref()]);
                    }
                }
            } else {
                writer.copy(&parameter);
            }
        }
        self.adopt(writer)?;
        if withheld != Names::default() {
            self.retain_own(|p| p.name.is_none_or(|name| !withheld.contains(name)));
        }
        Ok(())
    }
}

/// A party's subaddress and AESA are withheld when its number is left with no digits.
fn withheld_with(name: Name, content: &[u8]) -> Names {
    match name {
        Name::CallingNumber if content.len() <= 2 => OF_CALLING,
        Name::ConnectedNumber if content.len() <= 2 => OF_CONNECTED,
        _ => Names::default(),
    }
}

fn repack<T: AsRef<[u8]>>(
    content: &[u8],
    mut change: impl FnMut(isup::Parameter) -> Change<T>,
    added: Option<isup::Parameter>,
) -> Result<Joined, TooLong> {
    let mut repacked = Joined::new();
    let mut pack = |code: Code, value: &[u8]| {
        let head = [code.0, value.len().try_into().map_err(|_| TooLong)?];
        repacked.try_extend_from_slice(&head).map_err(|_| TooLong)?;
        repacked.try_extend_from_slice(value).map_err(|_| TooLong)
    };
    for parameter in packed(content) {
        match if is_meant(parameter.code) { change(parameter) } else { Change::Keep } {
            Change::Keep => pack(parameter.code, parameter.value)?,
            Change::Remove => {}
            Change::Replace(value) => pack(parameter.code, value.as_ref())?,
        }
    }
    added.map_or(Ok(()), |added| pack(added.code, added.value))?;
    Ok(repacked)
}
