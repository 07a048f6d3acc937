//! Real processes under load, and what a host, a neighbour, a client or a file can do to them.

mod bearer;
mod clients;
mod clock;
mod disk;
mod flood;
mod kill;
mod limits;
mod load;
#[allow(dead_code, reason = "the tests against peers use the rest")]
#[path = "../interop/support/needs.rs"]
mod needs;
mod neighbour;
mod panics;
#[allow(dead_code, reason = "the tests of the commands use the rest")]
#[path = "../cli/support.rs"]
mod support;
