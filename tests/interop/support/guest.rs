//! User-Mode Linux, for a kernel that has SCTP and VLANs whatever the machine's own has.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::needs::Need;
use super::network::Namespace;
use super::process::Process;

pub(crate) const USER_MODE_LINUX: Need = Need::Program("linux.uml", "user-mode-linux");
pub(crate) const INSMOD: Need = Need::Program("insmod", "kmod");

/// A file of `examples/osmo-stp`.
pub(crate) fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/osmo-stp").join(name)
}

/// A running guest. It sees the machine's files, and cannot change them.
pub(crate) struct Guest {
    pub(crate) console: Process,
    _directory: TempDir,
}

impl Guest {
    /// Boots a guest whose `vec0` is the namespace's `tap0`, to run a shell script and power off.
    pub(crate) fn start(namespace: &Namespace, script: &str) -> Self {
        let directory = TempDir::new().unwrap();
        let path = directory.path().join("script");
        std::fs::write(&path, script).unwrap();
        let mut boot = namespace.command(example("guest"));
        boot.args(["timeout", "600", "sh"]).arg(path).env("UML_DIR", directory.path());
        Self { console: Process::start("the guest", &mut boot), _directory: directory }
    }
}
