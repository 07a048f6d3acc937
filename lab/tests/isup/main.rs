//! ISUP's procedures on the simulated network, grouped as the acceptance tests of Q.784 are.
//! Each runs with one worker and with several.

mod abnormal;
mod bench;
mod circuit_supervision;
mod release;
mod routing;
mod set_up;
mod unsuccessful_set_up;
