//! M3UA messages (RFC 4666 3).

mod data;
mod message;
mod numbers;

pub use data::{Data, HeaderTemplate};
pub use message::{Affected, Message, write};
pub use numbers::{
    ErrorCode, Kind, NetworkAppearance, RegistrationStatus, RoutingContext, Status, Tag,
    TrafficMode, Unavailability,
};

#[allow(deprecated)]
pub use crate::deprecated::Likeness;
