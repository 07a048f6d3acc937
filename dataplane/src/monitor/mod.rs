//! What an operator can see of a running worker: snapshots of its state, and traces.

pub(crate) mod snapshot;
pub(crate) mod trace;
