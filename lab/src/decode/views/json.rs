//! A JSON object a message. It is written directly, since this view is the one that has to be fast.

use std::fmt::{self, Write};
use std::time::Duration;

use trunkline_codec::apm;
use trunkline_codec::isup::{Fields, Value};

use super::Render;
use crate::decode::{Decoded, Information, Parameter, Protocol};

/// Indicators are short and take few values, so the text of a parameter up to this long is kept.
const MAX_KEPT_LEN: usize = 5;
const SLOT_BITS: u32 = 10;

pub(super) struct Objects {
    /// The text of recent short parameters, each in the slot that its key gives.
    kept: Vec<(Option<u64>, String)>,
}

impl Objects {
    pub(super) fn new() -> Self {
        Self { kept: vec![(None, String::new()); 1 << SLOT_BITS] }
    }

    fn parameter(&mut self, message: &Decoded, parameter: &Parameter, out: &mut String) {
        /// 2^64 divided by the golden ratio, which spreads near keys over the slots.
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
        let (protocol, content) = (message.protocol, message.content(parameter));
        if content.len() > MAX_KEPT_LEN {
            return write_parameter(protocol, parameter, content, out);
        }
        let mut key = [protocol as u8, parameter.code, content.len() as u8, 0, 0, 0, 0, 0];
        key[3..][..content.len()].copy_from_slice(content);
        let key = u64::from_le_bytes(key);
        let (owner, text) = &mut self.kept[(key.wrapping_mul(SPREAD) >> (64 - SLOT_BITS)) as usize];
        if owner.replace(key) != Some(key) {
            text.clear();
            write_parameter(protocol, parameter, content, text);
        }
        out.push_str(text);
    }
}

impl Render for Objects {
    fn message(&mut self, message: &Decoded, out: &mut String) -> fmt::Result {
        write_identity(message, out);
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
    let place = &message.place;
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
    out.extend(["\"protocol\":\"", message.protocol.key(), "\",\"message\":\"", message.name]);
    member("\",\"type\":", message.code, out);
    if let Some(label) = place.label {
        member(",\"opc\":", label.opc.0, out);
        member(",\"dpc\":", label.dpc.0, out);
        member(",\"sls\":", label.sls.0, out);
        member(",\"ni\":", label.network.0, out);
    }
    if let Some(cic) = message.cic {
        member(",\"cic\":", cic.0, out);
    }
    for (key, sid) in [(",\"osid\":", message.sids.0), (",\"dsid\":", message.sids.1)] {
        sid.inspect(|sid| member(key, sid.0, out));
    }
    if place.is_retransmission {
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
        let namesakes = fields[index..].iter().filter(|(other, _)| other == name);
        if namesakes.clone().nth(1).is_some() {
            list(namesakes, out, |(_, each), out| value(each, out));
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
    const AT_ONCE: usize = 32;
    out.push('"');
    for chunk in octets.chunks(AT_ONCE) {
        let digits = &mut [0; 2 * AT_ONCE][..2 * chunk.len()];
        for (pair, octet) in digits.as_chunks_mut().0.iter_mut().zip(chunk) {
            *pair = [octet >> 4, octet & 0x0f].map(|half| b"0123456789abcdef"[usize::from(half)]);
        }
        out.push_str(str::from_utf8(digits).unwrap_or_default());
    }
    out.push('"');
}
