//! Scripts against one end, and runs of two ends on a virtual clock.

mod acknowledgement;
mod closing;
mod handshake;
pub(crate) mod harness;
mod out_of_the_blue;
mod paths;
mod random;
mod transfer;
