//! Child processes, namespaces, nodes, and waiting on conditions.

pub(crate) mod guest;
pub(crate) mod needs;
pub(crate) mod network;
pub(crate) mod node;
pub(crate) mod node_file;
pub(crate) mod peer;
pub(crate) mod process;

use std::time::{Duration, Instant};

/// How long anything may take. It is only ever reached by a failure, so it suits a loaded machine.
const TIMEOUT: Duration = Duration::from_secs(90);
/// How often a condition is looked at, and so the resolution of the times that tests print.
const POLL: Duration = Duration::from_millis(25);

/// Waits until `holds`, and returns how long that took.
#[track_caller]
pub(crate) fn wait_until(what: &str, mut holds: impl FnMut() -> bool) -> Duration {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < TIMEOUT, "waited {TIMEOUT:?} in vain until {what}");
        std::thread::sleep(POLL);
    }
    began.elapsed()
}
