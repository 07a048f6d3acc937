//! Tables in CSV or xlsx, as spreadsheets and people save them. `docs/route-tables.md` gives the
//! forms.

mod archive;
mod delimited;
pub(super) mod prefixes;
mod row;
mod warnings;
mod workbook;

use std::path::Path;

pub(super) use row::{CellKind, Header, Row, flag, normal, quoted};
use row::{Rank, Visit};
pub(super) use warnings::Warnings;

use super::fault::{Fault, Faults};
use super::text::{decode, read_limited};

const MAX_FILE: u64 = 1 << 30;
const ZIP: &[u8] = b"PK\x03\x04";
/// The container of an .xls workbook, and of an .xlsx one with a password.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

enum Content {
    Text(String),
    Workbook(Vec<u8>),
}

/// A file that holds a table. Its content tells its format, whatever its name.
pub(super) struct Table<'a> {
    path: &'a Path,
    worksheet: Option<&'a str>,
    content: Content,
}

/// The rows under a header. Those that are empty are left out.
pub(super) struct Rows<'a> {
    path: &'a Path,
    width: usize,
    next: &'a mut dyn FnMut(&mut Row) -> Result<bool, Fault>,
}

/// What is wrong with a row.
pub(super) enum RowFault {
    /// The next row is read all the same.
    Local(Fault),
    /// A limit is passed, so the reading ends.
    Fatal(Fault),
}

impl From<Fault> for RowFault {
    fn from(fault: Fault) -> Self {
        Self::Local(fault)
    }
}

impl<'a> Table<'a> {
    pub(super) fn open(path: &'a Path, worksheet: Option<&'a str>) -> Result<Self, Fault> {
        let octets = read_limited(path, MAX_FILE)?;
        let content = if octets.starts_with(ZIP) {
            archive::check(&octets).map_err(|problem| Fault::of_file(path, problem))?;
            Content::Workbook(octets)
        } else if octets.starts_with(COMPOUND_FILE) {
            let message =
                "it is an .xls workbook, or has a password; save it as plain .xlsx or CSV";
            return Err(Fault::of_file(path, message));
        } else {
            Content::Text(decode(path, octets, true)?)
        };
        Ok(Self { path, worksheet, content })
    }

    /// Finds the header, and gives it to `read` with the rows under it. The header is the first row
    /// with the highest `rank` above 0. If there is none, the fault ends with `remedy`.
    pub(super) fn read(
        &self,
        rank: Rank,
        remedy: &str,
        mut read: impl FnMut(&Header, Rows) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let path = self.path;
        let visit: Visit =
            &mut |header, next| read(header, Rows { path, width: header.row.len(), next });
        let was_found = match &self.content {
            Content::Text(text) => delimited::read(path, text, rank, visit)?,
            Content::Workbook(octets) => workbook::read(path, octets, self.worksheet, rank, visit)?,
        };
        match was_found {
            true => Ok(()),
            false => Err(Fault::of_file(path, format!("no line is a header; {remedy}"))),
        }
    }
}

impl Rows<'_> {
    /// Hands `take` each row that is not `is_skipped`, and gathers the faults of all.
    pub(super) fn for_each(
        self,
        is_skipped: impl Fn(&Row) -> bool,
        mut take: impl FnMut(&Row) -> Result<(), RowFault>,
    ) -> Result<(), Fault> {
        let (mut faults, mut row) = (Faults::default(), Row::default());
        while !faults.is_full() && faults.note((self.next)(&mut row)) == Some(true) {
            if row.cells().all(str::is_empty) || is_skipped(&row) {
                continue;
            }
            if row.is_wider_than(self.width) {
                let message = "the row has more cells than the header; put a cell that holds the \
                    delimiter in quotes, or set a list's items apart with |";
                faults.push(Fault::at_line(self.path, row.line, None, message));
                continue;
            }
            match take(&row) {
                Ok(()) => {}
                Err(RowFault::Local(fault)) => faults.push(fault),
                Err(RowFault::Fatal(fault)) => {
                    faults.push(fault);
                    break;
                }
            }
        }
        faults.finish()
    }
}
