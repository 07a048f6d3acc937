//! Route tables in CSV, as spreadsheets and people save them. `docs/routing.md` gives the format.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};
use toml::{Table, Value};
use trunkline_codec::isup::DigitString;

use super::file;
use super::route_builder::{Builder, Origin};
use super::source::{Fault, Source, suggest};
use super::text::read_limited;

const MAX_FILE: u64 = 1 << 30;
/// The header is among the first so many lines, and no line is longer than this.
const MAX_TITLE: usize = 100;
const MAX_LINE: usize = 1 << 16;
/// The most rows that differ in more than their prefix.
const MAX_ROUTES: usize = 1 << 20;
/// A route takes far longer to check than to count. So once a file has this many, all are counted.
const MANY_ROUTES: usize = 4096;
const VERSION: &str = "1";

/// How a column's cells are read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Prefix,
    Version,
    Names,
    Numbers,
    Number,
    Digits,
    Remark,
}

/// Each is a key of `[[route]]`, but for the first two and the remarks.
const COLUMNS: [(&str, Kind); 20] = [
    ("prefix", Kind::Prefix),
    ("version", Kind::Version),
    ("trunks", Kind::Names),
    ("temporary", Kind::Names),
    ("from", Kind::Names),
    ("media", Kind::Names),
    ("weights", Kind::Numbers),
    ("reroute", Kind::Numbers),
    ("min_digits", Kind::Number),
    ("max_digits", Kind::Number),
    ("strip", Kind::Number),
    ("prepend", Kind::Digits),
    ("comment", Kind::Remark),
    ("description", Kind::Remark),
    ("destination", Kind::Remark),
    ("country", Kind::Remark),
    ("name", Kind::Remark),
    ("note", Kind::Remark),
    ("remark", Kind::Remark),
    ("", Kind::Remark),
];

type Column = (&'static str, Kind);

fn normal(heading: &str) -> String {
    heading.trim().to_lowercase().replace([' ', '-'], "_")
}

fn column(heading: &str) -> Option<Column> {
    let heading = normal(heading);
    let stem = |name: &'_ str| name.trim_end_matches("es").trim_end_matches('s').to_owned();
    let known = COLUMNS
        .into_iter()
        .find(|(name, _)| stem(name) == stem(&heading) || format!("{name}s") == heading);
    known.or_else(|| heading.starts_with('#').then_some(("", Kind::Remark)))
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// The digits of a cell, without what people and spreadsheets put around them.
fn digits(cell: &str) -> Result<DigitString, String> {
    let bare = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\'' | '=' | '"'));
    if bare.bytes().all(|octet| octet.is_ascii_digit()) {
        return DigitString::collect(bare.bytes())
            .map_err(|problem| format!("{problem}; shorten it"));
    }
    if bare.contains(['E', 'e', '.', ',']) && bare.replace(',', ".").parse::<f64>().is_ok() {
        return Err(format!(
            "a spreadsheet has turned it into the number {bare}; format the column as text, and type it again"
        ));
    }
    let typed: String = bare.chars().filter(|c| !matches!(c, '(' | ')' | '-')).collect();
    let signals = typed
        .parse::<DigitString>()
        .map_err(|problem| format!("{problem}; write digits, such as 4420"))?;
    Some(signals)
        .filter(|signals| !signals.signals().is_empty())
        .ok_or_else(|| format!("\"{bare}\" has no digit; write some, or * for every number"))
}

struct Sheet<'a> {
    path: &'a Path,
    columns: Vec<Column>,
}

/// Adds the rows of a file.
pub(super) fn read(path: &Path, place: u32, builder: &mut Builder) -> Result<(), Fault> {
    let text = read_limited(path, MAX_FILE, true)?;
    let fault = |line: usize, message: String| Fault::at_line(path, line, None, message);
    if let Some(line) = text.lines().position(|line| line.len() > MAX_LINE) {
        return Err(fault(
            line + 1,
            format!("the line is longer than {MAX_LINE} characters; is this a route table?"),
        ));
    }
    let (title, start, delimiter) = find_header(&text).ok_or_else(|| {
        Fault::of_file(path, "no line is a header; add one with the columns `prefix` and `trunks`")
    })?;
    let (mut rows, mut row) = (reader(&text[start..], delimiter), StringRecord::new());
    let (mut line, mut counted) = (title + 1, start);
    let mut next = |row: &mut StringRecord| {
        let has_row = rows.read_record(row).map_err(|error| fault(line, error.to_string()))?;
        // The reader's position is before any empty lines that it skipped.
        let at = start + row.position().map_or(0, |position| position.byte() as usize);
        let at = text.len() - text[at..].trim_start_matches('\n').len();
        line +=
            text.as_bytes()[counted.min(at)..at].iter().filter(|&&octet| octet == b'\n').count();
        counted = at;
        let end = start + rows.position().byte() as usize;
        check_row(&text.as_bytes()[at.min(end)..end], end == text.len())
            .map_err(|message| fault(line, message))?;
        Ok::<_, Fault>(has_row.then_some(line))
    };
    next(&mut row)?;
    let sheet =
        Sheet { path, columns: columns(&row).map_err(|message| fault(title + 1, message))? };
    let (mut known, mut key) = (HashMap::new(), String::new());
    while let Some(line) = next(&mut row)? {
        let Some(prefix) = sheet.prefix(&row, line)? else { continue };
        sheet.write_key(&row, &mut key);
        let route = match known.get(&key) {
            Some(&route) => route,
            None if known.len() == MANY_ROUTES && sheet.has_too_many(&text[start..], delimiter) => {
                let message =
                    format!("there are more than {MAX_ROUTES} different routes; use fewer");
                return Err(Fault::of_file(path, message));
            }
            None => *known.entry(key.clone()).or_insert(sheet.route(&row, line, builder)?),
        };
        builder
            .add(prefix, route, Origin::Row(place, line as u32))
            .map_err(|message| fault(line, message))?;
    }
    Ok(())
}

/// A quote that is never closed would make one cell of the rest of the file, and its routes be lost.
fn check_row(row: &[u8], is_last: bool) -> Result<(), String> {
    let (row, count) =
        (row.trim_ascii_end(), |wanted| row.iter().filter(|&&o| o == wanted).count());
    if row.len() > MAX_LINE {
        return Err(format!("the row is longer than {MAX_LINE} characters; is a quote left open?"));
    }
    if is_last && row.contains(&b'\n') && count(b'"') % 2 == 1 {
        return Err("a quote is left open; close it".into());
    }
    Ok(())
}

/// The lines before the header, where it starts, and its delimiter.
fn find_header(text: &str) -> Option<(usize, usize, u8)> {
    let mut start = 0;
    text.split_inclusive('\n').take(MAX_TITLE).enumerate().find_map(|(title, line)| {
        start += line.len();
        let is_header = |&delimiter: &u8| {
            let cells = reader(line, delimiter).into_records().flatten().next().unwrap_or_default();
            ["prefix", "trunks"]
                .iter()
                .all(|wanted| cells.iter().filter_map(column).any(|(name, _)| name == *wanted))
        };
        b",;\t"
            .iter()
            .copied()
            .find(is_header)
            .map(|delimiter| (title, start - line.len(), delimiter))
    })
}

fn columns(header: &StringRecord) -> Result<Vec<Column>, String> {
    let mut columns: Vec<Column> = Vec::new();
    for heading in header {
        let names = COLUMNS.iter().map(|&(name, _)| name).filter(|name| !name.is_empty());
        let found = column(heading).ok_or_else(|| {
            format!(
                "there is no column \"{}\"; {}",
                heading.trim(),
                suggest(
                    &normal(heading),
                    names,
                    "begin its heading with # to have it ignored, or use one of"
                )
            )
        })?;
        if found.1 != Kind::Remark && columns.contains(&found) {
            return Err(format!("the column `{}` is there twice; remove one", found.0));
        }
        columns.push(found);
    }
    Ok(columns)
}

impl Sheet<'_> {
    /// Those that are not empty, and not remarks.
    fn cells<'r>(&self, row: &'r StringRecord) -> impl Iterator<Item = (Column, &'r str)> {
        let cells = self.columns.iter().copied().zip(row.iter().map(str::trim));
        cells.filter(|&((_, kind), cell)| kind != Kind::Remark && !cell.is_empty())
    }

    /// What rows with the same route have in common.
    fn write_key(&self, row: &StringRecord, key: &mut String) {
        key.clear();
        self.cells(row)
            .filter(|&((_, kind), _)| kind != Kind::Prefix)
            .for_each(|((name, _), cell)| key.extend([name, "\0", cell, "\0"]));
    }

    /// Whether the rows under the header that begins `text` have too many different routes.
    fn has_too_many(&self, text: &str, delimiter: u8) -> bool {
        let (mut keys, mut key) = (HashSet::new(), String::new());
        let rows = reader(text, delimiter).into_records().skip(1).flatten();
        rows.filter(|row| !self.is_skipped(row)).any(|row| {
            self.write_key(&row, &mut key);
            !keys.contains(&key) && keys.insert(key.clone()) && keys.len() > MAX_ROUTES
        })
    }

    /// Whether it is empty, or a comment.
    fn is_skipped(&self, row: &StringRecord) -> bool {
        self.cells(row).next().is_none()
            || row.get(0).is_some_and(|first| first.trim_start().starts_with('#'))
    }

    fn fault(&self, line: usize, column: &str, message: impl Into<String>) -> Fault {
        Fault::at_line(self.path, line, Some(column.to_owned()), message)
    }

    /// None for a row that is skipped.
    fn prefix(&self, row: &StringRecord, line: usize) -> Result<Option<DigitString>, Fault> {
        if self.is_skipped(row) {
            return Ok(None);
        }
        if row.iter().skip(self.columns.len()).any(|cell| !cell.trim().is_empty()) {
            return Err(Fault::at_line(
                self.path,
                line,
                None,
                "the row has more cells than the header; put a list in quotes, or set its items apart with |",
            ));
        }
        match self.cells(row).find(|&((_, kind), _)| kind == Kind::Prefix) {
            None => {
                Err(self.fault(line, "prefix", "it is empty; write digits, or * for every number"))
            }
            Some((_, "*")) => Ok(Some(DigitString::default())),
            Some((_, cell)) => {
                digits(cell).map(Some).map_err(|message| self.fault(line, "prefix", message))
            }
        }
    }

    /// A row is checked as the `[[route]]` table that says the same.
    fn route(
        &self,
        row: &StringRecord,
        line: usize,
        builder: &mut Builder,
    ) -> Result<usize, Fault> {
        let mut table = Table::new();
        for ((name, kind), cell) in self.cells(row) {
            let items = || {
                cell.split(|c: char| {
                    matches!(c, ',' | ';' | '|') || c.is_whitespace() && kind != Kind::Names
                })
                .map(str::trim)
                .filter(|item| !item.is_empty())
            };
            let number = |text: &str| {
                text.parse().map(Value::Integer).map_err(|_| {
                    self.fault(line, name, format!("\"{text}\" is not a whole number; write one"))
                })
            };
            let value = match kind {
                Kind::Version if cell != VERSION => {
                    return Err(self.fault(
                        line,
                        name,
                        format!("this program reads version {VERSION}; use a newer one"),
                    ));
                }
                Kind::Prefix | Kind::Version | Kind::Remark => continue,
                Kind::Names if name == "media" => {
                    items().map(str::to_lowercase).collect::<Vec<_>>().into()
                }
                Kind::Names => items()
                    .flat_map(|item| {
                        if builder.has_trunk(item) {
                            vec![item]
                        } else {
                            item.split_whitespace().collect()
                        }
                    })
                    .collect::<Vec<_>>()
                    .into(),
                Kind::Numbers => items().map(number).collect::<Result<Vec<_>, _>>()?.into(),
                Kind::Number => number(cell)?,
                Kind::Digits => digits(cell)
                    .map_err(|message| self.fault(line, name, message))?
                    .to_string()
                    .into(),
            };
            table.insert(name.to_owned(), value);
        }
        if !table.contains_key("trunks") {
            return Err(self.fault(line, "trunks", "it is empty; name a trunk"));
        }
        let text = table.to_string();
        let source = Source::new(&text, self.path);
        let checked =
            source.deserialize().and_then(|written: file::Route| builder.route(&source, &written));
        checked.map_err(|fault| Fault::at_line(self.path, line, fault.key, fault.message))
    }
}
