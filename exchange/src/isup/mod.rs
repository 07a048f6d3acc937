//! The ISUP leg: one file for each procedure of Q.767 Annex D, and for each that later ISUP adds.

mod address;
mod blocking;
mod continuity;
mod dispatch;
mod dual_seizure;
mod incoming;
mod information;
mod interworking;
mod maintenance;
mod multirate;
mod outgoing;
mod release;
mod reset;
mod segmentation;
mod suspension;
mod unexpected;

pub(crate) use information::{ADDRESS_INCLUDED, ADDRESS_NOT_AVAILABLE};

pub(crate) use segmentation::movable_len;
