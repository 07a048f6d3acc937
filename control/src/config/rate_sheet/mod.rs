//! The `[[rate_sheet]]` tables, and the carriers' files that they name. `docs/least-cost.md` gives
//! the forms.

mod amounts;
mod columns;
mod dates;
mod keys;
mod notation;
mod order;
mod rows;
mod status;

use std::collections::{BTreeMap, BTreeSet};
use std::time::SystemTime;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use rust_decimal::Decimal;

use self::amounts::DOLLAR;
use self::dates::Written;
pub(super) use self::keys::RateSheet;
use self::rows::Gathered;
use super::fault::{Fault, Faults};
use super::rates::{Rates, Sheet, timestamp};
use super::source::{Names, Source};
use super::table::Warnings;

const MAX_SHEETS: usize = 256;
/// The most files of one sheet.
const MAX_FILES: usize = 256;
/// The most trunks that share one.
const MAX_TRUNKS: usize = 1024;

pub(super) fn check(
    source: &mut Source,
    written: &[RateSheet],
    trunks: &Names,
    now: SystemTime,
) -> Result<Rates, Fault> {
    if let Some(sheet) = written.get(MAX_SHEETS) {
        let message = format!("there are more than {MAX_SHEETS} rate sheets; use fewer");
        return Err(source.fault(&sheet.file, message));
    }
    let (mut faults, mut of_trunk) = (Faults::default(), BTreeMap::new());
    let (mut sheets, mut count) = (Vec::new(), 0);
    for (place, sheet) in written.iter().enumerate() {
        faults.note(trunks.find_all(source, &sheet.trunks, MAX_TRUNKS));
        for name in sheet.trunks.get_ref().iter() {
            if of_trunk.insert(name.clone(), place).is_some_and(|first| first != place) {
                let remedy = "list all its files in one [[rate_sheet]]";
                faults.push(source.fault(
                    &sheet.trunks,
                    format!("trunk \"{name}\" has a sheet already; {remedy}"),
                ));
            }
        }
        let read = faults.note(read(source, sheet, timestamp(now), &mut count));
        if read.as_ref().is_some_and(|read| read.in_force(timestamp(now)).next().is_none()) {
            source.warn(&sheet.file, "none of its rates is in force now; check its dates");
        }
        sheets.extend(read.map(|read| (sheet, read)));
        if count > rows::MAX_RATES || faults.is_full() {
            break;
        }
    }
    faults.note(check_currencies(source, &sheets));
    faults.finish()?;
    Ok(Rates { sheets: sheets.into_iter().map(|(_, sheet)| sheet).collect(), of_trunk })
}

/// Adds its rates to the node's `count`.
fn read(
    source: &mut Source,
    sheet: &RateSheet,
    now: Timestamp,
    count: &mut usize,
) -> Result<Sheet, Fault> {
    let paths = Vec::from_iter(sheet.file.get_ref().iter().map(|path| source.beside(path)));
    if !(1..=MAX_FILES).contains(&paths.len()) {
        return Err(source.fault(
            &sheet.file,
            format!("the list is empty or too long; name 1 to {MAX_FILES} files"),
        ));
    }
    let mut faults = Faults::default();
    let zone = faults.note(time_zone(source, sheet)).unwrap_or(TimeZone::UTC);
    let effective = sheet.effective.as_ref().and_then(|text| {
        let date = Written::parse(text.get_ref(), sheet.date_order);
        faults
            .note(date.map(|date| date.start(&zone)).map_err(|problem| source.fault(text, problem)))
    });
    let exchange_rate = faults.note(exchange_rate(source, sheet)).flatten();
    let mut gathered = Gathered {
        sheet,
        zone,
        effective,
        earlier: *count,
        rows: Vec::new(),
        currencies: BTreeSet::new(),
    };
    for (place, path) in (0..).zip(&paths) {
        if !gathered.is_full() && !faults.is_full() {
            let mut warnings = Warnings::default();
            faults.note(gathered.read(path, place, &mut warnings));
            warnings.report(source);
        }
    }
    let Gathered { mut rows, currencies, .. } = gathered;
    *count += rows.len();
    let currency = faults.note(currency(source, sheet, currencies)).flatten();
    let mut warnings = Warnings::default();
    faults.note(order::put_in_order(&mut rows, &paths, &mut warnings));
    order::warn_of_gaps(&rows, &paths, now, &mut warnings);
    warnings.report(source);
    faults.finish()?;
    Ok(Sheet { rows: rows.into_iter().map(|listed| listed.row).collect(), currency, exchange_rate })
}

fn time_zone(source: &Source, sheet: &RateSheet) -> Result<TimeZone, Fault> {
    let Some(name) = &sheet.time_zone else { return Ok(TimeZone::UTC) };
    dates::fixed_zone(name.get_ref()).or_else(|| TimeZone::get(name.get_ref()).ok()).ok_or_else(
        || {
            source.fault(
                name,
                "there is no such time zone; write one such as \"Europe/Madrid\" or \"+01:00\"",
            )
        },
    )
}

fn exchange_rate(source: &Source, sheet: &RateSheet) -> Result<Option<Decimal>, Fault> {
    let Some(factor) = &sheet.exchange_rate else { return Ok(None) };
    match factor.get_ref().to_string().parse() {
        Ok(exact) if exact > Decimal::ZERO => Ok(Some(exact)),
        _ => Err(source.fault(factor, "this is no exchange rate; write a number above 0")),
    }
}

/// The one currency that the node file and the sheet's files name, if they name any.
fn currency(
    source: &Source,
    sheet: &RateSheet,
    mut named: BTreeSet<String>,
) -> Result<Option<String>, Fault> {
    if let Some(written) = &sheet.currency {
        let unknown = || source.fault(written, "this is no currency; write a code such as \"EUR\"");
        named.insert(amounts::currency(written.get_ref()).ok_or_else(unknown)?);
    }
    // The codes of dollars end in D, but for the peso's and the real's.
    let is_dollar = |code: &String| code.ends_with('D') || ["MXN", "BRL"].contains(&&**code);
    if named.remove(DOLLAR) && !named.iter().any(is_dollar) {
        named.insert("USD".into());
    }
    if named.len() > 1 {
        let all = Vec::from_iter(named).join(" and ");
        return Err(source.fault(
            &sheet.file,
            format!("its rates are said to be in {all}; a sheet has one currency"),
        ));
    }
    Ok(named.pop_first())
}

/// Rates are compared as they stand, so those with no exchange rate must have one currency.
fn check_currencies(source: &Source, sheets: &[(&RateSheet, Sheet)]) -> Result<(), Fault> {
    let unconverted = sheets.iter().filter(|(_, sheet)| sheet.exchange_rate.is_none());
    let mut known =
        unconverted.filter_map(|(written, sheet)| Some((written, sheet.currency.as_ref()?)));
    let Some((first, ours)) = known.next() else { return Ok(()) };
    let faults = known.filter(|(_, theirs)| *theirs != ours).map(|(written, theirs)| {
        let message = format!(
            "its rates are in {theirs}, and those on line {} in {ours}; set `exchange_rate` to the \
             value of 1 {theirs} in {ours}",
            source.line(&first.file)
        );
        Err::<(), _>(source.fault(&written.file, message))
    });
    Faults::gather(faults).map(drop)
}
