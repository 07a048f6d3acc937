//! A record as a line of JSON or CSV. `docs/records.md` explains the fields.

use std::io::Write;
use std::time::{Duration, SystemTime};

use trunkline_codec::Time;
use trunkline_codec::isup::Number;
use trunkline_exchange::{CallRecord, Circuits, ExchangeConfig, Releaser, TrunkId};

use super::RecordFormat;

/// The version of the format, which every record states.
const VERSION: u64 = 1;
const NAMES: [&str; 20] = [
    "version",
    "node",
    "sequence",
    "began",
    "address_complete",
    "answered",
    "ended",
    "duration_ms",
    "from_trunk",
    "from_circuit",
    "to_trunk",
    "to_circuit",
    "called",
    "called_nature",
    "calling",
    "calling_nature",
    "calling_restricted",
    "medium",
    "cause",
    "released_by",
];
/// The presentation indicator of a number that is restricted (Q.763 3.10).
const RESTRICTED: u8 = 1;

#[derive(Clone, Copy)]
enum Field<'a> {
    Absent,
    Count(u64),
    /// Text as it is to stand in the line.
    Ready(&'a [u8]),
    Word(&'static str),
    Time(Time),
    Digits(Number<'a>),
}

pub(super) struct Formatter {
    format: RecordFormat,
    /// What comes before each field.
    leads: [Vec<u8>; NAMES.len()],
    node: Vec<u8>,
    trunks: Vec<Vec<u8>>,
    sequence: u64,
    /// The wall clock's reading, in milliseconds, when the node's clock read zero.
    epoch: u64,
    /// The last second that was written, and its text.
    second: (u64, Vec<u8>),
}

/// A name as a field. In CSV an apostrophe keeps a spreadsheet from taking it for a formula or a number.
fn quote(format: RecordFormat, name: &str) -> Vec<u8> {
    match format {
        RecordFormat::Jsonl => serde_json::Value::from(name).to_string().into(),
        RecordFormat::Csv => {
            let mark = if name.starts_with(char::is_alphabetic) { "" } else { "'" };
            format!("\"{mark}{}\"", name.replace('"', "\"\"").replace(char::is_control, " ")).into()
        }
    }
}

impl Formatter {
    pub(super) fn new(format: RecordFormat, node: &str) -> Self {
        let lead = |name: &str| match (format, name == NAMES[0]) {
            (RecordFormat::Jsonl, is_first) => {
                format!("{}\"{name}\":", if is_first { '{' } else { ',' })
            }
            (RecordFormat::Csv, is_first) => if is_first { "" } else { "," }.to_owned(),
        };
        Self {
            format,
            leads: NAMES.map(|name| lead(name).into()),
            node: quote(format, node),
            trunks: Vec::new(),
            sequence: 0,
            epoch: 0,
            second: (u64::MAX, Vec::new()),
        }
    }

    /// What each file begins with.
    pub(super) fn header(&self) -> Vec<u8> {
        if self.format == RecordFormat::Csv { (NAMES.join(",") + "\n").into() } else { Vec::new() }
    }

    /// All times of a record go by one reading, so a wall clock that jumps changes no duration.
    pub(super) fn set_clock(&mut self, now: Time, wall: SystemTime) {
        let epoch = wall
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default()
            .saturating_sub(now - Time::ZERO);
        self.epoch = epoch.as_millis() as u64;
    }

    pub(super) fn write(
        &mut self,
        exchange: &ExchangeConfig,
        record: &CallRecord,
        out: &mut Vec<u8>,
    ) {
        let known = self.trunks.len() as u16;
        self.trunks.extend(
            (known..exchange.trunks().len() as u16)
                .map(|id| quote(self.format, &exchange.trunk(TrunkId(id)).name)),
        );
        self.sequence += 1;
        let time = |time| if time == Time::NEVER { Field::Absent } else { Field::Time(time) };
        let trunk = |leg: Circuits| Field::Ready(&self.trunks[leg.trunk.index()]);
        let circuit = |leg: Circuits| {
            if exchange.trunk(leg.trunk).is_bisup() {
                Field::Absent
            } else {
                Field::Count(leg.cic.0.into())
            }
        };
        let (called, calling) = (record.called.get(), record.calling.get());
        let nature = |number: Number| Field::Count(number.nature().0.into());
        let fields = [
            Field::Count(VERSION),
            Field::Ready(&self.node),
            Field::Count(self.sequence),
            time(record.began),
            time(record.address_complete),
            time(record.answered),
            time(record.ended),
            Field::Count(record.ended.0.saturating_sub(record.answered.0) / 1_000_000),
            trunk(record.from),
            circuit(record.from),
            record.to.map_or(Field::Absent, trunk),
            record.to.map_or(Field::Absent, circuit),
            called.map_or(Field::Absent, Field::Digits),
            called.map_or(Field::Absent, nature),
            calling.map_or(Field::Absent, Field::Digits),
            calling.map_or(Field::Absent, nature),
            Field::Ready(
                if calling.is_some_and(|number| number.indicators[1] >> 2 & 3 == RESTRICTED) {
                    b"true"
                } else {
                    b"false"
                },
            ),
            Field::Count(record.medium.0.into()),
            Field::Count(record.cause.0.into()),
            Field::Word(match record.released_by {
                Releaser::Calling => "calling",
                Releaser::Called => "called",
                Releaser::Node => "node",
                Releaser::Reset => "reset",
            }),
        ];
        let is_json = self.format == RecordFormat::Jsonl;
        for (lead, field) in self.leads.iter().zip(fields) {
            out.extend_from_slice(lead);
            let quotes = (is_json
                && matches!(field, Field::Word(_) | Field::Time(_) | Field::Digits(_)))
            .then_some(b'"');
            out.extend(quotes);
            match field {
                Field::Absent => out.extend_from_slice(if is_json { b"null" } else { b"" }),
                Field::Count(count) => {
                    out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes())
                }
                Field::Ready(text) => out.extend_from_slice(text),
                Field::Word(word) => out.extend_from_slice(word.as_bytes()),
                Field::Time(time) => {
                    write_time(self.epoch + time.0 / 1_000_000, &mut self.second, out)
                }
                Field::Digits(number) => {
                    out.extend((!is_json).then_some(b'\''));
                    out.extend(
                        number
                            .digits
                            .without_st()
                            .iter()
                            .map(|signal| b"0123456789ABCDEF"[usize::from(signal)]),
                    );
                }
            }
            out.extend(quotes);
        }
        out.extend_from_slice(if is_json { b"}\n" } else { b"\n" });
    }
}

/// RFC 3339, in UTC.
fn write_time(millis: u64, (second, text): &mut (u64, Vec<u8>), out: &mut Vec<u8>) {
    /// The last second that four digits of year can name.
    const LAST: u64 = 253_402_300_799;
    if std::mem::replace(second, millis / 1000) != *second {
        text.clear();
        let _ = write!(
            text,
            "{}",
            humantime::format_rfc3339_seconds(
                SystemTime::UNIX_EPOCH + Duration::from_secs(LAST.min(*second))
            )
        );
        text.pop();
    }
    let digit = |unit: u64| b'0' + (millis / unit % 10) as u8;
    out.extend_from_slice(text);
    out.extend_from_slice(&[b'.', digit(100), digit(10), digit(1), b'Z']);
}
