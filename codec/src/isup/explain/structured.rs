//! The parameters whose layout depends on their content. Each function adds the fields that it
//! finds, and returns the octets that it did not understand.

use super::Item::{self, Coded, Count, Flag, Integer, Like, Octets};
use super::Meanings::{self, InOrder, Of};
use super::layouts::{NATURES, PLANS, POSSIBLE};
use super::{Fields, Value, explain, explain_items, explain_with, integer};
use crate::apm::{Context, Segment, explain_context, explain_segment};
use crate::isup::{Cause, Code, Digits, ElementId, Location, elements};

const LAST_OCTET: u8 = 0x80;

/// Splits off the octets up to and with the first whose extension bit is set.
fn extended(content: &[u8]) -> (&[u8], &[u8]) {
    let last = content.iter().position(|octet| octet & LAST_OCTET != 0);
    content.split_at(last.map_or(content.len(), |last| last + 1))
}

/// Explains one group of extended octets, and returns what follows it.
fn group<'a>(items: &[Item], content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    let (octets, rest) = extended(content);
    let understood = explain_items(items, octets, fields);
    if understood < octets.len() {
        fields.push(("extension", Value::Octets(octets[understood..].to_vec())));
    }
    rest
}

/// Splits off a tag, a length and that many octets.
fn tagged(content: &[u8]) -> Option<(u8, &[u8], &[u8])> {
    let (&[tag, len], rest) = content.split_first_chunk()?;
    rest.split_at_checked(len.into()).map(|(value, rest)| (tag, value, rest))
}

pub(super) fn cause<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    let Some(cause) = Cause::read(content) else { return content };
    let location = Coded("location", 0, 0x0f, Of(|code| Location(code).text()));
    explain_items(&[Count("coding standard", 0, 0x60), location], content, fields);
    let at = Cause::position(content);
    explain_items(&[Count("recommendation", 1, 0x7f)], &content[..at], fields);
    fields.push((
        "cause",
        Value::Coded(cause.0, Cause::read_standard(content).and_then(Cause::text)),
    ));
    Octets("diagnostic", 0).explain(&content[at + 1..], fields);
    &[]
}

pub(super) fn bearer_capability<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    const MULTIRATE: u8 = 0x18;
    const CAPABILITIES: Meanings = Of(|code| match code {
        0x00 => Some("speech"),
        0x08 => Some("unrestricted digital"),
        0x09 => Some("restricted digital"),
        0x10 => Some("3.1 kHz audio"),
        0x11 => Some("unrestricted digital with tones"),
        0x18 => Some("video"),
        _ => None,
    });
    const RATES: Meanings = Of(|code| match code {
        0x00 => Some("packet mode"),
        0x10 => Some("64 kbit/s"),
        0x11 => Some("2 x 64 kbit/s"),
        0x13 => Some("384 kbit/s"),
        0x15 => Some("1536 kbit/s"),
        0x17 => Some("1920 kbit/s"),
        MULTIRATE => Some("multirate"),
        _ => None,
    });
    const LAYER_1: Meanings = InOrder(&[
        "",
        "V.110",
        "G.711 mu-law",
        "G.711 A-law",
        "G.721",
        "H.221",
        "H.223",
        "other",
        "V.120",
        "X.31",
    ]);

    let rest = group(
        &[Count("coding standard", 0, 0x60), Coded("capability", 0, 0x1f, CAPABILITIES)],
        content,
        fields,
    );
    let is_multirate = rest.first().is_some_and(|octet| octet & 0x1f == MULTIRATE);
    let mode = Coded("transfer mode", 0, 0x60, InOrder(&["circuit", "", "packet"]));
    let mut rest = group(&[mode, Coded("rate", 0, 0x1f, RATES)], rest, fields);
    if is_multirate {
        rest = group(&[Count("rate multiplier", 0, 0x7f)], rest, fields);
    }
    loop {
        let layer = match rest.first().map(|octet| octet >> 5 & 0x03) {
            Some(1) => Coded("layer 1", 0, 0x1f, LAYER_1),
            Some(2) => Count("layer 2", 0, 0x1f),
            Some(3) => Count("layer 3", 0, 0x1f),
            _ => return rest,
        };
        rest = group(&[layer], rest, fields);
    }
}

const PROGRESS: Meanings = InOrder(&[
    "",
    "not end-to-end ISDN",
    "destination is not ISDN",
    "origination is not ISDN",
    "returned to the ISDN",
    "interworking changed the service",
    "",
    "",
    "in-band information available",
]);

pub(super) fn access_transport<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    for (id, element) in elements(content) {
        let value = element.get(2..).unwrap_or_default();
        let inner = match id {
            ElementId::BEARER_CAPABILITY | ElementId::LOW_LAYER => {
                explain(Code::USER_SERVICE, value)
            }
            ElementId::HIGH_LAYER => explain(Code::USER_TELESERVICE, value),
            ElementId::CAUSE => explain(Code::CAUSE, value),
            ElementId::PROGRESS => {
                let location = Coded("location", 0, 0x0f, Of(|code| Location(code).text()));
                explain_with(&[location, Coded("description", 1, 0x7f, PROGRESS)], value)
            }
            ElementId::DISPLAY => vec![("text", Value::Text(value.escape_ascii().to_string()))],
            ElementId::NOTIFICATION => explain(Code::GENERIC_NOTIFICATION, value),
            ElementId::CALLED_SUBADDRESS
            | ElementId::CALLING_SUBADDRESS
            | ElementId::CONNECTED_SUBADDRESS => {
                let kind = Coded("type", 0, 0x70, InOrder(&["NSAP", "", "user specified"]));
                explain_with(&[kind, Flag("odd", 0, 0x08), Octets("subaddress", 1)], value)
            }
            _ => explain_with(&[], element),
        };
        fields.push((id.text().unwrap_or("information element"), Value::Group(inner)));
    }
    &[]
}

const INSTRUCTIONS: [Item; 4] = [
    Flag("end node interpretation", 0, 0x01),
    Flag("release call", 0, 0x02),
    Flag("send notification", 0, 0x04),
    Flag("discard message", 0, 0x08),
];
const INTERWORKING: Meanings =
    InOrder(&["pass on", "discard message", "release call", "discard parameter"]);

pub(super) fn message_compatibility<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    let otherwise =
        Coded("if it cannot be passed on", 0, 0x10, InOrder(&["release call", "discard"]));
    let items =
        [&INSTRUCTIONS[..], &[otherwise, Coded("broadband interworking", 0, 0x60, INTERWORKING)]];
    group(&items.concat(), content, fields)
}

pub(super) fn parameter_compatibility<'a>(mut content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    let own = [
        Flag("discard parameter", 0, 0x10),
        Coded(
            "if it cannot be passed on",
            0,
            0x60,
            InOrder(&["release call", "discard message", "discard parameter"]),
        ),
        Coded("broadband interworking", 1, 0x03, INTERWORKING),
    ];
    while let [code, _, ..] = *content {
        let mut inner = vec![("parameter", Value::Coded(code, Code(code).text()))];
        content = group(&[&INSTRUCTIONS[..], &own].concat(), &content[1..], &mut inner);
        fields.push(("instructions", Value::Group(inner)));
    }
    content
}

pub(super) fn application_transport<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    let Ok(segment) = Segment::parse(content) else {
        let Some((context, rest)) = Context::split(content) else { return content };
        fields.push(("context", explain_context(context)));
        return rest;
    };
    fields.extend(explain_segment(&segment));
    &[]
}

pub(super) fn circuit_states<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    const BLOCKS: Meanings = InOrder(&["none", "local", "remote", "local and remote"]);
    let usage = Coded("state", 0, 0x0c, InOrder(&["", "incoming busy", "outgoing busy", "idle"]));
    let in_use = [
        usage,
        Coded("maintenance block", 0, 0x03, BLOCKS),
        Coded("hardware block", 0, 0x30, BLOCKS),
    ];
    let unused = [Coded("state", 0, 0x03, InOrder(&["transient", "", "", "unequipped"]))];
    let explain =
        |octet: &u8| explain_with(if octet & 0x0c == 0 { &unused } else { &in_use }, &[*octet]);
    fields.extend(content.iter().map(|octet| ("circuit", Value::Group(explain(octet)))));
    &[]
}

pub(super) fn generic_digits<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    let Some((&first, digits)) = content.split_first() else { return content };
    fields.push((
        "digits",
        match first >> 5 {
            scheme @ (0 | 1) => Value::Text(Digits::new(scheme << 7, digits).to_string()),
            2 => Value::Text(digits.escape_ascii().to_string()),
            _ => Value::Octets(digits.to_vec()),
        },
    ));
    &[]
}

/// Four decimal digits at `at`, the first in the high half of its octet.
pub(super) fn network_identity<'a>(content: &'a [u8], at: usize, fields: &mut Fields) -> &'a [u8] {
    let Some(digits) = content.get(at..at + 2) else { return content };
    fields.push(("network identity", Value::Text(format!("{:04X}", integer(digits)))));
    &content[at + 2..]
}

pub(super) fn feature_codes<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    fields.extend(
        content.iter().map(|&code| ("feature", InOrder(&["", "call transfer"]).value(code))),
    );
    &[]
}

/// The components of remote operations. Their arguments are each service's own, and stay octets.
pub(super) fn components<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    let mut rest = content.get(1..).unwrap_or_default();
    while let Some((tag @ 0xa1..=0xa4, mut value, next)) = tagged(rest).filter(|_| rest[1] < 0x80) {
        let mut inner = Fields::new();
        let names = ["invoke id", if tag == 0xa1 { "operation" } else { "code" }];
        while let Some((element @ (0x02 | 0x80), number @ [_, ..], next)) =
            tagged(value).filter(|(_, n, _)| n.len() <= 4)
        {
            let name = if element == 0x80 && tag == 0xa1 {
                "linked id"
            } else {
                names[inner.len().min(1)]
            };
            inner.push((name, Value::Number(integer(number))));
            value = next;
        }
        Octets("argument", 0).explain(value, &mut inner);
        let kind = ["invoke", "return result", "return error", "reject"][usize::from(tag - 0xa1)];
        fields.push((kind, Value::Group(inner)));
        rest = next;
    }
    rest
}

pub(super) fn network_facility<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    let split = content.split_first().and_then(|(&len, rest)| rest.split_at_checked(len.into()));
    let Some((network, facility)) = split else { return content };
    let items = [
        Count("type of identification", 0, 0x70),
        Count("identification plan", 0, 0x0f),
        Octets("network", 1),
    ];
    fields.push(("identification length", Value::Number(network.len() as i64)));
    explain_items(&items, network, fields);
    Octets("facility", 0).explain(facility, fields);
    &[]
}

pub(super) fn forward_gvns<'a>(mut content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    for name in ["originating provider", "user group", "terminating routing number"] {
        let Some((&first, rest)) = content.split_first() else { break };
        let Some((mut digits, next)) = rest.split_at_checked((first & 0x0f).into()) else { break };
        if name.starts_with("terminating") {
            let items = [
                Coded("numbering plan", 0, 0x70, PLANS),
                Coded("nature of address", 1, 0x7f, NATURES),
            ];
            explain_items(&items, &content[..=digits.len()], fields);
            digits = digits.get(1..).unwrap_or_default();
        }
        fields.push((name, Value::Text(Digits::new(first, digits).to_string())));
        content = next;
    }
    content
}

/// The description of a geodetic shape, in the codes of Q.763 3.88.1 to 3.88.6.
pub(super) fn shape<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    const POLYGON: u8 = 5;
    const POINT: [Item; 3] =
        [Flag("south", 0, 0x80), Item::Structured(latitude), Integer("longitude code", 3, 3)];
    let [_, kind, ref description @ ..] = *content else { return content };
    let (points, mut rest) = match (kind & !LAST_OCTET, description) {
        (POLYGON, [count, rest @ ..]) => (count & 0x0f, rest),
        (0..POLYGON, _) => (1, description),
        _ => return description,
    };
    for _ in 0..points {
        let Some((point, next)) = rest.split_at_checked(6) else { return rest };
        fields.push(("point", Value::Group(explain_with(&POINT, point))));
        rest = next;
    }
    let confidence = |at| Count("confidence", at, 0x7f);
    let items: &[Item] = match kind & !LAST_OCTET {
        1 => &[Count("uncertainty code", 0, 0x7f), confidence(1)],
        2 => &[
            Count("uncertainty code", 0, 0x7f),
            Flag("below", 1, 0x80),
            Count("altitude, in 256 metres", 1, 0x7f),
            Count("altitude, further metres", 2, 0xff),
            Count("altitude uncertainty code", 3, 0x7f),
            confidence(4),
        ],
        3 => &[
            Count("major radius code", 0, 0x7f),
            Count("minor radius code", 1, 0x7f),
            Count("orientation", 2, 0xff),
            confidence(3),
        ],
        4 => &[
            Count("radius code", 0, 0x7f),
            Count("offset code", 1, 0xff),
            Count("included angle code", 2, 0xff),
            confidence(3),
        ],
        POLYGON => &[confidence(0)],
        _ => &[],
    };
    &rest[explain_items(items, rest, fields)..]
}

fn latitude<'a>(point: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    fields.push(("latitude code", Value::Number(integer(&point[..3]) & 0x7f_ffff)));
    &point[3..]
}

const REASON: Item = Coded(
    "reason",
    0,
    0x7f,
    InOrder(&[
        "unknown",
        "service provider portability",
        "location portability",
        "service portability",
    ]),
);
const CALL_IDENTIFIER: (&str, &[Item]) = ("return call identifier", &[Like(Code::CALL_REFERENCE)]);

pub(super) fn forward_information<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    let performing = ("performing", &[REASON, Coded("possible", 1, 0x07, POSSIBLE)][..]);
    constructor(
        content,
        &[("return possible", &[]), CALL_IDENTIFIER, performing, ("invoking", &[REASON])],
        fields,
    )
}

pub(super) fn backward_information<'a>(content: &'a [u8], fields: &mut Fields) -> &'a [u8] {
    let duration = (
        "return duration",
        &[Count("seconds", 0, 0xff), Count("further 256 seconds", 1, 0xff)][..],
    );
    constructor(content, &[duration, CALL_IDENTIFIER, ("invoking", &[REASON])], fields)
}

/// Tagged values, whose tags count from one (Q.763 3.94).
fn constructor<'a>(
    mut content: &'a [u8],
    kinds: &[(&'static str, &[Item])],
    fields: &mut Fields,
) -> &'a [u8] {
    while let Some((tag, value, rest)) = tagged(content) {
        let Some((name, items)) = kinds.get(usize::from(tag).wrapping_sub(1)) else { break };
        fields.push((name, Value::Group(explain_with(items, value))));
        content = rest;
    }
    content
}
