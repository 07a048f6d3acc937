//! The core of call control: a call, its two legs' identities, and what passes between them.
//!
//! It names no protocol. A leg reports what it has received by calling a method of [`Calls`], and
//! is told what to send through [`LegControl`]. All that is `pub(super)` is hidden from the legs.

mod address;
mod admission;
mod attempts;
mod bearer;
mod circuit;
mod delivery;
mod detail;
mod early_alerting;
mod event;
mod failover;
mod hunting;
mod incoming;
mod kept;
mod leg;
mod limits;
mod multirate;
mod outgoing;
mod passing;
mod prefetch;
mod record;
mod release;
mod reload;
mod status;
mod suspension;
mod table;
mod timers;
mod traffic;

pub(crate) use circuit::State;
pub use circuit::{Blocks, Circuits, Phase, Usage};
pub use event::{Event, Leg, Signal};
pub(crate) use kept::KeptId;
pub(crate) use leg::{LegControl, Legs, Release};
pub(crate) use multirate::members;
pub use prefetch::Addressee;
pub use record::{CallRecord, RecordedNumber, Releaser};
pub(crate) use release::Ended;
pub(crate) use reload::CircuitChanges;
pub use status::{CallStatus, CircuitStatus, Condition, TrunkLoad};
pub(crate) use table::{CallTable, Calls, Closure};

pub(crate) use crate::config::Slot;
pub use detail::{CallDetail, OutgoingAttempt};
pub use traffic::TrunkTraffic;
