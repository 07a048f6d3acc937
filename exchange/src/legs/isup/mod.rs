//! The ISUP leg: one file for each procedure of Q.767 Annex D, and for each that later ISUP adds.
//! What sets Q.767 apart is its trunk's profile. BICC builds on it as an [`Extension`].

mod applications;
mod blocking;
mod continuity;
mod dispatch;
mod dual_seizure;
mod extension;
mod incoming;
mod information;
mod leg;
mod maintenance;
mod multirate;
mod outgoing;
mod release;
mod reset;
mod segmentation;
mod state;
mod unexpected;

pub(crate) use extension::{Extension, Plain};
pub(crate) use leg::IsupLeg;
pub(crate) use state::{IsupState, IsupTrunks};
