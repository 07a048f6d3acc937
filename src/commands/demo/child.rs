//! The demo's node, as a process of its own.

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use trunkline_control::config::NodeConfig;
use trunkline_control::operator::{Request, Response, ask};

use crate::failure::Failure;

const START_PATIENCE: Duration = Duration::from_secs(60);

/// Dropping it kills the node.
pub(super) struct ChildNode {
    child: Child,
    state_dir: PathBuf,
}

impl ChildNode {
    /// Starts the node, and waits until it answers.
    pub(super) fn start(path: &Path, file: &NodeConfig) -> Result<Self, Failure> {
        let mut command = Command::new(std::env::current_exe()?);
        command
            .arg("run")
            .arg("--with-parent")
            .arg(path)
            .stdin(Stdio::null())
            .stdout(Stdio::null());
        if std::env::var_os("TRUNKLINE_LOG").is_none() {
            command.env("TRUNKLINE_LOG", "error");
        }
        // In a group of its own it outlives a Ctrl-C, until the generator has released its calls.
        let mut node =
            Self { child: command.process_group(0).spawn()?, state_dir: file.state_dir.clone() };
        let began = Instant::now();
        while ask(&node.state_dir, &Request::Workers).is_err() {
            if node.child.try_wait()?.is_some() || began.elapsed() > START_PATIENCE {
                return Err(Failure::Failed("the demo's node did not start".into()));
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        Ok(node)
    }

    /// Stops the node, and returns the time that its workers were busy.
    pub(super) fn stop(mut self) -> Result<f64, Failure> {
        let workers = ask(&self.state_dir, &Request::Workers)?;
        kill_process(Pid::from_child(&self.child), Signal::TERM).map_err(std::io::Error::from)?;
        match (self.child.wait()?, workers) {
            (status, Response::Workers(workers)) if status.success() => {
                Ok(workers.iter().map(|w| w.busy_seconds).sum())
            }
            (status, _) => Err(Failure::Failed(format!("the demo's node ended badly: {status}"))),
        }
    }
}

impl Drop for ChildNode {
    fn drop(&mut self) {
        // Both fail only if it has already ended.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
