//! What is configured for call records.

use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

/// How records are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RecordFormat {
    /// An object a line.
    #[default]
    #[serde(alias = "json")]
    Jsonl,
    /// A row each, under a header.
    Csv,
}

/// The checked `[records]` table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordsConfig {
    /// Where the files go.
    pub directory: PathBuf,
    /// How they are written.
    pub format: RecordFormat,
    /// A file is closed at this age, or with this many octets.
    pub rotate: (Duration, u64),
    /// The longest that a written record waits to be synced.
    pub sync: Duration,
    /// How many may wait at each worker.
    pub backlog: usize,
    /// Whether calls go on when no more may wait.
    pub may_lose: bool,
}
