//! usrsctp, the FreeBSD stack, as client and as server, in UDP and on raw IP.

use std::time::Duration;

use serde_json::Value;

use crate::support::needs::{Need, lacks};
use crate::support::network::{Namespace, join};
use crate::support::node::Node;
use crate::support::node_file::{kernel_port, link, transit};
use crate::support::peer::{CC, CIRCUITS, Program, USRSCTP};
use crate::support::process::Process;

pub(crate) const NEEDS: &[Need] = &[Need::Namespaces, Need::NoKernelSctp, CC, USRSCTP];
const CALLS: u64 = 500;

const IPV4: [&str; 2] = ["192.0.2.1", "192.0.2.2"];
const IPV6: [&str; 2] = ["2001:db8::1", "2001:db8::2"];

/// `peers/usrsctp_exchanges.c`, running.
pub(crate) struct Exchanges {
    pub(crate) process: Process,
    _program: Program,
}

impl Exchanges {
    pub(crate) fn start(namespace: &Namespace, arguments: &str) -> Self {
        let program = Program::compile("usrsctp_exchanges", &["usrsctp"]);
        let mut run = namespace.command(program.path());
        let process = Process::start("usrsctp", run.args(arguments.split_whitespace()));
        Self { process, _program: program }
    }

    /// Waits for its end. Returns the calls completed, and the longest time between two of them.
    pub(crate) fn finish(&mut self) -> (u64, Duration) {
        assert!(self.process.wait().success(), "usrsctp found a fault");
        let report: Value = serde_json::from_str(&self.process.stdout()).unwrap();
        let gap = Duration::from_secs_f64(report["longest_gap_seconds"].as_f64().unwrap());
        (report["completed"].as_u64().unwrap(), gap)
    }
}

fn complete_calls(driver: &str, peer_role: &str, [near, far]: [&str; 2]) {
    if lacks(NEEDS) {
        return;
    }
    let (home, abroad) = (Namespace::new(), Namespace::new());
    let length = if near.contains(':') { 64 } else { 24 };
    join(
        (&home, "wire", Some(&format!("{near}/{length}"))),
        (&abroad, "wire", Some(&format!("{far}/{length}"))),
    );
    let address = if driver == "udp" { format!("{near}:9899") } else { near.to_owned() };
    let role = if peer_role == "client" { "server" } else { "client" };
    let tables = kernel_port("wire", driver, &address) + &link("peer", role, &["wire"], &[far]);
    let node = Node::start(&home, &transit(&tables, &["peer"], CIRCUITS));

    let mut peer = Exchanges::start(&abroad, &format!("{driver} {peer_role} {CALLS} {near} {far}"));

    assert_eq!(peer.finish().0, CALLS);
    node.assert_switched(CALLS);
    assert_eq!(node.counter("sctp_established"), 1);
}

#[test]
fn client_in_udp() {
    complete_calls("udp", "client", IPV4);
}

#[test]
fn server_in_udp() {
    complete_calls("udp", "server", IPV4);
}

#[test]
fn client_on_raw_ipv4() {
    complete_calls("raw", "client", IPV4);
}

#[test]
fn server_on_raw_ipv4() {
    complete_calls("raw", "server", IPV4);
}

#[test]
fn client_on_raw_ipv6() {
    complete_calls("raw", "client", IPV6);
}

#[test]
fn server_on_raw_ipv6() {
    complete_calls("raw", "server", IPV6);
}
