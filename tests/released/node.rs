//! A released node file in a directory of its own, and the commands that are run there.

use std::fs;
use std::net::UdpSocket;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::expected::{fixture, recording_binary};
use crate::process::{Running, wait_until};

pub(crate) const TRANSIT: &str = "a2a7f1e/examples/transit.toml";
pub(crate) const BISUP: &str = "a2a7f1e/examples/bisup.toml";

/// The directory has the file as `node.toml`, and a copy of everything in `files`.
pub(crate) struct Node(TempDir);

impl Node {
    /// Only the UDP ports and the state directory differ from the fixture.
    pub(crate) fn new(name: &str) -> Self {
        let node = Self(tempfile::tempdir().unwrap());
        for entry in fs::read_dir(fixture("files")).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), node.0.path().join(entry.file_name())).unwrap();
        }
        let text = fs::read_to_string(fixture(name)).unwrap();
        let mut text = text.replace("/var/lib/trunkline", "state");
        let sockets =
            [":9899", " 9901", " 9902"].map(|port| (port, UdpSocket::bind("127.0.0.1:0")));
        for (written, socket) in &sockets {
            let free = socket.as_ref().unwrap().local_addr().unwrap().port();
            text = text.replace(written, &format!("{}{free}", &written[..1]));
        }
        fs::write(node.path("node.toml"), text).unwrap();
        node
    }

    /// Adds keys to `[node]`, and tables before it.
    pub(crate) fn with(self, keys: &str, tables: &str) -> Self {
        self.edit("[node]", &format!("{tables}\n[node]\n{keys}"));
        self
    }

    pub(crate) fn edit(&self, from: &str, to: &str) {
        let text = fs::read_to_string(self.path("node.toml")).unwrap();
        assert!(text.contains(from), "{text}");
        fs::write(self.path("node.toml"), text.replace(from, to)).unwrap();
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Puts a file where the node will find it.
    pub(crate) fn place(&self, name: &str, place: &str) {
        self.write(place, &fs::read_to_string(self.path(name)).unwrap());
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let binary = recording_binary().unwrap_or(env!("CARGO_BIN_EXE_trunkline").into());
        let mut command = Command::new(binary);
        command.args(line.split_whitespace()).current_dir(&self.0).stdin(Stdio::null());
        command.env("TRUNKLINE_CONFIG", "node.toml");
        command
    }

    pub(crate) fn status(&self, line: &str) -> Option<i32> {
        self.command(line).output().unwrap().status.code()
    }

    /// The exit status of a command, and each value that it prints with `--json`.
    pub(crate) fn outcome(&self, line: &str) -> Value {
        let output = self.command(line).arg("--json").output().unwrap();
        json!({"status": output.status.code(), "output": values(&output.stdout)})
    }

    /// What a command prints with `--json`. It must succeed.
    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        crate::process::json(&mut self.command(line))
    }

    pub(crate) fn spawn(&self, line: &str) -> Running {
        Running(self.command(line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap())
    }

    pub(crate) fn run(&self) -> Running {
        let mut node = self.spawn("run --with-parent node.toml");
        wait_until(|| {
            assert!(node.0.try_wait().unwrap().is_none(), "the node has ended");
            self.status("show links") == Some(0)
        });
        node
    }

    /// Starts neighbours that keep one call up, and waits until no reset is under way.
    pub(crate) fn hold_a_call(&self) -> Running {
        let neighbours = self.spawn("load node.toml --calls 1 --hold 5m --wait 1m");
        wait_until(|| self.json("show counters")["counters"]["calls_answered"] == 1);
        wait_until(|| {
            let trunks = self.json("show trunks")["trunks"].take();
            trunks.as_array().unwrap().iter().all(|trunk| trunk["state"] == "available")
        });
        neighbours
    }
}

/// The JSON values that follow one another in some text.
pub(crate) fn values(text: &[u8]) -> Vec<Value> {
    serde_json::Deserializer::from_slice(text).into_iter().map(Result::unwrap).collect()
}

/// Some members of an object.
pub(crate) fn pick(object: &Value, keys: &[&str]) -> Value {
    keys.iter().map(|&key| (key, object[key].clone())).collect()
}
