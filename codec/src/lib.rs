//! Bytes to checked views and back, from Ethernet up to ISUP, BICC, B-ISUP and application transport.
//!
//! A view borrows the received bytes and is checked once, when it is made; its getters then
//! cannot fail. This crate does no I/O, reads no clock and calls no other crate of the workspace.
//! It also holds the two things that every layer above shares: [`Time`] and [`Counters`].
//!
//! ```
//! use trunkline_codec::isup::{self, Cause, MessageType};
//! use trunkline_codec::mtp::ServiceIndicator;
//!
//! let (cic, body) = isup::split_cic(ServiceIndicator::ISUP, &[0x05, 0x00, 0x0c, 0x02, 0x00, 0x02, 0x80, 0x90])?;
//! let message = isup::Message::parse(body)?;
//! assert_eq!((cic.0, message.kind()), (5, MessageType::REL));
//! assert_eq!(message.cause(), Some(Cause::NORMAL_CLEARING));
//! # Ok::<(), trunkline_codec::Malformed>(())
//! ```
#![forbid(unsafe_code)]

pub mod apm;
pub mod bisup;
mod codes;
mod counters;
mod deprecated;
pub mod isup;
pub mod m3ua;
mod malformed;
pub mod mtp;
pub mod net;
pub mod sctp;
mod time;
mod tlv;

pub use counters::{Counter, Counters, Histogram};
pub use malformed::Malformed;
pub use time::Time;
pub use tlv::{Tlv, TlvWriter, Tlvs, padded};
