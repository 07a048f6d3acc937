//! The files of records. The one being written ends in `.open`; any other is whole and on the disk.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use trunkline_codec::Time;

use super::{RecordFormat, RecordsConfig};

const OPEN: &str = "open";
const STEM: &str = "calls-";
/// They hold subscribers' numbers, so only the owner and the owner's group may read them.
const MODE: u32 = 0o640;

struct Current {
    file: File,
    path: PathBuf,
    len: u64,
    opened: Time,
    /// Since when something has waited to be synced.
    unsynced: Option<Time>,
}

pub(super) struct Files {
    config: RecordsConfig,
    header: Vec<u8>,
    current: Option<Current>,
    /// Locked, since a second node would close our file.
    _directory: File,
}

impl Files {
    /// Makes the directory, and closes what a node that crashed has left open.
    pub(super) fn open(config: &RecordsConfig, header: Vec<u8>) -> io::Result<Self> {
        fs::create_dir_all(&config.directory)?;
        let directory = File::open(&config.directory)?;
        directory
            .try_lock()
            .map_err(|_| io::Error::other("a node keeps its records or its state there"))?;
        for entry in fs::read_dir(&config.directory)? {
            let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
            if path.extension().is_some_and(|end| end == OPEN)
                && name.to_string_lossy().starts_with(STEM)
            {
                let file = OpenOptions::new().read(true).write(true).open(&path)?;
                seal(&file, &path, whole_lines(&file)?)?;
            }
        }
        Ok(Self { config: config.clone(), header, current: None, _directory: directory })
    }

    /// Writes whole lines, or none of them.
    pub(super) fn append(&mut self, now: Time, lines: &[u8]) -> io::Result<()> {
        if lines.is_empty() {
            return Ok(());
        }
        let current = match &mut self.current {
            Some(current) => current,
            none => none.insert(create(&self.config, now)?),
        };
        let header = if current.len == 0 { &self.header[..] } else { &[] };
        let written = current
            .file
            .write_all_at(header, 0)
            .and_then(|()| current.file.write_all_at(lines, current.len + header.len() as u64));
        match written {
            Ok(()) => current.len += (header.len() + lines.len()) as u64,
            Err(_) => current.file.set_len(current.len)?,
        }
        current.unsynced.get_or_insert(now);
        written
    }

    /// Syncs the file or closes it, if it is time to.
    pub(super) fn handle_timeout(&mut self, now: Time) -> io::Result<()> {
        let (Some(current), (age, size)) = (&mut self.current, self.config.rotate) else {
            return Ok(());
        };
        if now >= current.opened + age || current.len >= size {
            return self.close();
        }
        if current.unsynced.is_some_and(|since| now >= since + self.config.sync) {
            current.file.sync_data()?;
            current.unsynced = None;
        }
        Ok(())
    }

    pub(super) fn close(&mut self) -> io::Result<()> {
        self.current
            .take()
            .map_or(Ok(()), |current| seal(&current.file, &current.path, current.len))
    }
}

/// A file named by the time in UTC and a number, so that no other is ever replaced.
fn create(config: &RecordsConfig, now: Time) -> io::Result<Current> {
    let time = humantime::format_rfc3339_seconds(SystemTime::now().max(SystemTime::UNIX_EPOCH))
        .to_string()
        .replace(['-', ':'], "");
    let ending = if config.format == RecordFormat::Csv { "csv" } else { "jsonl" };
    let names = (0..)
        .map(|number| config.directory.join(format!("{STEM}{time}-{number:04}.{ending}.{OPEN}")));
    for path in names.filter(|path| !path.with_extension("").exists()) {
        match OpenOptions::new().write(true).create_new(true).mode(MODE).open(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            opened => {
                let file = opened?;
                File::open(&config.directory)?.sync_all()?;
                return Ok(Current { file, path, len: 0, opened: now, unsynced: None });
            }
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}

/// Cuts a file to its whole lines, and gives it its final name. An empty one is removed.
fn seal(file: &File, path: &Path, len: u64) -> io::Result<()> {
    if len == 0 {
        return fs::remove_file(path);
    }
    file.set_len(len)?;
    file.sync_all()?;
    fs::rename(path, path.with_extension(""))
}

/// How much of a file comes up to its last line end.
fn whole_lines(file: &File) -> io::Result<u64> {
    let (mut end, mut block) = (file.metadata()?.len(), [0; 4096]);
    while end > 0 {
        let start = end.saturating_sub(block.len() as u64);
        let part = &mut block[..(end - start) as usize];
        file.read_exact_at(part, start)?;
        if let Some(last) = part.iter().rposition(|&octet| octet == b'\n') {
            return Ok(start + last as u64 + 1);
        }
        end = start;
    }
    Ok(0)
}
