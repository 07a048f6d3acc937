//! The fields of the application transport parameter and of what it carries, by name.
//!
//! The codes of the bearer elements that a node does not use follow tshark.

use super::bat::{Action, Characteristics, ElementId};
use super::{Context, LAST, Notification, Segment, split_extended};
use crate::isup::{self, Code, Fields, Value};

const BEARER_CONTROL: ElementId = ElementId(8);
const TUNNELLING: ElementId = ElementId(9);
const CONTROL_UNIT: ElementId = ElementId(10);
const SIGNAL: ElementId = ElementId(11);
const REDIRECTION_CAPABILITY: ElementId = ElementId(12);
const REDIRECTION_INDICATORS: ElementId = ElementId(13);
const SIGNAL_TYPE: ElementId = ElementId(14);
const DURATION: ElementId = ElementId(15);

/// Names for the codes from a first one on.
struct Names(u8, &'static [&'static str]);

impl Names {
    fn get(&self, code: u8) -> Option<&'static str> {
        self.1.get(usize::from(code.checked_sub(self.0)?)).copied()
    }

    fn value(&self, code: u8) -> Value {
        Value::Coded(code, self.get(code))
    }
}

#[rustfmt::skip]
mod names {
    use super::Names;

    pub(super) const LATER_ELEMENTS: Names = Names(8, &[
        "bearer control information", "bearer control tunnelling", "bearer control unit identifier",
        "signal", "bearer redirection capability", "bearer redirection indicators", "signal type",
        "duration",
    ]);
    pub(super) const LATER_ACTIONS: Names = Names(14, &[
        "mid-call codec negotiation", "modify to selected codec information",
        "mid-call codec negotiation failure", "start signal, notify", "start signal, no notify",
        "stop signal, notify", "stop signal, no notify", "start signal acknowledge",
        "start signal reject", "stop signal acknowledge", "bearer redirect",
    ]);
    pub(super) const IF_UNKNOWN: Names =
        Names(0, &["pass on", "discard element", "discard all", "release call"]);
    pub(super) const IF_NOT_PASSED_ON: Names =
        Names(0, &["release call", "discard element", "discard all"]);
    pub(super) const ORGANISATIONS: Names = Names(0, &["no indication", "ITU-T", "ETSI"]);
    pub(super) const ITU_CODECS: Names = Names(0, &[
        "no indication", "G.711 A-law", "G.711 mu-law", "G.711 56 kbit/s A-law",
        "G.711 56 kbit/s mu-law", "G.722", "G.723.1", "G.723.1 Annex A", "G.726", "G.727", "G.728",
        "G.729", "G.729 Annex B",
    ]);
    pub(super) const ETSI_CODECS: Names = Names(0, &[
        "GSM FR", "GSM HR", "GSM EFR", "FR AMR", "HR AMR", "UMTS AMR", "UMTS AMR 2", "TDMA EFR",
        "PDC EFR", "FR AMR-WB", "UMTS AMR-WB", "OHR AMR", "OFR AMR-WB", "OHR AMR-WB",
    ]);
    pub(super) const REPORTS: Names =
        Names(0, &["no indication", "element not implemented", "all information discarded"]);
    pub(super) const TUNNELLED: Names = Names(32, &["IPBCP"]);
    pub(super) const DTMF: Names = Names(0, &[
        "DTMF 0", "DTMF 1", "DTMF 2", "DTMF 3", "DTMF 4", "DTMF 5", "DTMF 6", "DTMF 7", "DTMF 8",
        "DTMF 9", "DTMF *", "DTMF #", "DTMF A", "DTMF B", "DTMF C", "DTMF D",
    ]);
    pub(super) const TONES: Names = Names(64, &[
        "dial tone", "PABX internal dial tone", "special dial tone", "second dial tone",
        "ringing tone", "special ringing tone", "busy tone", "congestion tone",
        "special information tone", "warning tone", "intrusion tone", "call waiting tone",
        "pay tone", "payphone recognition tone", "comfort tone", "tone on hold", "record tone",
        "caller waiting tone", "positive indication tone", "negative indication tone",
    ]);
    pub(super) const REDIRECTIONS: Names = Names(0, &[
        "no indication", "late cut-through request", "temporary reject", "backward request",
        "forward request", "bearer release request", "bearer release proceed",
        "bearer release complete", "cut-through request", "bearer connected", "failure",
        "new connection identifier",
    ]);
}

fn octets(name: &'static str, content: &[u8]) -> Option<(&'static str, Value)> {
    (!content.is_empty()).then(|| (name, Value::Octets(content.to_vec())))
}

pub(crate) fn explain_context(context: Context) -> Value {
    match u8::try_from(context.0) {
        Ok(code) => Value::Coded(code, context.text()),
        Err(_) => Value::Number(context.0.into()),
    }
}

/// The fields of a parameter, with those of its information unless that is one segment of several.
pub(crate) fn explain_segment(segment: &Segment) -> Fields {
    let envelope = &segment.envelope;
    let mut fields = vec![
        ("context", explain_context(envelope.context)),
        ("release call", Value::Flag(envelope.release)),
        ("send notification", Value::Flag(envelope.notify)),
        ("new sequence", Value::Flag(segment.is_first)),
        ("segments to follow", Value::Number(segment.following.into())),
    ];
    fields.extend(segment.reference.map(|it| ("local reference", Value::Number(it.into()))));
    let addresses =
        [("originating address", envelope.origin), ("destination address", envelope.destination)];
    for (name, address) in addresses.iter().filter(|(_, address)| !address.is_empty()) {
        fields.push((name, Value::Group(isup::explain(Code::CALLED_NUMBER, &address.0))));
    }
    if segment.is_first && segment.following == 0 {
        fields.extend(explain_information(envelope.context, segment.information));
    } else {
        fields.extend(octets("segment", segment.information));
    }
    fields
}

/// The fields of an application's whole information. What is not understood stays octets.
pub fn explain_information(application: Context, information: &[u8]) -> Fields {
    match application {
        Context::BAT => explain_elements(information, true),
        Context::UCEH | Context::EUCEH => explain_notifications(information),
        _ => octets("information", information).into_iter().collect(),
    }
}

fn explain_notifications(information: &[u8]) -> Fields {
    let (mut fields, mut rest) = (Fields::new(), information);
    for notification in Notification::all(information) {
        let reason = Value::Coded(notification.reason.0, notification.reason.text());
        let inner = vec![("context", explain_context(notification.context)), ("reason", reason)];
        fields.push(("notification", Value::Group(inner)));
        for _ in ["context", "reason"] {
            rest = split_extended(rest).unwrap_or_default().1;
        }
    }
    fields.extend(octets("octets", rest));
    fields
}

struct Element<'a> {
    id: ElementId,
    instructions: u8,
    content: &'a [u8],
}

/// Takes the first element off `rest`, unless its length is wrong.
fn take_element<'a>(rest: &mut &'a [u8]) -> Option<Element<'a>> {
    let (&id, after_id) = rest.split_first()?;
    let (len, after_len) = split_extended(after_id)?;
    let (element, next) = after_len.split_at_checked(len.into())?;
    let last = element.iter().position(|octet| octet & LAST != 0)?;
    *rest = next;
    Some(Element { id: ElementId(id), instructions: element[0], content: &element[last + 1..] })
}

/// Where the first bearer element with a wrong length begins, if there is one.
pub fn bat_fault_offset(information: &[u8]) -> Option<usize> {
    let mut rest = information;
    while take_element(&mut rest).is_some() {}
    (!rest.is_empty()).then_some(information.len() - rest.len())
}

fn element_name(id: ElementId) -> Option<&'static str> {
    id.text().or(names::LATER_ELEMENTS.get(id.0))
}

/// Only an outer element holds others, which bounds the depth.
fn explain_elements(mut rest: &[u8], is_outer: bool) -> Fields {
    let mut fields = Fields::new();
    while let Some(Element { id, instructions, content }) = take_element(&mut rest) {
        let mut inner = match id {
            ElementId::CODEC_LIST | SIGNAL if is_outer => explain_elements(content, false),
            _ => explain_content(id, content),
        };
        inner.push(("instructions", explain_instructions(instructions)));
        fields.push((element_name(id).unwrap_or("unknown element"), Value::Group(inner)));
    }
    fields.extend(octets("octets", rest));
    fields
}

fn explain_instructions(octet: u8) -> Value {
    Value::Group(vec![
        ("if unknown", names::IF_UNKNOWN.value(octet & 0x03)),
        ("send notification", Value::Flag(octet & 0x04 != 0)),
        ("if it cannot be passed on", names::IF_NOT_PASSED_ON.value(octet >> 4 & 0x03)),
        ("then send notification", Value::Flag(octet & 0x40 != 0)),
    ])
}

fn explain_content(id: ElementId, content: &[u8]) -> Fields {
    let one = |name, value| vec![(name, value)];
    match (id, content) {
        (ElementId::ACTION, &[code]) => one(
            "action",
            Value::Coded(code, Action(code).text().or(names::LATER_ACTIONS.get(code))),
        ),
        (ElementId::BNC_ID | CONTROL_UNIT, _) => one("identifier", Value::Octets(content.to_vec())),
        (ElementId::ADDRESS, _) => explain_address(content),
        (ElementId::CODEC, &[organisation, kind, ref configuration @ ..]) => {
            explain_codec(organisation, kind, configuration)
        }
        (ElementId::REPORT, &[reason, ref diagnostics @ ..]) => explain_report(reason, diagnostics),
        (ElementId::CHARACTERISTICS, &[code]) => {
            one("technology", Value::Coded(code, Characteristics(code).text()))
        }
        (BEARER_CONTROL, &[version, protocol, ref tunnelled @ ..]) => {
            explain_tunnelled(version, protocol, tunnelled)
        }
        (TUNNELLING, &[bits]) => one("tunnelling", Value::Flag(bits & 1 != 0)),
        (REDIRECTION_CAPABILITY, &[bits]) => one("late cut-through", Value::Flag(bits & 1 != 0)),
        (REDIRECTION_INDICATORS, _) => {
            content.iter().map(|&code| ("indicator", names::REDIRECTIONS.value(code))).collect()
        }
        (SIGNAL_TYPE, &[code]) => {
            one("signal", Value::Coded(code, names::DTMF.get(code).or(names::TONES.get(code))))
        }
        (DURATION, &[low, high]) => {
            one("milliseconds", Value::Number(u16::from_le_bytes([low, high]).into()))
        }
        _ => [("code", Value::Number(id.0.into()))]
            .into_iter()
            .chain(octets("octets", content))
            .collect(),
    }
}

/// An NSAP, which may hold an IP address (RFC 4548).
fn explain_address(nsap: &[u8]) -> Fields {
    let address = match nsap {
        [0x35, 0, 0, rest @ ..] => rest.first_chunk::<16>().map(|&it| std::net::IpAddr::from(it)),
        [0x35, 0, 1, rest @ ..] => rest.first_chunk::<4>().map(|&it| std::net::IpAddr::from(it)),
        _ => None,
    };
    let address = address.map(|address| ("IP address", Value::Text(address.to_string())));
    octets("NSAP", nsap).into_iter().chain(address).collect()
}

fn explain_codec(organisation: u8, kind: u8, configuration: &[u8]) -> Fields {
    let kinds = match organisation {
        1 => names::ITU_CODECS,
        2 => names::ETSI_CODECS,
        _ => Names(0, &[]),
    };
    let mut fields = vec![
        ("organisation", names::ORGANISATIONS.value(organisation)),
        ("type", kinds.value(kind)),
    ];
    fields.extend(octets("configuration", configuration));
    fields
}

fn explain_report(reason: u8, diagnostics: &[u8]) -> Fields {
    let mut fields = vec![("reason", names::REPORTS.value(reason))];
    let (entries, rest) = diagnostics.as_chunks();
    for &[id, high, low] in entries {
        let inner = vec![
            ("element", Value::Coded(id, element_name(ElementId(id)))),
            ("index", Value::Number(u16::from_be_bytes([high, low]).into())),
        ];
        fields.push(("diagnostic", Value::Group(inner)));
    }
    fields.extend(octets("octets", rest));
    fields
}

/// The header of the bearer control tunnelling protocol. Protocols from 32 on are text.
fn explain_tunnelled(version: u8, protocol: u8, tunnelled: &[u8]) -> Fields {
    const ERROR: u8 = 0x40;
    const TEXT: u8 = 0x20;
    let mut fields = vec![
        ("version indicator", Value::Number((version & 0x1f).into())),
        ("version error", Value::Flag(version & ERROR != 0)),
        ("protocol", names::TUNNELLED.value(protocol & 0x3f)),
        ("protocol error", Value::Flag(protocol & ERROR != 0)),
    ];
    if protocol & TEXT == 0 {
        fields.extend(octets("octets", tunnelled));
        return fields;
    }
    let lines = tunnelled.split(|octet| b"\r\n".contains(octet)).filter(|line| !line.is_empty());
    fields.extend(lines.map(|line| ("line", Value::Text(line.escape_ascii().to_string()))));
    fields
}
