//! The rows of a CSV file.

use std::cmp::Reverse;
use std::path::Path;

use csv::{Reader, ReaderBuilder};

use super::row::{Header, MAX_PREAMBLE, MAX_ROW, Rank, Row, Visit};
use crate::config::fault::Fault;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// Returns whether there is a header.
pub(super) fn read(path: &Path, text: &str, rank: Rank, visit: Visit) -> Result<bool, Fault> {
    let fault = |line: usize, message: String| Fault::at_line(path, line, None, message);
    if let Some(line) = text.lines().position(|line| line.len() > MAX_ROW) {
        let message = format!("the line is longer than {MAX_ROW} characters; is this a table?");
        return Err(fault(line + 1, message));
    }
    let Some((start, delimiter)) = find_header(text, rank) else { return Ok(false) };
    let mut records = reader(&text.as_bytes()[start..], delimiter);
    let (mut line, mut counted) = (1, 0);
    let mut next = |row: &mut Row| {
        let has_row =
            records.read_record(&mut row.cells).map_err(|error| fault(line, error.to_string()))?;
        // The reader's position is before any empty lines that it skipped.
        let at = start + row.cells.position().map_or(0, |position| position.byte() as usize);
        let at = text.len() - text[at..].trim_start_matches('\n').len();
        line += count(&text.as_bytes()[counted.min(at)..at], b'\n');
        counted = at;
        let end = start + records.position().byte() as usize;
        check_row(&text.as_bytes()[at.min(end)..end], end == text.len())
            .map_err(|message| fault(line, message))?;
        (row.line, row.is_delimited) = (line, true);
        Ok(has_row)
    };
    let mut header = Header { row: Row::default(), preamble: text[..start].to_owned() };
    next(&mut header.row)?;
    visit(&header, &mut next).map(|()| true)
}

fn reader(text: &[u8], delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text)
}

fn count(octets: &[u8], wanted: u8) -> usize {
    octets.iter().filter(|&&octet| octet == wanted).count()
}

/// A quote that is never closed would make one cell of the rest of the file, and its rows be lost.
fn check_row(row: &[u8], is_last: bool) -> Result<(), String> {
    let row = row.trim_ascii_end();
    if row.len() > MAX_ROW {
        return Err(format!("the row is longer than {MAX_ROW} characters; is a quote left open?"));
    }
    if is_last && row.contains(&b'\n') && count(row, b'"') % 2 == 1 {
        return Err("a quote is left open; close it".into());
    }
    Ok(())
}

/// Where the header starts, and its delimiter. A heading in quotes may take several lines.
fn find_header(text: &str, rank: Rank) -> Option<(usize, u8)> {
    let starts = text.split_inclusive('\n').take(MAX_PREAMBLE).scan(0, |end, line| {
        *end += line.len();
        Some(*end - line.len())
    });
    let readings = starts.flat_map(|start| DELIMITERS.map(|delimiter| (start, delimiter)));
    let ranked = readings.filter_map(|(start, delimiter)| {
        let ahead = &text.as_bytes()[start..text.len().min(start + MAX_ROW + 1)];
        let cells = reader(ahead, delimiter).into_records().next()?.ok()?;
        let rank = rank(&Row { cells, ..Row::default() });
        (rank > 0).then_some((rank, (start, delimiter)))
    });
    ranked.min_by_key(|&(rank, _)| Reverse(rank)).map(|(_, reading)| reading)
}
