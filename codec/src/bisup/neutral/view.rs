//! Reading a B-ISUP message in place, by the names that Q.763 gives its parameters.

use super::derived::{medium_of, number_in};
use super::table::NAMES;
use super::{BROADBAND, CODED, PRIVATE, form};
use crate::bisup::{Kind, Message, Name};
use crate::isup::field as f;
use crate::isup::{
    self, Category, Code, ContinuityCheck, Format, InitialAddress, MessageType as M, Number,
    Preference,
};

/// The parameters of Q.763 in the content of [`Name::Narrowband`].
pub(super) fn packed(mut content: &[u8]) -> impl Iterator<Item = isup::Parameter<'_>> {
    std::iter::from_fn(move || {
        let (&[code, len], rest) = content.split_first_chunk()?;
        let value;
        (value, content) = rest.split_at_checked(len.into())?;
        Some(isup::Parameter { code: Code(code), value })
    })
}

/// Whether a packed parameter says anything of the call. An empty USI only says that there was none.
#[inline(always)]
pub(super) fn is_meant(code: Code) -> bool {
    code != Code::USER_SERVICE && !PRIVATE.contains(code)
}

/// The content of a parameter of Q.763 that a message has: as its own counterpart, or packed.
#[inline(always)]
pub fn get<'a>(message: &Message<'a>, code: Code) -> Option<&'a [u8]> {
    let own = NAMES[usize::from(code.0)].filter(|&name| message.names().contains(name));
    match own.filter(|&name| message.kind().is_some_and(|kind| kind.allowed().contains(name))) {
        Some(name) => message.get(name)?.get(CODED.contains(name).into()..),
        None if is_meant(code) => {
            packed(message.get(Name::Narrowband)?).find(|p| p.code == code).map(|p| p.value)
        }
        None => None,
    }
}

/// What the mandatory part of an ISUP IAM would say of this one.
#[inline]
pub fn initial_address<'a>(iam: &Message<'a>) -> Option<InitialAddress<'a>> {
    if iam.kind() != Some(Kind::Iam) {
        return None;
    }
    let own_medium = || iam.get(Name::NarrowbandBearer).and_then(medium_of).unwrap_or(BROADBAND);
    let connection = get(iam, Code::NATURE_OF_CONNECTION).unwrap_or_default();
    let indicators = iam.get(Name::ForwardInterworking).unwrap_or_default();
    let medium = get(iam, Code::MEDIUM_REQUIREMENT).unwrap_or_default();
    Some(InitialAddress {
        satellites: f::SATELLITES.read(connection).unwrap_or(0),
        continuity: ContinuityCheck::NONE,
        preference: f::PREFERENCE.read(indicators).unwrap_or(Preference(0)),
        category: Category(*iam.get(Name::Category)?.first()?),
        medium: f::MEDIUM.read(medium).unwrap_or_else(own_medium),
        called: Number::parse(iam.get(Name::CalledNumber)?)?,
    })
}

/// The called party number of an IAM that has its digits only in an AESA of the E.164 format.
#[inline]
pub fn number_in_aesa(iam: &Message) -> Option<impl AsRef<[u8]> + use<>> {
    let aesa = iam.get(Name::CalledAesa)?;
    Number::parse(iam.get(Name::CalledNumber)?).filter(|called| called.digits.is_empty())?;
    number_in(aesa)
}

/// Whether each parameter that both protocols have is of a length that Q.763 allows.
#[inline(always)]
pub fn has_valid_lengths(message: &Message) -> bool {
    // No pointer or length of the form can overflow then, so each parameter is judged alone.
    if message.body_len() > u8::MAX.into() || message.has_repeats {
        return fits_form(message);
    }
    let len = |name| message.get(name).map(<[u8]>::len);
    let (kind, has_valid_own) = match message.kind() {
        Some(Kind::Iam) => (
            M::IAM,
            len(Name::Category).is_none_or(|len| len == 1)
                && len(Name::CalledNumber).is_none_or(|len| len >= 2)
                && len(Name::ForwardInterworking).is_none_or(|len| len == 2),
        ),
        Some(Kind::Acm | Kind::Anm) => {
            (M::ACM, len(Name::BackwardInterworking).is_none_or(|len| len == 2))
        }
        Some(Kind::Rel) => (M::REL, len(Name::Cause).is_none_or(|len| len >= 3)),
        Some(Kind::Rlc) => (M::RLC, true),
        _ => return fits_form(message),
    };
    has_valid_own && message.get(Name::Narrowband).is_none_or(|all| are_valid(kind, all))
}

/// Whether packed parameters are whole, and fit a message of Q.763.
#[inline(never)]
fn are_valid(kind: M, mut packed: &[u8]) -> bool {
    while let [code, len, rest @ ..] = packed {
        match rest.get(usize::from(*len)..) {
            Some(later) if Format::of(kind).accepts(Code(*code), *len) => packed = later,
            _ => return false,
        }
    }
    true
}

#[inline(never)]
fn fits_form(message: &Message) -> bool {
    form(message, true).is_ok()
}
