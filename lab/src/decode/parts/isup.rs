//! ISUP and BICC, which differ only in the width of the CIC.

use trunkline_codec::isup::{
    self, Cause, Cic, Code, Digits, Group, GroupStatus, Message, MessageType as M, Number,
    Supervision,
};
use trunkline_codec::{Counter, Malformed};

use super::found::{Found, range_in};
use super::segments::Sequences;
use crate::decode::layers::Stop;
use crate::decode::{CallKey, Decoded, Parameter, Place, Protocol, Stage};

/// Broadband MTP carries the most: 4,096 octets.
const MAX_LEN: usize = 4096;

pub(super) fn decode<'a>(
    place: Place,
    protocol: Protocol,
    bytes: &'a [u8],
    sequences: &mut Sequences,
) -> Result<Found<'a>, Stop<'a>> {
    let damaged = |offset, reason| Stop::damaged(protocol.name(), bytes, offset, reason);
    if bytes.len() > MAX_LEN {
        return Err(damaged(MAX_LEN, Malformed::IsupLong.meaning()));
    }
    let parse = |body: &'a [u8]| {
        Message::parse(body).map_err(|reason| {
            damaged(range_in(bytes, body).start + isup::fault_offset(body), reason.meaning())
        })
    };
    let (cic, body) = isup::split_cic(protocol.service(), bytes)
        .map_err(|reason| damaged(bytes.len(), reason.meaning()))?;
    let outer = parse(body)?;
    let inner = if outer.kind() == M::PAM { Some(parse(&body[1..])?) } else { None };
    let mut message = describe(place, protocol, cic, bytes, &inner.unwrap_or(outer));
    if inner.is_some() {
        message.carries = Some(message.name);
        (message.code, message.stage) = (M::PAM.0, Stage::During);
        (message.name, message.title) = names(M::PAM);
    }
    let damage = sequences.take_from(&mut message).map(|(offset, reason)| damaged(offset, reason));
    Ok(Found { message, damage })
}

fn names(kind: M) -> (&'static str, &'static str) {
    kind.symbol().zip(kind.text()).unwrap_or(("unknown", "unknown message type"))
}

fn describe(
    place: Place,
    protocol: Protocol,
    cic: Cic,
    bytes: &[u8],
    message: &Message,
) -> Decoded {
    // Room for those of most IAMs.
    let mut parameters = Vec::with_capacity(8);
    message.parameters().for_each(|parameter| {
        parameters.push(Parameter {
            code: parameter.code.0,
            name: parameter.code.text(),
            content: range_in(bytes, parameter.value),
        })
    });
    let get = |code: Code| {
        parameters
            .iter()
            .find(|found| found.code == code.0)
            .map(|found| &bytes[found.content.clone()])
    };
    let number = |code| signals(Number::parse(get(code)?)?.digits);
    let (kind, span) = (message.kind(), range_in(bytes, message.bytes()));
    let (name, title) = names(kind);
    let has_layout = kind.text().is_some() && !matches!(kind, M::PAM | M::CRG);
    let subsequent = get(Code::SUBSEQUENT_NUMBER).map(Digits::of_subsequent_number);
    Decoded {
        place,
        protocol,
        code: kind.0,
        name,
        title,
        carries: None,
        cic: Some(cic),
        sids: (None, None),
        call: place.label.map(|label| CallKey::new(&label, cic.0.into())),
        stage: stage(cic, message),
        called: number(Code::CALLED_NUMBER),
        subsequent: subsequent.and_then(signals),
        calling: number(Code::CALLING_NUMBER),
        cause: get(Code::CAUSE).and_then(Cause::read_standard),
        bytes: bytes.to_vec(),
        parameters,
        understood: if has_layout { span.end } else { span.start + 1 },
        reassembled: Vec::new(),
    }
}

pub(super) fn signals(digits: Digits) -> Option<String> {
    let character = |signal| char::from(b"0123456789ABCDEF"[usize::from(signal)] & 0x7f);
    (!digits.is_empty()).then(|| digits.iter().map(character).collect())
}

fn stage(cic: Cic, message: &Message) -> Stage {
    let first = |last: u8| {
        let mut circuits = GroupStatus::default();
        (0..=last).for_each(|offset| circuits.insert(offset));
        circuits
    };
    match message.kind() {
        M::IAM => Stage::Setup,
        M::ACM => Stage::AddressComplete,
        M::ANM | M::CON => Stage::Answer,
        M::REL => Stage::Release,
        M::RLC => Stage::ReleaseComplete,
        M::RSC => Stage::Reset(first(0)),
        M::GRS | M::CGB => match Group::parse(cic, message) {
            Ok(group) if group.kind == M::GRS => Stage::Reset(first(group.range)),
            Ok(group) if group.supervision == Supervision::HARDWARE => Stage::Reset(group.status),
            _ => Stage::Maintenance,
        },
        M::BLO | M::BLA | M::UBL | M::UBA | M::CCR | M::LPA | M::UPT | M::UPA => Stage::Maintenance,
        M::GRA | M::CGU | M::CGBA | M::CGUA | M::CQM | M::CQR => Stage::Maintenance,
        _ => Stage::During,
    }
}
