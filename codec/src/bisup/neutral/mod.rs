//! B-ISUP in the terms of Q.763: conversion for a call whose other leg has another protocol, and
//! reading and editing in place for one whose other leg is B-ISUP too.
//!
//! A converted message, its form, has what both protocols share in Q.763's own parameters.
//! Everything else goes in an annex, which an application can read and a narrowband trunk never
//! gets. The annex also has the place and the instructions of each shared parameter.

mod derived;
mod draft;
mod from;
mod memo;
mod table;
mod to;
mod view;

use arrayvec::ArrayVec;
pub use draft::Draft;
pub use from::{head, repack, write};
#[allow(deprecated)]
pub use memo::Memo;
pub use table::LOCAL;
pub use to::{fill, form, kind, retain, second_segment};
pub use view::{get, has_valid_lengths, initial_address, number_in_aesa};

use self::table::CODES;
use super::{Kind, Message, Name, Names, Profile};
use crate::isup::{self, Code, Codes, Medium, MessageType as M};

/// Automatic rerouting. This code and the next two are among those that Q.763 reserves for B-ISUP.
pub const REROUTING: Code = Code(0x96);
/// An empty parameter which says that the annex has something unrecognised.
pub const STRANGE: Code = Code(0x97);
/// The annex, in as many parameters as it needs.
const ANNEX: Code = Code(0x98);
/// What no narrowband trunk may send or be sent.
pub const PRIVATE: Codes = Codes::of(&[REROUTING, STRANGE, ANNEX]);
/// The medium of a call that no narrowband circuit can carry.
pub const BROADBAND: Medium = Medium(0xff);
/// The type that stands for any that ISUP lacks.
pub const CARRIER: M = M::FAC;

/// What is withheld when its party's number is.
const OF_CALLING: Names = Names::of(&[Name::CallingSubaddress, Name::CallingAesa]);
const OF_CONNECTED: Names = Names::of(&[Name::ConnectedSubaddress, Name::ConnectedAesa]);
/// The shared parameters that have an octet for their coding standard before the content.
const CODED: Names = Names::of(&[Name::Cause, Name::NarrowbandBearer]);

const KINDS: [(Kind, M); 15] = [
    (Kind::Iam, M::IAM),
    (Kind::Acm, M::ACM),
    (Kind::Anm, M::ANM),
    (Kind::Rel, M::REL),
    (Kind::Rlc, M::RLC),
    (Kind::Anm, M::CON),
    (Kind::Sam, M::SAM),
    (Kind::Cpg, M::CPG),
    (Kind::Sus, M::SUS),
    (Kind::Res, M::RES),
    (Kind::Fot, M::FOT),
    (Kind::Usr, M::USR),
    (Kind::Nrm, M::NRM),
    (Kind::Cfn, M::CFN),
    (Kind::Pri, M::PRI),
];

/// The type of Q.763 that stands for one of B-ISUP.
#[inline]
pub fn type_of(kind: Option<Kind>) -> M {
    const TYPES: [M; Kind::COUNT] = {
        let (mut types, mut index) = ([CARRIER; _], KINDS.len());
        // Backward, so that the first of two rows counts.
        while index > 0 {
            index -= 1;
            types[KINDS[index].0 as usize] = KINDS[index].1;
        }
        types[Kind::Sgm as usize] = M::SGM;
        types
    };
    kind.map_or(CARRIER, |kind| TYPES[kind as usize])
}

/// The parameter of Q.763 whose layout a parameter has, and the part of a content that has it.
#[inline]
pub fn shared(name: Name, content: &[u8]) -> Option<(Code, &[u8])> {
    Some((CODES[name as usize]?, content.get(CODED.contains(name).into()..).unwrap_or_default()))
}

/// Room for an annex that is in several parameters.
pub type Joined = ArrayVec<u8, { isup::Draft::CAPACITY }>;

/// The annex of a message that came from B-ISUP. Its shared parameters have no content.
#[inline]
pub fn annex<'a>(
    profile: &'a Profile,
    form: &isup::Message<'a>,
    room: &'a mut Joined,
) -> Option<Message<'a>> {
    let (&head, body) = annex_octets(form, room)?.split_first_chunk()?;
    Message::of_parts(profile, head, body).ok()
}

#[inline]
fn annex_octets<'a>(form: &isup::Message<'a>, room: &'a mut Joined) -> Option<&'a [u8]> {
    let mut parts = form.optional().filter(|p| p.code == ANNEX).map(|p| p.value);
    let first = parts.next()?;
    let Some(second) = parts.next() else { return Some(first) };
    [first, second]
        .into_iter()
        .chain(parts)
        .try_for_each(|part| room.try_extend_from_slice(part))
        .ok()?;
    Some(room)
}
