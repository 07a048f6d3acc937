//! ISUP, grouped as the acceptance tests of Q.784 are.

mod abnormal;
mod bearer_services;
mod circuit_supervision;
mod compatibility;
mod congestion;
mod continuity;
mod gateway;
mod listing;
mod overlap;
mod overtaking;
mod query;
mod random;
mod release;
mod routing;
mod segmentation;
mod services;
mod set_up;
mod special_set_up;
mod suspension;
mod unsuccessful_set_up;
