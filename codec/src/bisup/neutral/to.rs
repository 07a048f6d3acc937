//! From a B-ISUP message to the form of Q.763.

use super::{ANNEX, CARRIER, Joined, LOCAL, PRIVATE, STRANGE, annex, derived, shared, type_of};
use crate::bisup::{Kind, Message, Name, Parameter, Profile, writer};
use crate::isup::{Code, Draft, MessageType as M, TooLong};

/// A message in the form of Q.763. `is_first` says that nothing has come back in the call yet.
/// It fails if a parameter is longer or shorter than that form allows.
pub fn form(message: &Message, is_first: bool) -> Result<Draft, TooLong> {
    let mut form = Draft::new(kind(message, is_first));
    fill(message, &mut form).map(|()| form)
}

/// The type of a message's [`form`].
#[inline]
pub fn kind(message: &Message, is_first: bool) -> M {
    match message.kind() {
        Some(Kind::Anm) if is_first => M::CON,
        kind => type_of(kind),
    }
}

/// Makes a new draft of that type the message's [`form`], where it stands.
pub fn fill(message: &Message, form: &mut Draft) -> Result<(), TooLong> {
    let (mut rest, allowed) =
        (Joined::new(), message.kind().map(Kind::allowed).unwrap_or_default());
    // The annex of a second segment goes on from that of the first.
    if form.message().kind() != M::SGM {
        let _ = rest.try_extend_from_slice(&message.head());
    }
    derived::before_shared(message, form);
    for parameter in message.parameters() {
        let mut kept = parameter.content;
        match parameter.name.filter(|&name| allowed.contains(name)) {
            Some(name) if LOCAL.contains(name) => continue,
            Some(Name::Narrowband) => unpack(std::mem::take(&mut kept), form)?,
            Some(name) => {
                if let Some((code, content)) = shared(name, kept) {
                    place(form, code, content)?;
                    kept = &kept[..kept.len() - content.len()];
                }
            }
            None => {}
        }
        append(&mut rest, &Parameter { content: kept, ..parameter })?;
    }
    derived::after_shared(message, form)?;
    if message.is_strange() {
        form.push(STRANGE, &[])?;
    }
    add_annex(form, &rest)
}

/// A second segment, to be kept until it can be sent.
pub fn second_segment(sgm: &Message) -> Result<Draft, TooLong> {
    let (mut form, mut rest) = (Draft::new(CARRIER), Joined::new());
    rest.extend(sgm.head());
    sgm.parameters().try_for_each(|parameter| append(&mut rest, &parameter))?;
    add_annex(&mut form, &rest).map(|()| form)
}

/// Keeps those parameters of a form's annex that `keep` accepts.
pub fn retain(
    profile: &Profile,
    form: &mut Draft,
    keep: impl Fn(&Parameter) -> bool,
) -> Result<(), TooLong> {
    let (mut rest, mut room) = (Joined::new(), Joined::new());
    let Some(old) = annex(profile, &form.message(), &mut room) else { return Ok(()) };
    rest.extend(old.head());
    old.parameters().filter(keep).try_for_each(|parameter| append(&mut rest, &parameter))?;
    form.remove(ANNEX);
    add_annex(form, &rest)
}

#[inline(always)]
fn append(
    annex: &mut Joined,
    Parameter { code, compatibility, content, .. }: &Parameter,
) -> Result<(), TooLong> {
    writer::append(annex, *code, compatibility, [content, &[]]).then_some(()).ok_or(TooLong)
}

fn add_annex(form: &mut Draft, annex: &[u8]) -> Result<(), TooLong> {
    annex.chunks(u8::MAX.into()).try_for_each(|part| form.push(ANNEX, part))
}

/// Sets a mandatory parameter, or adds an optional one.
#[inline]
fn place(form: &mut Draft, code: Code, content: &[u8]) -> Result<(), TooLong> {
    if form.message().is_mandatory(code) {
        form.set(code, content)
    } else {
        form.push(code, content)
    }
}

/// The parameters of Q.763 that B-ISUP has no name for, each with its own name and length.
fn unpack(mut content: &[u8], form: &mut Draft) -> Result<(), TooLong> {
    while let [code, len, rest @ ..] = content {
        let value;
        (value, content) = rest.split_at_checked((*len).into()).ok_or(TooLong)?;
        match Code(*code) {
            // It had none, and its bearer capability was made from its medium.
            Code::USER_SERVICE => form.remove(Code::USER_SERVICE),
            code if PRIVATE.contains(code) => {}
            code => place(form, code, value)?,
        }
    }
    Ok(())
}
