//! Checking the `[[link]]` tables.

use std::collections::HashMap;
use std::net::IpAddr;
use std::time::Duration;

use toml::Spanned;
use trunkline_codec::m3ua::{NetworkAppearance, RoutingContext, TrafficMode};
use trunkline_codec::sctp::Port;
use trunkline_dataplane::port::{Driver, PortConfig};
use trunkline_dataplane::{Link, PortIndex};
use trunkline_sigtran::sctp::{self, MAX_PATHS, Tuning};
use trunkline_sigtran::{ContextConfig, LinkConfig, MAX_CONTEXTS, Role};

use super::fault::{Fault, Faults};
use super::file;
use super::ports::{MTUS, is_unicast};
use super::source::{Names, Source, suggest};
use super::values::Many;

/// The port registered for M3UA (RFC 4666 7.2).
const M3UA_PORT: u16 = 2905;
/// The most that the send buffers and receive windows of all links come to.
const MAX_BUFFERS: u64 = 64 << 30;

type TimerField = fn(&mut LinkConfig) -> &mut Duration;

const TIMERS: [(&str, TimerField); 12] = [
    ("rto_initial", |link| &mut link.sctp.tuning.rto_initial),
    ("rto_min", |link| &mut link.sctp.tuning.rto_min),
    ("rto_max", |link| &mut link.sctp.tuning.rto_max),
    ("heartbeat", |link| &mut link.sctp.tuning.heartbeat),
    ("sack_delay", |link| &mut link.sctp.tuning.sack_delay),
    ("cookie_life", |link| &mut link.sctp.tuning.cookie_life),
    ("reconnect", |link| &mut link.reconnect),
    ("ack", |link| &mut link.acknowledgement),
    ("recovery", |link| &mut link.recovery),
    ("beat", |link| link.beat.get_or_insert_default()),
    ("audit", |link| &mut link.audit),
    ("stall", |link| &mut link.stall),
];

pub(super) fn check(
    source: &Source,
    links: &[file::Link],
    (ports, names): (&[PortConfig], &Names),
) -> Result<Vec<Link>, Fault> {
    let mut taken = HashMap::new();
    let check_one = |written: &file::Link| {
        let indexes = names.find_all(source, &written.port, MAX_PATHS)?;
        let link = link(source, written, ports, indexes.into_iter().map(PortIndex).collect())?;
        let sctp = &link.config.sctp;
        for (port, address) in
            link.ports.iter().flat_map(|p| sctp.remote_addresses.iter().map(move |a| (p, a)))
        {
            let key = (*port, *address, sctp.local_port, sctp.remote_port);
            if let Some(other) = taken.insert(key, link.name.clone()) {
                let remedy = "give one of them another `sctp_port` or `remote.sctp_port`";
                let message =
                    format!("link \"{other}\" has the same addresses and SCTP ports; {remedy}");
                return Err(source.fault(&written.remote.addresses, message));
            }
        }
        Ok(link)
    };
    Faults::gather(links.iter().map(check_one))
}

/// Checks that each link's ports exist, which needs neither to be in order.
pub(super) fn check_port_names(
    source: &Source,
    links: &[file::Link],
    names: &Names,
) -> Result<(), Fault> {
    Faults::gather(links.iter().map(|link| names.find_all(source, &link.port, MAX_PATHS))).map(drop)
}

/// It comes once the links are sized for their trunks.
pub(super) fn check_buffers(
    source: &Source,
    written: &[file::Link],
    links: &[Link],
) -> Result<(), Fault> {
    let mut octets = 0;
    for (written, link) in written.iter().zip(links) {
        let tuning = &link.config.sctp.tuning;
        octets += tuning.send_buffer as u64 + tuning.receive_window as u64;
        if octets > MAX_BUFFERS {
            let problem = format!("the links' buffers come to more than {} GiB", MAX_BUFFERS >> 30);
            let remedy = "lower their `send_buffer` or `receive_window`";
            return Err(source.fault(&written.name, format!("{problem}; {remedy}")));
        }
    }
    Ok(())
}

fn link(
    source: &Source,
    link: &file::Link,
    all: &[PortConfig],
    ports: Vec<PortIndex>,
) -> Result<Link, Fault> {
    let used: Vec<&PortConfig> = ports.iter().map(|port| &all[port.index()]).collect();
    let is_udp = |port: &&PortConfig| matches!(port.driver, Driver::Udp(_));
    if used.iter().any(is_udp) != used.iter().all(is_udp) {
        let message =
            "SCTP in UDP and native SCTP cannot share an association; use ports of one kind";
        return Err(source.fault(&link.port, message));
    }
    if let Some(udp_port) = link.remote.udp_port.as_ref().filter(|_| !is_udp(&used[0])) {
        return Err(source.fault(udp_port, "the link's port does not use UDP; remove this key"));
    }
    if used.len() > 1 && used.iter().any(|port| port.address().is_unspecified()) {
        let message = "a multi-homed link lists its addresses to the peer; give each port its own";
        return Err(source.fault(&link.port, message));
    }
    let path_ports = path_ports(source, &link.remote.addresses, &used)?;
    let role = match link.role {
        file::Role::Client => Role::Client,
        file::Role::Server => Role::Server,
    };
    let mut config = LinkConfig::new(role, association(source, link, &used)?);
    m3ua(source, link, &mut config)?;
    timers(source, &link.timers, &mut config)?;
    Ok(Link {
        name: link.name.get_ref().clone(),
        config,
        path_ports: path_ports.into_iter().map(|place| ports[place]).collect(),
        ports,
        is_closed: false,
        udp_port: source.within(&link.remote.udp_port, 1..=u16::MAX)?,
    })
}

/// For each remote address, the place of the port that sends to it: one with the address in its
/// subnet, or else the port in the same place of its list, or else any that can reach it.
fn path_ports(
    source: &Source,
    addresses: &Spanned<Many<IpAddr>>,
    ports: &[&PortConfig],
) -> Result<Vec<usize>, Fault> {
    let fault = |message: String| source.fault(addresses, message);
    let list = addresses.get_ref();
    if !(1..=MAX_PATHS).contains(&list.len()) {
        return Err(fault(format!(
            "the list is empty or too long; give 1 to {MAX_PATHS} addresses"
        )));
    }
    let port_for = |(place, &address): (usize, &IpAddr)| {
        if !is_unicast(address) || list[..place].contains(&address) {
            return Err(fault(format!("{address} is listed twice or is no host's; remove it")));
        }
        let distance = |port: &PortConfig| match &port.driver {
            _ if port.address().is_ipv4() != address.is_ipv4() => None,
            Driver::Dpdk { interface, .. } => interface.next_hop(address).map(|hop| hop != address),
            _ => Some(true),
        };
        let turns = (0..ports.len()).map(|turn| (place + turn) % ports.len());
        let best = turns
            .filter_map(|port| Some((distance(ports[port])?, port)))
            .min_by_key(|&(far, _)| far);
        let remedy = "check the address and its IP version, or give the port a `gateway`";
        best.map(|(_, port)| port)
            .ok_or_else(|| fault(format!("no port of the link reaches {address}; {remedy}")))
    };
    list.iter().enumerate().map(port_for).collect()
}

fn association(
    source: &Source,
    link: &file::Link,
    ports: &[&PortConfig],
) -> Result<sctp::Config, Fault> {
    let port = |value| Ok(Port(source.within(value, 1..=u16::MAX)?.unwrap_or(M3UA_PORT)));
    let largest = ports.iter().map(|port| port.mtu).min().unwrap_or(*MTUS.start());
    let mtu = source.within(&link.mtu, *MTUS.start()..=largest)?.unwrap_or(largest);
    let overhead = ports.iter().map(|port| port.overhead()).max().unwrap_or(0);
    let default = Tuning::default();
    let tuning = Tuning {
        streams: source.within(&link.streams, 2..=256)?.unwrap_or(default.streams),
        receive_window: source
            .within(&link.receive_window, 16_384..=1 << 24)?
            .unwrap_or(default.receive_window),
        send_buffer: source
            .within(&link.send_buffer, 16_384..=1 << 30)?
            .unwrap_or(default.send_buffer),
        bundles: link.bundle.unwrap_or(default.bundles),
        path_retries: source.within(&link.path_retries, 0..=100)?.unwrap_or(default.path_retries),
        association_retries: source
            .within(&link.association_retries, 1..=100)?
            .unwrap_or(default.association_retries),
        ..default
    };
    Ok(sctp::Config {
        local_port: port(&link.sctp_port)?,
        remote_port: port(&link.remote.sctp_port)?,
        listed_addresses: ports
            .iter()
            .filter(|_| ports.len() > 1)
            .map(|port| port.address())
            .collect(),
        remote_addresses: link.remote.addresses.get_ref().iter().copied().collect(),
        max_packet: usize::from(mtu) - overhead,
        tuning,
    })
}

fn m3ua(source: &Source, link: &file::Link, config: &mut LinkConfig) -> Result<(), Fault> {
    let flag = |value: &Option<Spanned<bool>>| value.as_ref().map(|value| *value.get_ref());
    config.double_exchange = link.exchange == file::Exchange::Double;
    config.requests = config.double_exchange || flag(&link.asp).unwrap_or(config.requests);
    config.standby = flag(&link.standby).unwrap_or(false);
    config.appearance = link.network_appearance.map(NetworkAppearance);
    config.asp_id = link.asp_id;
    config.traffic_mode = link.traffic_mode.map(|mode| match mode {
        file::TrafficMode::Override => TrafficMode::OVERRIDE,
        file::TrafficMode::Loadshare => TrafficMode::LOADSHARE,
    });
    let mut set =
        [&link.standby, &link.register].into_iter().flatten().filter(|flag| *flag.get_ref());
    if let Some(flag) = set.next().filter(|_| !config.requests) {
        let remedy = "set role = \"client\" or asp = true";
        return Err(
            source.fault(flag, format!("only the end that sends ASP Active can do this; {remedy}"))
        );
    }
    config.contexts = contexts(source, link)?;
    Ok(())
}

fn contexts(source: &Source, link: &file::Link) -> Result<Vec<ContextConfig>, Fault> {
    let ids = |written: &Option<Spanned<Many<u32>>>| {
        let Some(written) = written else { return Ok(Vec::new()) };
        let ids = written.get_ref();
        let has_twins = || ids.iter().enumerate().any(|(place, id)| ids[..place].contains(id));
        if ids.len() > MAX_CONTEXTS || has_twins() {
            return Err(source.fault(
                written,
                format!("list at most {MAX_CONTEXTS} routing contexts; give each once"),
            ));
        }
        Ok(ids.iter().copied().map(RoutingContext).collect())
    };
    let (ours, theirs) = (ids(&link.routing_context)?, ids(&link.remote.routing_context)?);
    if let Some(written) = &link.remote.routing_context {
        if link.exchange != file::Exchange::Double {
            let remedy = "set exchange = \"double\", or move this key out of `remote`";
            return Err(source.fault(
                written,
                format!("in single exchange both ends use one routing context; {remedy}"),
            ));
        }
        if ours.len() != theirs.len() {
            return Err(source.fault(
                written,
                "each is paired with one of the link's own; list as many in both",
            ));
        }
    }
    let context = |place| ContextConfig {
        id: ours.get(place).copied(),
        remote_id: theirs.get(place).copied(),
        register: None,
    };
    Ok((0..ours.len().max(1)).map(context).collect())
}

fn timers(source: &Source, timers: &file::Timers, config: &mut LinkConfig) -> Result<(), Fault> {
    for (name, value) in timers {
        let Some((_, field)) = TIMERS.iter().find(|(known, _)| known == name.get_ref()) else {
            let remedy =
                suggest(name.get_ref(), TIMERS.iter().map(|(name, _)| *name), "use one of");
            return Err(source.fault(name, format!("a link has no such timer; {remedy}")));
        };
        if value.get_ref().0 < Duration::from_millis(1) && name.get_ref() != "sack_delay" {
            return Err(source.fault(value, "the timer would never rest; give it at least 1ms"));
        }
        *field(config) = value.get_ref().0;
    }
    // A bound that the file leaves alone gives way to one that it sets.
    let (tuning, written) = (&mut config.sctp.tuning, |name: &str| timers.get(name));
    match (written("rto_min"), written("rto_max")) {
        (Some(_), Some(most)) if tuning.rto_min > tuning.rto_max => {
            return Err(source.fault(most, "it is below `rto_min`; raise it, or lower that"));
        }
        (_, Some(_)) => tuning.rto_min = tuning.rto_min.min(tuning.rto_max),
        (_, None) => tuning.rto_max = tuning.rto_max.max(tuning.rto_min).max(tuning.rto_initial),
    }
    tuning.rto_initial = tuning.rto_initial.clamp(tuning.rto_min, tuning.rto_max);
    Ok(())
}
