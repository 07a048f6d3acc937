//! What an operator can ask of a running node, and the socket that carries it.

mod commands;
mod listing;
mod paths;
mod protocol;
mod socket;
mod survey;
mod views;

pub(crate) use commands::Commands;
pub use protocol::{Action, Command, Filter, Request, Response};
pub(crate) use socket::Listener;
pub use socket::{AskError, ask};
pub(crate) use survey::Survey;
pub use views::{
    AlarmView, Alarms, CallView, CircuitView, LinkView, Page, PathView, TrunkView, VirtualPathView,
    WorkerView,
};
