//! Tools around a node: the traffic generator, the capture decoder, and simulators of a bearer
//! network and of a signalling network.
//!
//! The generator is a real node whose calls begin and end in an application. The [`network`] is a
//! simulator: it runs the real workers and control logic in one thread, on simulated wires and a
//! virtual clock. This crate may call every other library of the workspace.
//!
//! ```
//! use trunkline_codec::isup::MessageType;
//! use trunkline_lab::network::{Network, iam};
//!
//! let network = Network::new(1);
//! let node = network.add_node(include_str!("../../examples/transit.toml"));
//! let [east, west] = network.neighbours_in_service(&node);
//! east.send(1, iam("4420"));
//! assert_eq!(west.expect(MessageType::IAM).called(), "4420F");
//! ```
#![forbid(unsafe_code)]

pub mod bearer;
pub mod capture;
pub mod decode;
mod deprecated;
pub mod generator;
mod mirror;
pub mod network;
