//! A simulated network for tests: whole nodes and scripted neighbours in one thread, on a virtual
//! clock that jumps to the next deadline. A seed decides every fault and the order of the threads.
//!
//! What a test expects and does not get is a panic that says what came instead.

mod controllers;
mod host;
mod neighbour;
mod neighbour_links;
mod node;
mod ports;
mod script;
mod wire;
mod world;

use std::cell::RefCell;
use std::net::IpAddr;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

pub use controllers::BearerController;
pub use host::Probe;
pub use neighbour::Neighbour;
pub use node::Node;
pub use script::{Arrived, from_hex, iam, message, rel};
use trunkline_codec::Time;
use trunkline_control::Extras;
use trunkline_control::config::NodeConfig;
pub use wire::Faults;
pub use world::Network;

use self::node::parse;
use self::wire::Wire;
use self::world::World;
use crate::bearer::{Options, Simulator};
use crate::capture::{Capture, CapturedMessage, captured_messages};
use crate::generator::{Generator, Progress, Traffic, terminate_trunks};

/// More rounds than this at one moment mean that something never comes to rest.
const MAX_ROUNDS: usize = 1_000_000;

impl Network {
    /// An empty network, whose wires lose nothing and take no time.
    pub fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let wire = Wire::new(random.fork());
        let (hosts, neighbours) = (Vec::new(), Vec::new());
        Self(Rc::new(RefCell::new(World {
            now: Time::ZERO,
            random,
            wire,
            hosts,
            neighbours,
            bearers: Simulator::new(Options { seed, ..Options::default() }),
            probe: None,
        })))
    }

    /// Starts a node from the text of its file.
    pub fn add_node(&self, text: &str) -> Node {
        self.add_node_with(text, Extras::default())
    }

    /// As [`Network::add_node`], with what a program adds.
    pub fn add_node_with(&self, text: &str, extras: Extras) -> Node {
        Node::start(self, parse(text), extras)
    }

    /// Starts a node all of whose calls begin and end in the application of `extras`.
    pub fn add_exchange(&self, text: &str, extras: Extras) -> Node {
        let mut config = parse(text);
        terminate_trunks(&mut config);
        Node::start(self, config, extras)
    }

    /// Looks at or changes the simulated bearer network. What it then says goes in the next round.
    pub fn bearers<T>(&self, action: impl FnOnce(&mut Simulator) -> T) -> T {
        self.settle();
        action(&mut self.0.borrow_mut().bearers)
    }

    /// Starts a generator from the text of its own file, or of the file of the node under test.
    pub fn add_generator(&self, text: &str) -> (Node, Arc<Progress>) {
        self.add_generator_from(text, &[])
    }

    /// As [`Network::add_generator`], with the names of the trunks to call from.
    pub fn add_generator_from(&self, text: &str, from: &[String]) -> (Node, Arc<Progress>) {
        let (traffic, config) =
            Traffic::prepare(&parse(text), from).unwrap_or_else(|problem| panic!("{problem}"));
        let (extras, progress) = Generator::extras(traffic, &config.blueprint.plan);
        let config = NodeConfig { name: "generator".into(), ..config };
        (Node::start(self, config, extras), progress)
    }

    /// Puts a scripted neighbour on each of a node's trunks, and brings the links up.
    pub fn neighbours<const TRUNKS: usize>(&self, node: &Node) -> [Neighbour; TRUNKS] {
        let neighbours = Neighbour::start_all(self, node, |_| true);
        self.settle();
        let count = neighbours.len();
        neighbours.try_into().unwrap_or_else(|_| panic!("the node has {count} trunks"))
    }

    /// As [`Network::neighbours`], and acknowledges the resets that the node begins with.
    pub fn neighbours_in_service<const TRUNKS: usize>(&self, node: &Node) -> [Neighbour; TRUNKS] {
        let neighbours = self.neighbours(node);
        neighbours.iter().for_each(Neighbour::acknowledge_resets);
        neighbours
    }

    /// Puts a scripted neighbour on one trunk of a node.
    pub fn add_neighbour(&self, node: &Node, trunk: &str) -> Neighbour {
        Neighbour::start_all(self, node, |name| name == trunk).remove(0)
    }

    /// As [`Network::add_neighbour`], and acknowledges the node's first resets.
    pub fn neighbour_on(&self, node: &Node, trunk: &str) -> Neighbour {
        let neighbour = self.add_neighbour(node, trunk);
        // A client may have sent its first INIT to nobody.
        self.advance(Duration::from_secs(2));
        neighbour.acknowledge_resets();
        neighbour
    }

    /// The virtual time since the network began.
    pub fn elapsed(&self) -> Duration {
        self.0.borrow().now - Time::ZERO
    }

    /// Changes what the wires do to packets from now on.
    pub fn set_faults(&self, faults: Faults) {
        self.0.borrow_mut().wire.faults = faults;
    }

    /// Loses, or with `false` stops losing, every packet to or from an address.
    pub fn cut(&self, address: &str, is_cut: bool) {
        let address: IpAddr = address.parse().expect("an IP address");
        let cuts = &mut self.0.borrow_mut().wire.cuts;
        cuts.retain(|&other| other != address);
        cuts.extend(is_cut.then_some(address));
    }

    /// Puts an SCTP packet, as it is, on the wire between two UDP addresses.
    pub fn inject(&self, from: &str, to: &str, packet: &[u8]) {
        let [from, to] = [from, to].map(|address| address.parse().expect("an address and a port"));
        let world = &mut *self.0.borrow_mut();
        world.wire.send_datagram(world.now, from, to, packet);
    }

    /// Has `probe` wrap each step of every worker.
    pub fn set_probe(&self, probe: Probe) {
        self.0.borrow_mut().probe = Some(probe);
    }

    /// Keeps, from now on, every frame that is sent.
    pub fn record(&self) {
        self.0.borrow_mut().wire.recorded.get_or_insert_default();
    }

    /// The call control messages in the frames that were kept.
    pub fn captured_messages(&self) -> Vec<CapturedMessage> {
        let world = self.0.borrow();
        world
            .wire
            .recorded
            .iter()
            .flatten()
            .flat_map(|(time, frame)| captured_messages(*time, frame))
            .collect()
    }

    /// Takes the frames that were kept.
    pub fn take_frames(&self) -> Vec<(Time, Vec<u8>)> {
        self.0.borrow_mut().wire.recorded.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Takes the frames that were kept, and writes them to a capture file.
    pub fn write_capture(&self, path: &Path) -> std::io::Result<()> {
        let mut capture = Capture::create(path)?;
        self.take_frames().iter().try_for_each(|(time, frame)| capture.write(*time, frame))?;
        capture.finish()
    }

    /// Runs until nothing more happens without the clock moving.
    pub fn settle(&self) {
        self.advance(Duration::ZERO);
    }

    /// Runs for this long.
    pub fn advance(&self, duration: Duration) {
        self.run_until(duration, || false);
    }

    /// Runs until `done` says so, for at most `limit`. Returns whether it did.
    pub fn run_until(&self, limit: Duration, mut done: impl FnMut() -> bool) -> bool {
        let (end, mut rounds) = (self.0.borrow().now + limit, 0);
        // The test may have given an application or a user something to do.
        self.0.borrow_mut().hosts.iter_mut().flatten().for_each(|host| host.wake(None));
        loop {
            let next = self.0.borrow_mut().round();
            if done() {
                return true;
            }
            let mut world = self.0.borrow_mut();
            if next <= world.now {
                rounds += 1;
                assert!(
                    rounds < MAX_ROUNDS,
                    "the network does not come to rest at {:?}",
                    world.now
                );
            } else if world.now == end {
                return false;
            } else {
                (world.now, rounds) = (next.min(end), 0);
            }
        }
    }
}
