//! Child processes that end with the test, however it ends.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use tempfile::NamedTempFile;

use super::wait_until;

/// How much of each process's output a failed test shows.
const SHOWN_LINES: usize = 40;

/// A command whose process is told to end if the test is killed before it can clean up.
pub(crate) fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("setpriv");
    command.args(["--pdeathsig", "TERM"]).arg(program);
    command
}

/// Runs a short command, which must succeed, and returns its standard output.
#[track_caller]
pub(crate) fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(output.status.success(), "{command:?}: {}\n{stdout}{stderr}", output.status);
    stdout.into_owned()
}

/// A running process. Dropping it kills its process group.
pub(crate) struct Process {
    name: String,
    child: Child,
    status: Option<ExitStatus>,
    /// Whether a failed test shows its output.
    pub(super) is_shown: bool,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Process {
    pub(crate) fn start(name: &str, command: &mut Command) -> Self {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        command.stdin(Stdio::null()).process_group(0);
        command.stdout(stdout.reopen().unwrap()).stderr(stderr.reopen().unwrap());
        let child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        Self { name: name.to_owned(), child, status: None, is_shown: true, stdout, stderr }
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    pub(crate) fn stdout(&self) -> String {
        read(&self.stdout)
    }

    /// All that it has printed, on either stream.
    pub(crate) fn log(&self) -> String {
        read(&self.stderr) + &self.stdout()
    }

    pub(crate) fn has_ended(&mut self) -> bool {
        self.status = self.child.try_wait().unwrap();
        self.status.is_some()
    }

    #[track_caller]
    pub(crate) fn wait_for_log(&mut self, text: &str) {
        wait_until(&format!("{} prints {text:?}", self.name), || {
            self.has_ended() || self.log().contains(text)
        });
        assert!(self.log().contains(text), "{} ended without printing {text:?}", self.name);
    }

    /// Asks it to end.
    pub(crate) fn terminate(&mut self) {
        if !self.has_ended() {
            kill_process(Pid::from_child(&self.child), Signal::TERM).unwrap();
        }
    }

    #[track_caller]
    pub(crate) fn wait(&mut self) -> ExitStatus {
        wait_until(&format!("{} ends", self.name), || self.has_ended());
        self.status.unwrap()
    }
}

fn read(file: &NamedTempFile) -> String {
    String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned()
}

impl Drop for Process {
    fn drop(&mut self) {
        // Once it has been waited for, its number may belong to another process.
        if self.status.is_none() {
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            let _ = self.child.wait();
        }
        if std::thread::panicking() && self.is_shown {
            let log = self.log();
            let mut lines: Vec<&str> = log.lines().collect();
            lines.dedup();
            let last = &lines[lines.len().saturating_sub(SHOWN_LINES)..];
            eprintln!("--- {} ---\n{}", self.name, last.join("\n"));
        }
    }
}
