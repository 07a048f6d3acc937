//! The slow path: provisioning, maintenance procedures and the operator's interface.
//!
//! [`config`] reads and checks a node file. A [`Controller`] is the control thread's logic, a plain
//! function of the time like a worker's step. A [`Node`] runs both on real ports and threads. This
//! crate may allocate, format and block; workers never wait for it.
//!
//! ```
//! use trunkline_control::config::NodeConfig;
//!
//! let text = "[node]\nname = 'transit'\npoint_code = '0-125-0'\nworkres = 2\n";
//! let fault = NodeConfig::parse(text, "node.toml".as_ref()).unwrap_err().to_string();
//! assert!(fault.starts_with("node.toml:4: node.workres: unknown key; did you mean `workers`?"));
//! ```
#![forbid(unsafe_code)]

pub mod bearer;
pub mod config;
mod controller;
mod deprecated;
mod io;
mod maintenance;
mod monitor;
mod node;
pub mod operator;
mod records;
mod reload;

pub use controller::Controller;
pub use node::{Extras, MakeUser, Node, NodeError, Pending};
