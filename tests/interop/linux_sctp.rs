//! The node on a host whose kernel has SCTP of its own.

use tempfile::NamedTempFile;

use crate::support::guest::{Guest, INSMOD, USER_MODE_LINUX};
use crate::support::needs::{Need, lacks};
use crate::support::network::Namespace;
use crate::support::node::TRUNKLINE;
use crate::support::node_file::{kernel_port, link, transit};

#[test]
fn the_raw_port_refuses_to_start_and_says_why() {
    if lacks(&[Need::Namespaces, USER_MODE_LINUX, INSMOD]) {
        return;
    }
    let tables = kernel_port("host", "raw", "192.0.2.1")
        + &link("peer", "server", &["host"], &["192.0.2.2"]);
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, transit(&tables, &["peer"], 31)).unwrap();
    let namespace = Namespace::new();
    namespace.run("ip tuntap add dev tap0 mode tap; ip link set dev tap0 up");
    let script = format!(
        "cp '{}' /run/node.toml
         '{TRUNKLINE}' run /run/node.toml
         echo \"status $?, and done\"",
        file.path().display()
    );

    let mut guest = Guest::with_script(&namespace, &script);
    guest.console.wait_for_log("and done");

    let log = guest.console.stdout();
    assert!(log.contains("status 1,"));
    assert!(log.contains("port \"host\": the kernel's own SCTP is loaded"));
    assert!(log.contains("install sctp /bin/false") && log.contains("`udp` or `dpdk` driver"));
}
