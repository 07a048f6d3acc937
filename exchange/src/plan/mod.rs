//! What provisioning fixes: trunks, routes, and which worker owns each circuit.

mod layout;
mod path;
mod prefixes;
mod routes;
mod settings;
mod timer;
mod trunk;
mod whole;

pub(crate) use layout::BLOCK;
pub use path::{Assignment, Broadband, BroadbandSettings, CdvtRule, Path};
pub use routes::{Media, Route, RouteId, Routes};
pub use settings::Settings;
pub use timer::{Timer, TimerSet};
pub use trunk::{BearerSetUp, Direction, Protocol, Selection, Services, Trunk, TrunkId};
pub use whole::Plan;
