//! Reading sysfs and procfs.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::failure::Failure;

pub(super) type Cores = BTreeSet<usize>;

/// The files of a host. Every path given to it is relative to the host's root.
pub(super) struct Host {
    root: PathBuf,
    pub(super) online: Cores,
}

impl Host {
    pub(super) fn at(root: &Path) -> Result<Self, Failure> {
        let path = root.join("sys/devices/system/cpu/online");
        let online = fs::read_to_string(&path).map_err(|error| {
            let path = path.display();
            Failure::Input(format!("cannot read {path}: {error}; mount sysfs, or correct --root"))
        })?;
        Ok(Self { root: root.to_owned(), online: parse_cores(&online) })
    }

    pub(super) fn path(&self, path: &str) -> PathBuf {
        self.root.join(path)
    }

    pub(super) fn has(&self, path: &str) -> bool {
        self.path(path).exists()
    }

    pub(super) fn text(&self, path: &str) -> Option<String> {
        fs::read_to_string(self.path(path)).ok().map(|text| text.trim().to_owned())
    }

    pub(super) fn number(&self, path: &str) -> Option<usize> {
        self.text(path)?.parse().ok()
    }

    pub(super) fn cores(&self, path: &str) -> Cores {
        parse_cores(&self.text(path).unwrap_or_default())
    }

    /// The last name in the target of a symbolic link.
    pub(super) fn link(&self, path: &str) -> Option<String> {
        Some(fs::read_link(self.path(path)).ok()?.file_name()?.to_str()?.to_owned())
    }

    /// The names in a directory, in order.
    pub(super) fn names(&self, path: &str) -> BTreeSet<String> {
        let entries = fs::read_dir(self.path(path)).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }

    /// The word after `label` on the line of a file that begins with it.
    pub(super) fn field(&self, path: &str, label: &str) -> Option<String> {
        let text = self.text(path)?;
        let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
        rest.split_whitespace().next().map(str::to_owned)
    }

    /// Whether this process has the capability of that number.
    pub(super) fn is_capable(&self, capability: u8) -> bool {
        let mask = self.field("proc/self/status", "CapEff:");
        let mask = mask.and_then(|mask| u64::from_str_radix(&mask, 16).ok());
        mask.is_some_and(|mask| mask >> capability & 1 == 1)
    }
}

/// Reads the kernel's form of a list, such as `0-3,8`.
pub(super) fn parse_cores(text: &str) -> Cores {
    let range = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        Some(first.parse::<u16>().ok()?..=last.parse().ok()?)
    };
    text.trim().split(',').filter_map(range).flatten().map(usize::from).collect()
}

/// Writes a list in the kernel's form.
pub(super) fn list<'a>(numbers: impl IntoIterator<Item = &'a usize>) -> String {
    let mut runs: Vec<(usize, usize)> = Vec::new();
    for &number in numbers {
        match runs.last_mut() {
            Some((_, last)) if *last + 1 == number => *last = number,
            _ => runs.push((number, number)),
        }
    }
    let run = |&(first, last): &(usize, usize)| {
        if first == last { first.to_string() } else { format!("{first}-{last}") }
    };
    runs.iter().map(run).collect::<Vec<_>>().join(",")
}
