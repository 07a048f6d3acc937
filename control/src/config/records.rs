//! Checking the `[records]` table.

use std::path::Path;
use std::time::Duration;

use super::fault::Fault;
use super::file::{Records, WhenFull};
use super::source::Source;
use crate::records::RecordsConfig;

const MEBIBYTE: u64 = 1 << 20;

pub(super) fn check(
    source: &Source,
    written: &Records,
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
