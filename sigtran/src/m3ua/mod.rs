//! M3UA (RFC 4666): links, the application servers on them, and the relations that they serve.

mod asp;
mod changeover;
mod config;
mod event;
mod header_cache;
mod inbound;
mod link;
mod network_management;
mod notify;
mod outbound;
mod relation;
mod reload;
mod responder;
mod run;
#[cfg(test)]
mod tests;
mod transport;

pub use config::{
    ContextConfig, LinkConfig, LinkId, MAX_CONTEXTS, MAX_ROUTES, RelationConfig, RelationId, Role,
};
pub use event::{Event, LinkState, LinkStatus, Notice, RelationStatus, Trouble};
pub use inbound::{Received, Scratch};
pub use outbound::Wire;
pub use run::Run;
pub use transport::Transport;
