//! Route tables: a route on each row. `docs/route-tables.md` gives the format.

mod columns;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use toml::Value;
use trunkline_exchange::RouteId;

use self::columns::{Column, Columns, Kind};
use super::fault::{Fault, Faults};
use super::file::{self, RouteTable};
use super::route_builder::{Builder, Origin, RowOrigin};
use super::route_store::MAX_ROUTES;
use super::source::Source;
use super::table::prefixes::{Prefixes, digits};
use super::table::{Header, Row, RowFault, Rows, Table, Warnings, flag, quoted};

/// A route takes far longer to check than to count. So once a file has this many, all are counted.
const MANY_ROUTES: usize = 4096;
const VERSION: &str = "1";
const HEADER: &str = "add one with the columns `prefix` and `trunks`";

/// Adds the rows of the node's table number `place`.
pub(super) fn read(
    (path, place): (&Path, u16),
    settings: &RouteTable,
    builder: &mut Builder,
    warnings: &mut Warnings,
) -> Result<(), Fault> {
    let table = Table::open(path, settings.worksheet.as_deref())?;
    let rank = |row: &Row| columns::rank(row, settings);
    table.read(&rank, HEADER, |Header { row: header, .. }, rows| {
        let columns = Columns::new(header, settings)
            .map_err(|problems| Fault::of_problems(path, header.line, problems))?;
        let reader = Reader { path, place, header, columns };
        let count = || table.read(&rank, HEADER, |_, rows| reader.count_routes(rows));
        reader.add_rows(rows, count, builder, warnings)
    })
}

struct Reader<'a> {
    path: &'a Path,
    place: u16,
    header: &'a Row,
    columns: Columns,
}

impl Reader<'_> {
    fn add_rows(
        &self,
        rows: Rows,
        count_routes: impl Fn() -> Result<(), Fault>,
        builder: &mut Builder,
        warnings: &mut Warnings,
    ) -> Result<(), Fault> {
        let (mut known, mut key, mut found) = (HashMap::new(), String::new(), Prefixes::default());
        let priority = self.columns.find(Kind::Priority);
        let has_prices = priority.is_none() && self.columns.find(Kind::Price).is_some();
        let mut add = |row: &Row, warnings: &mut Warnings| {
            let prefixes = self.columns.prefixes.read((self.header, row), &mut found);
            self.write_key(row, &mut key);
            let route = match known.get(&key) {
                Some(&route) => Ok(route),
                None => self.route(row, builder),
            };
            if let Ok(route) = route
                && !known.contains_key(&key)
            {
                known.insert(key.clone(), route);
                if known.len() == MANY_ROUTES {
                    count_routes().map_err(RowFault::Fatal)?;
                }
            }
            let mut faults = Faults::default();
            faults.note(prefixes.map_err(|message| self.fault(row, "prefix", message)));
            let route = faults.note(route).unwrap_or_default();
            let priority = priority.and_then(|column| faults.note(self.priority(row, column)));
            faults.finish()?;
            for doubt in found.doubts.drain(..) {
                warnings.add(doubt.setting, || self.fault(row, "prefix", doubt.message));
            }
            let origin = Origin::Row(RowOrigin {
                table: self.place,
                priority: priority.unwrap_or_default(),
                line: row.line as u32,
                may_be_comment: row.begins_with_error(),
                has_prices,
            });
            let added = found.all.drain(..).try_for_each(|one| builder.add(one, route, origin));
            added.map_err(|message| {
                RowFault::Fatal(Fault::at_line(self.path, row.line, None, message))
            })
        };
        rows.for_each(
            |row| self.is_skipped(row),
            |row| match add(row, warnings) {
                Err(RowFault::Local(fault)) if row.begins_with_error() => {
                    warnings.add("comment", || skipped_as_comment(fault));
                    Ok(())
                }
                outcome => outcome,
            },
        )
    }

    /// The cells that make a row's route, but for empty ones.
    fn cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = (Column, &'r str)> {
        let places = self.columns.of_route.iter();
        let cells = places.map(|&place| (self.columns.all[place], row.cell(place)));
        cells.filter(|(_, cell)| !cell.is_empty())
    }

    /// What rows with the same route have in common.
    fn write_key(&self, row: &Row, key: &mut String) {
        key.clear();
        self.cells(row).for_each(|((name, _), cell)| key.extend([name, "\0", cell, "\0"]));
    }

    /// Fails if the rows have too many different routes. Their other faults are found elsewhere.
    fn count_routes(&self, rows: Rows) -> Result<(), Fault> {
        let (mut keys, mut key) = (HashSet::new(), String::new());
        let message = format!("there are more than {MAX_ROUTES} different routes; use fewer");
        let too_many = Fault::of_file(self.path, message);
        let counted = rows.for_each(
            |row| self.is_skipped(row),
            |row| {
                self.write_key(row, &mut key);
                match !keys.contains(&key) && keys.insert(key.clone()) && keys.len() > MAX_ROUTES {
                    true => Err(RowFault::Fatal(too_many.clone())),
                    false => Ok(()),
                }
            },
        );
        if counted.is_err() && keys.len() > MAX_ROUTES { Err(too_many) } else { Ok(()) }
    }

    /// Whether it is a comment, has only remarks, or repeats the header.
    fn is_skipped(&self, row: &Row) -> bool {
        let is_remark = |(cell, (_, kind)): (&str, &Column)| {
            cell.is_empty() || matches!(kind, Kind::Remark | Kind::Price)
        };
        row.is_comment()
            || row.begins_with_error() && row.is_wider_than(self.header.len())
            || row.cells().zip(&self.columns.all).all(is_remark)
            || row.repeats(self.header)
    }

    fn fault(&self, row: &Row, column: &str, message: impl Into<String>) -> Fault {
        Fault::at_line(self.path, row.line, Some(column.to_owned()), message)
    }

    fn priority(&self, row: &Row, column: usize) -> Result<u16, Fault> {
        match row.cell(column) {
            "" => Ok(u16::MAX),
            cell => cell.parse().map_err(|_| {
                let message = format!("{} is no priority; write 0 to 65535", quoted(cell));
                self.fault(row, "priority", message)
            }),
        }
    }

    /// A row is checked as the `[[route]]` table that says the same.
    fn route(&self, row: &Row, builder: &mut Builder) -> Result<RouteId, Fault> {
        let (mut table, mut faults) = (toml::Table::new(), Faults::default());
        for ((name, kind), cell) in self.cells(row) {
            let value = value((name, kind), cell, builder);
            let value = faults.note(value.map_err(|message| self.fault(row, name, message)));
            match (table.get_mut(name), value.flatten()) {
                (Some(Value::Array(list)), Some(Value::Array(more))) => list.extend(more),
                (_, value) => table.extend(value.map(|value| (name.to_owned(), value))),
            }
        }
        if !table.contains_key("trunks") && !table.contains_key("bar") {
            faults.push(self.fault(row, "trunks", "it is empty; name a trunk"));
            return faults.finish().map(|()| RouteId::default());
        }
        let text = table.to_string();
        let source = Source::new(&text, self.path);
        let checked =
            source.deserialize().and_then(|written: file::Route| builder.route(&source, &written));
        let route = checked.map_err(|found| {
            for Fault { key, message, .. } in found.all() {
                faults.push(Fault::at_line(self.path, row.line, key.clone(), message));
            }
        });
        faults.finish().map(|()| route.unwrap_or_default())
    }
}

/// The warning about a row that begins with a spreadsheet's error, and is no good route.
pub(super) fn skipped_as_comment(fault: Fault) -> Fault {
    let Fault { file, line, key, message, .. } = fault;
    let message = format!("the row begins with #, and is skipped as a comment, since {message}");
    Fault::at_line(&file, line.unwrap_or_default(), key, message)
}

/// A cell as the value of its key of `[[route]]`, if it has one.
fn value((name, kind): Column, cell: &str, builder: &Builder) -> Result<Option<Value>, String> {
    let items = cell.split([',', ';', '|']).map(str::trim).filter(|item| !item.is_empty());
    let number = |text: &str| {
        let problem = |_| format!("{} is not a whole number; write one", quoted(text));
        text.parse().map(Value::Integer).map_err(problem)
    };
    // A trunk's name may have spaces in it.
    let names = |item| match builder.has_trunk(item) {
        true => vec![item],
        false => item.split_whitespace().collect(),
    };
    Ok(Some(match kind {
        Kind::Version if cell != VERSION => {
            return Err(format!("this program reads version {VERSION}; use a newer one"));
        }
        Kind::Prefix(_) | Kind::Version | Kind::Priority | Kind::Remark | Kind::Price => {
            return Ok(None);
        }
        // A space may be a part of a number, or stand around the dash of a range.
        Kind::Words if matches!(name, "calling" | "transit_network") => {
            Vec::from_iter(items.map(|item| item.trim_matches(['\'', '=', '"']))).into()
        }
        Kind::Words if name == "days" => Vec::from_iter(items).into(),
        Kind::Words => {
            Vec::from_iter(items.flat_map(str::split_whitespace).map(str::to_lowercase)).into()
        }
        Kind::Text => cell.into(),
        Kind::Names | Kind::Choice(_) => Vec::from_iter(items.flat_map(names)).into(),
        Kind::Numbers => {
            items.flat_map(str::split_whitespace).map(number).collect::<Result<Vec<_>, _>>()?.into()
        }
        Kind::Number => number(cell)?,
        Kind::Flag => flag(cell)?.into(),
        Kind::Digits => digits(cell)?.to_string().into(),
    }))
}
