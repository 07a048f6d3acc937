//! Running the binary, on node files of the tests' own.

#[path = "process.rs"]
mod process;

use std::net::UdpSocket;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) use self::process::{Running, ends_with, json, wait_until};

pub(crate) const EXAMPLE: &str = include_str!("../../examples/transit.toml");

pub(crate) fn trunkline(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_trunkline"));
    command.args(arguments).env_remove("TRUNKLINE_CONFIG").stdin(Stdio::null());
    command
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
        Self::example_with("", "")
    }

    /// The same, with further keys of `[node]` and further tables.
    pub(crate) fn example_with(keys: &str, tables: &str) -> Self {
        let sockets = [":9899", "= 9901", "= 9902"]
            .map(|port| (port, UdpSocket::bind("127.0.0.1:0").unwrap()));
        let text = EXAMPLE.replace("workers = 1", &format!("workers = 1\n{keys}")) + tables;
        Self::new(&sockets.iter().fold(text, |text, (written, socket)| {
            let free = socket.local_addr().unwrap().port().to_string();
            text.replace(written, &(written.trim_end_matches(char::is_numeric).to_owned() + &free))
        }))
    }

    #[track_caller]
    pub(crate) fn edit(&self, from: &str, to: &str) {
        let text = std::fs::read_to_string(&self.path).unwrap();
        assert!(text.contains(from), "{text}");
        std::fs::write(&self.path, text.replace(from, to)).unwrap();
    }

    pub(crate) fn beside(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub(crate) fn run(&self) -> Running {
        self.run_as(trunkline(&["run", "--with-parent", &self.path]).stderr(Stdio::null()))
    }

    /// Starts a command that runs the node, and waits until that answers.
    pub(crate) fn run_as(&self, command: &mut Command) -> Running {
        let node = Running(command.spawn().unwrap());
        wait_until(|| self.command(&["show", "links"]).output().unwrap().status.success());
        node
    }

    #[track_caller]
    pub(crate) fn show(&self, subject: &str) -> Value {
        json(&mut self.command(&["show", subject]))[subject].take()
    }

    /// The trunks that `route` gives for a number and its options, in order.
    #[track_caller]
    pub(crate) fn trunks_for(&self, arguments: &str) -> String {
        let route = json(self.command(&["route"]).args(arguments.split(' ')))["route"].take();
        let names = route["trunks"].as_array().unwrap().iter().map(|trunk| &trunk["name"]);
        Vec::from_iter(names.map(|name| name.as_str().unwrap())).join(" ")
    }

    pub(crate) fn write(&self, name: &str, octets: impl AsRef<[u8]>) {
        std::fs::write(self.beside(name), octets).unwrap();
    }

    /// What `check` warns of.
    #[track_caller]
    pub(crate) fn warnings(&self) -> String {
        ends_with(0, &mut trunkline(&["check", &self.path])).1
    }

    #[track_caller]
    pub(crate) fn assert_refused(&self, words: &str) {
        let (_, error) = ends_with(2, &mut trunkline(&["check", &self.path]));
        assert!(error.contains(words), "{error}");
    }

    pub(crate) fn counter(&self, name: &str) -> u64 {
        self.show("counters")[name].as_u64().unwrap()
    }

    pub(crate) fn has_alarm(&self, kind: &str) -> bool {
        self.show("alarms")["standing"]
            .as_array()
            .unwrap()
            .iter()
            .any(|alarm| alarm["kind"] == kind)
    }

    pub(crate) fn record_files(&self) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(self.beside("state/records")).unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths
    }

    /// Every file must be closed, and every line whole.
    pub(crate) fn records(&self) -> Vec<Value> {
        let texts = self.record_files().into_iter().map(|path| {
            assert_eq!(path.extension().unwrap(), "jsonl");
            std::fs::read_to_string(path).unwrap()
        });
        texts.collect::<String>().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Runs the generator to its end, and returns its report.
    pub(crate) fn generate(&self, options: &[&str]) -> Value {
        self.load(options).report()
    }

    /// Starts the generator, as the node's neighbours.
    pub(crate) fn load(&self, options: &[&str]) -> Running {
        let mut load = trunkline(&["load", &self.path]);
        Running(
            load.args(options)
                .arg("--json")
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = trunkline(arguments);
        command.args(["-c", &self.path]);
        command
    }
}
