//! Checking the `[[port]]` tables.

use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;
use trunkline_codec::net::ethernet::Vlan;
use trunkline_codec::net::ip::Dscp;
use trunkline_dataplane::port::{Driver, HAS_DPDK, Interface, MAX_PORTS, PortConfig};

use super::fault::{Fault, Faults};
use super::file::{self, MAX_WORKERS};
use super::source::Source;

/// The MTUs that a port or a link may have: from what every IPv4 host takes to a jumbo frame.
pub(super) const MTUS: std::ops::RangeInclusive<u16> = 576..=9000;
const DEFAULT_MTU: u16 = 1500;

pub(super) fn check(
    source: &Source,
    ports: &[file::Port],
    must_run: bool,
) -> Result<Vec<PortConfig>, Fault> {
    if let Some(port) = ports.get(MAX_PORTS) {
        return Err(
            source.fault(&port.name, format!("there are more than {MAX_PORTS} ports; remove some"))
        );
    }
    let mut checked: Vec<PortConfig> = Vec::new();
    let check_one = |port: &file::Port| {
        if must_run && !HAS_DPDK && *port.driver.get_ref() == file::Driver::Dpdk {
            let message = "this program was built without DPDK; install DPDK (libdpdk-dev and \
                libclang-dev on Debian) and build it with `cargo build --release --features dpdk`";
            return Err(source.fault(&port.driver, message));
        }
        let config = PortConfig {
            name: port.name.get_ref().clone(),
            driver: driver(source, port)?,
            dscp: Dscp(source.within(&port.dscp, 0..=63)?.unwrap_or(0)),
            mtu: source.within(&port.mtu, MTUS)?.unwrap_or(DEFAULT_MTU),
        };
        if let Some(other) = checked.iter().find(|other| collide(&other.driver, &config.driver)) {
            let message =
                format!("port \"{}\" has this too; use that port, or change one", other.name);
            return Err(source.fault(port.device.as_ref().unwrap_or(&port.address), message));
        }
        checked.push(config);
        Ok(())
    };
    Faults::gather(ports.iter().map(check_one))?;
    Ok(checked)
}

fn collide(a: &Driver, b: &Driver) -> bool {
    match (a, b) {
        (Driver::Udp(a), Driver::Udp(b)) => a == b,
        (Driver::Raw(a), Driver::Raw(b)) => a == b,
        (Driver::Dpdk { device: a, .. }, Driver::Dpdk { device: b, .. }) => {
            a.split(',').next() == b.split(',').next()
        }
        _ => false,
    }
}

fn driver(source: &Source, port: &file::Port) -> Result<Driver, Fault> {
    let address = port.address.get_ref().trim();
    let wrong = |form: &str| {
        source.fault(&port.address, format!("\"{address}\" will not do; write {form}"))
    };
    let driver = match port.driver.get_ref() {
        file::Driver::Udp => {
            let parsed = address.parse().ok().filter(|address: &SocketAddr| address.port() != 0);
            Driver::Udp(
                parsed.ok_or_else(|| {
                    wrong("an address and a UDP port, such as \"192.0.2.1:9899\"")
                })?,
            )
        }
        file::Driver::Raw => {
            let parsed = address.parse().ok().filter(|address: &IpAddr| !address.is_unspecified());
            Driver::Raw(
                parsed.ok_or_else(|| wrong("an address of this host, such as \"192.0.2.1\""))?,
            )
        }
        file::Driver::Dpdk => {
            let parsed = address.parse().ok().filter(|net: &IpNet| is_unicast(net.addr()));
            let form = "an address and its prefix length, such as \"192.0.2.1/24\"";
            return dpdk(source, port, parsed.ok_or_else(|| wrong(form))?);
        }
    };
    let message = "only a `dpdk` port has this key, since the kernel does the rest; remove it";
    let misplaced = [
        port.device.as_ref().map(|at| source.fault(at, message)),
        port.queues.as_ref().map(|at| source.fault(at, message)),
        port.gateway.as_ref().map(|at| source.fault(at, message)),
        port.vlan.as_ref().map(|at| source.fault(at, message)),
    ];
    misplaced.into_iter().flatten().next().map_or(Ok(driver), Err)
}

pub(super) fn is_unicast(address: IpAddr) -> bool {
    !address.is_unspecified() && !address.is_multicast()
}

fn dpdk(source: &Source, port: &file::Port, address: IpNet) -> Result<Driver, Fault> {
    let Some(device) = port.device.as_ref().filter(|device| !device.get_ref().trim().is_empty())
    else {
        let remedy = "add one such as device = \"0000:3b:00.0\" or \"net_af_packet0,iface=eth1\"";
        return Err(source.fault(&port.driver, format!("a `dpdk` port needs a device; {remedy}")));
    };
    // An IPv6 router is usually known by its link-local address.
    let is_on_link = |gateway: &IpAddr| match (gateway, address) {
        (IpAddr::V6(gateway), IpNet::V6(_)) if gateway.is_unicast_link_local() => true,
        _ => address.contains(gateway) && *gateway != address.addr(),
    };
    if let Some(gateway) = port.gateway.as_ref().filter(|gateway| !is_on_link(gateway.get_ref())) {
        let subnet = address.trunc();
        return Err(
            source.fault(gateway, format!("it is not a neighbour; choose the router in {subnet}"))
        );
    }
    let interface = Interface {
        address,
        gateway: port.gateway.as_ref().map(|gateway| *gateway.get_ref()),
        vlan: source.within(&port.vlan, 1..=4094)?.map(Vlan),
    };
    let queues = source.within(&port.queues, 1..=MAX_WORKERS)?;
    Ok(Driver::Dpdk { device: device.get_ref().trim().to_owned(), queues, interface })
}
