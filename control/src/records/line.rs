//! Fields as a line of JSON or CSV.

use std::io::Write;
use std::time::{Duration, SystemTime};

use trunkline_codec::Time;
use trunkline_codec::isup::Digits;

use super::RecordFormat;

#[derive(Clone, Copy)]
pub(super) enum Field<'a> {
    Absent,
    Count(u64),
    /// Text as it is to stand in the line.
    Ready(&'a [u8]),
    /// Text that needs no escape.
    Word(&'a str),
    Time(Time),
    Digits(Digits<'a>),
    /// At most so many signals, and none from the first ST on.
    FirstDigits(Digits<'a>, usize),
}

impl Field<'_> {
    pub(super) fn flag(is_set: bool) -> Self {
        Self::Ready(if is_set { b"true" } else { b"false" })
    }

    pub(super) fn time(time: Time) -> Self {
        if time == Time::NEVER { Self::Absent } else { Self::Time(time) }
    }

    pub(super) fn count(count: Option<impl Into<u64>>) -> Self {
        count.map_or(Self::Absent, |count| Self::Count(count.into()))
    }
}

/// What comes before each field of an object or a row.
pub(super) struct Leads(Vec<Vec<u8>>);

impl Leads {
    pub(super) fn new(format: RecordFormat, names: &[&str]) -> Self {
        let lead = |(place, name)| match (format, place) {
            (RecordFormat::Jsonl, 0) => format!("{{\"{name}\":").into(),
            (RecordFormat::Jsonl, _) => format!(",\"{name}\":").into(),
            (RecordFormat::Csv, 0) => Vec::new(),
            (RecordFormat::Csv, _) => b",".to_vec(),
        };
        Self(names.iter().enumerate().map(lead).collect())
    }
}

pub(super) struct Encoder {
    pub(super) is_json: bool,
    /// Whether an apostrophe keeps a spreadsheet from taking text for a formula or a number.
    marks_text: bool,
    /// The wall clock's reading, in milliseconds, when the node's clock read zero.
    epoch: u64,
    /// The last second that was written, and its text.
    second: (u64, Vec<u8>),
}

impl Encoder {
    pub(super) fn new(format: RecordFormat, has_apostrophe: bool) -> Self {
        let is_json = format == RecordFormat::Jsonl;
        Self {
            is_json,
            marks_text: has_apostrophe && !is_json,
            epoch: 0,
            second: (u64::MAX, Vec::new()),
        }
    }

    /// Any text, for [`Field::Ready`].
    pub(super) fn quote(&self, text: &str) -> Vec<u8> {
        if self.is_json {
            return serde_json::Value::from(text).to_string().into();
        }
        let mark = if self.marks_text && !text.starts_with(char::is_alphabetic) { "'" } else { "" };
        format!("\"{mark}{}\"", text.replace('"', "\"\"").replace(char::is_control, " ")).into()
    }

    /// All times of a record go by one reading, so a wall clock that jumps changes no duration.
    pub(super) fn set_clock(&mut self, now: Time, wall: SystemTime) {
        let epoch = wall
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default()
            .saturating_sub(now - Time::ZERO);
        self.epoch = epoch.as_millis() as u64;
    }

    /// What the wall clock read at `time`, as it is written.
    pub(super) fn wall(&self, time: Time) -> SystemTime {
        SystemTime::UNIX_EPOCH + Duration::from_millis(self.millis(time))
    }

    fn millis(&self, time: Time) -> u64 {
        self.epoch + time.0 / 1_000_000
    }

    /// A whole record.
    #[inline]
    pub(super) fn line<'a>(
        &mut self,
        leads: &Leads,
        fields: impl IntoIterator<Item = Field<'a>>,
        out: &mut Vec<u8>,
    ) {
        self.fields(leads, fields, out);
        out.extend_from_slice(if self.is_json { b"}\n" } else { b"\n" });
    }

    /// A JSON object is left open.
    #[inline]
    pub(super) fn fields<'a>(
        &mut self,
        Leads(leads): &Leads,
        fields: impl IntoIterator<Item = Field<'a>>,
        out: &mut Vec<u8>,
    ) {
        for (lead, field) in leads.iter().zip(fields) {
            out.extend_from_slice(lead);
            let is_bare = matches!(field, Field::Absent | Field::Count(_) | Field::Ready(_));
            let quotes = (self.is_json && !is_bare).then_some(b'"');
            out.extend(quotes);
            self.value(field, out);
            out.extend(quotes);
        }
    }

    #[inline(always)]
    pub(super) fn value(&mut self, field: Field, out: &mut Vec<u8>) {
        match field {
            Field::Absent => out.extend_from_slice(if self.is_json { b"null" } else { b"" }),
            Field::Count(count) => {
                out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes())
            }
            Field::Ready(text) => out.extend_from_slice(text),
            Field::Word(word) => out.extend_from_slice(word.as_bytes()),
            Field::Time(time) => write_time(self.millis(time), &mut self.second, out),
            Field::Digits(digits) => self.signals(digits.iter(), out),
            Field::FirstDigits(digits, most) => {
                self.signals(digits.iter().take(most).take_while(|&one| one != Digits::ST), out)
            }
        }
    }

    #[inline]
    fn signals(&self, signals: impl Iterator<Item = u8>, out: &mut Vec<u8>) {
        out.extend(self.marks_text.then_some(b'\''));
        out.extend(signals.map(|signal| b"0123456789ABCDEF"[usize::from(signal)]));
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
