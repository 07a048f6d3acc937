//! Reading the rows of one file of a rate sheet.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use rust_decimal::Decimal;
use trunkline_codec::isup::DigitString;

use super::columns::{self, Columns};
use super::dates::Written;
use super::keys::{DecimalMark, RateSheet};
use super::notation::Notation;
use super::{amounts, status};
use crate::config::fault::{Fault, Faults};
use crate::config::rates::{ALWAYS, Offer, SheetRow};
use crate::config::table::prefixes::{CountryCode, Prefixes};
use crate::config::table::{
    CellKind, Header, Row, RowFault, Table, Warnings, flag, normal, quoted,
};

/// The most rates of a node. A row counts once for each of its prefixes.
pub(super) const MAX_RATES: usize = 10_000_000;
/// The most characters of a destination's name that are kept.
const MAX_NAME: usize = 80;
const HEADER: &str =
    "name the columns of prefixes and rates with `columns.prefix` and `columns.rate`";

/// What comes before the date in a title.
const TITLE_WORDS: [&str; 3] = ["effective", "valid from", "gültig ab"];
/// What stands for no date.
const UNDATED: [&str; 8] =
    ["", "n_a", "none", "open", "now", "current", "immediate", "immediately"];

/// A row, and where it is.
pub(super) struct Listed {
    pub(super) row: SheetRow,
    pub(super) file: u16,
    pub(super) line: u32,
    /// Whether it is what a row gives as the rate before its own.
    pub(super) is_previous: bool,
    /// Whether its status says that the prefix had another rate before.
    pub(super) is_change: bool,
}

/// What the files of a sheet have given so far.
pub(super) struct Gathered<'a> {
    pub(super) sheet: &'a RateSheet,
    pub(super) zone: TimeZone,
    /// When rows with no date of their own come into effect.
    pub(super) effective: Option<Timestamp>,
    /// How many rates the sheets before it have.
    pub(super) earlier: usize,
    pub(super) rows: Vec<Listed>,
    pub(super) currencies: BTreeSet<String>,
}

impl Gathered<'_> {
    pub(super) fn is_full(&self) -> bool {
        self.earlier + self.rows.len() > MAX_RATES
    }

    pub(super) fn read(
        &mut self,
        path: &Path,
        file: u16,
        warnings: &mut Warnings,
    ) -> Result<(), Fault> {
        let (sheet, before) = (self.sheet, self.rows.len());
        let table = Table::open(path, sheet.worksheet.as_deref())?;
        let rank = |row: &Row| columns::rank(row, sheet);
        table.read(&rank, HEADER, |header, rows| {
            let columns = Columns::new(&header.row, sheet)
                .map_err(|problems| Fault::of_problems(path, header.row.line, problems))?;
            let notation = Notation::find(header, rows, &columns, sheet);
            let effective = match self.effective {
                None if columns.effective.is_none() => {
                    let titled = date_in_title(header, &notation);
                    titled
                        .map_err(|message| Fault::of_file(path, message))?
                        .map(|date| date.start(&self.zone))
                }
                given => given,
            };
            self.currencies.extend(notation.currencies.iter().cloned());
            let zone = self.zone.clone();
            let reader = Reader {
                path,
                file,
                sheet,
                header: &header.row,
                columns,
                notation,
                zone,
                effective,
            };
            let mut found = Prefixes::default();
            table.read(&rank, HEADER, |_, rows| {
                rows.for_each(
                    |row| reader.is_skipped(row),
                    |row| reader.add(row, &mut found, self, warnings),
                )
            })
        })?;
        match self.rows.len() > before {
            true => Ok(()),
            false => Err(Fault::of_file(path, "it has no rates; is it the whole file?")),
        }
    }
}

/// The date of a line above the header such as `Effective date: 1 March 2026`.
fn date_in_title(header: &Header, notation: &Notation) -> Result<Option<Written>, String> {
    let text = header.preamble.to_lowercase();
    let mut rests = text.lines().filter_map(|line| {
        let (_, rest) = TITLE_WORDS.iter().find_map(|words| line.split_once(words))?;
        rest.contains(|c: char| c.is_ascii_digit()).then_some(rest)
    });
    let Some(rest) = rests.next() else { return Ok(None) };
    let words =
        rest.split([' ', ',', ';', '\t', '"', '|']).map(|word| word.trim_matches([':', '.']));
    let is_date = |word: &&str| !["", "date", "from", "on", "as", "of"].contains(word);
    let date = Vec::from_iter(words.filter(is_date)).join(" ");
    Written::parse(&date, notation.date_order).map(Some).map_err(|problem| {
        format!("give the date of its title as `effective` in the node file, since {problem}")
    })
}

struct Reader<'a> {
    path: &'a Path,
    file: u16,
    sheet: &'a RateSheet,
    header: &'a Row,
    columns: Columns,
    notation: Notation,
    zone: TimeZone,
    effective: Option<Timestamp>,
}

impl Reader<'_> {
    /// Whether it repeats the header, or is a note or the heading of a section: words with no rate.
    fn is_skipped(&self, row: &Row) -> bool {
        let Columns { prefixes, rate, .. } = &self.columns;
        let country = match prefixes.country_code {
            Some(CountryCode::Joined(column)) => row.cell(column),
            _ => "",
        };
        let is_words = |cell: &str| {
            let digits = cell.chars().filter(char::is_ascii_digit).count();
            digits == 0 || cell.chars().filter(|c| c.is_alphabetic()).count() > digits.max(3)
        };
        let has_no_prefix = is_words(row.cell(prefixes.prefix)) && is_words(country);
        let has_no_rate = is_words(row.cell(*rate)) && status::exactly(row.cell(*rate)).is_none();
        has_no_prefix && has_no_rate || row.repeats(self.header)
    }

    fn add(
        &self,
        row: &Row,
        found: &mut Prefixes,
        gathered: &mut Gathered,
        warnings: &mut Warnings,
    ) -> Result<(), RowFault> {
        self.check_unknown(row).map_err(RowFault::Fatal)?;
        let mut faults = Faults::default();
        faults.note(self.prefixes(row, found));
        let offer = faults.note(self.offer(row, warnings)).unwrap_or(Offer::Deleted);
        let valid = faults.note(self.valid(row)).unwrap_or(ALWAYS);
        faults.note(self.check_currency(row));
        faults.finish()?;
        let name =
            self.columns.destination.map(|column| row.cell(column)).filter(|name| !name.is_empty());
        let destination: Option<Arc<str>> = name.map(|name| {
            let words = name.chars().map(|c| if c.is_control() { ' ' } else { c });
            String::from_iter(words.take(MAX_NAME)).into()
        });
        let previous = self.columns.previous_rate.and_then(|column| self.amount(row, column).ok());
        // A row that announces the end of a prefix gives the rate that holds until then.
        let is_ending = !matches!(offer, Offer::Rate(_));
        let previous =
            previous.or_else(|| self.amount(row, self.columns.rate).ok().filter(|_| is_ending));
        let previous = previous.filter(|rate| !rate.is_zero() && valid.start > ALWAYS.start);
        let previous = previous.map(|rate| (Offer::Rate(rate), ALWAYS.start..valid.start, true));
        let is_change = self.columns.statuses.iter().any(|&at| status::is_change(row.cell(at)));
        for (offer, valid, is_previous) in [(offer, valid, false)].into_iter().chain(previous) {
            gathered.rows.extend(found.all.iter().cloned().map(|prefix| Listed {
                row: SheetRow {
                    prefix,
                    offer,
                    valid: valid.clone(),
                    destination: destination.clone(),
                },
                file: self.file,
                line: row.line as u32,
                is_previous,
                is_change,
            }));
        }
        if gathered.is_full() {
            let message = format!("the node has more than {MAX_RATES} rates; use fewer");
            return Err(RowFault::Fatal(Fault::at_line(self.path, row.line, None, message)));
        }
        Ok(())
    }

    fn fault(&self, row: &Row, column: usize, message: impl Into<String>) -> Fault {
        let heading = quoted(self.header.cell(column)).trim_matches('"').to_owned();
        Fault::at_line(self.path, row.line, Some(heading), message)
    }

    /// A cell with two readings is refused, since a wrong guess would misprice calls.
    fn prefixes(&self, row: &Row, found: &mut Prefixes) -> Result<(), Fault> {
        let fault = |message| self.fault(row, self.columns.prefixes.prefix, message);
        self.columns.prefixes.read((self.header, row), found).map_err(fault)?;
        if let Some(doubt) = found.doubts.pop() {
            return Err(fault(doubt.message));
        }
        let international =
            self.sheet.international_prefix.as_ref().map(|digits| digits.0.signals());
        for prefix in &mut found.all {
            let signals = prefix.signals();
            if signals.iter().any(|&signal| signal > 9) {
                return Err(fault(format!("{prefix} is no E.164 prefix; write only digits")));
            }
            if international.is_none() && signals.first() == Some(&0) {
                return Err(fault(format!(
                    "{prefix} begins with 0, as no country code does; set international_prefix to \
                     the digits to remove, such as \"00\", or to \"\" to keep them"
                )));
            }
            if let Some(rest) = signals.strip_prefix(international.unwrap_or_default()) {
                *prefix = DigitString::collect(rest.iter().copied()).unwrap_or_default();
            }
        }
        Ok(())
    }

    /// A date or a status under a heading in another language must not be lost.
    fn check_unknown(&self, row: &Row) -> Result<(), Fault> {
        self.columns.unknown.iter().try_for_each(|&column| {
            let cell = row.cell(column);
            let keys = match status::exactly(cell) {
                Some(_) => "`columns.status`",
                None if Written::is_plain(cell) => "`columns.effective` or `columns.expires`",
                None => return Ok(()),
            };
            let message = format!(
                "{} may say whether the rate holds, and its column is not known; name the column \
                 with {keys}, or list it under `columns.ignore`",
                quoted(cell)
            );
            Err(self.fault(row, column, message))
        })
    }

    fn check_currency(&self, row: &Row) -> Result<(), Fault> {
        let is_unknown =
            |cell: &str| cell.contains(|c| c != '-') && amounts::currency(cell).is_none();
        let Some(column) = self.columns.currency.filter(|&at| is_unknown(row.cell(at))) else {
            return Ok(());
        };
        let remedy = "write a code such as EUR, or set `currency` and columns.currency = \"\"";
        Err(self.fault(
            row,
            column,
            format!("{} is no currency; {remedy}", quoted(row.cell(column))),
        ))
    }

    /// What the row says of its prefixes, apart from its rate.
    fn status(&self, row: &Row, warnings: &mut Warnings) -> Result<Option<Offer>, Fault> {
        let Columns { statuses, remarks, blocked, .. } = &self.columns;
        if let Some(column) = *blocked {
            let is_blocked = status::says(row.cell(column)).is_some()
                || flag(row.cell(column)).map_err(|problem| self.fault(row, column, problem))?;
            if is_blocked {
                return Ok(Some(Offer::Blocked));
            }
        }
        let stated = statuses.iter().find_map(|&column| status::says(row.cell(column)));
        let stated =
            stated.or_else(|| remarks.iter().find_map(|&at| status::exactly(row.cell(at))));
        let unknown = statuses.iter().find(|&&column| !status::is_listed(row.cell(column)));
        let doubtful = remarks.iter().find(|&&column| status::says(row.cell(column)).is_some());
        if let (None, Some(&column)) = (stated, unknown.or(doubtful)) {
            warnings.add("status", || {
                let message = format!(
                    "{} is no known status, so the rate applies; write blocked or deleted if it \
                     should not, or list the column under `columns.ignore`",
                    quoted(row.cell(column))
                );
                self.fault(row, column, message)
            });
        }
        Ok(stated)
    }

    fn offer(&self, row: &Row, warnings: &mut Warnings) -> Result<Offer, Fault> {
        let rate = self.columns.rate;
        match self.status(row, warnings)? {
            Some(offer) => Ok(offer),
            None => self.amount(row, rate).map(Offer::Rate).or_else(|problem| {
                status::says(row.cell(rate)).ok_or_else(|| self.fault(row, rate, problem))
            }),
        }
    }

    fn amount(&self, row: &Row, column: usize) -> Result<Decimal, String> {
        let (figure, unit) = amounts::split(row.cell(column));
        if figure.is_empty() || !unit.is_empty() && amounts::currency(&unit).is_none() {
            return Err(format!(
                "{} is no rate; write a number, or blocked",
                quoted(row.cell(column))
            ));
        }
        match row.kind(column) {
            CellKind::Text => amounts::value(figure, self.notation.decimal),
            _ => amounts::value(figure, Some(DecimalMark::Point)),
        }
    }

    fn valid(&self, row: &Row) -> Result<Range<Timestamp>, Fault> {
        let date = |column: Option<usize>, time: Option<usize>| {
            let Some(column) = column.filter(|&at| !is_undated(row.cell(at))) else {
                return Ok(None);
            };
            let text = [row.cell(column), time.map_or("", |time| row.cell(time))].join(" ");
            let date = Written::parse(text.trim(), self.notation.date_order);
            date.map(Some).map_err(|problem| self.fault(row, column, problem))
        };
        let start = date(self.columns.effective, self.columns.effective_time)?;
        let start =
            start.map(|date| date.start(&self.zone)).or(self.effective).unwrap_or(ALWAYS.start);
        let end = date(self.columns.expires, None)?.map_or(ALWAYS.end, |date| date.end(&self.zone));
        match self.columns.expires.filter(|_| end <= start) {
            Some(column) => {
                Err(self.fault(row, column, "the rate ends before it begins; correct it"))
            }
            None => Ok(start..end),
        }
    }
}

/// A spreadsheet's `####` or `#N/A` hides a date, and is not the lack of one.
fn is_undated(cell: &str) -> bool {
    !cell.starts_with('#') && UNDATED.contains(&&*normal(cell))
}
