//! osmo-stp on Linux SCTP, between the generator and nodes on DPDK ports. Every file comes from
//! `examples/osmo-stp`.

use std::time::Instant;

use crate::support::guest::{Guest, INSMOD, USER_MODE_LINUX, example};
use crate::support::needs::{Need, lacks};
use crate::support::network::Namespace;
use crate::support::node::{Generator, Node};
use crate::support::process::output_of;
use crate::support::wait_until;

const NEEDS: &[Need] =
    &[Need::Namespaces, USER_MODE_LINUX, INSMOD, Need::Program("osmo-stp", "osmo-stp")];

struct Lab {
    _stp: Guest,
    namespace: Namespace,
}

impl Lab {
    fn new() -> Self {
        let namespace = Namespace::new();
        output_of(&mut namespace.command(example("network")));
        let configuration = example("osmo-stp.cfg");
        let stp = Guest::start(&namespace, &["osmo-stp", "-c", configuration.to_str().unwrap()]);
        Self { _stp: stp, namespace }
    }

    fn node(&self, file: &str) -> Node {
        Node::start(&self.namespace, file)
    }

    fn active_node(&self) -> Node {
        let node = self.node(&read("node.toml"));
        node.wait_for_link(0, true);
        node
    }

    fn generator(&self, options: &str) -> Generator {
        Generator::start(&self.namespace, &read("generator.toml"), options)
    }
}

fn read(name: &str) -> String {
    std::fs::read_to_string(example(name)).unwrap()
}

/// The STP has no route to the generator's point codes until it registers them, so a completed
/// call also shows that both registrations worked.
#[test]
fn ten_thousand_calls_cross_the_stp_on_registered_routing_keys() {
    if lacks(NEEDS) {
        return;
    }
    let lab = Lab::new();
    let node = lab.active_node();

    assert_eq!(lab.generator("").report().flawless(), 10_000);
    node.assert_switched(10_000);
}

#[test]
fn the_standby_resets_the_circuits_and_takes_over_from_a_killed_node() {
    const HELD: u64 = 20;
    if lacks(NEEDS) {
        return;
    }
    let lab = Lab::new();
    let node = lab.active_node();
    let standby = lab.node(&read("standby.toml"));
    wait_until("the standby is up", || standby.show("links")[0]["state"] == "inactive");
    // A closed loop falls silent when the node dies. osmo-stp 1.6 can miss the loss of an
    // association while it is still writing to it.
    let mut generator = lab.generator(&format!("--window 2 --duration 5m --held {HELD}"));
    node.wait_for_calls(2 * HELD);
    assert_eq!(standby.counter("m3ua_data_in"), 0, "the standby got traffic too early");

    drop(node);
    let killed = Instant::now();
    let activated = standby.wait_for_link(0, true);
    wait_until("the standby answers a call", || standby.counter("calls_answered") > 0);
    println!(
        "override: the standby was active {activated:.2?} after the kill, \
         and had answered a call after {:.2?}",
        killed.elapsed()
    );
    standby.wait_for_calls(2 * HELD);

    // Only a reset tells the generator that the calls of the dead node are gone.
    let report = generator.stop();
    let reset = report.0["failures"]["cause_31"].as_u64().unwrap_or(0);
    assert!(reset >= HELD, "the held calls were not reset: {}", report.0);
    assert!(report.count("completed") >= 2 * HELD, "{}", report.0);
    standby.wait_until_idle();
}

/// Cuts the only node off with calls up, until it has given up its association and `meanwhile`
/// has returned. No other process has served its point code, so it must keep the calls.
fn interrupt_a_lone_node(link_keys: &str, meanwhile: impl FnOnce(&mut Generator)) {
    const CALLS: u64 = 20;
    if lacks(NEEDS) {
        return;
    }
    let lab = Lab::new();
    let node = lab.node(&read("node.toml").replace("[[link]]", &format!("[[link]]\n{link_keys}")));
    node.wait_for_link(0, true);
    let mut generator = lab.generator(&format!("--calls {CALLS} --hold 10m"));
    wait_until("the calls are up, and every message is acknowledged", || {
        node.counter("calls_answered") == CALLS && node.show("links")[0]["queued"] == 0
    });

    lab.namespace.run("ip link set dev to-node nomaster");
    node.wait_for_link(0, false);
    meanwhile(&mut generator);
    lab.namespace.run("ip link set dev to-node master switch");
    node.wait_for_link(0, true);

    assert_eq!(generator.stop().flawless(), CALLS);
    let alarms = node.show("alarms");
    let notices = alarms["notices"].as_array().unwrap();
    assert!(notices.iter().all(|notice| notice["kind"] != "superseded"), "{alarms}");
    node.assert_switched(CALLS);
}

#[test]
fn a_lone_node_keeps_its_calls_when_both_ends_lose_the_association() {
    // The STP sends the generator DUNA when it has given the node up.
    interrupt_a_lone_node("", |generator| generator.process.wait_for_log("paused"));
}

/// The node gives up first, so the STP sees the association restart while the server is active.
#[test]
fn a_lone_node_keeps_its_calls_when_it_restarts_the_association() {
    let impatient = "association_retries = 3\ntimers = { heartbeat = '50ms', reconnect = '50ms' }";
    interrupt_a_lone_node(impatient, |_| {});
}
