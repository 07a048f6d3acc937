//! Scripts against one end, and runs of two ends on a virtual clock.

mod acknowledgement;
mod closing;
mod handshake;
pub(crate) mod harness;
mod paths;
mod random;
mod strangers;
mod transfer;
