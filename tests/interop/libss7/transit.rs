//! The node between two libss7 exchanges, each in a namespace of its own.

use super::exchange::Exchange;
use crate::support::needs::{Need, lacks};
use crate::support::network::{Namespace, join};
use crate::support::node::Node;
use crate::support::node_file::{kernel_port, link, transit_over};
use crate::support::peer::{CC, CIRCUITS, Program, USRSCTP};
use crate::support::wait_until;

const LIBSS7: Need = Need::File("/usr/include/libss7.h", "libss7-dev");

/// Each neighbour's name and point code, the node's address towards it, and its own.
const NEIGHBOURS: [(&str, u32, [&str; 2]); 2] =
    [("east", 500, ["192.0.2.1", "192.0.2.2"]), ("west", 2000, ["198.51.100.1", "198.51.100.2"])];

pub(super) struct Transit {
    pub(super) east: Exchange,
    pub(super) west: Exchange,
    pub(super) node: Node,
}

/// Runs a scenario, once the start-up resets are acknowledged. It must leave every circuit idle,
/// and nothing at either end may have been dropped, malformed or unexpected.
pub(super) fn run(protocol: &str, scenario: fn(&mut Transit)) {
    if lacks(&[Need::Namespaces, CC, USRSCTP, LIBSS7]) {
        return;
    }
    let program = Program::compile("libss7_exchange", &["ss7", "usrsctp", "pthread"]);
    let home = Namespace::new();
    let abroad = NEIGHBOURS.map(|(name, _, [near, far])| {
        let abroad = Namespace::new();
        let [near, far] = [near, far].map(|address| format!("{address}/24"));
        join((&home, name, Some(&near)), (&abroad, "wire", Some(&far)));
        abroad
    });
    let node = Node::start(&home, &node_file(protocol));
    let [mut east, mut west] = [0, 1].map(|side| {
        let (name, point_code, addresses) = NEIGHBOURS[side];
        Exchange::start(name, point_code, (&program, &abroad[side]), addresses)
    });
    for exchange in [&mut east, &mut west] {
        exchange.expect(&format!("GRS 1 {CIRCUITS}"));
    }
    node.wait_until_idle();

    let mut transit = Transit { east, west, node };
    scenario(&mut transit);

    transit.node.wait_until_idle();
    transit.node.assert_no_faults();
    transit.east.assert_quiet();
    transit.west.assert_quiet();
}

/// The node seizes from the highest circuit down, which leaves the low ones to the neighbours.
fn node_file(protocol: &str) -> String {
    let tables = NEIGHBOURS.map(|(name, _, [near, far])| {
        kernel_port(name, "udp", &format!("{near}:9899")) + &link(name, "server", &[name], &[far])
    });
    let trunk = format!("[[trunk]]\nprotocol = '{protocol}'\nselection = 'descending'");
    transit_over(&tables.concat(), [&["east"], &["west"]], CIRCUITS).replace("[[trunk]]", &trunk)
        + "[[route]]\nprefix = '34'\ntrunks = 'east'"
}

impl Transit {
    /// East calls on a circuit, and west answers. Returns the circuit that the node chose.
    #[track_caller]
    pub(super) fn call(&mut self, circuit: u32) -> u32 {
        self.east.send(&format!("IAM {circuit} 442079460000 34915550100"));
        self.east.expect(&format!("ACM {circuit}"));
        self.east.expect(&format!("ANM {circuit}"));
        self.west.expect_call("442079460000", "34915550100")
    }

    /// East releases the call that has these circuits.
    #[track_caller]
    pub(super) fn release(&mut self, at_east: u32, at_west: u32) {
        self.east.send(&format!("REL {at_east} 16"));
        self.east.expect(&format!("RLC {at_east}"));
        self.west.expect(&format!("REL {at_west} 16"));
        self.wait_until_free("west", at_west);
    }

    /// The circuit to west that the node chooses now, found with a whole call.
    #[track_caller]
    pub(super) fn choice(&mut self) -> u32 {
        let chosen = self.call(15);
        self.release(15, chosen);
        chosen
    }

    #[track_caller]
    pub(super) fn wait_until_free(&self, trunk: &str, circuit: u32) {
        wait_until("the circuit is idle", || {
            self.node.show(&format!("circuits {trunk} {circuit}"))["listed"][0]["state"] == "idle"
        });
    }

    /// Checks that exactly these circuits to west are blocked, each in this one way.
    #[track_caller]
    pub(super) fn assert_blocked(&self, block: &str, circuits: &[u32]) {
        let listing = self.node.show("circuits west");
        assert_eq!(listing["total"], CIRCUITS);
        for (shown, code) in listing["listed"].as_array().unwrap().iter().zip(1..) {
            let blocks: &[&str] = if circuits.contains(&code) { &[block] } else { &[] };
            assert_eq!(shown["blocks"], serde_json::json!(blocks), "{shown}");
        }
    }

    #[track_caller]
    pub(super) fn assert_unblocked(&self) {
        self.assert_blocked("", &[]);
    }
}
