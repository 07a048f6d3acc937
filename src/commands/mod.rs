//! One file for each subcommand.

pub(crate) mod bearer_sim;
pub(crate) mod check;
pub(crate) mod decode;
pub(crate) mod demo;
pub(crate) mod doctor;
pub(crate) mod load;
pub(crate) mod maintain;
pub(crate) mod manual;
pub(crate) mod reload;
pub(crate) mod route;
pub(crate) mod run;
pub(crate) mod show;
pub(crate) mod trace;
mod traffic;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustix::process::{Signal, set_parent_process_death_signal};
use signal_hook::consts::{SIGINT, SIGTERM};
use trunkline_control::config::{self, NodeConfig};
use trunkline_control::operator::{self, Request, Response};

use crate::failure::Failure;

/// How a command finds a running node, and how it prints.
#[derive(clap::Args)]
pub(crate) struct Target {
    /// The node's file
    #[arg(short, long, value_name = "FILE", global = true)]
    #[arg(env = "TRUNKLINE_CONFIG", default_value = "/etc/trunkline/node.toml")]
    config: PathBuf,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

impl Target {
    fn ask(&self, request: &Request) -> Result<Response, Failure> {
        match operator::ask(&config::state_dir_of(&self.config)?, request)? {
            refusal @ (Response::Refused(_) | Response::Failed(_)) => {
                Err(Failure::from_response(refusal))
            }
            response => Ok(response),
        }
    }
}

/// How a command that the demo starts ends with it.
#[derive(clap::Args)]
struct ExitWithParent {
    /// Stop when the process that started this one ends
    #[arg(long, hide = true)]
    with_parent: bool,
}

impl ExitWithParent {
    fn apply(&self) -> std::io::Result<()> {
        Ok(set_parent_process_death_signal(self.with_parent.then_some(Signal::TERM))?)
    }
}

/// Reads a file that is to be run, and prints its warnings.
fn read_config(path: &Path) -> Result<NodeConfig, Failure> {
    let config = NodeConfig::read(path)?;
    config.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(config)
}

/// A flag that SIGTERM or SIGINT sets. A second signal ends the process at once.
fn termination() -> std::io::Result<Arc<AtomicBool>> {
    let flag = Arc::<AtomicBool>::default();
    for signal in [SIGTERM, SIGINT] {
        signal_hook::flag::register_conditional_shutdown(signal, 1, flag.clone())?;
        signal_hook::flag::register(signal, flag.clone())?;
    }
    Ok(flag)
}
