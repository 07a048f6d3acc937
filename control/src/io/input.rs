//! Reading a file that may be anything.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Take};
use std::path::Path;

/// Reads a regular file of at most `limit` octets. Any other kind is not opened, since a pipe could
/// keep its reader for ever and a device need have no end.
pub(crate) fn read_file(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let (mut file, mut octets) = (open_file(path, limit)?, Vec::new());
    octets.try_reserve_exact(file.get_ref().metadata()?.len().min(limit) as usize)?;
    file.read_to_end(&mut octets)?;
    check_length(octets.len() as u64, limit).map(|()| octets)
}

/// Opens such a file. Since it may yet grow, reading ends one octet beyond `limit`.
pub(crate) fn open_file(path: &Path, limit: u64) -> io::Result<Take<File>> {
    let about = fs::metadata(path)?;
    if !about.is_file() {
        let kind = if about.is_dir() { "a directory" } else { "a pipe, a socket or a device" };
        return Err(io::Error::other(format!("it is {kind}, not a regular file")));
    }
    check_length(about.len(), limit)?;
    Ok(File::open(path)?.take(limit + 1))
}

pub(crate) fn check_length(len: u64, limit: u64) -> io::Result<()> {
    if len <= limit {
        return Ok(());
    }
    Err(io::Error::new(ErrorKind::FileTooLarge, format!("it is longer than {} MiB", limit >> 20)))
}
