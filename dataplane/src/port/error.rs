//! Why a port cannot be opened.

use std::net::{IpAddr, SocketAddr};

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
