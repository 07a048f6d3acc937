//! The DPDK port's own Ethernet and IP against the Linux kernel's, as ping and tshark see them.

use std::path::PathBuf;

use tempfile::TempDir;

use crate::support::guest::{Guest, INSMOD, USER_MODE_LINUX};
use crate::support::needs::{Need, TSHARK, lacks};
use crate::support::network::{Namespace, join};
use crate::support::node::{Generator, Node};
use crate::support::node_file::{dpdk_port, kernel_port, link, transit, transit_over};
use crate::support::process::Process;
use crate::support::wait_until;
use crate::tshark::frames;

const PING: Need = Need::Program("ping", "iputils-ping");
const NEEDS: &[Need] = &[Need::Namespaces, Need::NoKernelSctp, TSHARK, PING];
const NODE_MAC: &str = "02:00:00:00:00:01";
const CALLS: u64 = 300;
const CIRCUITS: u32 = 256;

/// The addresses of one IP version: the node and its neighbour on one network, and that
/// neighbour and a peer on another.
struct ExchangeConfig {
    length: u8,
    node: &'static str,
    neighbour: &'static str,
    router: &'static str,
    peer: &'static str,
}

const IPV4: ExchangeConfig = ExchangeConfig {
    length: 24,
    node: "192.0.2.10",
    neighbour: "192.0.2.2",
    router: "203.0.113.1",
    peer: "203.0.113.2",
};
const IPV6: ExchangeConfig = ExchangeConfig {
    length: 64,
    node: "2001:db8::10",
    neighbour: "2001:db8::2",
    router: "2001:db8:1::1",
    peer: "2001:db8:1::2",
};

impl ExchangeConfig {
    fn with_length(&self, address: &str) -> String {
        format!("{address}/{}", self.length)
    }

    /// The namespaces of the node and of its neighbour.
    fn network(&self) -> (Namespace, Namespace) {
        let (home, next_door) = (Namespace::new(), Namespace::new());
        join((&home, "wire", None), (&next_door, "wire", Some(&self.with_length(self.neighbour))));
        home.run(&format!("ip link set dev wire address {NODE_MAC}"));
        (home, next_door)
    }

    fn node_file(&self, port_keys: &str, peer: &str) -> String {
        file_around(dpdk_port("wire", &self.with_length(self.node)) + port_keys, peer)
    }

    /// Places calls from a `raw` port, so that the kernel's IP carries them.
    fn place_calls(&self, node: &Node, (namespace, address): (&Namespace, &str)) {
        let mirrored = file_around(kernel_port("wire", "raw", self.node), address);
        let mut generator = Generator::start(namespace, &mirrored, &format!("--calls {CALLS}"));
        assert_eq!(generator.report().flawless(), CALLS);
        node.assert_switched(CALLS);
    }
}

fn file_around(port: String, peer: &str) -> String {
    transit(&(port + &link("peer", "server", &["wire"], &[peer])), &["peer"], CIRCUITS)
}

/// The frames on an interface, written to a file as they pass.
struct Capture {
    _dumpcap: Process,
    file: PathBuf,
    _directory: TempDir,
}

impl Capture {
    fn start(namespace: &Namespace, interface: &str) -> Self {
        let directory = TempDir::new().unwrap();
        let file = directory.path().join("frames.pcapng");
        let mut dumpcap = namespace.command("dumpcap");
        dumpcap.args(["-q", "-a", "duration:300", "-i", interface, "-w"]).arg(&file);
        let mut dumpcap = Process::start("dumpcap", &mut dumpcap);
        dumpcap.wait_for_log("File:");
        Self { _dumpcap: dumpcap, file, _directory: directory }
    }

    /// Waits for frames of the node that pass `filter`, and checks `fields` in all of them.
    #[track_caller]
    fn expect(&self, filter: &str, fields: &[(&str, &str)]) {
        let (names, values): (Vec<_>, Vec<_>) = fields.iter().copied().unzip();
        let mut found = Vec::new();
        wait_until(&format!("the node sends {filter}"), || {
            found = frames(&self.file, &format!("eth.src == {NODE_MAC} && ({filter})"), &names);
            !found.is_empty()
        });
        found.iter().for_each(|frame| assert_eq!(frame, &values, "{names:?} of {filter}"));
    }
}

/// Pings with an empty neighbour cache, so that the kernel must ask for the node's address.
fn ping(namespace: &Namespace, node: &str) {
    namespace.run("ip neighbour flush dev wire");
    // The odd size tests the checksum's last octet, and the large one nearly fills a frame.
    for size in [57, 1452] {
        let output = namespace.run(&format!("ping -n -c 2 -i 0.1 -w 60 -s {size} {node}"));
        assert!(!output.contains("wrong data") && !output.contains("BAD CHECKSUM"), "{output}");
    }
    assert!(namespace.run(&format!("ip neighbour show {node}")).contains(NODE_MAC));
}

#[test]
fn ipv4_has_arp_ping_and_dscp() {
    if lacks(NEEDS) {
        return;
    }
    let (home, next_door) = IPV4.network();
    let capture = Capture::start(&next_door, "wire");
    let node = Node::start(&home, &IPV4.node_file("dscp = 46", IPV4.neighbour));

    ping(&next_door, IPV4.node);
    IPV4.place_calls(&node, (&next_door, IPV4.neighbour));
    drop(node);

    let sender = ("arp.src.proto_ipv4", IPV4.node);
    capture.expect("arp.isgratuitous", &[sender, ("eth.dst", "ff:ff:ff:ff:ff:ff")]);
    capture.expect("arp.opcode == 2", &[sender, ("arp.src.hw_mac", NODE_MAC)]);
    capture.expect(
        "sctp",
        &[("ip.dsfield.dscp", "46"), ("ip.checksum.status", "1"), ("sctp.checksum.status", "1")],
    );
}

#[test]
fn ipv6_has_neighbour_discovery_ping_and_dscp() {
    if lacks(NEEDS) {
        return;
    }
    let (home, next_door) = IPV6.network();
    let capture = Capture::start(&next_door, "wire");
    let node = Node::start(&home, &IPV6.node_file("dscp = 26", IPV6.neighbour));

    ping(&next_door, IPV6.node);
    IPV6.place_calls(&node, (&next_door, IPV6.neighbour));
    drop(node);

    // RFC 4861 7.2.6: an advertisement to all nodes overrides, and must not claim to be solicited.
    capture.expect(
        "icmpv6.type == 136 && ipv6.dst == ff02::1",
        &[
            ("icmpv6.nd.na.target_address", IPV6.node),
            ("icmpv6.nd.na.flag.s", "0"),
            ("icmpv6.nd.na.flag.o", "1"),
            ("icmpv6.checksum.status", "1"),
        ],
    );
    capture.expect("sctp", &[("ipv6.tclass.dscp", "26"), ("sctp.checksum.status", "1")]);
}

fn reach_a_peer_behind_a_gateway(plan: &ExchangeConfig) {
    if lacks(&[Need::Namespaces, Need::NoKernelSctp]) {
        return;
    }
    let ((home, router), abroad) = (plan.network(), Namespace::new());
    join(
        (&router, "onward", Some(&plan.with_length(plan.router))),
        (&abroad, "wire", Some(&plan.with_length(plan.peer))),
    );
    router.run("cd /proc/sys/net; echo 1 | tee ipv4/ip_forward ipv6/conf/all/forwarding");
    abroad.run(&format!("ip route add {} via {}", plan.node, plan.router));
    let gateway = format!("gateway = '{}'", plan.neighbour);
    let node = Node::start(&home, &plan.node_file(&gateway, plan.peer));

    plan.place_calls(&node, (&abroad, plan.peer));
}

#[test]
fn ipv4_reaches_a_peer_behind_a_gateway() {
    reach_a_peer_behind_a_gateway(&IPV4);
}

#[test]
fn ipv6_reaches_a_peer_behind_a_gateway() {
    reach_a_peer_behind_a_gateway(&IPV6);
}

/// The guest's kernel has 802.1Q even where the machine's has not.
#[test]
fn a_port_with_a_vlan_tags_its_frames_and_answers_on_that_vlan() {
    if lacks(&[Need::Namespaces, TSHARK, PING, USER_MODE_LINUX, INSMOD]) {
        return;
    }
    let (home, switch) = (Namespace::new(), Namespace::new());
    join((&home, "wire", None), (&switch, "wire", None));
    home.run(&format!("ip link set dev wire address {NODE_MAC}"));
    switch.run(
        "ip link add name switch up type bridge
         ip tuntap add dev tap0 mode tap
         ip link set dev tap0 master switch up
         ip link set dev wire master switch",
    );
    let capture = Capture::start(&switch, "wire");
    let node = Node::start(&home, &IPV4.node_file("vlan = 100", IPV4.neighbour));
    let script = format!(
        "set -e
         ping -n -c 1 -w 1 {node} || echo 'silent without the tag'
         for module in llc/llc 802/stp 802/garp 802/mrp 8021q/8021q; do
             path=/usr/lib/uml/modules/$(uname -r)/kernel/net/$module.ko
             if [ -e $path ]; then insmod $path; fi
         done
         ip address flush dev vec0
         ip link add link vec0 name tagged up type vlan id 100
         ip address add {neighbour}/24 dev tagged
         ping -n -c 3 -i 0.1 -w 60 {node}
         echo 'answered with the tag'",
        node = IPV4.node,
        neighbour = IPV4.neighbour
    );

    let mut guest = Guest::with_script(&switch, &script);
    guest.console.wait_for_log("answered with the tag");

    assert!(guest.console.stdout().contains("silent without the tag"));
    assert!(node.counter("port_pings") >= 3);
    drop(node);
    capture.expect("arp || ip", &[("vlan.id", "100")]);
}

#[test]
fn two_workers_share_a_port_with_two_queues() {
    if lacks(&[Need::Namespaces, Need::NoKernelSctp]) {
        return;
    }
    // The kernel picks a queue by a hash of the SCTP ports, so many links make both queues busy.
    let names = ["a", "b", "c", "d", "e", "f", "g", "h"];
    let links = (3000..).zip(names).map(|(sctp_port, name)| {
        link(name, "server", &["wire"], &[IPV4.neighbour])
            + &format!("remote.sctp_port = {sctp_port}")
    });
    let links: String = links.collect();
    // The links of one trunk have one owner, so each worker gets a trunk.
    let file = |port: String| transit_over(&(port + &links), [&names[..4], &names[4..]], CIRCUITS);
    let port = dpdk_port("wire", &IPV4.with_length(IPV4.node)) + "queues = 2";
    let port = port.replace("iface=wire", "iface=wire,qpairs=2");
    let (home, next_door) = IPV4.network();
    let node = Node::start(&home, &file(port).replace("workers = 1", "workers = 2"));

    let mirrored = file(kernel_port("wire", "raw", IPV4.node));
    let mut generator = Generator::start(&next_door, &mirrored, "--calls 2000 --window 64");

    assert_eq!(generator.report().flawless(), 2000);
    node.assert_switched(2000);
    let workers = node.show("workers");
    assert!([0, 1].iter().all(|&n| workers[n]["messages"].as_u64() > Some(0)), "{workers}");
    let packet_sockets = home.run("tail -n +2 /proc/net/packet");
    assert_eq!(packet_sockets.lines().count(), 2, "each queue is a packet socket");
}
