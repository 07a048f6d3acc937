//! Checking the `[records]` table.

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use trunkline_exchange::Policy;

use super::fault::{Fault, Faults};
use super::file::{Records, WhenFull};
use super::source::Source;
use crate::records::RecordsConfig;

const MEBIBYTE: u64 = 1 << 20;
const INTERIM: RangeInclusive<Duration> = Duration::from_secs(1)..=Duration::from_secs(24 * 3600);

/// Tells call control what the records need of it.
pub(super) fn set_policy(
    source: &Source,
    written: &Records,
    policy: &mut Policy,
    faults: &mut Faults,
) {
    let version = faults.note(source.within(&written.version, 1..=2));
    policy.keeps_details = version == Some(Some(2));
    let interim = written.interim.as_ref().map(|interim| match interim.get_ref().0 {
        _ if matches!(version, Some(None | Some(1))) => {
            Err(source.fault(interim, "version 1 has no interim records; add `version = 2`"))
        }
        interval if INTERIM.contains(&interval) => Ok(interval),
        _ => Err(source.fault(interim, "this is out of range; choose from 1s to 24h")),
    });
    policy.interim = faults.note(interim.transpose()).flatten();
}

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
