//! B-ISUP messages in the form of Q.763, in which the legs of a call speak to each other.
//!
//! What both protocols have is in that form's own parameters, for call control to read and change.
//! Everything else goes in an annex, which only another B-ISUP leg looks into. The annex also has
//! the place and the instructions of each shared parameter, so those leave as they came.

mod derived;
mod from;
mod memo;
mod to;

use arrayvec::ArrayVec;
pub use from::{head, repack, write};
pub use memo::Memo;
pub use to::{fill, form, kind, retain, second_segment};

use super::{Kind, Message, Name, Names, Profile};
use crate::isup::{self, Code, Codes, Draft, Medium, MessageType as M};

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

/// What concerns one association only.
const LOCAL: Names = Names::of(&[
    Name::Osid,
    Name::Dsid,
    Name::ConnectionElement,
    Name::ExclusiveElement,
    Name::Segmentation,
]);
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

/// The parameters that have one content in both protocols.
const SHARED: &[(Name, Code)] = &[
    (Name::CalledNumber, Code::CALLED_NUMBER),
    (Name::SubsequentNumber, Code::SUBSEQUENT_NUMBER),
    (Name::Category, Code::CALLING_CATEGORY),
    (Name::CallingNumber, Code::CALLING_NUMBER),
    (Name::RedirectingNumber, Code::REDIRECTING_NUMBER),
    (Name::RedirectionNumber, Code::REDIRECTION_NUMBER),
    (Name::Cause, Code::CAUSE),
    (Name::RedirectionInformation, Code::REDIRECTION_INFORMATION),
    (Name::BackwardInterworking, Code::BACKWARD_CALL_INDICATORS),
    (Name::ForwardInterworking, Code::FORWARD_CALL_INDICATORS),
    (Name::NarrowbandBearer, Code::USER_SERVICE),
    (Name::UserToUser, Code::USER_TO_USER_INFORMATION),
    (Name::ConnectedNumber, Code::CONNECTED_NUMBER),
    (Name::SuspendResume, Code::SUSPEND_RESUME),
    (Name::TransitNetwork, Code::TRANSIT_NETWORK),
    (Name::CongestionLevel, Code::CONGESTION_LEVEL),
    (Name::OriginalCalledNumber, Code::ORIGINAL_CALLED_NUMBER),
    (Name::UserToUserIndicators, Code::USER_TO_USER_INDICATORS),
    (Name::OriginationIsc, Code::ORIGINATION_ISC),
    (Name::Notification, Code::GENERIC_NOTIFICATION),
    (Name::CallHistory, Code::CALL_HISTORY),
    (Name::AccessDelivery, Code::ACCESS_DELIVERY),
    (Name::PropagationDelay, Code::PROPAGATION_DELAY),
    (Name::CallDiversion, Code::CALL_DIVERSION),
    (Name::EchoControl, Code::ECHO_CONTROL),
    (Name::Precedence, Code::MLPP_PRECEDENCE),
    (Name::LocationNumber, Code::LOCATION_NUMBER),
    (Name::RedirectionRestriction, Code::REDIRECTION_RESTRICTION),
    (Name::Rerouting, REROUTING),
    (Name::HopCounter, Code::HOP_COUNTER),
    (Name::TemporaryRouting, Code::NETWORK_MANAGEMENT_CONTROLS),
];

static CODES: [Option<Code>; Name::COUNT] = {
    let (mut codes, mut rest) = ([None; _], SHARED);
    while let [(name, code), others @ ..] = rest {
        codes[*name as usize] = Some(*code);
        rest = others;
    }
    codes
};

static NAMES: [Option<Name>; 256] = {
    let (mut names, mut rest) = ([None; _], SHARED);
    while let [(name, code), others @ ..] = rest {
        names[code.0 as usize] = Some(*name);
        rest = others;
    }
    names
};

/// The parameter of Q.763 whose layout a parameter has, and the part of a content that has it.
#[inline]
pub fn shared(name: Name, content: &[u8]) -> Option<(Code, &[u8])> {
    Some((CODES[name as usize]?, content.get(CODED.contains(name).into()..).unwrap_or_default()))
}

/// Room for an annex that is in several parameters.
pub type Joined = ArrayVec<u8, { Draft::CAPACITY }>;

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
