//! `trunkline demo`: each node in a process of its own, and the generator as their neighbours in this one.

mod args;
mod child;
mod flow;
mod node_file;

use std::path::Path;

pub(crate) use args::Args;
use serde::Serialize;
use trunkline_control::config::NodeConfig;
use trunkline_dataplane::port::HAS_DPDK;
use trunkline_lab::bearer::Inventory;
use trunkline_lab::capture::CapturedMessage;
use trunkline_lab::generator::{Report, Traffic};

use self::args::{Driver, Protocol};
use self::child::{ChildNode, ChildSimulator};
use self::flow::Watcher;
use super::{bearer_sim, load};
use crate::failure::Failure;
use crate::output;

#[derive(Serialize)]
struct Outcome {
    #[serde(flatten)]
    report: Report,
    protocol: Protocol,
    workers: u16,
    /// The time that the node's workers spent on packets and queued messages.
    node_busy_seconds: f64,
    /// What the simulated bearer network did, and had left at the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    bearers: Option<Inventory>,
    /// The messages of the first call.
    flow: Vec<CapturedMessage>,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let directory = tempfile::Builder::new().prefix("trunkline-demo-").tempdir()?;
    let socket = (args.protocol == Protocol::Bicc).then(|| directory.path().join("bearer.sock"));
    let simulator = socket.as_deref().map(ChildSimulator::start).transpose()?;
    let (mut file, mut nodes) = start_nodes(args, directory.path())?;
    wait_for_backbone(&mut nodes)?;
    args.offer.apply(&mut file.load);
    let (mut traffic, config) =
        Traffic::prepare(&file, &node_file::calling_trunks(&file)).map_err(Failure::Input)?;
    traffic.first_alone = true;
    let watcher = Watcher::new(args.capture.as_deref())?;
    let taps = config.blueprint.ports.iter().map(|_| watcher.tap()).collect();
    let (report, _hardware) = load::generate(traffic, &config, taps)?;
    // Neither end of a memif may close it while the other still polls, so the node stops first.
    let rested = wait_for_backbone(&mut nodes);
    let node_busy_seconds = nodes.into_iter().map(ChildNode::stop).sum::<Result<_, _>>()?;

    let outcome = Outcome {
        report,
        protocol: args.protocol,
        workers: args.workers,
        node_busy_seconds,
        bearers: simulator.map(ChildSimulator::stop).transpose()?,
        flow: watcher.finish()?,
    };
    if args.json {
        output::json(&outcome)?;
    } else {
        let middle =
            if outcome.bearers.is_some() { "two nodes, with BICC between" } else { "node" };
        let bearers = outcome.bearers.as_ref().map(bearer_sim::describe).unwrap_or_default();
        output::text(&format!(
            "{}\n{}{bearers}",
            flow::ladder(&outcome.flow, middle),
            outcome.report
        ))?;
    }
    load::judge(&outcome.report).and(rested)
}

fn wait_for_backbone(nodes: &mut [ChildNode]) -> Result<(), Failure> {
    for node in nodes {
        if !node.wait_until_idle("backbone")? {
            return Err(Failure::Failed("the trunk between the demo's nodes is not idle".into()));
        }
    }
    Ok(())
}

fn start_nodes(args: &Args, directory: &Path) -> Result<(NodeConfig, Vec<ChildNode>), Failure> {
    let read = |name: String, text: &String| {
        let path = directory.join(name);
        std::fs::write(&path, text)?;
        let file = NodeConfig::read(&path).map_err(|fault| Failure::Input(fault.message))?;
        Ok::<_, Failure>((path, file))
    };
    let start = |driver| {
        let files = node_file::write(args, driver, directory)?;
        // A server is there before its client.
        let nodes = files.nodes.iter().enumerate().rev().map(|(place, text)| {
            let (path, file) = read(format!("node{place}.toml"), text)?;
            ChildNode::start(&path, &file)
        });
        Ok((read("whole.toml".into(), &files.whole)?.1, nodes.collect::<Result<_, _>>()?))
    };
    match args.port {
        Some(driver) => start(driver),
        // Workers that poll would take the cores from the control threads and the simulator.
        None if args.protocol == Protocol::Bicc => start(Driver::Udp),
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
