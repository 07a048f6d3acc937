//! Looking for hugepages on the NUMA nodes that DPDK will take them from. Where it finds none, it
//! aborts the process or reports that a device is missing.

use std::fs;
use std::path::Path;

use super::Problem;

/// DPDK keeps a device's data on the device's node, and its own on that of its cores if they share one.
pub(super) fn check_hugepages<'a>(
    addresses: impl Iterator<Item = &'a str>,
    cores: &[usize],
) -> Result<(), Problem> {
    let mut nodes = cores.iter().map(|&core| node_of_core(core));
    let shared = nodes.next().flatten().filter(|&first| nodes.all(|node| node == Some(first)));
    let devices = addresses.filter_map(|address| Some((node_of_device(address)?, address)));
    let mut users = devices.chain(shared.map(|node| (node, "the workers")));
    match users.find(|&(node, _)| free_pages(node) == Some(0)) {
        None => Ok(()),
        Some((node, user)) => Err(Problem::Dpdk(format!(
            "there are no free hugepages on NUMA node {node}, for {user}; \
             `trunkline doctor` says how many to reserve"
        ))),
    }
}

/// DPDK and sysfs name a PCI device with its domain, in lower case.
pub(super) fn full_name(name: &str) -> String {
    let domain = if name.matches(':').count() == 1 { "0000:" } else { "" };
    format!("{domain}{name}").to_lowercase()
}

fn node_of_device(address: &str) -> Option<usize> {
    number(format!("/sys/bus/pci/devices/{}/numa_node", full_name(address)))
}

fn node_of_core(core: usize) -> Option<usize> {
    let mut entries = fs::read_dir(format!("/sys/devices/system/cpu/cpu{core}")).ok()?.flatten();
    entries.find_map(|entry| entry.file_name().to_str()?.strip_prefix("node")?.parse().ok())
}

fn free_pages(node: usize) -> Option<usize> {
    let pools = fs::read_dir(format!("/sys/devices/system/node/node{node}/hugepages")).ok()?;
    pools.flatten().map(|pool| number(pool.path().join("free_hugepages"))).sum()
}

fn number(path: impl AsRef<Path>) -> Option<usize> {
    fs::read_to_string(path).ok()?.trim().parse().ok()
}
