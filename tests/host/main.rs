//! The host scripts and `doctor` on a made-up host, the examples, and what the package holds.

mod bind;
mod doctor;
#[cfg(feature = "dpdk")]
mod doctor_dpdk;
mod examples;
mod package;
mod tree;
mod tuning;

use std::path::{Path, PathBuf};
use std::process::Command;

fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn trunkline() -> Command {
    Command::new(env!("CARGO_BIN_EXE_trunkline"))
}

/// Returns standard output, and then standard error.
#[track_caller]
fn ends_with(status: i32, command: &mut Command) -> String {
    let output = command.output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{command:?}: {printed}");
    printed
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no \"{part}\" in: {text}");
}
