//! The fields that version 2 adds to a record. `docs/records.md` explains them.

use std::io::{self, Write};

use trunkline_codec::Time;
use trunkline_codec::isup::{Cause, DigitString, Number};
use trunkline_exchange::{
    CallDetail, CallRecord, Circuits, ExchangeConfig, OutgoingAttempt, RecordedNumber,
};

use super::RecordFormat;
use super::format::{self, QuotedNames, circuit, nature, restricted};
use super::line::{Encoder, Field, Leads};
use super::rates::RateHistory;
use super::sequence::Sequence;
use crate::config::Rate;

const ADDED: [&str; 32] = [
    "id",
    "type",
    "called_normal",
    "called_normal_nature",
    "calling_normal",
    "calling_normal_nature",
    "routing_number",
    "called_out",
    "called_out_nature",
    "calling_out",
    "calling_out_nature",
    "calling_out_restricted",
    "redirecting",
    "redirecting_nature",
    "redirecting_restricted",
    "route",
    "route_prefix",
    "rate",
    "rate_currency",
    "rate_prefix",
    "rate_destination",
    "category",
    "cause_location",
    "post_dial_delay_ms",
    "from_point_code",
    "from_vpci",
    "from_vci",
    "to_point_code",
    "to_vpci",
    "to_vci",
    "attempt_count",
    "attempts",
];
/// The keys of each of `attempts`.
const OF_ATTEMPT: [&str; 6] = ["trunk", "circuit", "vpci", "vci", "began", "cause"];
/// The fields of version 1 that a call has only once it has ended.
const OF_ENDING: [&str; 3] = ["ended", "cause", "released_by"];

/// Every field's name, in order.
pub(super) fn names() -> Vec<&'static str> {
    [&format::NAMES[..], &ADDED].concat()
}

/// A record, and what gives its indices a meaning.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub(super) record: &'a CallRecord,
    pub(super) detail: &'a CallDetail,
    pub(super) exchange: &'a ExchangeConfig,
    pub(super) rates: &'a RateHistory,
}

fn whole(number: Number) -> Field {
    Field::FirstDigits(number.digits, usize::MAX)
}

fn digits(number: &RecordedNumber) -> Field<'_> {
    number.get().map_or(Field::Absent, whole)
}

fn ready(text: &Option<Vec<u8>>) -> Field<'_> {
    text.as_deref().map_or(Field::Absent, Field::Ready)
}

impl<'a> Call<'a> {
    /// A leg's point code, VPCI and VCI.
    fn side(self, leg: Option<Circuits>) -> [Field<'static>; 3] {
        let channel = leg.and_then(|leg| leg.channel(self.exchange));
        [
            Field::count(leg.map(|leg| self.exchange.trunk(leg.trunk).remote.0)),
            Field::count(channel.map(|channel| channel.vpci.0)),
            Field::count(channel.map(|channel| channel.vci.0)),
        ]
    }

    fn route_name(self) -> Option<&'a str> {
        self.exchange.routes().policy(self.detail.route?).name.as_deref()
    }

    /// An end system address is not recorded, so neither is its prefix.
    fn route_prefix(self) -> Field<'a> {
        let route = self.detail.route.filter(|&id| !self.exchange.routes().get(id).is_for_aesa);
        route.and(self.detail.matched.get()).map_or(Field::Absent, |matched| {
            Field::FirstDigits(matched.digits, self.detail.prefix_len.into())
        })
    }

    fn rate(self, encoder: &Encoder) -> Option<Rate> {
        let (began, trunk) = (self.record.began, self.exchange.trunk(self.record.to?.trunk));
        let [matched, called] = [self.detail.matched, self.detail.called_normal]
            .map(|number| DigitString::unpack(number.get()?.digits).ok());
        self.rates.at(began)?.find_for_call(&trunk.name, [&matched?, &called?], encoder.wall(began))
    }

    fn post_dial_delay_ms(self) -> Option<u64> {
        let completed = self.record.address_complete.min(self.record.answered);
        (completed != Time::NEVER).then(|| (completed - self.record.began).as_millis() as u64)
    }

    /// Why a try failed. The one that was answered did not.
    fn failure(self, attempt: &OutgoingAttempt) -> Option<Cause> {
        attempt.cause.or((self.record.answered == Time::NEVER).then_some(self.record.cause))
    }

    /// The tries as one cell of CSV, which begins with a time and so is never a formula.
    fn list_attempts(self, encoder: &mut Encoder, out: &mut Vec<u8>) {
        for (place, attempt) in self.detail.attempts().iter().enumerate() {
            out.extend_from_slice(if place == 0 { b"\"" } else { b"; " });
            encoder.value(Field::Time(attempt.began), out);
            let (leg, trunk) = (attempt.circuits, self.exchange.trunk(attempt.circuits.trunk));
            let name = trunk.name.replace('"', "\"\"").replace(char::is_control, " ");
            let _ = match leg.channel(self.exchange) {
                Some(channel) => write!(out, " {name} {}/{}", channel.vpci.0, channel.vci.0),
                None if trunk.is_bisup() => write!(out, " {name} -"),
                None => write!(out, " {name} {}", leg.cic.0),
            };
            let _ = match self.failure(attempt) {
                Some(Cause(cause)) => write!(out, " cause={cause}"),
                None => write!(out, " answered"),
            };
        }
        out.extend((!self.detail.attempts().is_empty()).then_some(b'"'));
    }
}

/// Writes records of version 2.
pub(super) struct Version2 {
    leads: Leads,
    attempt_leads: Leads,
    /// It is drawn at each start, so that no two processes give the same `id`.
    run: u64,
    pub(super) sequence: Sequence,
    attempts: Vec<u8>,
}

impl Version2 {
    pub(super) fn new(format: RecordFormat, sequence: Sequence) -> io::Result<Self> {
        Ok(Self {
            leads: Leads::new(format, &names()),
            attempt_leads: Leads::new(format, &OF_ATTEMPT),
            run: getrandom::u64().map_err(io::Error::other)?,
            sequence,
            attempts: Vec::new(),
        })
    }

    pub(super) fn write(
        &mut self,
        (encoder, names): (&mut Encoder, &QuotedNames),
        call: Call,
        out: &mut Vec<u8>,
    ) {
        let Call { record, detail, exchange, .. } = call;
        self.encode_attempts((encoder, names), call);
        let mut common = names.fields((2, self.sequence.take()), exchange, record, whole);
        if detail.is_interim {
            let named = common.iter_mut().zip(format::NAMES);
            let unknown = named.filter(|(_, name)| OF_ENDING.contains(name));
            unknown.for_each(|(field, _)| *field = Field::Absent);
        }
        let id = format!("{:016x}-{}-{}", self.run, detail.worker.0, detail.serial);
        let route = call.route_name().map(|name| encoder.quote(name));
        let rate = call.rate(encoder);
        let of_rate = |text: fn(&Rate) -> Option<&str>| {
            rate.as_ref().and_then(text).map(|text| encoder.quote(text))
        };
        let currency = of_rate(|rate| rate.currency.as_deref());
        let rate_prefix = of_rate(|rate| Some(&rate.prefix));
        let destination = of_rate(|rate| rate.destination.as_deref());
        let [from, to] = [Some(record.from), record.to].map(|leg| call.side(leg));
        let added: [Field; ADDED.len()] = [
            Field::Word(&id),
            Field::Word(if detail.is_interim { "interim" } else { "final" }),
            digits(&detail.called_normal),
            nature(&detail.called_normal),
            digits(&detail.calling_normal),
            nature(&detail.calling_normal),
            digits(&detail.routing_number),
            digits(&detail.called_out),
            nature(&detail.called_out),
            digits(&detail.calling_out),
            nature(&detail.calling_out),
            restricted(&detail.calling_out),
            digits(&detail.redirecting),
            nature(&detail.redirecting),
            restricted(&detail.redirecting),
            route.as_deref().map_or(call.route_prefix(), Field::Ready),
            call.route_prefix(),
            rate.as_ref()
                .and_then(|rate| rate.amount.as_deref())
                .map_or(Field::Absent, Field::Word),
            ready(&currency),
            ready(&rate_prefix),
            ready(&destination),
            Field::Count(detail.category.0.into()),
            Field::count(detail.location.map(|location| location.0)),
            Field::count(call.post_dial_delay_ms()),
            from[0],
            from[1],
            from[2],
            to[0],
            to[1],
            to[2],
            Field::Count(detail.attempts().len() as u64 + u64::from(detail.attempts_omitted)),
            Field::Ready(&self.attempts),
        ];
        encoder.line(&self.leads, common.into_iter().chain(added), out);
    }

    fn encode_attempts(&mut self, (encoder, names): (&mut Encoder, &QuotedNames), call: Call) {
        let out = &mut self.attempts;
        out.clear();
        if !encoder.is_json {
            return call.list_attempts(encoder, out);
        }
        out.push(b'[');
        for (place, attempt) in call.detail.attempts().iter().enumerate() {
            let [_, vpci, vci] = call.side(Some(attempt.circuits));
            let fields: [Field; OF_ATTEMPT.len()] = [
                names.trunk(attempt.circuits.trunk),
                circuit(call.exchange, attempt.circuits),
                vpci,
                vci,
                Field::Time(attempt.began),
                Field::count(call.failure(attempt).map(|cause| cause.0)),
            ];
            out.extend((place > 0).then_some(b','));
            encoder.fields(&self.attempt_leads, fields, out);
            out.push(b'}');
        }
        out.push(b']');
    }
}
