//! Where a call goes: the analysis and translation of its numbers, the order of its route's trunks,
//! and the selection of a circuit. It knows no leg and no call, and sends nothing.

mod analysis;
mod crankback;
mod hunt;
mod numbers;
mod selection;
mod throttle;

pub(crate) use analysis::{Analysis, analyse, analyse_aesa, is_too_long};
pub(crate) use crankback::Crankback;
pub use hunt::Availability;
pub(crate) use hunt::{Hunt, Router};
pub(crate) use numbers::{across_border, outgoing_called, routed_digits};
pub(crate) use selection::{IdleCircuits, USABLE_TIME_SLOTS, lowest};
pub use throttle::Throttle;
pub(crate) use throttle::Throttling;
