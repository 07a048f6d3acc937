//! What an operator can ask of a running node, and the socket that carries it.

mod protocol;
mod socket;
mod survey;
mod views;

pub use protocol::{Action, Command, Request, Response};
pub(crate) use socket::Listener;
pub use socket::{AskError, ask};
pub(crate) use survey::Survey;
pub use views::{AlarmView, Alarms, LinkView, PathView, TrunkView, WorkerView};
