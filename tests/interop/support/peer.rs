//! The C programs in `peers`.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::needs::Need;
use super::process::{command, output_of};

pub(crate) const CC: Need = Need::Program("cc", "gcc");
pub(crate) const USRSCTP: Need = Need::File("/usr/include/usrsctp.h", "libusrsctp-dev");
/// The circuits that a peer has on each trunk.
pub(crate) const CIRCUITS: u32 = 31;

/// A compiled peer. Dropping it removes the file.
pub(crate) struct Program(TempDir);

impl Program {
    pub(crate) fn compile(name: &str, libraries: &[&str]) -> Self {
        let program = Self(TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
        let peers = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/interop/peers");
        let mut cc = command("cc");
        cc.arg(peers.join(name).with_extension("c")).arg("-o").arg(program.path());
        output_of(cc.args(libraries.iter().map(|library| format!("-l{library}"))));
        program
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.0.path().join("peer")
    }
}
