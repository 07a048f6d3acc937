//! `trunkline doctor`: checks a host against a node file, and changes nothing.

mod cores;
mod devices;
mod host;
mod hugepages;
mod report;
mod sockets;
mod state;

use std::path::PathBuf;

use trunkline_control::operator::{Request, ask};

use self::host::Host;
use self::report::Report;
use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The node file
    file: PathBuf,
    /// Read sys, proc and dev under this directory
    #[arg(long, value_name = "DIRECTORY", env = "TRUNKLINE_ROOT", default_value = "/")]
    root: PathBuf,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let config = super::read_config(&args.file)?;
    let host = Host::at(&args.root)?;
    // A node that runs already holds its own ports and hugepages.
    let is_running = ask(&config.state_dir, &Request::Workers).is_ok();
    let nics = devices::on_pci(&host, &config);

    let mut report = Report::default();
    devices::check(&host, &nics, &mut report);
    hugepages::check(&host, &config, (&nics, is_running), &mut report);
    cores::check(&host, &config, &nics, &mut report);
    sockets::check(&host, &config, is_running, &mut report);
    state::check(&config, is_running, &mut report);

    let is_ok = report.problems() == 0 && !(args.strict && report.warnings() > 0);
    if args.json {
        output::json(&report.to_json(&config.name, is_ok))?;
    } else {
        output::text(&report.to_string())?;
    }
    let failure = || Failure::Failed(format!("this host is not ready for \"{}\"", config.name));
    is_ok.then_some(()).ok_or_else(failure)
}
