//! What provisioning fixes: trunks, routes, their compiled form, and which worker owns each circuit.

mod edits;
mod exchange;
mod layout;
mod path;
mod prefixes;
mod profile;
mod routes;
mod settings;
mod timer;
mod trunk;

pub(crate) use edits::Edits;
pub use exchange::ExchangeConfig;
pub use layout::WorkerId;
pub(crate) use layout::{BLOCK, Slot};
pub use path::{Assignment, Broadband, BroadbandSettings, CdvtRule, Path};
pub(crate) use profile::Subset;
pub use profile::{Protocol, Services};
pub use routes::{Media, Route, RouteId, Routes};
pub use settings::Settings;
pub(crate) use timer::{Lane, Queue};
pub use timer::{Timer, TimerSet};
pub use trunk::{BearerSetUp, Direction, Selection, Trunk, TrunkId};
