//! The operator's blocks, which outlast the process.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use serde::{Deserialize, Serialize};
use trunkline_codec::isup::Cic;

use crate::config::parse_circuits;
use crate::config::ranges::{self, Ranges};
use crate::io::input::{check_length, read_file};

pub(crate) const FILE: &str = "blocks.json";
const VERSION: u32 = 1;
/// It holds any set of blocks on the most circuits that a node may have.
const MAX_FILE: u64 = 128 << 20;

/// For each trunk's name, the circuits or paths that are blocked for maintenance, and for hardware.
#[derive(Debug, Default)]
pub(crate) struct SavedBlocks {
    trunks: BTreeMap<String, [Ranges; 2]>,
    /// Whether the file is behind.
    pub(crate) is_changed: bool,
}

/// What every version of the file has.
#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    version: u32,
    trunks: BTreeMap<String, StoredTrunk>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredTrunk {
    maintenance: String,
    hardware: String,
}

impl SavedBlocks {
    pub(crate) fn of(&self, trunk: &str, is_hardware: bool) -> &[RangeInclusive<Cic>] {
        self.trunks.get(trunk).map_or(&[], |both| &both[usize::from(is_hardware)])
    }

    pub(crate) fn set(
        &mut self,
        trunk: &str,
        codes: &[RangeInclusive<Cic>],
        (blocks, is_hardware): (bool, bool),
    ) {
        let saved = &mut self.trunks.entry(trunk.to_owned()).or_default()[usize::from(is_hardware)];
        let changed =
            if blocks { ranges::union(saved, codes) } else { ranges::without(saved, codes) };
        self.is_changed |= std::mem::replace(saved, changed) != *saved;
        self.trunks.retain(|_, both| both.iter().any(|ranges| !ranges.is_empty()));
    }

    pub(crate) fn load(directory: &Path) -> Result<Self, String> {
        let text = match read_file(&directory.join(FILE), MAX_FILE) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self::default()),
            read => read.map_err(|error| error.to_string())?,
        };
        let Versioned { version } =
            serde_json::from_slice(&text).map_err(|error| error.to_string())?;
        if version != VERSION {
            return Err(format!(
                "it has version {version}, and this program reads version {VERSION}"
            ));
        }
        let stored: Stored = serde_json::from_slice(&text).map_err(|error| error.to_string())?;
        let parse =
            |text: &str| if text.is_empty() { Ok(Ranges::new()) } else { parse_circuits(text) };
        let trunks = stored
            .trunks
            .into_iter()
            .map(|(name, trunk)| Ok((name, [parse(&trunk.maintenance)?, parse(&trunk.hardware)?])));
        Ok(Self { trunks: trunks.collect::<Result<_, String>>()?, is_changed: false })
    }

    /// The file is whole at every moment: it is replaced by one that is already on the disk.
    pub(crate) fn save(&mut self, directory: &Path) -> io::Result<()> {
        let stored = |[maintenance, hardware]: &[Ranges; 2]| StoredTrunk {
            maintenance: ranges::format(maintenance),
            hardware: ranges::format(hardware),
        };
        let trunks = self.trunks.iter().map(|(name, both)| (name.clone(), stored(both))).collect();
        let text = serde_json::to_string_pretty(&Stored { version: VERSION, trunks })? + "\n";
        // One that the next node would refuse must not replace one that it can read.
        check_length(text.len() as u64, MAX_FILE)?;
        let next = directory.join(FILE).with_extension("new");
        let mut file = File::create(&next)?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        fs::rename(next, directory.join(FILE))?;
        File::open(directory)?.sync_all()?;
        self.is_changed = false;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_key_is_not_taken_for_no_blocks() {
        let directory = tempfile::tempdir().unwrap();
        for (key, loads) in [("trunks", true), ("drunks", false)] {
            let text = format!(r#"{{"version":1,"{key}":{{}}}}"#);
            fs::write(directory.path().join(FILE), text).unwrap();
            assert_eq!(SavedBlocks::load(directory.path()).is_ok(), loads, "{key}");
        }
    }
}
