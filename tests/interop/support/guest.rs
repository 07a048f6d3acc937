//! User-Mode Linux, for a kernel that has SCTP and VLANs whatever the machine's own has.

use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempDir};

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
    _script: Option<NamedTempFile>,
}

impl Guest {
    /// Boots a guest whose `vec0` is the namespace's `tap0`, to run a command and power off.
    pub(crate) fn start(namespace: &Namespace, command: &[&str]) -> Self {
        let directory = TempDir::new().unwrap();
        // User-Mode Linux leaves helper processes behind, unless they end with a PID namespace.
        let mut boot = namespace.command("setpriv");
        boot.args(["--pdeathsig", "KILL", "unshare", "--pid", "--kill-child", "timeout", "600"]);
        boot.arg(example("guest")).args(command).env("UML_DIR", directory.path());
        let console = Process::start("the guest", &mut boot);
        Self { console, _directory: directory, _script: None }
    }

    /// The same, for a shell script.
    pub(crate) fn with_script(namespace: &Namespace, script: &str) -> Self {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, script).unwrap();
        let guest = Self::start(namespace, &["sh", file.path().to_str().unwrap()]);
        Self { _script: Some(file), ..guest }
    }
}
