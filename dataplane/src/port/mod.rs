//! Ports: where SCTP packets enter and leave a node.

mod config;
#[cfg(feature = "dpdk")]
mod dpdk;
mod error;
pub mod ethernet;
mod kernel;
mod open;
mod queue;
mod tap;

pub use config::{DpdkSettings, Driver, Interface, MAX_PORTS, PortConfig};
pub use open::{HAS_DPDK, Hardware, OpenError, open};
pub(crate) use queue::BURST;
pub use queue::{Peer, Port, Queues};
pub use tap::{Tap, frame_around};
