//! The carriers' rates, with the times for which each holds.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::SystemTime;

use jiff::Timestamp;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use trunkline_codec::isup::DigitString;

/// The times of a row that has no dates.
pub(super) const ALWAYS: Range<Timestamp> = Timestamp::MIN..Timestamp::MAX;

/// What a row says of its prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Offer {
    Rate(Decimal),
    /// The carrier takes no call to it.
    Blocked,
    /// It is no longer listed, so a shorter prefix applies.
    Deleted,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct SheetRow {
    pub(super) prefix: DigitString,
    pub(super) offer: Offer,
    pub(super) valid: Range<Timestamp>,
    pub(super) destination: Option<Arc<str>>,
}

/// One carrier's rates.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Sheet {
    /// In order of prefix. Of one prefix's rows, the first that is valid applies.
    pub(super) rows: Vec<SheetRow>,
    pub(super) currency: Option<String>,
    /// What its rates are multiplied by, to compare them with other sheets'.
    pub(super) exchange_rate: Option<Decimal>,
}

impl Sheet {
    /// The row of each prefix that is listed at `time`.
    pub(super) fn in_force(&self, time: Timestamp) -> impl Iterator<Item = &SheetRow> {
        self.rows
            .chunk_by(|a, b| a.prefix == b.prefix)
            .filter_map(move |rows| first_valid(rows, time))
    }

    /// A row's rate in the currency that sheets are compared in. None if it is blocked.
    pub(super) fn cost(&self, row: &SheetRow) -> Option<Decimal> {
        let Offer::Rate(rate) = row.offer else { return None };
        Some(self.exchange_rate.map_or(rate, |factor| rate.saturating_mul(factor)))
    }

    /// Whether a row, of any time, is for some of the numbers that begin with `prefix`.
    pub(super) fn overlaps(&self, prefix: &[u8]) -> bool {
        let next = |start: &[u8]| self.rows_from(start).first().map(|row| row.prefix.signals());
        next(prefix).is_some_and(|longer| longer.starts_with(prefix))
            || (0..prefix.len()).any(|len| next(&prefix[..len]) == Some(&prefix[..len]))
    }

    fn rows_from(&self, prefix: &[u8]) -> &[SheetRow] {
        &self.rows[self.rows.partition_point(|row| row.prefix.signals() < prefix)..]
    }

    fn longest_match(&self, number: &[u8], time: Timestamp) -> Option<&SheetRow> {
        (0..=number.len()).rev().map(|len| &number[..len]).find_map(|prefix| {
            let rest = self.rows_from(prefix);
            first_valid(&rest[..rest.partition_point(|row| row.prefix.signals() == prefix)], time)
        })
    }
}

fn first_valid(rows: &[SheetRow], time: Timestamp) -> Option<&SheetRow> {
    rows.iter().find(|row| row.valid.contains(&time)).filter(|row| row.offer != Offer::Deleted)
}

/// What a carrier charges for a number. The field names are the JSON keys.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rate {
    /// The longest prefix of the number in the carrier's sheet.
    pub prefix: String,
    /// The carrier's name for it.
    pub destination: Option<String>,
    /// The rate as an exact decimal, in the carrier's currency. None if the prefix is blocked.
    pub amount: Option<String>,
    /// That currency, if it is known.
    pub currency: Option<String>,
    /// The rate after the sheet's `exchange_rate`, if it has one.
    pub converted: Option<String>,
}

/// All the rate sheets of a node, with their past and future rates.
#[derive(Debug, Default)]
pub struct Rates {
    pub(super) sheets: Vec<Sheet>,
    /// The place of each trunk's sheet. A name outlasts a reload, as a trunk's place does not.
    pub(super) of_trunk: BTreeMap<String, usize>,
}

impl Rates {
    /// The rate of a trunk's longest match at `time`. `number` has the form that routes match.
    pub fn find(&self, trunk: &str, number: &DigitString, time: SystemTime) -> Option<Rate> {
        let sheet = &self.sheets[*self.of_trunk.get(trunk)?];
        let row = sheet.longest_match(number.signals(), timestamp(time))?;
        let text = |amount: Decimal| amount.normalize().to_string();
        Some(Rate {
            prefix: row.prefix.to_string(),
            destination: row.destination.as_deref().map(str::to_owned),
            amount: if let Offer::Rate(rate) = row.offer { Some(text(rate)) } else { None },
            currency: sheet.currency.clone(),
            converted: sheet.exchange_rate.and(sheet.cost(row)).map(text),
        })
    }

    /// The same for a call whose `matched` digits may have a routing number in them. A sheet that has
    /// no rate for that rates the `called` number.
    pub(crate) fn find_for_call(
        &self,
        trunk: &str,
        [matched, called]: [&DigitString; 2],
        time: SystemTime,
    ) -> Option<Rate> {
        let is_own = |rate: &Rate| !called.to_string().starts_with(&rate.prefix);
        let ported = (matched != called).then(|| self.find(trunk, matched, time)).flatten();
        ported.filter(is_own).or_else(|| self.find(trunk, called, time))
    }

    /// The trunks whose rates are not the same in `next`, each with a word for the change.
    pub(crate) fn differences<'a>(
        &'a self,
        next: &'a Self,
    ) -> impl Iterator<Item = (&'a str, &'static str)> {
        let added = next.of_trunk.keys().filter(|name| !self.of_trunk.contains_key(*name));
        // Many trunks may share a long sheet.
        let mut compared = BTreeMap::new();
        self.of_trunk.keys().chain(added).filter_map(move |name| {
            let change = match (self.of_trunk.get(name), next.of_trunk.get(name)) {
                (None, _) => "added",
                (_, None) => "removed",
                (Some(&ours), Some(&theirs)) => {
                    let differ = || self.sheets[ours] != next.sheets[theirs];
                    compared.entry((ours, theirs)).or_insert_with(differ).then_some("changed")?
                }
            };
            Some((&**name, change))
        })
    }

    /// The times around `time` in which no rate begins or ends.
    pub(super) fn steady_period(&self, time: Timestamp) -> Range<Timestamp> {
        let rows = self.sheets.iter().flat_map(|sheet| &sheet.rows);
        let changes = rows.flat_map(|row| [row.valid.start, row.valid.end]);
        changes.fold(ALWAYS, |period, change| match change <= time {
            true => period.start.max(change)..period.end,
            false => period.start..period.end.min(change),
        })
    }
}

/// A time beyond the years of a timestamp counts as 1970.
pub(super) fn timestamp(time: SystemTime) -> Timestamp {
    Timestamp::try_from(time).ok().filter(|time| ALWAYS.contains(time)).unwrap_or_default()
}
