//! `trunkline run`.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use trunkline_control::{Extras, Node};

use crate::failure::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The node file
    file: PathBuf,
    #[command(flatten)]
    parentage: super::Parentage,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    args.parentage.apply()?;
    let config = super::read_config(&args.file)?;
    let terminated = super::termination()?;
    let mut node = Node::start(&config, Extras::default())?;
    tracing::info!("node \"{}\" is running", config.name);
    if config.bearer.is_none() {
        tracing::info!(
            "the bearer driver is \"none\": signalling only, with no connection or continuity check made"
        );
    }
    node.run_until(|| terminated.load(Ordering::Relaxed))?;
    node.stop()?;
    tracing::info!("node \"{}\" has stopped", config.name);
    Ok(())
}
