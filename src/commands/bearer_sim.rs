//! `trunkline bearer-sim`.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use trunkline_control::config::Span;
use trunkline_lab::bearer::{Inventory, Options, Server, Simulator};

use super::ExitWithParent;
use crate::failure::Failure;
use crate::output;

/// The most steps that read what the nodes wrote before the simulator was told to stop.
const LAST_STEPS: usize = 1000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The Unix socket to listen on, which the nodes name under [bearer]
    socket: PathBuf,
    /// How many switching nodes each bearer crosses
    #[arg(long, value_name = "N", default_value = "2", value_parser = clap::value_parser!(u8).range(1..))]
    switches: u8,
    /// How many 64 kbit/s each can carry [default: no limit]
    #[arg(long, value_name = "N")]
    capacity: Option<u64>,
    /// How many bearers stay idle after their calls, for reuse
    #[arg(long, value_name = "N", default_value = "0")]
    idle: u16,
    /// How long they stay
    #[arg(long, value_name = "TIME", default_value = "30s")]
    idle_time: Span,
    /// Have the end that waits for a forward bearer ask to be told when it is connected
    #[arg(long)]
    notify: bool,
    /// The share of bearers whose set-up fails, in percent
    #[arg(long, value_name = "PERCENT", default_value = "0")]
    fail: f64,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    exit_with_parent: ExitWithParent,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    if !(0.0..=100.0).contains(&args.fail) {
        return Err(Failure::Input("--fail is a percentage; choose from 0 to 100".into()));
    }
    args.exit_with_parent.apply()?;
    let terminated = super::termination()?;
    let mut simulator = Simulator::new(Options {
        switches: vec![args.capacity.unwrap_or(u64::MAX); args.switches.into()],
        idle: args.idle.into(),
        idle_time: args.idle_time.0,
        notify: args.notify,
        failures: args.fail / 100.0,
        ..Options::default()
    });
    let path = args.socket.display();
    let mut server = Server::bind(&args.socket)
        .map_err(|error| Failure::Failed(format!("cannot listen on {path}: {error}")))?;
    tracing::info!("the simulated bearer network listens on {path}");
    while !terminated.load(Ordering::Relaxed) {
        server.step(&mut simulator);
    }
    (0..LAST_STEPS).find(|_| !server.step(&mut simulator));
    if args.json {
        return Ok(output::json(&simulator.inventory())?);
    }
    Ok(output::text(&describe(&simulator.inventory()))?)
}

pub(super) fn describe(
    Inventory { terminations, bearers, idle, set_up, reused }: &Inventory,
) -> String {
    format!(
        "bearers    simulated: {set_up} set up, {reused} reused; left: {bearers} busy, {idle} idle, {terminations} terminations\n"
    )
}
