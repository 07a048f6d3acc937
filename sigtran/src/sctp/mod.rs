//! SCTP (RFC 9260): one association with one configured peer.
//!
//! Messages are delivered in the order of their TSNs, across all streams. That is stricter than
//! the RFC asks: it means that DATA never overtakes the ASP Active Ack before it, and that a call
//! never overtakes the acknowledgement of its circuit's reset.

mod acknowledgement;
mod association;
mod config;
mod cookie;
mod handshake;
mod heartbeat;
mod in_order;
mod inbound;
mod out_of_the_blue;
mod path;
mod receiver;
mod replies;
mod sender;
mod shutdown;
mod store;
#[cfg(test)]
pub(crate) mod tests;
mod transmit;

pub(crate) use association::{Association, Delivery};
pub use association::{Ending, State};
pub(crate) use config::MAX_MESSAGE;
pub use config::{Config, MAX_PACKET, MAX_PATHS, Tuning};
pub(crate) use in_order::InOrderChunks;
pub use inbound::Input;
pub use out_of_the_blue::answer_out_of_the_blue;
pub use path::{PathId, PathState, PathStatus};
