//! Circuits, call legs, routing, application transport and timers.
//!
//! A [`Plan`] says which trunks and routes there are, and which worker owns each circuit. Each
//! worker has a [`Shard`] with the state of its own circuits. Messages, events from other legs and
//! the time go into a [`Step`]; messages, events and reports come out through an [`Output`].
//! The crate does no I/O, reads no clock, calls only the codec, and allocates only when a shard
//! or its [`Growth`] is made.
//!
//! ```
//! use trunkline_codec::{isup::Cic, mtp::PointCode};
//! use trunkline_exchange::{Plan, Routes, Trunk, TrunkId, WorkerId};
//!
//! let east = Trunk::new("east", PointCode(1000), PointCode(500), vec![Cic(1)..=Cic(63)]);
//! let plan = Plan::new(vec![east], Routes::default(), 2);
//! // An E1 stays with one worker.
//! assert_eq!(plan.owner(TrunkId(0), Cic(31)), Some(WorkerId(0)));
//! assert_eq!(plan.owner(TrunkId(0), Cic(33)), Some(WorkerId(1)));
//! assert_eq!(plan.owner(TrunkId(0), Cic(64)), None);
//! ```
#![forbid(unsafe_code)]

pub mod apm;
mod attempts;
mod bearer;
mod bicc;
mod bisup;
mod circuit;
mod congestion;
mod counters;
mod crossing;
mod event;
mod growth;
mod hunting;
mod isup;
mod job;
mod lists;
mod plan;
mod prefetch;
mod selection;
mod setups;
mod shard;
mod step;
mod timers;

pub use attempts::{CallRecord, RecordedNumber, Releaser};
pub use bearer::{BearerAction, BearerAnswer, BearerRequest, Endpoint};
pub use bisup::{PathOrder, PathReport, PathStatus};
pub use circuit::{Blocks, CallStatus, CircuitStatus, Circuits, Condition, Phase, Usage};
pub use congestion::Restraint;
pub use counters::{Count, Tally};
pub use event::{Event, Leg, Output, Signal, WorkerId};
pub use growth::Growth;
pub use job::{Job, Remark, Stage, Ticket};
pub use plan::{
    Assignment, BearerSetUp, Broadband, BroadbandSettings, CdvtRule, Direction, Media, Path, Plan,
    Protocol, Route, RouteId, Routes, Selection, Services, Settings, Timer, TimerSet, Trunk,
    TrunkId,
};
pub use prefetch::Addressee;
pub use shard::{Availability, Shard, TrunkLoad};
pub use step::Step;
