//! What is configured for a port.

use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;
use trunkline_codec::net::ethernet::Vlan;
use trunkline_codec::net::ip::{self, Dscp};

/// The most ports of a node.
pub const MAX_PORTS: usize = 64;
pub(super) const UDP_HEADER_LEN: usize = 8;

/// A port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortConfig {
    /// The operator's name for it.
    pub name: String,
    /// How it reaches the network.
    pub driver: Driver,
    /// The class of service of what it sends.
    pub dscp: Dscp,
    /// The longest IP packet.
    pub mtu: u16,
}

/// How a port reaches the network.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Driver {
    /// SCTP in UDP (RFC 6951), through the kernel.
    Udp(SocketAddr),
    /// SCTP directly on the kernel's IP.
    Raw(IpAddr),
    /// SCTP on our own IP and Ethernet, through a DPDK device.
    Dpdk {
        /// A PCI address or the name of a virtual device, with any arguments after a comma.
        device: String,
        /// How many queues to ask for.
        queues: Option<u16>,
        /// Its place on the network.
        interface: Interface,
    },
}

/// The place of an Ethernet port on its network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interface {
    /// Its address and subnet.
    pub address: IpNet,
    /// The router to everything outside the subnet.
    pub gateway: Option<IpAddr>,
    /// The tag on its frames.
    pub vlan: Option<Vlan>,
}

/// What is configured for DPDK as a whole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DpdkSettings {
    /// Whether to use hugepages. By default they are used if any device is on the PCI bus.
    pub hugepages: Option<bool>,
    /// Further arguments for DPDK's environment abstraction layer.
    pub arguments: Vec<String>,
}

impl Driver {
    /// Its name in a node file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Udp(_) => "udp",
            Self::Raw(_) => "raw",
            Self::Dpdk { .. } => "dpdk",
        }
    }
}

impl Interface {
    /// Where frames for `address` go, if anywhere.
    pub fn next_hop(&self, address: IpAddr) -> Option<IpAddr> {
        if self.address.contains(&address) { Some(address) } else { self.gateway }
    }
}

impl PortConfig {
    /// Its own address.
    pub fn address(&self) -> IpAddr {
        match &self.driver {
            Driver::Udp(address) => address.ip(),
            Driver::Raw(address) => *address,
            Driver::Dpdk { interface, .. } => interface.address.addr(),
        }
    }

    /// The octets of an IP packet that are not SCTP's.
    pub fn overhead(&self) -> usize {
        let udp = if matches!(self.driver, Driver::Udp(_)) { UDP_HEADER_LEN } else { 0 };
        ip::Header::len_for(self.address()) + udp
    }
}
