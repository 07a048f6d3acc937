//! MTP over SCTP: M3UA (RFC 4666), M2UA (RFC 3331) and M2PA (RFC 4165). They share one header,
//! and each has a message class of its own for what it carries.

use trunkline_codec::m3ua::{self, Kind, Message, Tag};
use trunkline_codec::mtp::Label;
use trunkline_codec::sctp::PayloadProtocol;
use trunkline_codec::{Counter, Malformed, Tlv, padded};

use super::{Stop, mtp3};

const HEADER_LEN: usize = 8;
const LENGTH_AT: usize = 4;

const SUA: PayloadProtocol = PayloadProtocol(4);
/// The protocol data of M3UA's drafts.
const DRAFT_DATA: [Tag; 2] = [Tag(0x0002), Tag(0x0003)];

const M2UA_DATA: Kind = Kind(0x0601);
const M2UA_PROTOCOL_DATA: Tag = Tag(0x0300);
const M2UA_TTC_DATA: Tag = Tag(0x0301);

const M2PA_USER_DATA: Kind = Kind(0x0b01);
const M2PA_LINK_STATUS: Kind = Kind(0x0b02);
/// The two sequence numbers.
const M2PA_HEADER_LEN: usize = 8;

type Opened<'a> = Result<(Label, &'a [u8]), Stop<'a>>;

pub(super) fn has_common_header(bytes: &[u8]) -> bool {
    Message::parse(bytes).is_ok()
}

/// Finds the layer by the payload protocol, or by the message class where that is unspecified.
pub(in crate::decode) fn open(protocol: PayloadProtocol, bytes: &[u8]) -> Opened<'_> {
    // Some stacks send the identifier in their host's byte order.
    let protocol = PayloadProtocol(protocol.0.min(protocol.0.swap_bytes()));
    let layer = match protocol {
        PayloadProtocol::M3UA | PayloadProtocol::M2UA | PayloadProtocol::M2PA => protocol.text(),
        PayloadProtocol::UNSPECIFIED => None,
        SUA => return Err(Stop::other("SUA")),
        PayloadProtocol(number) => {
            let unassigned = Stop::other("other SCTP payloads");
            let named = |number| Stop::numbered("SCTP payload protocol", number);
            return Err(u16::try_from(number).map_or(unassigned, named));
        }
    };
    let message = Message::parse(bytes).map_err(|reason| match (layer, reason) {
        (None, _) => Stop::other("other SCTP payloads"),
        (Some(layer), Malformed::M3uaVersion) => {
            Stop::damaged(layer, bytes, 0, "the version is not 1")
        }
        (Some(layer), _) if bytes.len() < HEADER_LEN => Stop::short(layer, bytes),
        (Some(layer), _) => {
            Stop::damaged(layer, bytes, LENGTH_AT, "the length differs from the message's")
        }
    })?;
    match (message.kind, protocol) {
        (Kind::DATA, _) => open_m3ua(message, bytes),
        (M2UA_DATA, _) => open_m2ua(message, bytes),
        (M2PA_USER_DATA, _) => open_m2pa(message, bytes),
        (M2PA_LINK_STATUS, _) => Err(Stop::other("M2PA link status")),
        (_, PayloadProtocol::M3UA) => Err(Stop::other("M3UA management")),
        (_, PayloadProtocol::M2UA) => Err(Stop::other("M2UA management")),
        _ => Err(Stop::other("other SIGTRAN messages")),
    }
}

/// Where the parameter with this tag is, or where the search for it ended.
fn offset_of(message: Message, tag: Tag) -> usize {
    let before = message.parameters().take_while(|parameter| parameter.tag != tag.0);
    let len =
        before.map(|parameter| padded(Tlv::HEADER_LEN + parameter.value.len())).sum::<usize>();
    HEADER_LEN + len.min(message.body.len())
}

fn open_m3ua<'a>(message: Message<'a>, bytes: &'a [u8]) -> Opened<'a> {
    let has = |tag: &Tag| message.parameters().get(tag.0).is_some();
    match m3ua::Data::parse(message) {
        Ok((data, user)) => Ok((data.label, user)),
        Err(_) if !has(&Tag::PROTOCOL_DATA) && DRAFT_DATA.iter().any(has) => {
            Err(Stop::other("draft M3UA"))
        }
        Err(reason) => {
            let offset = offset_of(message, Tag::PROTOCOL_DATA);
            Err(Stop::damaged("M3UA", bytes, offset, reason.meaning()))
        }
    }
}

fn open_m2ua<'a>(message: Message<'a>, bytes: &'a [u8]) -> Opened<'a> {
    match message.parameters().get(M2UA_PROTOCOL_DATA.0) {
        Some(data) => mtp3::open(data),
        None if message.parameters().get(M2UA_TTC_DATA.0).is_some() => {
            Err(Stop::other("Japanese (TTC) MTP"))
        }
        None => {
            let offset = offset_of(message, M2UA_PROTOCOL_DATA);
            Err(Stop::damaged("M2UA", bytes, offset, "the protocol data is missing or cut short"))
        }
    }
}

fn open_m2pa<'a>(message: Message<'a>, bytes: &'a [u8]) -> Opened<'a> {
    match message.body.get(M2PA_HEADER_LEN..) {
        None => Err(Stop::short("M2PA", bytes)),
        Some([]) => Err(Stop::other("M2PA acknowledgements")),
        Some([_priority, data @ ..]) => mtp3::open(data),
    }
}
