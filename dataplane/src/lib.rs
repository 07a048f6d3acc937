//! Workers, ports, steering and rings.
//!
//! A [`Worker`] owns some links, some circuits and a queue of each port. Its [`Worker::step`] is a
//! plain function of the time, so [`threads`] can run each on a pinned thread and a test can run
//! many in one. This crate joins `sigtran` to `exchange`; it is the only one that meets DPDK and
//! the kernel's network, and `unsafe` is allowed only in its `dpdk` module.
//!
//! ```
//! use std::sync::Arc;
//! use trunkline_codec::Time;
//! use trunkline_dataplane::{Blueprint, assemble};
//! use trunkline_exchange::{Plan, Routes};
//!
//! let plan = Arc::new(Plan::new(Vec::new(), Routes::default(), 2));
//! let blueprint = Blueprint { ports: vec![], links: vec![], trunk_links: vec![], leaving: [].into(), plan };
//! let (mut workers, _mailbox) = assemble(&blueprint, Vec::new(), b"secret")?;
//! assert!(!workers[1].step(Time::ZERO), "there is nothing to do");
//! # Ok::<(), std::io::Error>(())
//! ```

mod application;
mod blueprint;
mod counters;
mod doorbell;
mod inspection;
mod mail;
mod mailbox;
mod memory;
pub mod port;
mod records;
pub mod threads;
mod topology;
mod trace;
mod upgrade;
mod worker;

pub use application::{Application, Calls};
pub use blueprint::{Blueprint, Link, LinkIndex, PortIndex};
pub use counters::{Count, Tally};
pub use doorbell::Doorbell;
pub use inspection::{Cell, Inspection, Listing, Load};
pub use mailbox::{Mailbox, News};
pub use memory::Allocator;
pub use records::RecordQueue;
pub use trace::{Subject, TraceReader, Traced};
pub use worker::{Outlet, Worker, assemble};
