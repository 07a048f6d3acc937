//! Node files for the tests, and running the generator on them.

use std::time::Duration;

use trunkline_lab::generator::{Progress, Report};
use trunkline_lab::network::{Faults, Network};

pub(crate) const DELAY: Faults =
    Faults { loss: 0.0, duplication: 0.0, reordering: 0.0, delay: Duration::from_millis(1) };

/// The example node, with these workers and circuits on each trunk.
pub(crate) fn transit(workers: u16, circuits: &str) -> String {
    let example = include_str!("../../../examples/transit.toml");
    example.replace("workers = 1", &format!("workers = {workers}")).replace("1-31,33-63", circuits)
}

/// The same on a simulated NIC. `address` is the node's, and the neighbours have the next two.
pub(crate) fn transit_on_ethernet(workers: u16, network: &str, keys: &str) -> String {
    let prefix = if network.contains(':') { 64 } else { 24 };
    let port = format!(
        "driver = 'dpdk'\ndevice = 'net_memif0,role=server'\naddress = '{network}1/{prefix}'\n{keys}"
    );
    transit(workers, "1-255")
        .replace("driver = \"udp\"\naddress = \"127.0.0.1:9899\"", &port)
        .replace("127.0.0.", network)
        .replace(", udp_port = 9901", "")
        .replace(", udp_port = 9902", "")
}

/// Runs until the generator has ended, and returns its report.
#[track_caller]
pub(crate) fn finish(net: &Network, progress: &Progress) -> Report {
    assert!(
        net.run_until(Duration::from_secs(3600), || progress.report().is_some()),
        "{:?}",
        progress.counts()
    );
    net.advance(Duration::from_secs(5));
    progress.report().unwrap().clone()
}

/// Places calls through the node of `file`, with these keys of `[load]`.
#[track_caller]
pub(crate) fn generate(net: &Network, file: &str, load: &str) -> Report {
    let (_generator, progress) = net.add_generator(&format!("{file}\n[load]\n{load}"));
    finish(net, &progress)
}

#[track_caller]
pub(crate) fn assert_completed(report: &Report, calls: u64) {
    assert_eq!((report.completed, report.failed, &report.problem), (calls, 0, &None), "{report}");
}
