//! What provisioning fixes: trunks, routes, their compiled form, and which worker owns each circuit.

mod edits;
mod exchange;
mod layout;
mod limits;
mod path;
mod policy;
mod prefixes;
mod profile;
mod routes;
mod settings;
mod timer;
mod trunk;

pub(crate) use edits::Edits;
pub use exchange::ExchangeConfig;
pub(crate) use exchange::Side;
pub use layout::WorkerId;
pub(crate) use layout::{BLOCK, Slot};
pub(crate) use limits::TrunkLimits;
pub use path::{Assignment, Broadband, BroadbandSettings, CdvtRule, Path};
pub use policy::{
    CallingAction, CallingRules, CauseMap, DiallingPlan, DigitRanges, Gap, MinuteOfWeek,
    NumberFormat, Policy, Portability, PortedNumbers, PortingFault, RoutePolicy, RoutingNumberForm,
    Schedule, TrunkPolicy,
};
pub use prefixes::RouteId;
pub(crate) use profile::Subset;
pub use profile::{Protocol, Services};
pub use routes::{Media, Route, Routes};
pub use settings::Settings;
pub(crate) use timer::{Lane, Queue};
pub use timer::{Timer, TimerSet};
pub use trunk::{BearerSetUp, Direction, Selection, Trunk, TrunkId};
