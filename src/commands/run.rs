//! `trunkline run`.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use rustix::process::{Signal, set_parent_process_death_signal};
use trunkline_control::{Extras, Node};

use crate::failure::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The node file
    file: PathBuf,
    /// Stop when the process that started this one ends
    #[arg(long, hide = true)]
    with_parent: bool,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    if args.with_parent {
        set_parent_process_death_signal(Some(Signal::TERM)).map_err(std::io::Error::from)?;
    }
    let config = super::read_config(&args.file)?;
    let terminated = super::termination()?;
    let mut node = Node::start(&config, Extras::default())?;
    tracing::info!("node \"{}\" is running", config.name);
    tracing::info!(
        "the bearer driver is \"none\": signalling only, with no connection or continuity check made"
    );
    node.run_until(|| terminated.load(Ordering::Relaxed))?;
    node.stop()?;
    tracing::info!("node \"{}\" has stopped", config.name);
    Ok(())
}
