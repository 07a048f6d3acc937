//! What the two protocols say in different parameters.

use arrayvec::ArrayVec;

use super::BROADBAND;
use crate::bisup::traffic::{Capability, Item, Traffic, Way};
use crate::bisup::writer::ITU_CODING;
use crate::bisup::{Message, Name, Names, Writer};
use crate::isup::field as f;
use crate::isup::{
    self, CalledStatus, Code, ContinuityCheck, DigitString, Digits, Draft, ElementId, Event,
    Medium, MessageType as M, NatureOfAddress, Number, TooLong, elements,
};

/// The cells a second of 64 kbit/s, at 47 octets a cell.
const CELLS_OF_64K: u32 = 171;
/// AAL type 1 for circuit transport.
const AAL1: [u8; 4] = [ITU_CODING, 0x01, 0x85, 0x02];
/// The format of an AESA that holds an E.164 number in its next eight octets.
const E164_AESA: u8 = 0x45;
/// ISUP all the way and an ISDN access, in the forward and in the backward call indicators.
const FORWARD: [u8; 2] = [0x20, 0x01];
const BACKWARD: u8 = 0x14;

/// The elements of access transport that are parameters in B-ISUP.
const ACCESS: [(Name, ElementId); 6] = [
    (Name::Progress, ElementId::PROGRESS),
    (Name::ConnectedSubaddress, ElementId::CONNECTED_SUBADDRESS),
    (Name::CallingSubaddress, ElementId::CALLING_SUBADDRESS),
    (Name::CalledSubaddress, ElementId::CALLED_SUBADDRESS),
    (Name::NarrowbandLowLayer, ElementId::LOW_LAYER),
    (Name::NarrowbandHighLayer, ElementId::HIGH_LAYER),
];

/// Each medium's transfer capability and rate in a bearer capability (Q.931 4.5.5).
const MEDIA: [(Medium, [u8; 2]); 8] = [
    (Medium::SPEECH, [0x80, 0x90]),
    (Medium::AUDIO, [0x90, 0x90]),
    (Medium::UNRESTRICTED_64, [0x88, 0x90]),
    (Medium::PREFERRED_64, [0x91, 0x90]),
    (Medium::UNRESTRICTED_128, [0x88, 0x91]),
    (Medium::UNRESTRICTED_384, [0x88, 0x93]),
    (Medium::UNRESTRICTED_1536, [0x88, 0x95]),
    (Medium::UNRESTRICTED_1920, [0x88, 0x97]),
];
/// Unrestricted digital information at a multiple of 64 kbit/s, which follows.
const MULTIRATE: [u8; 2] = [0x88, 0x98];

pub(super) fn medium_of(bearer: &[u8]) -> Option<Medium> {
    let (&head, rest) = bearer.get(1..)?.split_first_chunk()?;
    let by_count = || {
        (0..u8::MAX)
            .map(Medium)
            .find(|medium| medium.circuits() == rest.first().map(|count| count & 0x7f))
    };
    let named = MEDIA.iter().find(|&&(_, coded)| coded == head).map(|&(medium, _)| medium);
    named.or_else(|| (head == MULTIRATE && !rest.is_empty()).then(by_count)?)
}

fn first_octet(message: &Message, name: Name) -> u8 {
    message.get(name).and_then(<[u8]>::first).copied().unwrap_or(0)
}

/// The mandatory parameters, as they are unless the message has them from a narrowband network.
#[inline]
pub(super) fn before_shared(message: &Message, form: &mut Draft) {
    let called = first_octet(message, Name::CalledIndicators) & 0x0f;
    match form.message().kind() {
        M::IAM => {
            form.get_mut(Code::FORWARD_CALL_INDICATORS)
                .into_iter()
                .for_each(|octets| octets.copy_from_slice(&FORWARD));
            form.set_field(
                f::INTERNATIONAL_CALL,
                first_octet(message, Name::International) & 1 != 0,
            );
            form.set_field(
                f::MEDIUM,
                message.get(Name::NarrowbandBearer).and_then(medium_of).unwrap_or(BROADBAND),
            );
        }
        M::ACM | M::CON => {
            let indicators = [called << 2 | first_octet(message, Name::Charge) & 0x03, BACKWARD];
            form.get_mut(Code::BACKWARD_CALL_INDICATORS)
                .into_iter()
                .for_each(|octets| octets.copy_from_slice(&indicators));
        }
        M::CPG if called & 0x03 == CalledStatus::FREE.0 => {
            form.set_field(f::EVENT, Event::ALERTING)
        }
        M::CPG if first_octet(message, Name::InBand) & 1 != 0 => {
            form.set_field(f::EVENT, Event::IN_BAND)
        }
        M::CPG => form.set_field(f::EVENT, Event::PROGRESS),
        _ => {}
    }
}

#[inline]
pub(super) fn after_shared(message: &Message, form: &mut Draft) -> Result<(), TooLong> {
    const RARE: Names = Names::of(&[
        Name::Progress,
        Name::ConnectedSubaddress,
        Name::CallingSubaddress,
        Name::CalledSubaddress,
        Name::NarrowbandLowLayer,
        Name::NarrowbandHighLayer,
        Name::InBand,
        Name::Segmentation,
        Name::CalledAesa,
        Name::ConnectedLineRequest,
    ]);
    form.set_field(f::CONTINUITY_CHECK, ContinuityCheck::NONE);
    if !message.names().intersects(RARE) {
        return Ok(());
    }
    // A narrowband network's own indicators have come whole.
    let is_whole = message.names().contains(Name::Narrowband);
    let is_set =
        |name| first_octet(message, name) & 1 != 0 && (!is_whole || name == Name::Segmentation);
    let (code, flags) = match form.message().kind() {
        M::IAM => (
            Code::OPTIONAL_FORWARD_INDICATORS,
            [
                (f::FORWARD_SEGMENTED, Name::Segmentation),
                (f::CONNECTED_LINE_REQUEST, Name::ConnectedLineRequest),
            ],
        ),
        _ => (
            Code::OPTIONAL_BACKWARD_INDICATORS,
            [(f::BACKWARD_SEGMENTED, Name::Segmentation), (f::IN_BAND, Name::InBand)],
        ),
    };
    let has_flags = matches!(form.message().kind(), M::IAM | M::ACM | M::CON | M::ANM | M::CPG);
    for (flag, _) in flags.into_iter().filter(|&(_, name)| has_flags && is_set(name)) {
        if form.message().get(code).is_none() {
            form.push(code, &[0])?;
        }
        form.set_field(flag, true);
    }
    if let Some(number) = message.get(Name::CalledAesa).and_then(number_in)
        && form.message().called().is_some_and(|called| called.digits.is_empty())
    {
        form.set(Code::CALLED_NUMBER, &number)?;
    }
    // Segmentation may have left the narrowband network's own out.
    let has_transport = form.message().optional_codes().contains(Code::ACCESS_TRANSPORT);
    if has_transport { Ok(()) } else { join_access(message, form) }
}

/// The called party number in an AESA of the E.164 format (Q.2764 2.2.1.1 d).
pub(super) fn number_in(aesa: &[u8]) -> Option<ArrayVec<u8, 18>> {
    let packed = aesa.strip_prefix(&[E164_AESA])?.get(..8)?;
    let digits = packed
        .iter()
        .flat_map(|octet| [octet >> 4, octet & 0x0f])
        .take(15)
        .skip_while(|&digit| digit == 0);
    let digits = DigitString::collect(digits.chain([Digits::ST])).ok()?;
    Some(digits.encode(&[NatureOfAddress::INTERNATIONAL.0, Number::E164]))
}

fn join_access(message: &Message, form: &mut Draft) -> Result<(), TooLong> {
    let mut transport = ArrayVec::<u8, 255>::new();
    for (name, id) in ACCESS {
        let Some(content) = message.get(name).and_then(|content| content.get(1..)) else {
            continue;
        };
        let head = transport.try_extend_from_slice(&[id.0, content.len() as u8]);
        head.and_then(|()| transport.try_extend_from_slice(content)).map_err(|_| TooLong)?;
    }
    if transport.is_empty() { Ok(()) } else { form.push(Code::ACCESS_TRANSPORT, &transport) }
}

/// What a message of B-ISUP must say of a form. `is_whole` says that no annex has said it.
#[inline]
pub(super) fn write(
    form: &isup::Message,
    (is_whole, is_narrowband): (bool, bool),
    had: Names,
    out: &mut Writer,
) {
    let mut put = |name, content: &[u8]| _ = (!had.contains(name)).then(|| out.put(name, content));
    if form.kind() == M::IAM && form.flag(f::INTERNATIONAL_CALL) {
        put(Name::International, &[1]);
    }
    if !is_whole {
        return;
    }
    let indicators = form.get(Code::BACKWARD_CALL_INDICATORS).and_then(<[u8]>::first);
    let is_alerting = form.field(f::EVENT) == Some(Event::ALERTING);
    let called =
        indicators.map(|octet| octet >> 2 & 0x0f).or(is_alerting.then_some(CalledStatus::FREE.0));
    called.inspect(|&called| put(Name::CalledIndicators, &[called]));
    form.field(f::CHARGE)
        .filter(|&charge| charge != 0)
        .inspect(|&charge| put(Name::Charge, &[charge]));
    if form.flag(f::IN_BAND) || form.field(f::EVENT) == Some(Event::IN_BAND) {
        put(Name::InBand, &[1]);
    }
    for (id, element) in elements(form.get(Code::ACCESS_TRANSPORT).unwrap_or_default()) {
        let name = ACCESS.iter().find(|&&(name, known)| known == id && !had.contains(name));
        name.inspect(|&&(name, _)| {
            _ = out.put_parts(name, [&[ITU_CODING], element.get(2..).unwrap_or_default()])
        });
    }
    if let Some(medium) = form.field(f::MEDIUM).filter(|_| is_narrowband) {
        emulate_circuits(form, medium, out);
    }
}

/// The connection that stands for a narrowband call's circuits.
fn emulate_circuits(form: &isup::Message, medium: Medium, out: &mut Writer) {
    let (count, mut traffic) = (medium.circuits().unwrap_or(1), Traffic::default());
    Way::BOTH
        .into_iter()
        .for_each(|way| traffic.set(way, Item::PEAK, u32::from(count) * CELLS_OF_64K));
    traffic.write(out);
    out.put(Name::Bearer, &Capability::Dbr.encode()).put(Name::Aal, &AAL1);
    if form.flag(f::CONNECTED_LINE_REQUEST) {
        out.put(Name::ConnectedLineRequest, &[1]);
    }
    if !out.has(Name::PropagationDelay) {
        out.put(Name::PropagationDelay, &[0; 2]);
    }
    if !out.has(Name::NarrowbandBearer) {
        match MEDIA.iter().find(|&&(named, _)| named == medium) {
            Some((_, coded)) => out.put_parts(Name::NarrowbandBearer, [&[ITU_CODING], coded]),
            None => out.put(
                Name::NarrowbandBearer,
                &[ITU_CODING, MULTIRATE[0], MULTIRATE[1], 0x80 | count],
            ),
        };
    }
}
