//! The ISUP leg: one file for each procedure of Q.767 Annex D.

mod blocking;
mod dispatch;
mod dual_seizure;
mod incoming;
mod maintenance;
mod outgoing;
mod release;
mod reset;
mod unexpected;
