//! Opening a node's ports.

use std::net::{IpAddr, SocketAddr};

#[cfg(feature = "dpdk")]
use super::dpdk;
use super::kernel::{self, Encapsulation};
use super::{DpdkSettings, Driver, Queues, Tap};
use crate::memory::apart;
use crate::{Blueprint, PortIndex};

/// Whether this build has the `dpdk` driver.
pub const HAS_DPDK: bool = cfg!(feature = "dpdk");

/// A port that could not be opened.
#[derive(Debug, thiserror::Error)]
#[error("port \"{port}\": {problem}")]
pub struct OpenError {
    port: String,
    problem: Problem,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Problem {
    #[error("{0} is in use; stop the program that has it, or choose another `address`")]
    AddressInUse(SocketAddr),
    #[error("this host has no address {0}; set `address` to one that it has")]
    NoSuchAddress(IpAddr),
    #[error(
        "the `raw` driver needs CAP_NET_RAW; grant it with `setcap cap_net_raw+ep`, or use the \
         `udp` driver"
    )]
    NoRawSockets,
    #[error(
        "the kernel's own SCTP is loaded, and would answer our peers with ABORT in our place; \
         put `install sctp /bin/false` in a file under /etc/modprobe.d and reboot, or use the \
         `udp` or `dpdk` driver"
    )]
    KernelSctp,
    #[error("the socket failed: {0}")]
    Socket(std::io::Error),
    #[error("{0}")]
    Dpdk(String),
}

#[cfg(not(feature = "dpdk"))]
mod dpdk {
    use super::{Blueprint, DpdkSettings, PortIndex, Problem, Queues, Tap};

    #[derive(Default)]
    pub(super) struct Environment {}

    impl Environment {
        pub(super) fn open(
            &mut self,
            _: (&Blueprint, PortIndex),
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

/// Opens every port of the blueprint, for workers that will run on `cores`. `tap` is asked once
/// for each port, and what it gives watches the first worker's queue.
pub fn open(
    blueprint: &Blueprint,
    settings: &DpdkSettings,
    cores: &[usize],
    mut tap: impl FnMut() -> Option<Tap>,
) -> Result<(Vec<Queues>, Hardware), OpenError> {
    let mut environment = dpdk::Environment::default();
    let workers = blueprint.plan.workers().len();
    let ports = (0..).map(PortIndex).zip(&blueprint.ports).map(|(index, port)| {
        let opened = apart(|| match port.driver {
            Driver::Udp(local) => kernel::open(port, (local, Encapsulation::Udp), workers, tap()),
            Driver::Raw(address) => {
                kernel::open(port, ((address, 0).into(), Encapsulation::Raw), workers, tap())
            }
            Driver::Dpdk { .. } => environment.open((blueprint, index), (settings, cores), tap()),
        });
        opened.map_err(|problem| OpenError { port: port.name.clone(), problem })
    });
    Ok((ports.collect::<Result<_, _>>()?, Hardware(environment)))
}
