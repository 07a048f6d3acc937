//! The `udp` and `raw` ports, judged from procfs so that no socket is opened.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};

use trunkline_control::config::NodeConfig;
use trunkline_dataplane::port::Driver;

use super::host::Host;
use super::report::Report;

const CAP_NET_RAW: u8 = 13;

pub(super) fn check(host: &Host, config: &NodeConfig, is_running: bool, report: &mut Report) {
    for port in &config.blueprint.ports {
        let subject = format!("port \"{}\"", port.name);
        match port.driver {
            Driver::Udp(local) => check_udp(host, local, (&subject, is_running), report),
            Driver::Raw(_) => check_raw(host, &subject, report),
            Driver::Dpdk { .. } => continue,
        }
        let address = port.address();
        if !is_local(host, address) {
            let found = format!("{subject}: this host has no address {address}");
            report.problem("address", found, "add it to an interface, or change `address`");
        }
    }
}

fn check_udp(
    host: &Host,
    local: SocketAddr,
    (subject, is_running): (&str, bool),
    report: &mut Report,
) {
    let tables = ["proc/net/udp", "proc/net/udp6"].map(|path| host.text(path).unwrap_or_default());
    let mut bound = tables.iter().flat_map(|table| table.lines()).filter_map(bound_address);
    match bound.find(|&other| collide(local, other)) {
        None => report.ok("udp", format!("{subject}: {local} is free")),
        Some(other) if is_running && other == local => {
            report.ok("udp", format!("{subject}: {local} is in use, and the node is running"));
        }
        Some(other) => report.problem(
            "udp",
            format!("{subject}: another program has {other}"),
            "stop it (`ss -uapn` names it), or change `address`",
        ),
    }
}

/// The local address in a row of a socket table: words of 32 bits in the host's order, in hex.
fn bound_address(row: &str) -> Option<SocketAddr> {
    let (address, port) = row.split_whitespace().nth(1)?.split_once(':')?;
    let mut octets = Vec::new();
    for at in (0..address.len()).step_by(8) {
        octets.extend(u32::from_str_radix(address.get(at..at + 8)?, 16).ok()?.to_ne_bytes());
    }
    let address = match <[u8; 4]>::try_from(octets) {
        Ok(octets) => IpAddr::from(octets),
        Err(octets) => IpAddr::from(<[u8; 16]>::try_from(octets).ok()?).to_canonical(),
    };
    Some(SocketAddr::new(address, u16::from_str_radix(port, 16).ok()?))
}

fn collide(a: SocketAddr, b: SocketAddr) -> bool {
    // A socket on every IPv6 address usually takes IPv4 too.
    let covers =
        |any: IpAddr, other: IpAddr| any.is_unspecified() && (any.is_ipv6() || other.is_ipv4());
    a.port() == b.port() && (a.ip() == b.ip() || covers(a.ip(), b.ip()) || covers(b.ip(), a.ip()))
}

fn check_raw(host: &Host, subject: &str, report: &mut Report) {
    if host.is_capable(CAP_NET_RAW) {
        report.ok("capability", format!("{subject}: this process has CAP_NET_RAW"));
    } else {
        let remedy = "run the node as the service, which has it, or `setcap cap_net_raw+ep` it";
        report.problem("capability", format!("{subject}: this process lacks CAP_NET_RAW"), remedy);
    }
    if host.has("proc/net/sctp") {
        report.problem(
            "kernel-sctp",
            format!("{subject}: the kernel's SCTP is loaded, and would abort our associations"),
            "put `install sctp /bin/false` in a file under /etc/modprobe.d, and reboot",
        );
    }
}

fn is_local(host: &Host, address: IpAddr) -> bool {
    match address {
        _ if address.is_loopback() || address.is_unspecified() => true,
        IpAddr::V4(address) => {
            // Each leaf is a line with an address, and then a line for each of its routes.
            let (trie, wanted) = (host.text("proc/net/fib_trie"), address.to_string());
            trie.unwrap_or_default().split("|--").any(|leaf| {
                leaf.split_whitespace().next() == Some(&wanted) && leaf.contains("/32 host LOCAL")
            })
        }
        IpAddr::V6(address) => {
            let table = host.text("proc/net/if_inet6").unwrap_or_default();
            let listed = |row: &str| u128::from_str_radix(row.get(..32)?, 16).ok();
            table.lines().filter_map(listed).any(|bits| Ipv6Addr::from(bits) == address)
        }
    }
}
