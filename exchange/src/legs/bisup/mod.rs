//! The B-ISUP leg (Q.2764, Q.2723.5).
//!
//! An association has a place in the circuit table, and its call runs through the same core as any
//! other. The leg adds what is broadband: identifiers, paths, admission, modification, maintenance.
//! A message from another B-ISUP leg is sent on as it came, with this association's identifiers.

mod admission;
mod answer;
mod booking;
mod cdvt;
mod connections;
mod demand;
mod dispatch;
mod errors;
mod incoming;
mod leg;
mod maintenance;
mod modification;
mod outgoing;
mod quality;
mod release;
mod segmentation;
mod sending;

pub use connections::PathStatus;
pub(crate) use connections::{BisupTrunks, Connections};
pub(crate) use leg::BisupLeg;
