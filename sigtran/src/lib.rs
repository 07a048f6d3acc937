//! SCTP associations and M3UA states.
//!
//! A [`Transport`] owns some links and the signalling relations that they serve. Packets and the
//! time go in; the user parts' messages, events, packets and the next deadline come out. It does
//! no I/O, reads no clock, calls only the codec, and allocates nothing while its links keep up.
//!
//! ```
//! use trunkline_codec::{Time, sctp::Port};
//! use trunkline_sigtran::{LinkConfig, Role, Transport, sctp};
//!
//! let sctp = sctp::Config {
//!     local_port: Port(2905),
//!     remote_port: Port(2905),
//!     listed_addresses: Default::default(),
//!     remote_addresses: ["192.0.2.1".parse()?].into_iter().collect(),
//!     max_packet: 1480,
//!     tuning: Default::default(),
//! };
//! let mut transport = Transport::new(vec![LinkConfig::new(Role::Client, sctp)], vec![], b"secret");
//! transport.handle_timeout(Time::ZERO);
//!
//! let mut sent = Vec::new();
//! transport.flush(Time::ZERO, &mut |_, _, packet: &mut [u8]| sent.push(packet.to_vec()));
//! assert_eq!(sent[0][12], 1, "a client begins with INIT");
//! # Ok::<(), std::net::AddrParseError>(())
//! ```
#![forbid(unsafe_code)]

mod counters;
mod deprecated;
mod fifo;
mod m3ua;
pub mod sctp;

pub use counters::{Count, Tally};
pub use m3ua::{
    ContextConfig, Event, LinkConfig, LinkId, LinkState, LinkStatus, MAX_CONTEXTS, MAX_ROUTES,
    Notice, Received, RelationConfig, RelationId, RelationStatus, Role, Run, Scratch, Transport,
    Trouble, Wire,
};
