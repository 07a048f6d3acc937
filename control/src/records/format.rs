//! The fields that every version of a record has. `docs/records.md` explains them.

use trunkline_codec::isup::Number;
use trunkline_exchange::{CallRecord, Circuits, ExchangeConfig, RecordedNumber, Releaser, TrunkId};

use super::RecordFormat;
use super::line::{Encoder, Field, Leads};

pub(super) const NAMES: [&str; 20] = [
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

/// What each file begins with.
pub(super) fn header(format: RecordFormat, names: &[&str]) -> Vec<u8> {
    if format == RecordFormat::Csv { (names.join(",") + "\n").into() } else { Vec::new() }
}

pub(super) fn nature(number: &RecordedNumber) -> Field<'static> {
    Field::count(number.get().map(|number| number.nature().0))
}

pub(super) fn restricted(number: &RecordedNumber) -> Field<'static> {
    Field::flag(number.get().is_some_and(|number| number.indicators[1] >> 2 & 3 == RESTRICTED))
}

/// A B-ISUP leg has none.
pub(super) fn circuit(exchange: &ExchangeConfig, leg: Circuits) -> Field<'static> {
    Field::count((!exchange.trunk(leg.trunk).is_bisup()).then_some(leg.cic.0))
}

/// The names of the node and its trunks, as fields.
pub(super) struct QuotedNames {
    node: Vec<u8>,
    trunks: Vec<Vec<u8>>,
}

impl QuotedNames {
    pub(super) fn new(encoder: &Encoder, node: &str) -> Self {
        Self { node: encoder.quote(node), trunks: Vec::new() }
    }

    /// Adds the trunks that a reload has added.
    pub(super) fn learn(&mut self, encoder: &Encoder, exchange: &ExchangeConfig) {
        let added = exchange.trunks().skip(self.trunks.len());
        self.trunks.extend(added.map(|(_, trunk)| encoder.quote(&trunk.name)));
    }

    pub(super) fn trunk(&self, id: TrunkId) -> Field<'_> {
        Field::Ready(&self.trunks[id.index()])
    }

    /// The fields of [`NAMES`]. `digits` makes the field of a number.
    #[inline]
    pub(super) fn fields<'a>(
        &'a self,
        (version, sequence): (u64, u64),
        exchange: &ExchangeConfig,
        record: &'a CallRecord,
        digits: impl Fn(Number<'a>) -> Field<'a>,
    ) -> [Field<'a>; NAMES.len()] {
        [
            Field::Count(version),
            Field::Ready(&self.node),
            Field::Count(sequence),
            Field::time(record.began),
            Field::time(record.address_complete),
            Field::time(record.answered),
            Field::time(record.ended),
            Field::Count(record.ended.0.saturating_sub(record.answered.0) / 1_000_000),
            self.trunk(record.from.trunk),
            circuit(exchange, record.from),
            record.to.map_or(Field::Absent, |to| self.trunk(to.trunk)),
            record.to.map_or(Field::Absent, |to| circuit(exchange, to)),
            record.called.get().map_or(Field::Absent, &digits),
            nature(&record.called),
            record.calling.get().map_or(Field::Absent, &digits),
            nature(&record.calling),
            restricted(&record.calling),
            Field::Count(record.medium.0.into()),
            Field::Count(record.cause.0.into()),
            Field::Word(match record.released_by {
                Releaser::Calling => "calling",
                Releaser::Called => "called",
                Releaser::Node => "node",
                Releaser::Reset => "reset",
            }),
        ]
    }
}

/// Writes records of version 1.
pub(super) struct Version1 {
    leads: Leads,
    sequence: u64,
}

impl Version1 {
    pub(super) fn new(format: RecordFormat) -> Self {
        Self { leads: Leads::new(format, &NAMES), sequence: 0 }
    }

    pub(super) fn write(
        &mut self,
        (encoder, names): (&mut Encoder, &QuotedNames),
        exchange: &ExchangeConfig,
        record: &CallRecord,
        out: &mut Vec<u8>,
    ) {
        self.sequence += 1;
        let fields = names.fields((1, self.sequence), exchange, record, |number| {
            Field::Digits(number.digits.without_st())
        });
        encoder.line(&self.leads, fields, out);
    }
}
