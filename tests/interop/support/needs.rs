//! What a test needs of the machine.

use std::env;
use std::io::Write;
use std::path::Path;
use std::process::Command;

#[derive(Clone, Copy)]
pub(crate) enum Need {
    /// Root, and the programs that make and enter network namespaces.
    Namespaces,
    /// A kernel that leaves SCTP packets to a raw socket.
    NoKernelSctp,
    /// A program on the path, and its Debian package.
    Program(&'static str, &'static str),
    /// A file, and its Debian package.
    File(&'static str, &'static str),
}

pub(crate) const TSHARK: Need = Need::Program("tshark", "tshark");

impl Need {
    /// What is missing, if anything is.
    fn lack(self) -> Option<String> {
        match self {
            Self::Namespaces => [("ip", "iproute2"), ("ethtool", "ethtool")]
                .into_iter()
                .find_map(|(program, package)| Self::Program(program, package).lack())
                .or_else(|| (!can_unshare()).then(|| "root, to make network namespaces".into())),
            Self::NoKernelSctp => Path::new("/proc/net/sctp")
                .exists()
                .then(|| "a kernel whose SCTP is not loaded".into()),
            Self::Program(program, package) => {
                (!is_on_path(program)).then(|| format!("{program} (apt-get install {package})"))
            }
            Self::File(path, package) => {
                (!Path::new(path).exists()).then(|| format!("{path} (apt-get install {package})"))
            }
        }
    }
}

fn is_on_path(program: &str) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&path).any(|directory| directory.join(program).is_file())
}

fn can_unshare() -> bool {
    let output = Command::new("unshare").args(["--net", "true"]).output();
    output.is_ok_and(|output| output.status.success())
}

/// Whether the test must be skipped. Under CI, where nothing may be skipped, it fails instead.
#[track_caller]
pub(crate) fn lacks(needs: &[Need]) -> bool {
    let missing: Vec<String> = needs.iter().filter_map(|need| need.lack()).collect();
    if missing.is_empty() {
        return false;
    }
    let missing = missing.join(", and ");
    assert!(!env::var("CI").is_ok_and(|ci| ci == "true"), "this test needs {missing}");
    // The harness would hide what `eprintln!` prints in a test that passes.
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    let _ = writeln!(std::io::stderr(), "SKIPPED {test}: it needs {missing}");
    true
}
