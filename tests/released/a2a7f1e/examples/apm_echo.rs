//! An APM user that sends 2,048 octets with a call, across a transit node, and gets them back reversed.
//!
//! Two nodes run in this process, over UDP on loopback: the transit node of `transit.toml`, which
//! has no user and passes the segments on, and the traffic generator, which is the exchanges at
//! both ends and has the user.

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering};

use trunkline_control::config::NodeConfig;
use trunkline_control::{Extras, Node, NodeError};
use trunkline_exchange::apm::{ApmLeg, ApmUser, Context, Envelope};
use trunkline_lab::generator::{Generator, Traffic};

/// One that no standard application has.
const CONTEXT: Context = Context(100);
const LEN: usize = 2048;

static IS_ECHOED: AtomicBool = AtomicBool::new(false);

fn greeting() -> [u8; LEN] {
    std::array::from_fn(|place| (place % 251) as u8)
}

struct Echo;

impl ApmUser for Echo {
    fn context(&self) -> Context {
        CONTEXT
    }

    fn on_call(&mut self, leg: &mut ApmLeg) {
        leg.send(Envelope::new(CONTEXT), &greeting()).expect("it is not too long");
    }

    fn on_information(&mut self, leg: &mut ApmLeg, _: &Envelope, information: &[u8]) {
        let reversed: Vec<u8> = information.iter().rev().copied().collect();
        if leg.is_outgoing() {
            IS_ECHOED.store(reversed == greeting(), Ordering::Relaxed);
        } else {
            leg.send(Envelope::new(CONTEXT), &reversed).expect("it is as long as it came");
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let directory = tempfile::tempdir()?;
    let text = [include_str!("transit.toml"), "[load]\ncalls = 1"].concat();
    let file = NodeConfig::parse(&text, &directory.path().join("node.toml"))?;
    let (traffic, ends) = Traffic::prepare(&file, &[])?;
    let (mut extras, progress) = Generator::extras(traffic, &ends.blueprint.plan);
    extras.users.push(Box::new(|| Box::new(Echo)));

    let run = |config, extras| -> Result<(), NodeError> {
        let mut node = Node::start(config, extras)?;
        node.run_until(|| progress.report().is_some())?;
        node.stop().map(drop)
    };
    std::thread::scope(|scope| {
        let transit = scope.spawn(|| run(&file, Extras::default()));
        run(&ends, extras).and(transit.join().expect("the transit node does not panic"))
    })?;
    if !IS_ECHOED.load(Ordering::Relaxed) {
        return Err(format!("no echo came: {:?}", progress.report()).into());
    }
    println!("{LEN} octets went across the transit node and came back");
    Ok(())
}
