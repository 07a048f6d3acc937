//! The capture decoder: frames go in, and explained messages come out.
//!
//! ```text
//! read_capture ─▶ Decoder: link ▶ IP ▶ SCTP ▶ adaptation ▶ MTP ▶ user part ─▶ Filter ─▶ View
//! ```
//!
//! Everything streams, and every table has a limit; the [`Summary`] counts what a limit cost.
//!
//! ```
//! use std::time::Duration;
//! use trunkline_lab::decode::{Decoder, Frame, LinkType, View};
//!
//! let release = [0x85, 0x02, 0x40, 0x00, 0x50, 0x05, 0x00, 0x0c, 0x02, 0x00, 0x02, 0x80, 0x90];
//! let mut text = Vec::new();
//! let mut decoder = Decoder::new(View::Lines.sink(&mut text, std::io::sink()));
//! let time = Some(Duration::ZERO);
//! decoder.frame(&Frame { link: LinkType::MTP3, interface: 0, number: 1, time, bytes: &release })?;
//! assert_eq!(decoder.finish()?.messages, 1);
//! assert!(String::from_utf8_lossy(&text).contains("REL  cause 16"));
//! # Ok::<(), std::io::Error>(())
//! ```

mod bounded;
mod decoded;
mod decoder;
mod file;
mod filter;
mod frame;
mod layers;
mod parts;
mod paste;
mod recording;
mod summary;
mod views;

pub use decoded::{CallKey, Damage, Decoded, Information, Parameter, Place, Protocol, Sink, Stage};
pub use decoder::Decoder;
pub use file::{Ending, ReadError, read_capture};
pub use filter::Filter;
pub use frame::Frame;
pub use layers::LinkType;
pub use paste::{BadHex, read_hex};
pub use recording::Recording;
pub use summary::{Summary, Traffic};
pub use views::View;
