//! A simulated bearer network (TRQ.2140 clause 8), which is the bearer controller of any number of
//! nodes. It carries no speech: it keeps the books that a real one would, and fails when told to.
//!
//! Each node has an interworking function, and every bearer crosses one chain of switching nodes.

mod backbone;
mod server;
mod simulator;

use std::time::Duration;

pub use server::Server;
pub use simulator::{InjectedFault, Inventory, PeerId, Simulator};
use trunkline_control::bearer::Hex;

#[allow(deprecated)]
pub use crate::deprecated::Mishap;

/// What the simulated network is like.
#[derive(Clone, Debug)]
pub struct Options {
    /// For each switching node, how many 64 kbit/s it can carry.
    pub switches: Vec<u64>,
    /// How many bearers are kept idle after their calls, for reuse.
    pub idle: usize,
    /// How long one is kept.
    pub idle_time: Duration,
    /// Whether an end that waits for a forward bearer asks to be told when it is connected.
    pub notify: bool,
    /// The codecs of an interworking function, the most wanted first.
    pub codecs: Vec<Hex>,
    /// The chance that setting a bearer up fails, from 0 to 1.
    pub failures: f64,
    /// Decides which do.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        /// The ITU-T's G.711 A-law, G.711 µ-law and G.729.
        const CODECS: [[u8; 2]; 3] = [[1, 1], [1, 2], [1, 11]];
        Self {
            switches: vec![u64::MAX; 2],
            idle: 0,
            idle_time: Duration::from_secs(30),
            notify: false,
            codecs: CODECS.map(|codec| Hex(codec.into())).into(),
            failures: 0.0,
            seed: 1,
        }
    }
}
