//! From the form of Q.763 to a B-ISUP message.

use super::table::{CODES, FromQ763, NAMES, from_q763};
use super::{CODED, Joined, KINDS, OF_CALLING, OF_CONNECTED, annex, annex_octets, derived};
use crate::bisup::writer::ITU_CODING;
use crate::bisup::{Kind, Message, Name, Names, Profile, Writer};
use crate::isup::{self, Code};

/// The shared parameters that only a narrowband call has.
const INTERWORKING: Names = Names::of(&[Name::ForwardInterworking, Name::BackwardInterworking]);

/// The code and the instructions of the message for a form, if B-ISUP has one.
#[inline]
pub fn head(profile: &Profile, form: &isup::Message) -> Option<[u8; 2]> {
    // The annex of a segment that was not joined to its first has no head.
    if form.kind() == isup::MessageType::SGM {
        return None;
    }
    let own = |&(kind, _): &(Kind, _)| [profile.kind_code(kind), kind.instructions()[0]];
    let kept =
        annex_octets(form, &mut Joined::new()).and_then(|annex| annex.first_chunk().copied());
    let ours = KINDS.iter().find(|&&(_, kind)| kind == form.kind()).map(own);
    // Call control may have given it another type.
    kept.filter(|[code, _]| ours.is_none_or(|[own, _]| own == *code)).or(ours)
}

/// Adds the parameters of a form to a message that begins with its [`head`].
pub fn write(profile: &Profile, form: &isup::Message, is_narrowband: bool, out: &mut Writer) {
    let mut room = Joined::new();
    let annex = annex(profile, form, &mut room);
    let allowed = out.kind().map(Kind::allowed).unwrap_or_default();
    let (had, is_whole) = annex.as_ref().map_or((Names::default(), true), |annex| {
        (annex.names(), annex.head()[0] != out.octets()[0])
    });
    annex.as_ref().inspect(|annex| restore(annex, form, out));
    for isup::Parameter { code, value } in form.parameters() {
        let Some(name) = NAMES[usize::from(code.0)]
            .filter(|&name| !had.contains(name) && allowed.contains(name))
        else {
            continue;
        };
        if !INTERWORKING.contains(name) || is_whole && is_narrowband {
            out.put_parts(name, [&[ITU_CODING][..CODED.contains(name).into()], value]);
        }
    }
    derived::write(form, (is_whole, is_narrowband), had, out);
    if had.contains(Name::Narrowband) || annex.is_none() && is_narrowband {
        pack(form, allowed, out);
    }
}

/// The parameters of the annex, each shared one with the content that it now has, if any.
fn restore(annex: &Message, form: &isup::Message, out: &mut Writer) {
    let is_withheld = |name, code| {
        annex.names().contains(name) && form.get(code).is_none_or(|number| number.len() <= 2)
    };
    let mut seen = [0u8; Name::COUNT];
    for parameter in annex.parameters() {
        let Some(name) = parameter.name.filter(|_| annex.expects(&parameter)) else {
            out.copy(&parameter);
            continue;
        };
        match CODES[name as usize] {
            // That of a second segment has its contents still.
            _ if annex.kind() == Some(Kind::Sgm) => out.copy(&parameter),
            Some(code) => {
                let earlier = &mut seen[name as usize];
                let content = match *earlier {
                    0 => form.get(code),
                    later => form
                        .optional()
                        .filter(|p| p.code == code)
                        .nth(later.into())
                        .map(|p| p.value),
                };
                *earlier = earlier.saturating_add(1);
                content.inspect(|content| {
                    out.write(parameter.code, parameter.compatibility, [parameter.content, content])
                });
            }
            None if name == Name::Narrowband => {}
            None if OF_CALLING.contains(name)
                && is_withheld(Name::CallingNumber, Code::CALLING_NUMBER) => {}
            None if OF_CONNECTED.contains(name)
                && is_withheld(Name::ConnectedNumber, Code::CONNECTED_NUMBER) => {}
            None => out.copy(&parameter),
        }
    }
}

/// The parameters that have no counterpart in this message. They go last, to be read last.
fn pack(form: &isup::Message, allowed: Names, out: &mut Writer) {
    let mut packed = Joined::new();
    let is_left = |code: Code| match from_q763(code) {
        // A packed USI would say that there is none.
        Some(FromQ763::Same(Name::NarrowbandBearer) | FromQ763::Dropped) => false,
        Some(FromQ763::Same(name)) => !allowed.contains(name),
        Some(FromQ763::Packed) | None => true,
    };
    let lacks_service =
        form.kind() == isup::MessageType::IAM && form.get(Code::USER_SERVICE).is_none();
    let lack = lacks_service.then_some(isup::Parameter { code: Code::USER_SERVICE, value: &[] });
    for isup::Parameter { code, value } in form.parameters().filter(|p| is_left(p.code)).chain(lack)
    {
        // The message itself has room for less than this.
        let _ = packed
            .try_extend_from_slice(&[code.0, value.len() as u8])
            .and_then(|()| packed.try_extend_from_slice(value));
    }
    if !packed.is_empty() {
        out.put(Name::Narrowband, &packed);
    }
}

/// The content of a narrowband parameter, without as many of its longest members as `room` asks.
pub fn repack(content: &[u8], room: usize) -> Joined {
    let members = || {
        let mut rest = content;
        std::iter::from_fn(move || rest.split_off(..2 + usize::from(*rest.get(1)?)))
    };
    let up_to = |longest: usize| members().filter(move |member| member.len() <= longest);
    let fits = |&longest: &usize| up_to(longest).map(<[u8]>::len).sum::<usize>() <= room;
    let longest = members().map(<[u8]>::len).filter(fits).max().unwrap_or(0);
    up_to(longest).flatten().copied().collect()
}
