//! The demo's nodes and its bearer simulator, each as a process of its own.

use std::io::Read;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use trunkline_control::config::NodeConfig;
use trunkline_control::operator::{Request, Response, ask};
use trunkline_lab::bearer::Inventory;

use crate::failure::Failure;

const START_TIMEOUT: Duration = Duration::from_secs(60);
const IDLE_TIMEOUT: Duration = Duration::from_secs(10);

/// Dropping it kills the process.
struct Process {
    child: Child,
    role: &'static str,
}

impl Process {
    fn start(role: &'static str, arguments: &[&str], path: &Path) -> Result<Self, Failure> {
        let mut command = Command::new(std::env::current_exe()?);
        command
            .args(arguments)
            .arg("--with-parent")
            .arg(path)
            .stdin(Stdio::null())
            .stdout(Stdio::piped());
        if std::env::var_os("TRUNKLINE_LOG").is_none() {
            command.env("TRUNKLINE_LOG", "error");
        }
        // In a group of its own it outlives a Ctrl-C, until the generator has released its calls.
        Ok(Self { child: command.process_group(0).spawn()?, role })
    }

    /// Returns whether `is_so` came true in time.
    fn wait_until(&mut self, timeout: Duration, is_so: impl Fn() -> bool) -> Result<bool, Failure> {
        let began = Instant::now();
        while !is_so() {
            if self.child.try_wait()?.is_some() || began.elapsed() > timeout {
                return Ok(false);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        Ok(true)
    }

    fn started(mut self, is_ready: impl Fn() -> bool) -> Result<Self, Failure> {
        let failure = Failure::Failed(format!("the demo's {} did not start", self.role));
        self.wait_until(START_TIMEOUT, is_ready)?.then_some(self).ok_or(failure)
    }

    /// Returns what it printed.
    fn stop(mut self) -> Result<String, Failure> {
        kill_process(Pid::from_child(&self.child), Signal::TERM).map_err(std::io::Error::from)?;
        let mut printed = String::new();
        self.child
            .stdout
            .take()
            .map(|mut stdout| stdout.read_to_string(&mut printed))
            .transpose()?;
        match self.child.wait()? {
            status if status.success() => Ok(printed),
            status => {
                Err(Failure::Failed(format!("the demo's {} ended badly: {status}", self.role)))
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if it has already ended.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

pub(super) struct ChildNode {
    process: Process,
    state_dir: PathBuf,
}

impl ChildNode {
    /// Starts the node, and waits until it answers.
    pub(super) fn start(path: &Path, file: &NodeConfig) -> Result<Self, Failure> {
        let answers = || ask(&file.state_dir, &Request::Workers).is_ok();
        Ok(Self {
            process: Process::start("node", &["run"], path)?.started(answers)?,
            state_dir: file.state_dir.clone(),
        })
    }

    /// Waits until a trunk's circuits are idle: at first they are reset, and at last released.
    pub(super) fn wait_until_idle(&mut self, trunk: &str) -> Result<bool, Failure> {
        self.process.wait_until(IDLE_TIMEOUT, || match ask(&self.state_dir, &Request::Trunks) {
            Ok(Response::Trunks(trunks)) => {
                trunks.iter().all(|view| view.name != trunk || view.idle == view.circuits)
            }
            _ => false,
        })
    }

    /// Stops the node, and returns the time that its workers were busy.
    pub(super) fn stop(self) -> Result<f64, Failure> {
        let answer = ask(&self.state_dir, &Request::Workers)?;
        self.process.stop()?;
        match answer {
            Response::Workers(workers) => {
                Ok(workers.iter().map(|worker| worker.busy_seconds).sum())
            }
            other => Err(Failure::Failed(format!("the node answered {other:?}"))),
        }
    }
}

pub(super) struct ChildSimulator(Process);

impl ChildSimulator {
    pub(super) fn start(socket: &Path) -> Result<Self, Failure> {
        Process::start("bearer simulator", &["bearer-sim", "--json"], socket)?
            .started(|| socket.exists())
            .map(Self)
    }

    pub(super) fn stop(self) -> Result<Inventory, Failure> {
        Ok(serde_json::from_str(&self.0.stop()?).map_err(std::io::Error::from)?)
    }
}
