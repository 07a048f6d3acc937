//! `trunkline check`.

use std::path::PathBuf;

use serde_json::json;
use trunkline_control::config::NodeConfig;

use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The node file
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let config = match args.json.then(|| NodeConfig::read(&args.file)) {
        None => super::read_config(&args.file)?,
        Some(Ok(config)) => config,
        Some(Err(fault)) => {
            output::json(
                &json!({ "ok": false, "fault": fault, "faults": Vec::from_iter(fault.all()) }),
            )?;
            return Err(fault.into());
        }
    };
    let (dataplane, exchange) = (&config.blueprint, &config.blueprint.plan);
    let counts = [
        ("workers", exchange.workers().len()),
        ("ports", dataplane.ports.len()),
        ("links", dataplane.links.len()),
        ("trunks", exchange.trunks().len()),
        ("circuits", exchange.trunks().map(|(_, trunk)| trunk.cics().count()).sum()),
        ("prefixes", exchange.routes().prefixes()),
    ];
    if args.json {
        let mut report = json!({ "ok": true, "name": config.name, "warnings": config.warnings });
        counts.iter().for_each(|&(name, count)| report[name] = count.into());
        return Ok(output::json(&report)?);
    }
    let counts = counts.map(|(name, count)| format!("{name} {count}")).join(", ");
    Ok(output::text(&format!("node \"{}\" is in order: {counts}\n", config.name))?)
}
