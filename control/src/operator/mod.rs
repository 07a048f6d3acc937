//! What an operator can ask of a running node, and the socket that carries it.

mod commands;
mod listing;
mod paths;
mod protocol;
mod route_listing;
mod routing;
mod snapshot;
mod socket;
mod status;
mod trace;
mod traffic;
mod trial;
mod views;

pub(crate) use commands::Commands;
pub use protocol::{Action, Command, Filter, Request, Response};
pub use route_listing::{RouteFilter, RouteListing, RouteTrunk, RouteView};
pub use routing::{Choice, RouteQuery, Routing};
pub(crate) use snapshot::NodeSnapshot;
pub use socket::{AskError, ask, trace};
pub(crate) use socket::{Listener, RequestSender};
pub(crate) use status::MAPPED_TRUNKS;
pub use status::{Buckets, CircuitMap, Status};
pub use trace::{Trace, TraceHandle, TraceItem, TraceTarget};
pub use traffic::{DirectionView, TrafficView};
pub use trial::{CallQuery, Explanation, NumberView, OfferView};
pub use views::{
    AlarmView, Alarms, CallView, CircuitView, LinkView, Page, PathView, TrunkView, VirtualPathView,
    WorkerView,
};

#[allow(deprecated)]
pub use crate::deprecated::{Enquiry, Feed, Watched};
