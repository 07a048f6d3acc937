//! Where a call goes: the analysis and translation of its numbers, the order of its route's trunks,
//! and the selection of a circuit. It knows no leg and no call, and sends nothing.

mod analysis;
mod called;
mod crankback;
mod hunt;
mod loops;
mod numbers;
mod screening;
mod selection;
mod throttle;

pub use analysis::Mismatch;
pub(crate) use analysis::{Analysis, Request, analyse_aesa, analyse_in_place};
pub(crate) use called::{Addressing, Called};
pub(crate) use crankback::Crankback;
pub use hunt::Availability;
pub(crate) use hunt::{Hunt, Router};
pub(crate) use loops::RecentCalls;
pub(crate) use numbers::Dialling;
pub use numbers::TypedNumber;
pub(crate) use screening::{Calling, party_number};
pub(crate) use selection::{IdleCircuits, USABLE_TIME_SLOTS, lowest};
pub use throttle::Throttle;
pub(crate) use throttle::Throttling;
