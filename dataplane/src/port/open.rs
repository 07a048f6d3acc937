//! Opening a node's ports.

use super::error::Problem;
use super::kernel::{self, Encapsulation};
use super::{DpdkSettings, Driver, Queues, Tap};
use crate::memory::cache_aligned;
use crate::{DataplaneConfig, PortIndex};

#[cfg(feature = "dpdk")]
use super::dpdk;

/// Whether this build has the `dpdk` driver.
pub const HAS_DPDK: bool = cfg!(feature = "dpdk");

/// A port that could not be opened.
#[derive(Debug, thiserror::Error)]
#[error("port \"{port}\": {problem}")]
pub struct OpenError {
    port: String,
    problem: Problem,
}

#[cfg(not(feature = "dpdk"))]
mod dpdk {
    use super::{DataplaneConfig, DpdkSettings, PortIndex, Problem, Queues, Tap};

    #[derive(Default)]
    pub(super) struct Environment {}

    impl Environment {
        pub(super) fn open(
            &mut self,
            _: (&DataplaneConfig, PortIndex),
            _: (&DpdkSettings, &[usize]),
            _: Option<Tap>,
        ) -> Result<Queues, Problem> {
            let remedy = "build it with `cargo build --release --features dpdk`";
            Err(Problem::Dpdk(format!("this program was built without DPDK; {remedy}")))
        }

        pub(super) fn watch_carriers(&self) {}
    }
}

/// The devices behind a node's ports. A device is closed when this and its queues are all dropped.
pub struct Hardware(dpdk::Environment);

impl Hardware {
    /// Asks each device whether it has a carrier. That may be a system call, so no worker does it.
    pub fn watch_carriers(&self) {
        self.0.watch_carriers();
    }
}

/// Opens every port of the configuration, for workers that will run on `cores`. `tap` is asked once
/// for each port, and what it gives watches the first worker's queue.
pub fn open(
    dataplane: &DataplaneConfig,
    settings: &DpdkSettings,
    cores: &[usize],
    mut tap: impl FnMut() -> Option<Tap>,
) -> Result<(Vec<Queues>, Hardware), OpenError> {
    let mut environment = dpdk::Environment::default();
    let workers = dataplane.plan.workers().len();
    let ports = (0..).map(PortIndex).zip(&dataplane.ports).map(|(index, port)| {
        let opened = cache_aligned(|| match port.driver {
            Driver::Udp(local) => kernel::open(port, (local, Encapsulation::Udp), workers, tap()),
            Driver::Raw(address) => {
                kernel::open(port, ((address, 0).into(), Encapsulation::Raw), workers, tap())
            }
            Driver::Dpdk { .. } => environment.open((dataplane, index), (settings, cores), tap()),
        });
        opened.map_err(|problem| OpenError { port: port.name.clone(), problem })
    });
    Ok((ports.collect::<Result<_, _>>()?, Hardware(environment)))
}
