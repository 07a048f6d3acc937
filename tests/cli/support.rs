//! Running the binary, on node files of the tests' own.

use std::net::UdpSocket;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const EXAMPLE: &str = include_str!("../../examples/transit.toml");

pub(crate) fn trunkline(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_trunkline"));
    command.args(arguments).env_remove("TRUNKLINE_CONFIG").stdin(Stdio::null());
    command
}

#[track_caller]
pub(crate) fn ends_with(status: i32, command: &mut Command) -> (String, String) {
    let Output { status: ended, stdout, stderr } = command.output().unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(ended.code(), Some(status), "{stdout}{stderr}");
    (stdout, stderr)
}

#[track_caller]
pub(crate) fn json(command: &mut Command) -> Value {
    serde_json::from_str(&ends_with(0, command.arg("--json")).0).unwrap()
}

/// A node file in a directory of its own.
pub(crate) struct File {
    pub(crate) directory: TempDir,
    pub(crate) path: String,
}

impl File {
    pub(crate) fn new(text: &str) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("node.toml");
        std::fs::write(&path, text).unwrap();
        Self { directory, path: path.to_str().unwrap().to_owned() }
    }

    /// The example, on UDP ports that are free.
    pub(crate) fn example() -> Self {
        let sockets = [":9899", "= 9901", "= 9902"]
            .map(|port| (port, UdpSocket::bind("127.0.0.1:0").unwrap()));
        Self::new(&sockets.iter().fold(EXAMPLE.to_owned(), |text, (written, socket)| {
            let free = socket.local_addr().unwrap().port().to_string();
            text.replace(written, &(written.trim_end_matches(char::is_numeric).to_owned() + &free))
        }))
    }

    pub(crate) fn run(&self) -> Running {
        let node = Running(
            trunkline(&["run", "--with-parent", &self.path]).stderr(Stdio::null()).spawn().unwrap(),
        );
        wait_until(|| self.command(&["show", "links"]).output().unwrap().status.success());
        node
    }

    /// Starts the generator, as the node's neighbours.
    pub(crate) fn load(&self, options: &[&str]) -> Running {
        let mut load = trunkline(&["load", &self.path]);
        Running(load.args(options).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = trunkline(arguments);
        command.args(["-c", &self.path]);
        command
    }
}

pub(crate) struct Running(Child);

impl Running {
    pub(crate) fn stop(mut self) {
        kill_process(Pid::from_child(&self.0), Signal::TERM).unwrap();
        assert!(self.0.wait().unwrap().success());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[track_caller]
pub(crate) fn wait_until(mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(60), "the condition never came true");
        std::thread::sleep(Duration::from_millis(20));
    }
}
