//! `trunkline demo`: a node in a process of its own, and the generator as its neighbours in this one.

mod child;
mod flow;
mod node_file;

use std::path::{Path, PathBuf};

use serde::Serialize;
use trunkline_control::config::NodeConfig;
use trunkline_dataplane::port::HAS_DPDK;
use trunkline_lab::capture::Sighting;
use trunkline_lab::generator::{Report, Traffic};

use self::child::ChildNode;
use self::flow::Watcher;
use super::load::{self, Offer};
use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The protocol between the nodes
    #[arg(long, value_name = "P", default_value = "isup")]
    protocol: Protocol,
    /// The driver: dpdk joins the processes by memif [default: dpdk if it can be had, else udp]
    #[arg(long)]
    port: Option<Driver>,
    /// The node's workers
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..=64))]
    workers: u16,
    #[command(flatten)]
    offer: Offer,
    /// Write every frame to a pcap file, which slows the generator
    #[arg(long, value_name = "FILE")]
    capture: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
enum Protocol {
    Isup,
    Q767,
}

impl Protocol {
    fn name(self) -> &'static str {
        match self {
            Self::Isup => "isup",
            Self::Q767 => "q767",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Driver {
    Dpdk,
    Udp,
}

#[derive(Serialize)]
struct Outcome {
    #[serde(flatten)]
    report: Report,
    protocol: Protocol,
    workers: u16,
    /// The time that the node's workers spent on packets and mail.
    node_busy_seconds: f64,
    /// The messages of the first call.
    flow: Vec<Sighting>,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let directory = tempfile::Builder::new().prefix("trunkline-demo-").tempdir()?;
    let (mut file, node) = start_node(args, directory.path())?;
    args.offer.apply(&mut file.load);
    let (mut traffic, config) =
        Traffic::prepare(&file, &node_file::calling_trunks(&file)).map_err(Failure::Input)?;
    traffic.first_alone = true;
    let watcher = Watcher::new(args.capture.as_deref())?;
    let taps = config.blueprint.ports.iter().map(|_| watcher.tap()).collect();
    let (report, hardware) = load::generate(traffic, &config, taps)?;
    // Neither end of a memif may close it while the other still polls, so the node stops first.
    let node_busy_seconds = node.stop()?;
    drop(hardware);

    let outcome = Outcome {
        report,
        protocol: args.protocol,
        workers: args.workers,
        node_busy_seconds,
        flow: watcher.finish()?,
    };
    if args.json {
        output::json(&outcome)?;
    } else {
        output::text(&format!("{}\n{}", flow::ladder(&outcome.flow), outcome.report))?;
    }
    load::judge(&outcome.report)
}

fn start_node(args: &Args, directory: &Path) -> Result<(NodeConfig, ChildNode), Failure> {
    let start = |driver| {
        let path = directory.join("node.toml");
        std::fs::write(&path, node_file::write(args, driver, directory)?)?;
        let file = NodeConfig::read(&path).map_err(|fault| Failure::Input(fault.message))?;
        let node = ChildNode::start(&path, &file)?;
        Ok((file, node))
    };
    match args.port {
        Some(driver) => start(driver),
        None if !HAS_DPDK => {
            eprintln!("This program was built without DPDK, so the demo uses the udp driver.");
            start(Driver::Udp)
        }
        None => start(Driver::Dpdk).or_else(|_| {
            eprintln!("DPDK does not start on this host, so the demo uses the udp driver.");
            start(Driver::Udp)
        }),
    }
}
