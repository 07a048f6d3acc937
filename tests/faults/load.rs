//! A node that carries calls while something is done to it.

use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Stdio;

use rustix::process::Signal;
use serde_json::Value;

use crate::support::{File, Running, wait_until};

/// What a fault may add to a node's resident memory.
const SLACK_KIB: u64 = 16 << 10;

/// The example with circuits to spare. It never sheds calls, since a busy host is no fault here.
pub(crate) fn roomy(keys: &str, tables: &str) -> File {
    let file = File::example_with(&format!("shed_after = '1h'\n{keys}"), tables);
    file.edit("1-31,33-63", "1-4000");
    file
}

pub(crate) fn text_of(file: &File) -> String {
    std::fs::read_to_string(&file.path).unwrap()
}

/// Starts calls at a steady rate, which end by themselves if the test does not end them.
pub(crate) fn steady(file: &File, options: &[&str]) -> Running {
    file.load(&[&["--rate", "200", "--duration", "3m"], options].concat())
}

#[track_caller]
pub(crate) fn wait_for_calls(file: &File, count: u64) {
    let before = file.counter("calls_answered");
    wait_until(|| file.counter("calls_answered") >= before + count);
}

/// Has a generator release its calls, and returns its report.
pub(crate) fn finish(generator: Running) -> Value {
    generator.signal(Signal::INT);
    generator.report()
}

#[track_caller]
pub(crate) fn assert_no_call_failed(generator: Running) {
    let report = finish(generator);
    assert!(report["failed"] == 0 && report["completed"].as_u64() > Some(0), "{report}");
}

/// A number from the kernel's status of a process.
pub(crate) fn status(process: &Running, key: &str) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.0.id())).unwrap();
    let value = status.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(':'));
    value.unwrap().trim().trim_end_matches(" kB").parse().unwrap()
}

/// The most that a process has had resident.
pub(crate) struct Peak(u64);

impl Peak {
    pub(crate) fn of(process: &Running) -> Self {
        Self(status(process, "VmHWM"))
    }

    #[track_caller]
    pub(crate) fn assert_kept(&self, process: &Running) {
        let (before, after) = (self.0, Self::of(process).0);
        assert!(after <= before + SLACK_KIB, "it has grown from {before} KiB to {after} KiB");
    }
}

/// An output that takes nothing until its other end is read, as a journal that has stopped.
pub(crate) fn blocked_output() -> (Stdio, UnixStream) {
    let (mut near, far) = UnixStream::pair().unwrap();
    near.set_nonblocking(true).unwrap();
    while near.write(&[b'\n'; 1024]).is_ok() {}
    near.set_nonblocking(false).unwrap();
    (OwnedFd::from(near).into(), far)
}
