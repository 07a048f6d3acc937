//! Reading a file as text, however it was saved, within limits.

use std::path::Path;

use super::fault::Fault;
use crate::io::input::read_file;

/// The longest node file.
const MAX_FILE: u64 = 64 << 20;
/// The most words, marks and gaps of one. Its reader keeps them all, at some 100 octets each.
const MAX_TOKENS: usize = 1 << 24;

/// Reads a file of TOML.
pub(super) fn read_text(path: &Path) -> Result<String, Fault> {
    let text = decode(path, read_limited(path, MAX_FILE)?, false)?;
    if text.len() > MAX_TOKENS && toml_parser::Source::new(&text).lex().nth(MAX_TOKENS).is_some() {
        let remedy = "put its routes in a route table, which `routes` under [node] names";
        let message = format!("it has more than {MAX_TOKENS} words, marks and gaps; {remedy}");
        return Err(Fault::of_file(path, message));
    }
    Ok(text)
}

pub(super) fn read_limited(path: &Path, limit: u64) -> Result<Vec<u8>, Fault> {
    read_file(path, limit).map_err(|error| Fault::of_file(path, format!("cannot read it: {error}")))
}

/// A file as text, whatever its byte-order mark and line ends. What is not UTF-8 or UTF-16
/// is refused, unless it `may_be_legacy`: Windows-1252, in which spreadsheets save CSV.
pub(super) fn decode(path: &Path, bytes: Vec<u8>, may_be_legacy: bool) -> Result<String, Fault> {
    use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
    let encoding = match bytes[..] {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if Encoding::for_bom(&bytes).is_none()
            && (may_be_legacy && str::from_utf8(&bytes).is_err()) =>
        {
            WINDOWS_1252
        }
        _ => UTF_8,
    };
    let mut text = encoding.decode(&bytes).0.into_owned();
    drop(bytes);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    match text.find('\0').or_else(|| text.find(char::REPLACEMENT_CHARACTER)) {
        None => Ok(text),
        Some(at) => Err(Fault::at_line(
            path,
            text[..at].matches('\n').count() + 1,
            None,
            "this is not UTF-8 or UTF-16; save it as UTF-8",
        )),
    }
}
