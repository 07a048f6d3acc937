//! A row of a table, whichever format it came in.

use csv::StringRecord;

use crate::config::fault::Fault;

/// The header is among the first so many rows.
pub(super) const MAX_PREAMBLE: usize = 100;
/// The most octets of a row.
pub(super) const MAX_ROW: usize = 1 << 16;
/// The most characters of a cell that a fault quotes.
const MAX_QUOTE: usize = 60;
/// `#N/A` in the languages of spreadsheets. Their other errors end in `!` or `?`.
const NO_VALUE: [&str; 7] = ["N/A", "NV", "N/D", "N/B", "I/T", "SAKNAS", "Н/Д"];

/// How sure it is that a row is the header. It is 0 for one that is not.
pub(in crate::config) type Rank<'a> = &'a dyn Fn(&Row) -> u8;
/// Takes a header, and a function that fills in the next row and says whether there was one.
pub(super) type Visit<'a> = &'a mut dyn FnMut(
    &Header,
    &mut dyn FnMut(&mut Row) -> Result<bool, Fault>,
) -> Result<(), Fault>;

/// What a workbook knows of a cell. In CSV every cell is text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::config) enum CellKind {
    #[default]
    Text,
    /// It is written with a decimal point.
    Number,
    /// A number that is shown with its thousands apart, so a list may have been typed.
    GroupedNumber,
    /// It is written as in ISO 8601.
    Date,
}

#[derive(Clone, Default)]
pub(in crate::config) struct Row {
    /// Its first line, or its number in a worksheet.
    pub(in crate::config) line: usize,
    /// Whether a delimiter inside a cell could have moved the cells after it.
    pub(super) is_delimited: bool,
    pub(super) cells: StringRecord,
    pub(super) kinds: Vec<CellKind>,
}

impl Row {
    pub(in crate::config) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(in crate::config) fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(str::trim)
    }

    /// It is empty where the row is too short.
    pub(in crate::config) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }

    /// Whether its first cell is what a spreadsheet shows for a formula that has failed.
    pub(in crate::config) fn begins_with_error(&self) -> bool {
        self.cell(0).strip_prefix('#').is_some_and(|name| {
            let is_capitals =
                name.len() > 2 && !name.contains(|c: char| c.is_lowercase() || c == ' ');
            NO_VALUE.contains(&name) || is_capitals && name.ends_with(['!', '?'])
        })
    }

    pub(in crate::config) fn is_comment(&self) -> bool {
        self.cell(0).starts_with('#') && !self.begins_with_error()
    }

    /// Whether a delimiter may have moved a cell beyond the last of `width` columns.
    pub(in crate::config) fn is_wider_than(&self, width: usize) -> bool {
        self.is_delimited && self.cells().skip(width).any(|cell| !cell.is_empty())
    }

    /// Whether it is the header again, as on each page of a report.
    pub(in crate::config) fn repeats(&self, header: &Self) -> bool {
        self.cells().eq(header.cells())
    }

    pub(in crate::config) fn kind(&self, column: usize) -> CellKind {
        self.kinds.get(column).copied().unwrap_or_default()
    }
}

pub(in crate::config) struct Header {
    pub(in crate::config) row: Row,
    /// The text above it, a row on each line.
    pub(in crate::config) preamble: String,
}

/// A heading in lower case, with `_` between its words.
pub(in crate::config) fn normal(heading: &str) -> String {
    let words = heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// A cell that says yes or no. An empty one says no.
pub(in crate::config) fn flag(cell: &str) -> Result<bool, String> {
    match &*cell.to_lowercase() {
        "true" | "yes" | "y" | "x" | "1" => Ok(true),
        "false" | "no" | "n" | "" | "0" => Ok(false),
        _ => Err(format!("{} is neither yes nor no; write one of those", quoted(cell))),
    }
}

/// The beginning of a cell, in quotes and on one line.
pub(in crate::config) fn quoted(cell: &str) -> String {
    let shown = cell.chars().take(MAX_QUOTE).map(|c| if c.is_control() { ' ' } else { c });
    let rest = if cell.chars().nth(MAX_QUOTE).is_some() { "..." } else { "" };
    format!("\"{}{rest}\"", shown.collect::<String>())
}
