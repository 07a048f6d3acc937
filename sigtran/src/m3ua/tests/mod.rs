//! A transport against scripted peers, and against another transport, on a virtual clock.

mod asp;
mod changeover;
mod data;
mod destinations;
mod errors;
mod harness;
mod ipsp;
mod messages;
mod random;
mod servers;
