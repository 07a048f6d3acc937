//! What a carrier decides beyond its trunks and routes: numbers, screening, limits and portability.

mod portability;
mod ranges;
mod route;
mod trunk;

use std::sync::Arc;
use std::time::Duration;

use trunkline_codec::isup::{Cause, DigitString};

pub use self::portability::{Portability, PortedNumbers, PortingFault};
pub use self::ranges::DigitRanges;
pub use self::route::{MinuteOfWeek, RoutePolicy, Schedule};
pub use self::trunk::{
    CallingAction, CallingRules, CauseMap, DiallingPlan, NumberFormat, RoutingNumberForm,
    TrunkPolicy,
};

/// A node's policy. The default changes no call, and costs none anything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Policy {
    /// That of each trunk, in their order. A trunk beyond them has the default.
    pub trunks: Vec<TrunkPolicy>,
    /// The prefixes whose calls are gapped.
    pub gaps: Vec<Gap>,
    /// With this, the node routes by routing numbers.
    pub portability: Option<Arc<Portability>>,
    /// The time zone whose time [`set_local_time`](crate::ExchangeConfig::set_local_time) is given.
    /// With none it is UTC.
    pub time_zone: Option<String>,
    /// Whether each record has a [`CallDetail`](crate::CallDetail). A reload cannot change that.
    pub keeps_details: bool,
    /// How often an answered call leaves an interim record.
    pub interim: Option<Duration>,
}

/// Call gapping: the calls to a prefix are let through at intervals, and the others are refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// The first digits of the called number, in its normal form.
    pub prefix: DigitString,
    /// The least time from one call to the next.
    pub interval: Duration,
    /// What the others are released with.
    pub cause: Cause,
}

impl Gap {
    /// A gap whose calls are refused as congestion.
    pub fn new(prefix: DigitString, interval: Duration) -> Self {
        Self { prefix, interval, cause: Cause::CONGESTION }
    }
}
