//! Checking the `[records]` table.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;

use super::file::Optional;
use super::source::{Fault, Source};
use super::values::Span;
use crate::records::{RecordFormat, RecordsConfig};

const MEBIBYTE: u64 = 1 << 20;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [records]")]
pub(super) struct Section {
    directory: Option<PathBuf>,
    #[serde(default)]
    format: RecordFormat,
    rotate_every: Optional<Span>,
    rotate_mib: Optional<u64>,
    sync: Option<Span>,
    backlog: Optional<usize>,
    #[serde(default)]
    when_full: WhenFull,
}

#[derive(Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum WhenFull {
    #[default]
    Refuse,
    Count,
}

pub(super) fn check(
    source: &Source,
    written: &Section,
    state_dir: &Path,
) -> Result<RecordsConfig, Fault> {
    if let Some(every) =
        written.rotate_every.as_ref().filter(|every| every.get_ref().0 < Duration::from_secs(1))
    {
        return Err(source.fault(every, "that would make too many files; give at least 1s"));
    }
    let age =
        written.rotate_every.as_ref().map_or(Duration::from_secs(3600), |every| every.get_ref().0);
    Ok(RecordsConfig {
        directory: written
            .directory
            .as_ref()
            .map_or_else(|| state_dir.join("records"), |path| source.beside(path)),
        format: written.format,
        rotate: (age, source.within(&written.rotate_mib, 1..=MEBIBYTE)?.unwrap_or(256) * MEBIBYTE),
        sync: written.sync.as_ref().map_or(Duration::from_secs(1), |sync| sync.0),
        backlog: source.within(&written.backlog, 1..=1 << 24)?.unwrap_or(1 << 17),
        may_lose: written.when_full == WhenFull::Count,
    })
}
