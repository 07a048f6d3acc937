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
//! use trunkline_dataplane::{DataplaneConfig, assemble};
//! use trunkline_exchange::{ExchangeConfig, Routes};
//!
//! let plan = Arc::new(ExchangeConfig::new(Vec::new(), Routes::default(), 2));
//! let config = DataplaneConfig { ports: vec![], links: vec![], trunk_links: vec![], leaving: [].into(), plan };
//! let (mut workers, _queues) = assemble(&config, Vec::new(), b"secret")?;
//! assert!(!workers[1].step(Time::ZERO), "there is nothing to do");
//! # Ok::<(), std::io::Error>(())
//! ```

mod config;
mod counters;
mod deprecated;
mod memory;
mod monitor;
pub mod port;
mod queue;
pub mod threads;
mod worker;

pub use config::{DataplaneConfig, Link, LinkIndex, PortIndex};
pub use counters::{Count, Tally};
#[allow(deprecated)]
pub use deprecated::{Blueprint, Inspection, Mailbox, News, Outlet};
pub use memory::Allocator;
pub use monitor::snapshot::{Cell, Listing, Load, Snapshot};
pub use monitor::trace::{Subject, TraceReader, Traced};
pub use queue::control::{ControlQueues, WorkerEvent};
pub use queue::doorbell::Doorbell;
pub use queue::records::RecordQueue;
pub use worker::application::{Application, Calls};
pub use worker::{Worker, WorkerOutput, assemble};
