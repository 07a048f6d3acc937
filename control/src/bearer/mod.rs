//! The node's side of the bearer control protocol, which `docs/bearer.md` describes.
//!
//! A controller in Rust can read each line as a [`Request`] and write each [`Event`] as one.

mod protocol;
mod session;
mod socket;

pub use protocol::{
    Action, Circuit, Event, Hex, Order, PathAction, PathRequest, Request, Token, VERSION,
};
pub use session::Session;
pub(crate) use socket::Connection;
