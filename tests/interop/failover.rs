//! Cutting a path of an association, and a link of a trunk. The links have their default timers,
//! and no end loses its carrier, so only silence shows the cut.

use std::time::{Duration, Instant};

use crate::support::needs::{Need, lacks};
use crate::support::network::{Cable, Namespace};
use crate::support::node::{Generator, Node};
use crate::support::node_file::{kernel_port, link, transit};
use crate::support::peer;
use crate::support::wait_until;
use crate::usrsctp::{self, Exchanges};

const NEEDS: &[Need] = &[Need::Namespaces, Need::NoKernelSctp];
const NEAR: [&str; 2] = ["192.0.2.1", "198.51.100.1"];
const FAR: [&str; 2] = ["192.0.2.2", "198.51.100.2"];
const PORTS: [&str; 2] = ["one", "two"];
/// Enough for the calls that queue during a failover.
const CIRCUITS: u32 = 4000;

/// The node's host and its neighbours', joined by two cables.
struct Networks {
    cables: [Cable; 2],
    home: Namespace,
    abroad: Namespace,
}

impl Networks {
    /// `kernel_at_home` gives the node's addresses to its kernel, for `raw` ports.
    fn new(kernel_at_home: bool) -> Self {
        let (home, abroad) = (Namespace::new(), Namespace::new());
        for namespace in [&home, &abroad] {
            // A multi-homed peer may send from either of its addresses on either network.
            namespace
                .run("cd /proc/sys/net/ipv4/conf; echo 0 | tee all/rp_filter default/rp_filter");
        }
        let cables = [0, 1].map(|n| {
            let [near, far] = [NEAR[n], FAR[n]].map(|address| format!("{address}/24"));
            let near = kernel_at_home.then_some(near.as_str());
            Cable::new((&home, PORTS[n], near), (&abroad, PORTS[n], Some(&far)))
        });
        Self { cables, home, abroad }
    }

    /// Waits until, over a hundred calls, the node sends most of its octets on this cable.
    #[track_caller]
    fn wait_for_traffic_on(&self, cable: usize, node: &Node) {
        wait_until(&format!("the traffic is on cable {cable}"), || {
            let before = self.cables.each_ref().map(Cable::octets);
            node.wait_for_calls(100);
            let sent = [0, 1].map(|n| self.cables[n].octets() - before[n]);
            sent[cable] > 2 * sent[1 - cable]
        });
    }

    /// Cuts the primary path of a busy link and mends it. Returns how long the node took to
    /// leave the path, and to take it back.
    fn interrupt_primary_path(&self, node: &Node) -> [Duration; 2] {
        let path = |n: usize| node.show("links")[0]["paths"][n]["state"].take();
        wait_until("both paths are confirmed", || path(0) == "active" && path(1) == "active");
        self.wait_for_traffic_on(0, node);

        self.cables[0].cut();
        let left = wait_until("the node leaves the path", || path(0) != "active");
        wait_until("the node gives the path up", || path(0) == "inactive");
        self.wait_for_traffic_on(1, node);

        self.cables[0].restore();
        let returned = wait_until("the path is back", || path(0) == "active");
        self.wait_for_traffic_on(0, node);
        [left, returned]
    }
}

fn raw_ports(addresses: [&str; 2]) -> String {
    [0, 1].map(|n| kernel_port(PORTS[n], "raw", addresses[n])).concat()
}

fn multi_homed(ports: &str, role: &str, circuits: u32) -> String {
    transit(&(ports.to_owned() + &link("peer", role, &PORTS, &FAR)), &["peer"], circuits)
}

fn cut_a_path_to_the_generator(networks: &Networks, driver: &str, ports: &str) {
    let node = Node::start(&networks.home, &multi_homed(ports, "server", CIRCUITS));
    // Given a node's file, the generator plays that node's neighbours.
    let mirrored = multi_homed(&raw_ports(NEAR), "server", CIRCUITS);
    let mut generator = Generator::start(&networks.abroad, &mirrored, "--rate 500 --duration 5m");

    let [left, returned] = networks.interrupt_primary_path(&node);

    assert_eq!(node.counter("sctp_ended"), 0);
    let report = generator.stop();
    node.assert_switched(report.flawless());
    println!(
        "multi-homed, {driver} port and generator: left the path after {left:.2?}, \
         longest wait for an answer {:.2?}, back {returned:.2?} after the repair",
        report.longest_wait()
    );
}

#[test]
fn a_cut_path_fails_no_call_on_raw_ports() {
    if lacks(NEEDS) {
        return;
    }
    cut_a_path_to_the_generator(&Networks::new(true), "raw", &raw_ports(NEAR));
}

#[cfg(feature = "dpdk")]
#[test]
fn a_cut_path_fails_no_call_on_dpdk_ports() {
    use crate::support::node_file::dpdk_port;

    if lacks(NEEDS) {
        return;
    }
    let ports = [0, 1].map(|n| dpdk_port(PORTS[n], &format!("{}/24", NEAR[n]))).concat();
    cut_a_path_to_the_generator(&Networks::new(false), "dpdk", &ports);
}

#[test]
fn a_cut_path_fails_no_call_of_usrsctp() {
    if lacks(usrsctp::NEEDS) {
        return;
    }
    let networks = Networks::new(true);
    let file = multi_homed(&raw_ports(NEAR), "server", peer::CIRCUITS);
    let node = Node::start(&networks.home, &file);
    let arguments = format!("raw client 300000 {} {} {}", NEAR[0], FAR[0], FAR[1]);
    let mut peer = Exchanges::start(&networks.abroad, &arguments);

    let [left, returned] = networks.interrupt_primary_path(&node);

    assert_eq!(node.counter("sctp_ended"), 0);
    peer.process.terminate();
    let (completed, gap) = peer.finish();
    node.assert_switched(completed);
    println!(
        "multi-homed, raw port and usrsctp: left the path after {left:.2?}, \
         longest gap between calls {gap:.2?}, back {returned:.2?} after the repair"
    );
}

/// What was on the cut link unacknowledged is lost, and these timers recover its circuits.
/// T7 and T9 outlast the finding of the cut, so a call whose messages only waited goes on.
const SHORT_TIMERS: &str = "
    [timers]
    T1 = '2s'
    T7 = '10s'
    T9 = '10s'
    T16 = '2s'
";

/// A node and a generator whose trunks each have a link on either cable.
fn start_with_two_links(networks: &Networks, options: &str) -> (Node, Generator) {
    let tables = |role, own, remote: [&str; 2]| {
        let links = [0, 1].map(|n| link(PORTS[n], role, &[PORTS[n]], &[remote[n]]));
        raw_ports(own) + &links.concat() + SHORT_TIMERS
    };
    let trunks = [("east", 500), ("west", 2000)].map(|(name, point_code)| {
        format!(
            "
            [[trunk]]
            name = '{name}'
            local_point_code = {point_code}
            point_code = 1000
            links = {PORTS:?}
            circuits = '1-{CIRCUITS}'
            "
        )
    });
    let generator = format!(
        "node = {{ name = 'generator', point_code = 500, cores = [] }}
         load = {{ from = 'east', prefix = '44' }}
         {}{}",
        tables("client", FAR, NEAR),
        trunks.concat()
    );
    let node =
        Node::start(&networks.home, &transit(&tables("server", NEAR, FAR), &PORTS, CIRCUITS));
    let generator = Generator::start(&networks.abroad, &generator, options);
    node.wait_for_link(0, true);
    node.wait_for_link(1, true);
    (node, generator)
}

#[test]
fn a_cut_link_leaves_every_answered_call_up() {
    const CALLS: u64 = 200;
    if lacks(NEEDS) {
        return;
    }
    let networks = Networks::new(true);
    let (node, mut generator) =
        start_with_two_links(&networks, &format!("--calls {CALLS} --hold 10m"));
    wait_until("the calls are up, and every message is acknowledged", || {
        let is_quiet = |n: usize| node.show("links")[n]["queued"] == 0;
        node.counter("calls_answered") == CALLS && is_quiet(0) && is_quiet(1)
    });

    networks.cables[0].cut();
    let noticed = node.wait_for_link(0, false);
    generator.process.wait_for_log("link \"one\": down");

    let trunks = node.show("trunks");
    assert_eq!([&trunks[0]["incoming"], &trunks[1]["outgoing"]], [CALLS, CALLS]);
    assert_eq!(generator.stop().flawless(), CALLS);
    node.assert_switched(CALLS);
    println!("two links, idle: the link was down {noticed:.2?} after the cut");
}

#[test]
fn a_link_cut_under_load_leaves_no_circuit_stuck() {
    if lacks(NEEDS) {
        return;
    }
    let networks = Networks::new(true);
    let (node, mut generator) =
        start_with_two_links(&networks, "--rate 200 --duration 5m --hold 1s");
    node.wait_for_calls(300);
    let sent = || node.show("links")[0]["sent"].as_u64().unwrap();
    assert!(sent() > 500, "the link to be cut does not carry its share");

    networks.cables[0].cut();
    let cut = Instant::now();
    let noticed = node.wait_for_link(0, false);
    node.wait_for_calls(300);
    networks.cables[0].restore();
    let outage = cut.elapsed();
    let returned = node.wait_for_link(0, true);
    let before = sent();
    wait_until("the link carries calls again", || sent() > before + 500);

    let report = generator.stop();
    node.wait_until_idle();
    // The node counts a call as answered even if its ANM is then lost on the way to the caller.
    let unfinished = node.counter("calls_answered") - report.count("completed");
    let lost = node.counter("lost_unacknowledged");
    assert!(unfinished <= lost, "{unfinished} answered calls failed for {lost} lost: {}", report.0);
    println!(
        "two links, busy: the link was down {noticed:.2?} after the cut, and back {returned:.2?} \
         after the repair; {} of {} calls failed in an outage of {outage:.2?}",
        report.count("failed"),
        report.count("attempted")
    );
}
