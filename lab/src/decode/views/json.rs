//! A JSON object a message. It is written directly, since this view is the one that has to be fast.

use std::fmt::{self, Write};
use std::time::Duration;

use trunkline_codec::apm;
use trunkline_codec::isup::{Fields, Value};
use trunkline_codec::mtp::Label;

use super::render::Render;
use crate::decode::{Decoded, Information, Parameter, Place, Protocol};

/// Indicators are short and take few values, so the text of a parameter up to this long is kept.
const MAX_KEPT_LEN: usize = 5;
const SLOT_BITS: u32 = 10;

/// Recent texts, each in the slot that a number made of its key gives.
struct Texts<K>(Vec<(Option<K>, String)>);

impl<K: Copy + PartialEq> Texts<K> {
    fn new() -> Self {
        Self(vec![(None, String::new()); 1 << SLOT_BITS])
    }

    /// Adds the text of a key, which `write` makes unless it is kept.
    #[inline]
    fn add(&mut self, (key, number): (K, u64), out: &mut String, write: impl FnOnce(&mut String)) {
        /// 2^64 divided by the golden ratio, which spreads near numbers over the slots.
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
        let (owner, text) = &mut self.0[(number.wrapping_mul(SPREAD) >> (64 - SLOT_BITS)) as usize];
        if owner.replace(key) != Some(key) {
            text.clear();
            write(text);
        }
        out.push_str(text);
    }
}

pub(super) struct Objects {
    /// A frame has many messages, and few kinds of message pass between few exchanges.
    frames: Texts<(Option<u64>, Option<Duration>)>,
    kinds: Texts<(Protocol, u8, Option<Label>)>,
    parameters: Texts<u64>,
}

impl Objects {
    pub(super) fn new() -> Self {
        Self { frames: Texts::new(), kinds: Texts::new(), parameters: Texts::new() }
    }

    fn identity(&mut self, message: &Decoded, out: &mut String) {
        let Decoded { place, protocol, code, .. } = message;
        self.frames.add(((place.frame, place.time), 0), out, |text| write_frame(place, text));
        let ends = place.label.map_or(0, |label| {
            u64::from(label.opc.0) << 40
                ^ u64::from(label.dpc.0) << 16
                ^ u64::from(label.sls.0) << 8
        });
        let key = ((*protocol, *code, place.label), ends | u64::from(*code));
        self.kinds.add(key, out, |text| write_kind(message, text));
        write_circuit(message, out);
    }

    fn parameter(&mut self, message: &Decoded, parameter: &Parameter, out: &mut String) {
        let (protocol, content) = (message.protocol, message.content(parameter));
        if content.len() > MAX_KEPT_LEN {
            return write_parameter(protocol, parameter, content, out);
        }
        let head = [protocol as u8, parameter.code, content.len() as u8];
        let key = content.iter().chain(&head).fold(0, |key, &octet| key << 8 | u64::from(octet));
        self.parameters
            .add((key, key), out, |text| write_parameter(protocol, parameter, content, text));
    }
}

impl Render for Objects {
    fn message(&mut self, message: &Decoded, out: &mut String) -> fmt::Result {
        self.identity(message, out);
        write_highlights(message, out);
        out.push_str(",\"parameters\":");
        list(&message.parameters, out, |parameter, out| self.parameter(message, parameter, out));
        if !message.reassembled.is_empty() {
            out.push_str(",\"reassembled\":");
            list(&message.reassembled, out, write_information);
        }
        if !message.rest().is_empty() {
            out.push_str(",\"octets\":");
            hex(message.rest(), out);
        }
        out.push_str(",\"hex\":");
        hex(&message.bytes, out);
        out.push_str("}\n");
        Ok(())
    }
}

/// Opens an object with the members that say which message this is.
pub(super) fn write_identity(message: &Decoded, out: &mut String) {
    write_frame(&message.place, out);
    write_kind(message, out);
    write_circuit(message, out);
}

fn write_frame(place: &Place, out: &mut String) {
    out.push('{');
    if let Some(frame) = place.frame {
        member("\"frame\":", frame, out);
        out.push(',');
    }
    if let Some(time) = place.time {
        out.push_str("\"time\":");
        seconds(time, out);
        out.push(',');
    }
}

fn write_kind(message: &Decoded, out: &mut String) {
    out.extend(["\"protocol\":\"", message.protocol.key(), "\",\"message\":\"", message.name]);
    member("\",\"type\":", message.code, out);
    if let Some(label) = message.place.label {
        member(",\"opc\":", label.opc.0, out);
        member(",\"dpc\":", label.dpc.0, out);
        member(",\"sls\":", label.sls.0, out);
        member(",\"ni\":", label.network.0, out);
    }
}

fn write_circuit(message: &Decoded, out: &mut String) {
    if let Some(cic) = message.cic {
        member(",\"cic\":", cic.0, out);
    }
    for (key, sid) in [(",\"osid\":", message.sids.0), (",\"dsid\":", message.sids.1)] {
        sid.inspect(|sid| member(key, sid.0, out));
    }
    if message.place.is_retransmission {
        out.push_str(",\"retransmission\":true");
    }
}

fn write_highlights(message: &Decoded, out: &mut String) {
    let texts = [
        (",\"carries\":\"", message.carries),
        (",\"called\":\"", message.called.as_deref()),
        (",\"subsequent\":\"", message.subsequent.as_deref()),
        (",\"calling\":\"", message.calling.as_deref()),
    ];
    for (key, text) in texts {
        if let Some(text) = text {
            out.extend([key, text, "\""]);
        }
    }
    if let Some(cause) = message.cause {
        member(",\"cause\":", cause.0, out);
    }
}

fn write_parameter(protocol: Protocol, parameter: &Parameter, content: &[u8], out: &mut String) {
    member("{\"code\":", parameter.code, out);
    out.push_str(",\"name\":");
    string(parameter.name.unwrap_or("unknown"), out);
    out.push_str(",\"hex\":");
    hex(content, out);
    out.push_str(",\"fields\":");
    object(&protocol.explain(parameter, content), out);
    out.push('}');
}

fn write_information(information: &Information, out: &mut String) {
    member("{\"context\":", information.context.0, out);
    member(",\"segments\":", information.segments, out);
    out.push_str(",\"hex\":");
    hex(&information.octets, out);
    out.push_str(",\"fields\":");
    object(&apm::explain_information(information.context, &information.octets), out);
    out.push('}');
}

/// The values of a name that comes more than once make an array.
fn object(fields: &Fields, out: &mut String) {
    out.push('{');
    for (index, (name, first)) in fields.iter().enumerate() {
        if fields[..index].iter().any(|(earlier, _)| earlier == name) {
            continue;
        }
        if index > 0 {
            out.push(',');
        }
        string(name, out);
        out.push(':');
        let same_name = fields[index..].iter().filter(|(other, _)| other == name);
        if same_name.clone().nth(1).is_some() {
            list(same_name, out, |(_, each), out| value(each, out));
        } else {
            value(first, out);
        }
    }
    out.push('}');
}

fn value(value: &Value, out: &mut String) {
    match value {
        Value::Flag(flag) => out.push_str(if *flag { "true" } else { "false" }),
        Value::Number(number) => member("", *number, out),
        Value::Coded(code, meaning) => {
            member("{\"code\":", *code, out);
            if let Some(meaning) = meaning {
                out.push_str(",\"meaning\":");
                string(meaning, out);
            }
            out.push('}');
        }
        Value::Text(text) => string(text, out),
        Value::Octets(octets) => hex(octets, out),
        Value::Group(fields) => object(fields, out),
    }
}

pub(super) fn list<T>(
    items: impl IntoIterator<Item = T>,
    out: &mut String,
    mut write: impl FnMut(T, &mut String),
) {
    out.push('[');
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(',');
        }
        write(item, out);
    }
    out.push(']');
}

#[inline]
fn member(before: &str, number: impl itoa::Integer, out: &mut String) {
    out.push_str(before);
    out.push_str(itoa::Buffer::new().format(number));
}

fn seconds(time: Duration, out: &mut String) {
    member("", time.as_secs(), out);
    out.push('.');
    // The leading 1 keeps the zeros after the point.
    out.push_str(&itoa::Buffer::new().format(1_000_000_000 + time.subsec_nanos())[1..]);
}

pub(super) fn string(text: &str, out: &mut String) {
    let needs_escape = |octet: u8| (octet < b' ') | (octet == b'"') | (octet == b'\\');
    if text.bytes().fold(false, |any, octet| any | needs_escape(octet)) {
        let _ = write!(out, "{}", serde_json::Value::from(text));
    } else {
        out.push('"');
        out.push_str(text);
        out.push('"');
    }
}

fn hex(octets: &[u8], out: &mut String) {
    let digit = |half: u8| char::from(b"0123456789abcdef"[usize::from(half)] & 0x7f);
    out.reserve(2 * octets.len() + 2);
    out.push('"');
    for octet in octets {
        out.push(digit(octet >> 4));
        out.push(digit(octet & 0x0f));
    }
    out.push('"');
}
