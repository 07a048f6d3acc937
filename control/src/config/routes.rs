//! Checking the `[[route]]` tables, and joining them with the route tables.

use std::path::PathBuf;
use std::time::SystemTime;

use toml::Spanned;
use trunkline_codec::isup::DigitString;
use trunkline_exchange::{Route, Trunk};

use super::fault::{Fault, Faults};
use super::least_cost::{LeastCost, WrittenRoutes};
use super::rates::Rates;
use super::route_builder::{Builder, MAX_TRUNKS, Origin, Routing};
use super::route_conflicts::{self, Conflict, MAX_ALIKE, Problem};
use super::source::{Names, Source};
use super::table::Warnings;
use super::{file, route_table};

const MAX_TABLES: usize = 1024;

/// There are no `rates` if the sheets are at fault. The routes are checked all the same.
pub(super) fn check(
    source: &mut Source,
    file: &file::File,
    trunks: (&[Trunk], &Names),
    (rates, now): (Option<Rates>, SystemTime),
) -> Result<(Routing, LeastCost), Fault> {
    if file.node.routes.len() > MAX_TABLES {
        let message = format!("`routes` names more than {MAX_TABLES} route tables; join some");
        return Err(Fault::of_file(source.path, message));
    }
    let mut builder = Builder::new(trunks, file);
    let mut faults = Faults::default();
    faults.note(Faults::gather(file.route.iter().map(|route| add(source, route, &mut builder))));
    let tables: Vec<_> =
        file.node.routes.iter().map(|table| source.beside(&table.0.file)).collect();
    for ((place, path), settings) in (0..).zip(&tables).zip(&file.node.routes) {
        if builder.is_full() || faults.is_full() {
            break;
        }
        let mut warnings = Warnings::default();
        faults.note(route_table::read((path, place), &settings.0, &mut builder, &mut warnings));
        warnings.report(source);
    }
    let Builder { mut routes, mut entries, .. } = builder;
    let samples = Routing::samples(&routes, &entries);
    let mut warnings = Warnings::default();
    for conflict in route_conflicts::resolve(&mut entries, &mut routes) {
        let fault = || describe(&conflict, source, &tables);
        match conflict.problem {
            Problem::Skipped(_) => {
                warnings.add("comment", || route_table::skipped_as_comment(fault()))
            }
            Problem::PricesUnread => warnings.add("prices", fault),
            _ => faults.push(fault()),
        }
    }
    warnings.report(source);
    faults.finish()?;
    match rates {
        Some(rates) if routes.has_least_cost() => {
            let written = WrittenRoutes::new(routes, entries, trunks.0, &rates);
            warn_of_unrated(source, &tables, (&written, &rates));
            let mut least_cost = LeastCost::new(rates, Some(written));
            let compiled = least_cost.compile(now);
            let routing = compiled.map_err(|problem| Fault::of_file(source.path, problem))?;
            Ok((routing.unwrap_or_default(), least_cost))
        }
        rates => {
            let least_cost = LeastCost::new(rates.unwrap_or_default(), None);
            Ok((Routing::new(routes, entries, samples), least_cost))
        }
    }
}

fn warn_of_unrated(
    source: &mut Source,
    tables: &[PathBuf],
    (written, rates): (&WrittenRoutes, &Rates),
) {
    let mut warnings = Warnings::default();
    for entry in written.unrated(rates) {
        warnings.add("unrated", || {
            let message = format!(
                "none of its trunks has a rate for prefix \"{}\", so its calls are released; write \
                 the prefix as the rate sheets do, with its country code",
                entry.prefix
            );
            fault_at(source, tables, entry.origin, message)
        });
    }
    warnings.report(source);
}

fn add(source: &Source, table: &Spanned<file::Route>, builder: &mut Builder) -> Result<(), Fault> {
    let (mut faults, written) = (Faults::default(), table.get_ref());
    if !written.has_trunks() && written.bar.is_none() {
        return Err(source.fault(table, "`trunks` is missing; add it, or `bar` with a cause"));
    }
    let prefixes = faults.note(prefixes_of(source, table));
    if let (Some((at, prefixes)), Some(route)) =
        (prefixes, faults.note(builder.route(source, written)))
    {
        let origin = Origin::File(at.span().start as u32);
        let added =
            prefixes.into_iter().try_for_each(|one| builder.add(one.clone(), route, origin));
        faults.note(added.map_err(|message| source.fault(&at, message)));
    }
    faults.finish()
}

fn fault_at(source: &Source, tables: &[PathBuf], origin: Origin, message: String) -> Fault {
    match origin {
        Origin::File(offset) => {
            source.fault(&Spanned::new(offset as usize..offset as usize, ()), message)
        }
        Origin::Row(row) => {
            let path = &tables[usize::from(row.table)];
            Fault::at_line(path, row.line as usize, Some("prefix".into()), message)
        }
    }
}

fn describe(conflict: &Conflict, source: &Source, tables: &[PathBuf]) -> Fault {
    let locate = |origin, message| fault_at(source, tables, origin, message);
    let place = |other| {
        let [here, there] = [conflict.origin, other].map(|origin| locate(origin, String::new()));
        let line = there.line.unwrap_or_default();
        match here.file == there.file {
            true => format!("line {line}"),
            false => format!("line {line} of {}", there.file.display()),
        }
    };
    let what = match conflict.prefix.signals().first() {
        Some(&Route::AESA) => "this AESA".to_owned(),
        _ => format!("prefix \"{}\"", conflict.prefix),
    };
    let problem = match conflict.problem {
        Problem::Shadowed(earlier) => format!(
            "is also on {}, which takes all these calls; list all its trunks in one route, or put \
             the narrower route first",
            place(earlier)
        ),
        Problem::Skipped(other) => format!("is also on {}; remove one", place(other)),
        Problem::TooManyRoutes => format!("has more than {MAX_ALIKE} routes; join some"),
        Problem::TooManyTrunks => {
            format!("has rows for more than {MAX_TRUNKS} trunks; remove some")
        }
        Problem::PricesUnread => "has several rows, which are tried in the order of the file, \
            whatever their rates and dates; add a column `priority`, or use [[rate_sheet]]"
            .to_owned(),
    };
    locate(conflict.origin, format!("{what} {problem}"))
}

/// Where a route gives its prefixes or its AESAs, and their signals.
fn prefixes_of<'a>(
    source: &Source,
    table: &'a Spanned<file::Route>,
) -> Result<(Spanned<()>, Vec<&'a DigitString>), Fault> {
    let written = table.get_ref();
    let edits = written.strip.is_some()
        || written.prepend.is_some()
        || written.min_digits.is_some()
        || written.max_digits.is_some();
    let (span, digits) = match (&written.prefix, &written.aesa) {
        (Some(at), None) => (at.span(), at.get_ref().iter().map(|prefix| &prefix.0).collect()),
        (None, Some(at)) if edits => {
            return Err(source.fault(
                at,
                "an AESA is always whole and never changed; remove the keys about digits",
            ));
        }
        (None, Some(at)) => (at.span(), at.get_ref().iter().map(|aesa| &aesa.0).collect()),
        (Some(_), Some(at)) => {
            return Err(source.fault(at, "a route has `prefix` or `aesa`; make two routes of it"));
        }
        (None, None) if !written.has_trunks() => {
            return Err(source.fault(table, "`prefix` is missing; add it"));
        }
        (None, None) => return Err(source.fault(&written.trunks, "`prefix` is missing; add it")),
    };
    Ok((Spanned::new(span, ()), digits))
}
