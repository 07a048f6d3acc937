//! A file of numbers, each with where its call is expected to go.

use std::collections::BTreeMap;
use std::path::Path;

use super::fault::{Fault, Faults};
use super::policy::values::Nature;
use super::source::suggest;
use super::table::prefixes::digits;
use super::table::{Header, Row, RowFault, Table, normal, quoted};

const MAX_CALLS: usize = 1_000_000;
/// The columns that describe a call. Those of [`Expected::RESULTS`] follow them.
const CALL: [&str; 9] = [
    "number",
    "from",
    "medium",
    "nature",
    "calling",
    "calling_nature",
    "category",
    "transit_network",
    "at",
];
const REMARKS: [&str; 6] = ["", "comment", "description", "destination", "name", "note"];

/// A call, and what is expected of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expected {
    /// Its line in the file.
    pub line: usize,
    /// What is said of the call, by the names of the columns. It has at least `number`.
    pub call: BTreeMap<&'static str, String>,
    /// Some of [`Self::RESULTS`], each with its value. A list has `|` between its items.
    pub results: Vec<(&'static str, String)>,
}

impl Expected {
    /// What can be expected.
    pub const RESULTS: [&str; 8] =
        ["trunk", "trunks", "prefix", "sent", "sent_nature", "sent_calling", "rate", "cause"];
    /// What a cell says where there is to be no such result.
    pub const NONE: &str = "none";

    /// Reads a table of them, in any form that a route table may have.
    pub fn read(path: &Path) -> Result<Vec<Self>, Fault> {
        let rank = |row: &Row| {
            let names = Vec::from_iter(row.cells().filter_map(column));
            u8::from(names.contains(&"number"))
                * (1 + u8::from(names.iter().any(|name| Self::RESULTS.contains(name))))
        };
        let mut all = Vec::new();
        let remedy = "add one with the columns `number` and `trunk`";
        Table::open(path, None)?.read(&rank, remedy, |Header { row: header, .. }, rows| {
            let columns = columns(header)
                .map_err(|problems| Fault::of_problems(path, header.line, problems))?;
            rows.for_each(
                |row| row.is_comment() || row.repeats(header),
                |row| {
                    if all.len() == MAX_CALLS {
                        let message = format!("it has more than {MAX_CALLS} numbers; split it");
                        return Err(RowFault::Fatal(Fault::of_file(path, message)));
                    }
                    all.push(Self::of_row(path, &columns, row)?);
                    Ok(())
                },
            )
        })?;
        match all.is_empty() {
            true => Err(Fault::of_file(path, "it has no numbers; add some")),
            false => Ok(all),
        }
    }

    fn of_row(path: &Path, columns: &[&'static str], row: &Row) -> Result<Self, Fault> {
        let fault = |key: &str, message| Fault::at_line(path, row.line, Some(key.into()), message);
        let cells = columns.iter().copied().zip(row.cells());
        let filled = cells.filter(|(name, cell)| !REMARKS.contains(name) && !cell.is_empty());
        let values = Faults::gather(filled.map(|(name, cell)| {
            value(name, cell).map(|value| (name, value)).map_err(|message| fault(name, message))
        }))?;
        let (call, results): (Vec<_>, _) =
            values.into_iter().partition(|(name, _)| CALL.contains(name));
        let call = BTreeMap::from_iter(call);
        if !call.contains_key("number") {
            return Err(fault("number", "it is empty; write digits".into()));
        }
        if results.is_empty() {
            return Err(fault(
                "number",
                "nothing is expected of it; give its trunk or its cause".into(),
            ));
        }
        Ok(Self { line: row.line, call, results })
    }
}

fn column(heading: &str) -> Option<&'static str> {
    let name = if heading.starts_with('#') { String::new() } else { normal(heading) };
    let name = match name.trim_start_matches("expected_") {
        "called" | "called_number" | "numbers" => "number",
        other => other,
    };
    CALL.into_iter().chain(Expected::RESULTS).chain(REMARKS).find(|known| *known == name)
}

fn columns(header: &Row) -> Result<Vec<&'static str>, Vec<String>> {
    let (mut all, mut problems) = (Vec::new(), Vec::new());
    for heading in header.cells() {
        match column(heading) {
            Some(name) if all.contains(&name) && !REMARKS.contains(&name) => {
                problems.push(format!("the column `{name}` is there twice; remove one"));
            }
            Some(name) => all.push(name),
            None => {
                let known = CALL.into_iter().chain(Expected::RESULTS);
                let otherwise = "begin its heading with # to have it ignored, or use one of";
                let remedy = suggest(&normal(heading), known, otherwise);
                problems.push(format!("there is no column {}; {remedy}", quoted(heading)));
            }
        }
    }
    if problems.is_empty() { Ok(all) } else { Err(problems) }
}

/// A cell in the form in which `trunkline route` gives it.
fn value(name: &str, cell: &str) -> Result<String, String> {
    match name {
        "prefix" if cell == "*" => Ok(cell.to_owned()),
        _ if cell.eq_ignore_ascii_case(Expected::NONE) && !CALL.contains(&name) => {
            Ok(Expected::NONE.into())
        }
        "number" | "calling" if cell.contains('+') => {
            digits(cell).map(|digits| format!("+{digits}"))
        }
        "sent_nature" => cell.parse::<Nature>().map(|nature| nature.name()),
        "number" | "calling" | "prefix" | "sent" | "sent_calling" | "transit_network" => {
            digits(cell).map(|digits| digits.to_string())
        }
        "trunks" => Ok(Vec::from_iter(cell.split([',', ';', '|']).map(str::trim)).join("|")),
        "rate" => (cell.replace(',', ".").parse::<rust_decimal::Decimal>())
            .map(|rate| rate.normalize().to_string())
            .map_err(|_| format!("{} is no rate; write one such as 0.0125", quoted(cell))),
        "cause" => (cell.parse::<u8>().map(|cause| cause.to_string()))
            .map_err(|_| format!("{} is no cause; write its number", quoted(cell))),
        _ => Ok(cell.to_owned()),
    }
}
