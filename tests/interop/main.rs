//! The `trunkline` binary against other people's stacks: usrsctp, libss7, Linux, osmo-stp, tshark.
//!
//! Traffic stays on loopback or in network namespaces that the tests make, which needs root. A test
//! that lacks something says so and is skipped, unless `CI=true`, when it fails. `--nocapture`
//! shows the failover times.

mod decode;
mod failover;
mod libss7;
#[cfg(feature = "dpdk")]
mod linux_ip;
mod linux_sctp;
#[cfg(feature = "dpdk")]
mod osmo_stp;
mod support;
mod tshark;
mod usrsctp;
