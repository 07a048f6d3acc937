//! The files of ported numbers. They are read a line at a time, so that only the table takes memory.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use trunkline_codec::isup::{DigitString, NatureOfAddress};
use trunkline_exchange::{Portability, PortedNumbers, PortingFault};

use super::written;
use crate::config::fault::{Fault, Faults};
use crate::config::file::Node;
use crate::config::source::Source;
use crate::config::table::prefixes::digits;
use crate::config::table::{normal, quoted};
use crate::config::text::decode;
use crate::io::input::open_file;

const MAX_NUMBERS: usize = 100_000_000;
const MAX_ROUTING_NUMBERS: usize = 1_000_000;
const MAX_ROUTING_DIGITS: usize = 15;
/// Few files have shorter lines than this, so it bounds the numbers that one holds.
const SHORT_LINE: u64 = 12;
const MAX_LINE: u64 = 4096;
const MAX_FILE: u64 = 8 << 30;
/// A file in UTF-16 is read whole.
const MAX_UTF16: u64 = 64 << 20;
const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// A row that begins with one of these is no comment.
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#DIV/0!"];
const NUMBER_HEADINGS: [&str; 7] =
    ["number", "ported_number", "directory_number", "dn", "msisdn", "tn", "e164"];
const ROUTING_HEADINGS: [&str; 6] =
    ["routing_number", "rn", "nrn", "lrn", "routing_prefix", "network_routing_number"];

pub(super) fn read(
    source: &mut Source,
    written: &written::Portability,
    node: &Node,
) -> Result<Portability, Fault> {
    let (mut faults, mut ported) = (Faults::default(), PortedNumbers::default());
    let country = node.country_code.as_ref().map_or(&[][..], |code| code.0.signals());
    let is_national = match &written.nature {
        Some(nature) if nature.get_ref().0 == NatureOfAddress::NATIONAL => true,
        Some(nature) if nature.get_ref().0 != NatureOfAddress::INTERNATIONAL => {
            return Err(source.fault(nature, "choose international or national"));
        }
        _ => false,
    };
    if let Some(known) = &written.routing_numbers {
        for routing in known.get_ref().iter() {
            faults.note(
                check_routing_number(&routing.0).map_err(|problem| source.fault(known, problem)),
            );
            ported.add_routing_number(&routing.0);
        }
    }
    let Some(files) = &written.file else {
        return faults.finish().and(finish(ported, source.path));
    };
    let paths = Vec::from_iter(files.get_ref().iter().map(|path| source.beside(path)));
    let octets: u64 = paths.iter().filter_map(|path| Some(path.metadata().ok()?.len())).sum();
    ported.reserve((octets / SHORT_LINE).min(MAX_NUMBERS as u64) as usize);
    for path in &paths {
        let mut reader = Reader { path, country, is_national, columns: None, ported: &mut ported };
        faults.note(reader.read_file());
    }
    if faults.is_empty() && ported.counts().0 == 0 {
        source.warn(files, "no number is ported; is the file whole?");
    }
    let table =
        faults.note(finish(ported, if let [only] = &paths[..] { only } else { source.path }));
    faults.finish()?;
    table.ok_or_else(|| source.fault(files, "the ported numbers cannot be read"))
}

fn finish(ported: PortedNumbers, path: &Path) -> Result<Portability, Fault> {
    ported.finish().map_err(|fault| {
        let mut faults = Faults::default();
        if let PortingFault::Conflicts(numbers) = fault {
            let conflict =
                |number| format!("the ported number {number} has two routing numbers; remove one");
            numbers
                .into_iter()
                .for_each(|number| faults.push(Fault::of_file(path, conflict(number))));
        }
        faults
            .finish()
            .err()
            .unwrap_or_else(|| Fault::of_file(path, "its ported numbers make no table"))
    })
}

fn check_routing_number(routing: &DigitString) -> Result<(), String> {
    match routing.signals() {
        digits if (1..=MAX_ROUTING_DIGITS).contains(&digits.len()) && !digits.contains(&0x0f) => {
            Ok(())
        }
        _ => Err(format!("a routing number has 1 to {MAX_ROUTING_DIGITS} digits, from 0 to E")),
    }
}

#[derive(Clone, Copy)]
struct Columns {
    delimiter: char,
    number: usize,
    routing: usize,
    count: usize,
}

struct Reader<'a> {
    path: &'a Path,
    country: &'a [u8],
    /// The numbers lack the country code.
    is_national: bool,
    /// Known from the first line that is no comment.
    columns: Option<Columns>,
    ported: &'a mut PortedNumbers,
}

impl Reader<'_> {
    fn read_file(&mut self) -> Result<(), Fault> {
        let path = self.path;
        let unreadable = |error| Fault::of_file(path, format!("it cannot be read: {error}"));
        let mut file = BufReader::new(open_file(path, MAX_FILE).map_err(unreadable)?);
        match file.fill_buf().map_err(unreadable)? {
            [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] => {
                Err(Fault::of_file(path, "it is a workbook, or is compressed; give plain CSV"))
            }
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, ..] | [_, 0, ..] => {
                let octets = crate::config::text::read_limited(path, MAX_UTF16)?;
                self.read_lines(decode(path, octets, false)?.as_bytes())
            }
            _ => self.read_lines(file),
        }
    }

    fn read_lines(&mut self, mut text: impl BufRead) -> Result<(), Fault> {
        let (mut faults, mut octets, path) = (Faults::default(), Vec::new(), self.path);
        for line in 1.. {
            let fault = |message| Fault::at_line(path, line, None, message);
            octets.clear();
            let len = text.by_ref().take(MAX_LINE).read_until(b'\n', &mut octets);
            let (numbers, routing_numbers) = self.ported.counts();
            let fatal = match len {
                Ok(0) => break,
                Err(error) => format!("it cannot be read: {error}"),
                Ok(_) if octets.trim_ascii_end().contains(&b'\r') => {
                    "its lines end in CR alone; save it with LF or CRLF".into()
                }
                Ok(len) if len as u64 == MAX_LINE => {
                    format!("the line is longer than {MAX_LINE} characters; is this a table?")
                }
                Ok(_) if numbers > MAX_NUMBERS || routing_numbers > MAX_ROUTING_NUMBERS => {
                    format!(
                        "there are more than {MAX_NUMBERS} ported numbers or {MAX_ROUTING_NUMBERS} routing numbers"
                    )
                }
                Ok(_) => {
                    faults.note(self.read_line(&String::from_utf8_lossy(&octets)).map_err(fault));
                    if faults.is_full() || self.columns.is_none() && !faults.is_empty() {
                        break;
                    } else {
                        continue;
                    }
                }
            };
            faults.push(fault(fatal));
            break;
        }
        faults.finish()
    }

    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let line = line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
        let is_comment = line.starts_with('#')
            && !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error));
        if is_comment || line.chars().all(|c| c.is_whitespace() || DELIMITERS.contains(&c)) {
            return Ok(());
        }
        let columns = match self.columns {
            Some(columns) => columns,
            None => match find_columns(line)? {
                (columns, true) => {
                    self.columns = Some(columns);
                    return Ok(());
                }
                (columns, false) => *self.columns.insert(columns),
            },
        };
        let (mut number, mut routing) = ("", "");
        for (place, cell) in cells(line, columns.delimiter).enumerate() {
            match place {
                _ if place == columns.number => number = cell,
                _ if place == columns.routing => routing = cell,
                _ if place >= columns.count && !cell.trim().is_empty() => return Err("the row has more cells than the first; put a cell that holds the delimiter in quotes".into()),
                _ => {}
            }
        }
        let (number, routing) = (self.normal_form(number)?, digits(routing)?);
        check_routing_number(&routing)?;
        self.ported
            .add(number.signals(), &routing)
            .map_err(|_| "a ported number has 1 to 15 digits".into())
    }

    fn normal_form(&self, cell: &str) -> Result<DigitString, String> {
        let number = digits(cell)?;
        if number.signals().is_empty() || number.signals().iter().any(|&signal| signal > 9) {
            return Err(format!("{} is not a number; write its digits", quoted(cell)));
        }
        if self.is_national && !cell.contains('+') {
            let whole = DigitString::collect(self.country.iter().chain(number.signals()).copied());
            return whole.map_err(|problem| problem.to_string());
        }
        match number.signals().starts_with(self.country) {
            true => Ok(number),
            false => Err(format!(
                "{number} does not begin with the node's country code; add that, or set `nature = \"national\"` and leave out any national prefix"
            )),
        }
    }
}

/// The cells of a line. A delimiter between quotes ends none.
fn cells(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    line.split(move |c| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    })
}

/// The columns, and whether the first line is their header. With none there are two: number first.
fn find_columns(line: &str) -> Result<(Columns, bool), String> {
    let delimiter =
        DELIMITERS.into_iter().find(|&delimiter| cells(line, delimiter).count() > 1).unwrap_or(' ');
    let line = line.trim_end_matches(delimiter);
    let headings = Vec::from_iter(cells(line, delimiter).map(normal));
    let place = |names: &[&str]| headings.iter().position(|heading| names.contains(&&**heading));
    match (place(&NUMBER_HEADINGS), place(&ROUTING_HEADINGS)) {
        (Some(number), Some(routing)) => {
            Ok((Columns { delimiter, number, routing, count: headings.len() }, true))
        }
        _ if headings.len() == 2 && cells(line, delimiter).all(|cell| digits(cell).is_ok()) => {
            Ok((Columns { delimiter, number: 0, routing: 1, count: 2 }, false))
        }
        _ => Err("the columns are not known; begin with the header `number,routing_number`".into()),
    }
}
