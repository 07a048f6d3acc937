//! Nodes and generators, driven through the command line as an operator would.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use super::network::Namespace;
use super::process::{Process, command, output_of};
use super::wait_until;

pub(crate) const TRUNKLINE: &str = env!("CARGO_BIN_EXE_trunkline");

/// A node file in a directory of its own, where the node also keeps its state.
struct Home(TempDir);

impl Home {
    fn new(text: &str) -> Self {
        let home = Self(TempDir::new().unwrap());
        std::fs::write(home.file(), text).unwrap();
        home
    }

    fn file(&self) -> PathBuf {
        self.0.path().join("node.toml")
    }
}

/// `trunkline run`. Dropping it kills the node with no warning to its peers.
pub(crate) struct Node {
    _process: Process,
    home: Home,
}

impl Node {
    pub(crate) fn start(namespace: &Namespace, file: &str) -> Self {
        let home = Home::new(file);
        let mut process =
            Process::start("the node", namespace.command(TRUNKLINE).arg("run").arg(home.file()));
        process.wait_for_log("is running");
        Self { _process: process, home }
    }

    /// An operator's command to this node, such as `block west 1-5`.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut operator = command(TRUNKLINE);
        operator.args(line.split_whitespace()).arg("-c").arg(self.home.file());
        operator
    }

    /// Gives a command, which must succeed, and returns what it prints.
    #[track_caller]
    pub(crate) fn order(&self, line: &str) -> String {
        output_of(&mut self.command(line))
    }

    /// Shows a subject, which its arguments may follow.
    pub(crate) fn show(&self, what: &str) -> Value {
        let subject = what.split(' ').next().unwrap();
        let json = self.order(&format!("show {what} --json"));
        serde_json::from_str::<Value>(&json).unwrap()[subject].take()
    }

    #[track_caller]
    pub(crate) fn counter(&self, name: &str) -> u64 {
        self.show("counters")[name].as_u64().unwrap_or_else(|| panic!("no counter is named {name}"))
    }

    /// Waits until `more` further calls have been answered.
    #[track_caller]
    pub(crate) fn wait_for_calls(&self, more: u64) {
        let goal = self.counter("calls_answered") + more;
        wait_until("calls are answered", || self.counter("calls_answered") >= goal);
    }

    /// Waits until the link in this place of the file is active, or until it is not.
    #[track_caller]
    pub(crate) fn wait_for_link(&self, place: usize, active: bool) -> Duration {
        wait_until(if active { "the link is active" } else { "the link fails" }, || {
            (self.show("links")[place]["state"] == "active") == active
        })
    }

    #[track_caller]
    pub(crate) fn wait_until_idle(&self) {
        wait_until("every circuit is idle", || {
            let trunks = self.show("trunks");
            trunks.as_array().unwrap().iter().all(|trunk| trunk["idle"] == trunk["circuits"])
        });
    }

    /// Checks that it switched exactly `calls`, and lost and recovered nothing above SCTP.
    #[track_caller]
    pub(crate) fn assert_switched(&self, calls: u64) {
        self.wait_until_idle();
        let counters = self.show("counters");
        for name in ["calls_in", "calls_out", "calls_answered"] {
            assert_eq!(counters[name], calls, "{name}");
        }
        self.assert_no_faults();
    }

    /// Checks that it lost and recovered nothing above SCTP.
    #[track_caller]
    pub(crate) fn assert_no_faults(&self) {
        let counters = self.show("counters");
        let faults = ["drop_isup", "drop_m3ua", "malformed", "m3ua_errors_out", "circuit_resets"];
        for (name, value) in counters.as_object().unwrap() {
            let is_timer = name.starts_with('t') && name.ends_with("_expired");
            if is_timer || faults.iter().any(|fault| name.starts_with(fault)) {
                assert_eq!(value, 0, "{name}");
            }
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            return;
        }
        for subject in ["links", "trunks", "counters"] {
            if let Ok(output) = self.command(&format!("show {subject}")).output() {
                eprintln!("{}", String::from_utf8_lossy(&output.stdout));
            }
        }
    }
}

/// `trunkline load`.
pub(crate) struct Generator {
    pub(crate) process: Process,
    _home: Home,
}

impl Generator {
    pub(crate) fn start(namespace: &Namespace, file: &str, options: &str) -> Self {
        let home = Home::new(file);
        let mut load = namespace.command(TRUNKLINE);
        load.arg("load").arg(home.file()).args(["--json", "--wait", "80s"]);
        load.args(options.split_whitespace());
        Self { process: Process::start("the generator", &mut load), _home: home }
    }

    /// Waits for the end of its run.
    #[track_caller]
    pub(crate) fn report(&mut self) -> Report {
        self.process.wait();
        Report(serde_json::from_str(&self.process.stdout()).expect("the generator left no report"))
    }

    /// Has it place no more calls, and release those that are up.
    #[track_caller]
    pub(crate) fn stop(&mut self) -> Report {
        self.process.terminate();
        self.report()
    }
}

/// What `load --json` and `demo --json` print.
pub(crate) struct Report(pub(crate) Value);

impl Report {
    pub(crate) fn count(&self, key: &str) -> u64 {
        self.0[key].as_u64().unwrap()
    }

    /// Checks that every call was completed, and returns how many there were.
    #[track_caller]
    pub(crate) fn flawless(&self) -> u64 {
        let is_clean = self.count("failed") + self.count("unexpected") == 0;
        assert!(is_clean && self.0["problem"].is_null(), "{}", self.0);
        assert_eq!(self.count("completed"), self.count("attempted"), "{}", self.0);
        self.count("completed")
    }

    /// The longest that a call took from when it was due to its answer.
    pub(crate) fn longest_wait(&self) -> Duration {
        Duration::from_secs_f64(self.0["latency_us"]["max"].as_f64().unwrap() / 1e6)
    }
}
