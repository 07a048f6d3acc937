//! Hugepages: enough of them free, on the NUMA node of each NIC and of the workers.

use std::collections::BTreeMap;

use trunkline_control::config::NodeConfig;
use trunkline_dataplane::port::Driver;

use super::devices::{Nic, pci_address};
use super::host::Host;
use super::report::{Report, run_script};

/// The megabytes for DPDK itself, and for each queue's buffers at an MTU of 1,500.
const BASE_MEMORY: usize = 64;
const QUEUE_MEMORY: usize = 16;

pub(super) fn check(
    host: &Host,
    config: &NodeConfig,
    (nics, is_running): (&[Nic], bool),
    report: &mut Report,
) {
    if !config.dpdk.hugepages.unwrap_or(!nics.is_empty()) {
        return;
    }
    let mut needs = needs(config, nics);
    if let Some(node) = node_of_workers(host, config) {
        needs.entry(Some(node)).or_insert(BASE_MEMORY);
    }
    let counter = if is_running { "nr_hugepages" } else { "free_hugepages" };
    for (node, needed) in needs {
        let (pools, place, option) = match node {
            Some(node) => (
                format!("sys/devices/system/node/node{node}/hugepages"),
                format!("NUMA node {node}"),
                format!("--node {node} "),
            ),
            None => ("sys/kernel/mm/hugepages".into(), "the host".into(), String::new()),
        };
        let available = megabytes(host, &pools, counter);
        let state = if is_running { "reserved" } else { "free" };
        let found = format!("{place} has {available} MB {state}, and the node needs {needed} MB");
        if available >= needed {
            report.ok("hugepages", found);
        } else {
            // What other programs have taken must stay reserved too.
            let total = needed + megabytes(host, &pools, "nr_hugepages").saturating_sub(available);
            report.problem("hugepages", found, &run_script(&format!("hugepages {option}{total}")));
        }
    }
}

/// The megabytes needed on each NUMA node. A device that is on none can use any.
fn needs(config: &NodeConfig, nics: &[Nic]) -> BTreeMap<Option<usize>, usize> {
    let workers = config.blueprint.plan.workers().len();
    let mut needs = BTreeMap::new();
    for port in &config.blueprint.ports {
        let Driver::Dpdk { device, queues, .. } = &port.driver else { continue };
        let usual = if pci_address(device).is_some() { workers } else { 1 };
        let queues = queues.map_or(usual, usize::from).min(workers);
        let node = nics.iter().find(|nic| nic.port == port.name).and_then(|nic| nic.node);
        *needs.entry(node).or_insert(BASE_MEMORY) +=
            QUEUE_MEMORY * queues * usize::from(port.mtu).div_ceil(1500);
    }
    needs
}

/// If the workers share a NUMA node, DPDK keeps its own data there.
fn node_of_workers(host: &Host, config: &NodeConfig) -> Option<usize> {
    let cores = config.cores.as_ref().filter(|cores| !cores.is_empty())?;
    host.cores("sys/devices/system/node/has_memory").into_iter().find(|node| {
        let near = host.cores(&format!("sys/devices/system/node/node{node}/cpulist"));
        cores.iter().all(|core| near.contains(core))
    })
}

/// Sums a counter over the pools of every page size.
fn megabytes(host: &Host, pools: &str, counter: &str) -> usize {
    let kilobytes = |name: &String| {
        let size: usize = name.strip_prefix("hugepages-")?.strip_suffix("kB")?.parse().ok()?;
        Some(size * host.number(&format!("{pools}/{name}/{counter}"))?)
    };
    host.names(pools).iter().filter_map(kilobytes).sum::<usize>() / 1024
}
