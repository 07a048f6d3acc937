//! The B-ISUP leg (Q.2764, Q.2723.5).
//!
//! An association has a place in the circuit table, and its call runs through the same routing,
//! relaying and release as ISUP's, in the form of Q.763. This module maps messages to and from
//! that form, and adds what is broadband: identifiers, paths, admission, modification, maintenance.

mod admission;
mod answer;
mod cdvt;
mod connections;
mod demand;
mod dispatch;
mod errors;
mod incoming;
mod maintenance;
mod modification;
mod outgoing;
mod quality;
mod rerouting;
mod sending;

pub(crate) use connections::Connections;
pub use connections::PathStatus;
pub use maintenance::{PathOrder, PathReport};
