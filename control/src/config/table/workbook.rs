//! The rows of an xlsx workbook. Cells are streamed, so a far-off cell costs no memory.

use std::cmp::Reverse;
use std::fmt::Write;
use std::io::Cursor;
use std::path::Path;

use calamine::{
    Cell, DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxCellReader,
};

use super::archive::damaged;
use super::row::{CellKind, Header, MAX_PREAMBLE, MAX_ROW, Rank, Row, Visit, quoted};
use crate::config::fault::Fault;

/// The most worksheets that are searched for the header.
const MAX_WORKSHEETS: usize = 32;
/// The most text of a worksheet. Many cells may refer to one long text.
const MAX_TEXT: usize = 1 << 30;
/// The serial number of the first day of the year 10000.
const END_OF_DATES: f64 = 2_958_466.0;
const SECONDS_A_DAY: f64 = 86_400.0;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Returns whether there is a header. With no `worksheet`, only one may have it.
pub(super) fn read(
    path: &Path,
    octets: &[u8],
    worksheet: Option<&str>,
    rank: Rank,
    visit: Visit,
) -> Result<bool, Fault> {
    let fault = |message| Fault::of_file(path, message);
    let mut book = Book::new(Cursor::new(octets)).map_err(|error| fault(damaged(error)))?;
    let mut found = Vec::new();
    for name in candidates(&book, worksheet).map_err(fault)? {
        let header = find_header(Worksheet::open(path, &mut book, &name)?, rank)?;
        found.extend(header.map(|header| (name, header)));
    }
    let (name, header) = match &found[..] {
        [] => return Ok(false),
        [only] => only,
        [(first, _), (second, _), ..] => {
            let (first, second) = (quoted(first), quoted(second));
            return Err(fault(format!(
                "the worksheets {first} and {second} both hold such a table; choose with `worksheet`"
            )));
        }
    };
    let (mut rows, mut row) = (Worksheet::open(path, &mut book, name)?, Row::default());
    while rows.next(&mut row)? && row.line < header.row.line {}
    visit(header, &mut |row| rows.next(row)).map(|()| true)
}

fn candidates(book: &Book, wanted: Option<&str>) -> Result<Vec<String>, String> {
    let all = || book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let Some(wanted) = wanted else {
        let shown = all().filter(|sheet| sheet.visible == SheetVisible::Visible);
        let names: Vec<_> = shown.map(|sheet| sheet.name.clone()).collect();
        if names.len() > MAX_WORKSHEETS {
            return Err(format!(
                "it has over {MAX_WORKSHEETS} worksheets; choose with `worksheet`"
            ));
        }
        return Ok(names);
    };
    let named = all().find(|sheet| sheet.name.trim().eq_ignore_ascii_case(wanted.trim()));
    named.map(|sheet| vec![sheet.name.clone()]).ok_or_else(|| {
        let names: Vec<_> = all().take(MAX_WORKSHEETS).map(|sheet| quoted(&sheet.name)).collect();
        format!("it has no worksheet {}; use one of: {}", quoted(wanted), names.join(", "))
    })
}

fn find_header(mut rows: Worksheet, rank: Rank) -> Result<Option<Header>, Fault> {
    let (mut first, mut row) = (Vec::new(), Row::default());
    while rows.next(&mut row)? && row.line <= MAX_PREAMBLE {
        first.push(row.clone());
    }
    let ranks = first.iter().map(rank).enumerate().filter(|&(_, rank)| rank > 0);
    Ok(ranks.min_by_key(|&(_, rank)| Reverse(rank)).map(|(place, _)| {
        let lines = first[..place].iter().map(|row| row.cells().collect::<Vec<_>>().join(" "));
        Header { row: first[place].clone(), preamble: lines.collect::<Vec<_>>().join("\n") }
    }))
}

struct Worksheet<'a, 'b> {
    path: &'a Path,
    cells: XlsxCellReader<'a, Cursor<&'b [u8]>>,
    /// The next cell that has a value, and its style.
    ahead: Option<(Cell<DataRef<'a>>, usize)>,
    octets_read: usize,
}

impl<'a, 'b> Worksheet<'a, 'b> {
    fn open(path: &'a Path, book: &'a mut Book<'b>, name: &str) -> Result<Self, Fault> {
        let cells = book.worksheet_cells_reader(name);
        let cells = cells.map_err(|error| Fault::of_file(path, damaged(error)))?;
        let mut worksheet = Self { path, cells, ahead: None, octets_read: 0 };
        worksheet.advance().map(|()| worksheet)
    }

    fn advance(&mut self) -> Result<(), Fault> {
        loop {
            let next = self.cells.next_cell_with_style_id();
            self.ahead = next.map_err(|error| Fault::of_file(self.path, damaged(error)))?;
            if self.ahead.as_ref().is_none_or(|(cell, _)| *cell.get_value() != DataRef::Empty) {
                return Ok(());
            }
        }
    }

    fn next(&mut self, row: &mut Row) -> Result<bool, Fault> {
        let Some((first, _)) = &self.ahead else { return Ok(false) };
        let (number, path, mut text) = (first.get_position().0, self.path, String::new());
        let fault = |message: String| Fault::at_line(path, number as usize + 1, None, message);
        row.line = number as usize + 1;
        row.cells.clear();
        row.kinds.clear();
        while let Some((cell, style)) = &self.ahead {
            let (place, column) = (cell.get_position().0, cell.get_position().1 as usize);
            if place > number {
                break;
            }
            if place < number || column < row.len() {
                return Err(fault(damaged("its cells are out of order")));
            }
            let format = self.cells.styles().get(*style).and_then(|s| s.number_format.as_ref());
            text.clear();
            let kind = write(cell.get_value(), format.map_or("", |f| &f.format_code), &mut text);
            if row.cells.as_slice().len() + text.len() + column > MAX_ROW {
                return Err(fault(format!(
                    "the row is longer than {MAX_ROW} characters; shorten it"
                )));
            }
            (row.len()..column).for_each(|_| row.cells.push_field(""));
            row.kinds.resize(column, CellKind::Text);
            row.cells.push_field(&text);
            row.kinds.push(kind);
            self.advance()?;
        }
        self.octets_read += row.cells.as_slice().len() + row.len();
        if self.octets_read > MAX_TEXT {
            return Err(fault(format!(
                "the worksheet holds over {} MiB; split it",
                MAX_TEXT >> 20
            )));
        }
        Ok(true)
    }
}

fn write(value: &DataRef, format: &str, text: &mut String) -> CellKind {
    // Writing to a string cannot fail.
    let (_, kind) = match value {
        DataRef::Int(number) => return write_number(*number as f64, format, text),
        DataRef::Float(number) => return write_number(*number, format, text),
        DataRef::DateTime(date) => (write_date(date, text), CellKind::Date),
        DataRef::DateTimeIso(date) | DataRef::DurationIso(date) => {
            (text.write_str(date), CellKind::Date)
        }
        DataRef::String(string) => (text.write_str(string), CellKind::Text),
        DataRef::SharedString(string) => (text.write_str(string), CellKind::Text),
        DataRef::Bool(flag) => (write!(text, "{flag}"), CellKind::Text),
        DataRef::Error(error) => (write!(text, "{error}"), CellKind::Text),
        DataRef::Empty => (Ok(()), CellKind::Text),
    };
    kind
}

/// A format such as `0000` shows leading zeros, which belong to a prefix.
fn write_number(number: f64, format: &str, text: &mut String) -> CellKind {
    let is_padded = format.len() < 32 && format.bytes().all(|octet| octet == b'0');
    let width = if is_padded { format.len() } else { 0 };
    let _ = match number {
        // A spreadsheet keeps 15 digits, so it has changed any longer number.
        1e15.. => write!(text, "{number:E}"),
        _ if number.fract() == 0.0 => write!(text, "{:0width$}", number as i64),
        _ => write!(text, "{}", format!("{number:.14e}").parse().unwrap_or(number)),
    };
    match number >= 1000.0 && format.bytes().take(32).any(|octet| octet == b',') {
        true => CellKind::GroupedNumber,
        false => CellKind::Number,
    }
}

fn write_date(date: &ExcelDateTime, text: &mut String) -> std::fmt::Result {
    if (0.0..1.0).contains(&date.as_f64()) {
        let second = (date.as_f64() * SECONDS_A_DAY).round() as u32;
        return write!(text, "{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
    }
    if !(1.0..END_OF_DATES).contains(&date.as_f64()) || date.is_duration() {
        return write!(text, "{:E}", date.as_f64());
    }
    let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
    write!(text, "{year:04}-{month:02}-{day:02}")?;
    match (hour, minute, second) {
        (0, 0, 0) => Ok(()),
        _ => write!(text, " {hour:02}:{minute:02}:{second:02}"),
    }
}
