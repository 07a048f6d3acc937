//! The sequence numbers of version 2, which go on across restarts.
//!
//! The file holds the number with which the next process begins. While a node runs, that is well
//! beyond any that it has written, so a crash leaves a gap and no number is used twice. Only an
//! orderly stop stores the very next one.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::io::input::read_file;

const FILE: &str = "sequence.json";
const VERSION: u32 = 1;
/// How many numbers are reserved at once.
const RESERVE: u64 = 1_000_000;
/// The file is padded to this and rewritten in place. That is within one sector, so it is whole at
/// every moment, and it needs no room on a disk that is full.
const LENGTH: usize = 64;
const MAX_FILE: u64 = 1 << 20;
/// The last whole number that every reader of JSON keeps exactly.
const MAX_NEXT: u64 = 1 << 53;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    /// Another version need not have it.
    #[serde(default)]
    next: u64,
}

pub(super) struct Sequence {
    file: File,
    path: PathBuf,
    next: u64,
    stored: u64,
}

impl Sequence {
    pub(super) fn open(state_dir: &Path) -> io::Result<Self> {
        let path = state_dir.join(FILE);
        let opened = load(&path).and_then(|(next, len)| {
            let file = OpenOptions::new().write(true).create(true).truncate(false).open(&path)?;
            // What an editor has left beyond our length would follow the new text.
            let padded = text(next) + &" ".repeat(len.saturating_sub(LENGTH));
            file.write_all_at(padded.as_bytes(), 0)?;
            File::open(state_dir)?.sync_all()?;
            Ok((file, next))
        });
        let (file, next) = opened.map_err(|error| naming(&path, error))?;
        let mut sequence = Self { file, path, next, stored: next };
        sequence.reserve().map(|()| sequence)
    }

    pub(super) fn take(&mut self) -> u64 {
        self.next += 1;
        self.next - 1
    }

    /// Leaves a gap for records that were lost.
    pub(super) fn skip(&mut self, lost: u64) {
        self.next += lost;
    }

    /// Must succeed before the numbers that were taken are written anywhere.
    pub(super) fn reserve(&mut self) -> io::Result<()> {
        if self.next < self.stored { Ok(()) } else { self.store(self.next + RESERVE) }
    }

    /// Every record that has a number is on the disk, and there will be no more.
    pub(super) fn close(&mut self) -> io::Result<()> {
        self.store(self.next)
    }

    fn store(&mut self, next: u64) -> io::Result<()> {
        let written = self.file.write_all_at(text(next).as_bytes(), 0);
        written.and_then(|()| self.file.sync_data()).map_err(|error| naming(&self.path, error))?;
        self.stored = next;
        Ok(())
    }
}

fn text(next: u64) -> String {
    let object = serde_json::json!(Stored { version: VERSION, next }).to_string();
    format!("{object:width$}\n", width = LENGTH - 1)
}

fn naming(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

/// The next number, and the file's length. An empty file was made by a node that wrote no record.
fn load(path: &Path) -> io::Result<(u64, usize)> {
    let text = match read_file(path, MAX_FILE) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        read => read?,
    };
    let problem = match serde_json::from_slice(&text) {
        _ if text.is_empty() => return Ok((1, 0)),
        Ok(Stored { version: VERSION, next: next @ 1..=MAX_NEXT }) => {
            return Ok((next, text.len()));
        }
        Ok(Stored { version: VERSION, .. }) => format!("`next` is not from 1 to {MAX_NEXT}"),
        Ok(Stored { version, .. }) => {
            format!("it has version {version}, and this program reads version {VERSION}")
        }
        Err(error) => error.to_string(),
    };
    Err(io::Error::other(format!("{problem}; correct it, or remove it to number records from 1")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crash_leaves_a_gap_however_many_numbers_were_used() {
        for used in [0, RESERVE - 1, RESERVE, 3 * RESERVE] {
            let directory = tempfile::tempdir().unwrap();
            let mut sequence = Sequence::open(directory.path()).unwrap();
            sequence.skip(used);
            sequence.reserve().unwrap();
            assert!(Sequence::open(directory.path()).unwrap().take() > used + 1, "{used}");
        }
    }

    #[test]
    fn a_file_that_an_operator_has_written_is_taken_up() {
        let directory = tempfile::tempdir().unwrap();
        let written = " ".repeat(100_000) + r#"{ "version": 1, "next": 70 }"#;
        std::fs::write(directory.path().join(FILE), written).unwrap();
        for expected in [70, 71] {
            let mut sequence = Sequence::open(directory.path()).unwrap();
            assert_eq!(sequence.take(), expected);
            sequence.close().unwrap();
        }
    }
}
