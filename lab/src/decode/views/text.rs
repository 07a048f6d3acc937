//! A line a message, and every field by name.

use std::fmt::{self, Write};

use trunkline_codec::apm::{self, Context, Segment};
use trunkline_codec::bisup::{Channel, Name, Resource};
use trunkline_codec::isup::{Code, Fields, Value};

use super::clock;
use super::render::Render;
use crate::decode::{Decoded, Information, Parameter, Protocol};

pub(super) struct Lines;

impl Render for Lines {
    fn message(&mut self, message: &Decoded, out: &mut String) -> fmt::Result {
        heading(message, out)?;
        write!(out, "{}", message.name)?;
        for detail in details(message, true) {
            write!(out, "  {detail}")?;
        }
        writeln!(out)
    }
}

/// The columns before the message's name.
pub(super) fn heading(message: &Decoded, out: &mut String) -> fmt::Result {
    let place = &message.place;
    if let Some(frame) = place.frame {
        write!(out, "{frame:>6}  ")?;
    }
    if let Some(time) = place.time {
        write!(out, "{}  ", clock::time_of_day(time))?;
    }
    if let Some(label) = place.label {
        write!(out, "{:>5} > {:<5}  ", label.opc, label.dpc)?;
    }
    write!(out, "{}  {:<8}  ", message.protocol.name(), identity(message))
}

/// Its circuit, or its signalling identifiers.
pub(super) fn identity(message: &Decoded) -> String {
    let ids = [
        ("CIC", message.cic.map(|cic| cic.0)),
        ("OSID", message.sids.0.map(|sid| sid.0)),
        ("DSID", message.sids.1.map(|sid| sid.0)),
    ];
    ids.into_iter()
        .filter_map(|(name, id)| Some(format!("{name} {}", id?)))
        .collect::<Vec<_>>()
        .join(" ")
}

/// What an engineer looks for in a message first. A ladder has no room for the `long` form.
pub(super) fn details(message: &Decoded, long: bool) -> Vec<String> {
    let mut details = Vec::new();
    if message.name == "unknown" {
        details.push(format!("type {:#04x}", message.code));
    }
    details.extend(message.carries.map(str::to_owned));
    for (name, digits) in [("called", &message.called), ("digits", &message.subsequent)] {
        let digits = digits.iter();
        details.extend(digits.map(|it| if long { format!("{name} {it}") } else { it.clone() }));
    }
    details.extend(message.calling.iter().filter(|_| long).map(|it| format!("calling {it}")));
    details.extend(message.cause.map(|cause| match cause.meaning() {
        Some(text) if long => format!("cause {} ({text})", cause.0),
        _ => format!("cause {}", cause.0),
    }));
    if matches!(message.protocol, Protocol::Isup | Protocol::Bicc) {
        details.extend(message.parameters.iter().filter_map(|it| highlight(message, it)));
    }
    for parameter in message.parameters.iter().filter(|_| message.protocol == Protocol::Bisup) {
        let content = message.content(parameter);
        let named = match parameter.name {
            Some(key) if key == Name::Resource.key() => Resource::parse(content),
            Some(key) if key == Name::ConnectionElement.key() && long => content
                .first_chunk()
                .map(|&octets| Resource::Channel(Channel::from_bits(u32::from_be_bytes(octets)))),
            _ => None,
        };
        details.extend(named.map(|resource| resource.to_string()));
    }
    details.extend(message.reassembled.iter().map(|whole| {
        action(whole.context, &whole.octets)
            .unwrap_or_else(|| format!("{} octets reassembled", whole.octets.len()))
    }));
    details.extend(message.place.is_retransmission.then(|| "[retransmission]".to_owned()));
    details
}

fn highlight(message: &Decoded, parameter: &Parameter) -> Option<String> {
    let content = message.content(parameter);
    match Code(parameter.code) {
        Code::RANGE_AND_STATUS => Some(format!("{} circuits", u16::from(*content.first()?) + 1)),
        Code::EVENT => meaning(&message.protocol.explain(parameter, content)),
        Code::APPLICATION_TRANSPORT => match Segment::parse(content).ok()? {
            Segment { is_first: true, following: 0, envelope, information, .. } => {
                let application = || envelope.context.text().map(str::to_owned);
                action(envelope.context, information).or_else(application)
            }
            Segment { following: 0, .. } => Some("last segment".to_owned()),
            Segment { following, .. } => Some(format!("segment, {following} to follow")),
        },
        _ => None,
    }
}

/// The meaning of the first field.
fn meaning(fields: &Fields) -> Option<String> {
    match fields.first()? {
        (_, Value::Coded(_, text)) => text.map(str::to_owned),
        _ => None,
    }
}

/// What bearer information asks for.
fn action(context: Context, information: &[u8]) -> Option<String> {
    apm::explain_information(context, information).iter().find_map(|field| match field {
        ("action indicator", Value::Group(fields)) => meaning(fields),
        _ => None,
    })
}

pub(super) struct Full;

impl Render for Full {
    fn message(&mut self, message: &Decoded, out: &mut String) -> fmt::Result {
        write!(out, "{} {}: {}", message.protocol.name(), message.name, message.title)?;
        write!(out, " ({:#04x})", message.code)?;
        Some(identity(message))
            .filter(|ids| !ids.is_empty())
            .map_or(Ok(()), |ids| write!(out, ", {ids}"))?;
        writeln!(
            out,
            "{}",
            if message.place.is_retransmission { " [retransmission]" } else { "" }
        )?;
        place(message, out)?;
        message.carries.map_or(Ok(()), |inner| writeln!(out, "  carries: {inner}"))?;
        for parameter in &message.parameters {
            let (name, content) =
                (parameter.name.unwrap_or("unknown parameter"), message.content(parameter));
            writeln!(out, "  {name} ({:#04x})", parameter.code)?;
            indented(&message.protocol.explain(parameter, content), 4, out)?;
        }
        for Information { context, segments, octets } in &message.reassembled {
            writeln!(out, "  reassembled from {segments} segments: {context}")?;
            indented(&apm::explain_information(*context, octets), 4, out)?;
        }
        if !message.rest().is_empty() {
            writeln!(out, "  further octets: {}", hex::encode(message.rest()))?;
        }
        writeln!(out, "  bytes: {}\n", hex::encode(&message.bytes))
    }
}

fn place(message: &Decoded, out: &mut String) -> fmt::Result {
    let place = &message.place;
    let parts = [
        place.frame.map(|frame| format!("frame {frame}")),
        place.time.map(clock::date_and_time),
        place.label.map(|label| format!("OPC {}, DPC {}", label.opc, label.dpc)),
        place.label.map(|label| format!("SLS {}, {} network", label.sls.0, label.network)),
    ];
    let parts: Vec<_> = parts.into_iter().flatten().collect();
    if parts.is_empty() { Ok(()) } else { writeln!(out, "  {}", parts.join(", ")) }
}

fn indented(fields: &Fields, depth: usize, out: &mut String) -> fmt::Result {
    fields.iter().try_for_each(|(name, value)| match value {
        Value::Group(inner) => {
            writeln!(out, "{:depth$}{name}", "")?;
            indented(inner, depth + 2, out)
        }
        _ => writeln!(out, "{:depth$}{name}: {value}", ""),
    })
}
