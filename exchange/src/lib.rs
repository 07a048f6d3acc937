//! Circuits, call legs, routing, application transport and timers.
//!
//! An [`ExchangeConfig`] says which trunks and routes there are, and which worker owns each circuit. Each
//! worker has a [`Shard`] with the state of its own circuits. Messages, events from other legs and
//! the time go into a [`Step`]; messages, events and reports come out through an [`Output`].
//! The crate does no I/O, reads no clock, calls only the codec, and a shard allocates only when it
//! or its [`ShardReload`] is made.
//!
//! ```
//! use trunkline_codec::{isup::Cic, mtp::PointCode};
//! use trunkline_exchange::{ExchangeConfig, Routes, Trunk, TrunkId, WorkerId};
//!
//! let east = Trunk::new("east", PointCode(1000), PointCode(500), vec![Cic(1)..=Cic(63)]);
//! let config = ExchangeConfig::new(vec![east], Routes::default(), 2);
//! // An E1 stays with one worker.
//! assert_eq!(config.owner(TrunkId(0), Cic(31)), Some(WorkerId(0)));
//! assert_eq!(config.owner(TrunkId(0), Cic(33)), Some(WorkerId(1)));
//! assert_eq!(config.owner(TrunkId(0), Cic(64)), None);
//! ```
#![forbid(unsafe_code)]

pub mod apm;
mod bearer;
mod call;
mod config;
mod counters;
mod deprecated;
mod interworking;
mod legs;
mod lists;
mod maintenance;
mod message;
mod output;
mod reload;
mod routing;
mod shard;
mod step;
pub mod trial;

pub use bearer::{BearerAction, BearerAnswer, BearerRequest, Endpoint};
pub use call::{
    Addressee, Blocks, CallDetail, CallRecord, CallStatus, CircuitStatus, Circuits, Condition,
    Event, Leg, OutgoingAttempt, Phase, RecordedNumber, Releaser, Signal, TrunkLoad, TrunkTraffic,
    Usage,
};
pub use config::{
    Assignment, BearerSetUp, Broadband, BroadbandSettings, CallingAction, CallingRules, CauseMap,
    CdvtRule, DiallingPlan, DigitRanges, Direction, ExchangeConfig, Gap, Media, MinuteOfWeek,
    NumberFormat, Path, Policy, Portability, PortedNumbers, PortingFault, Protocol, Route, RouteId,
    RoutePolicy, Routes, RoutingNumberForm, Schedule, Selection, Services, Settings, Timer,
    TimerSet, Trunk, TrunkId, TrunkPolicy, WorkerId,
};
pub use counters::{Count, Tally};
#[expect(deprecated, reason = "released programs use them")]
pub use deprecated::{Growth, Plan, Restraint};
pub use legs::bisup::PathStatus;
pub use maintenance::{Job, PathOrder, PathReport, Remark, Stage, Ticket};
pub use output::Output;
pub use reload::ShardReload;
pub use routing::{Availability, Mismatch, Throttle, TypedNumber};
pub use shard::Shard;
pub use step::{Arrival, Step, Untaken};
