//! The neighbours of a node, worked out from the node's own file.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use ipnet::IpNet;
use trunkline_dataplane::port::{Driver, Interface, PortConfig};
use trunkline_dataplane::{DataplaneConfig, Link, LinkIndex, PortIndex};
use trunkline_exchange::{
    Broadband, CdvtRule, ExchangeConfig, Path, Policy, Routes, Selection, Trunk, TrunkPolicy,
};
use trunkline_sigtran::{ContextConfig, LinkConfig, Role, sctp};

/// One node that is the far end of those trunks of `node` that it `plays`, and of their links.
pub(crate) fn mirror(
    node: &DataplaneConfig,
    plays: impl Fn(&str) -> bool,
) -> Result<DataplaneConfig, String> {
    let played = || node.plan.trunks().filter(|(_, trunk)| plays(&trunk.name));
    let (mut ports, mut links, mut places) = (Vec::new(), Vec::new(), vec![None; node.links.len()]);
    let mut trunk_links: Vec<_> =
        played().map(|(id, _)| node.trunk_links[id.index()].clone()).collect();
    for (index, _) in trunk_links.iter_mut().flatten() {
        if places[index.index()].is_none() {
            places[index.index()] = Some(LinkIndex(links.len() as u16));
            links.push(far_link(node, &node.links[index.index()], &mut ports)?);
        }
        *index = places[index.index()].unwrap_or(*index);
    }
    let trunks = played().map(|(_, trunk)| Trunk {
        bearer_set_up: trunk.bearer_set_up,
        negotiates_codecs: trunk.negotiates_codecs,
        broadband: far_paths(&trunk.broadband),
        protocol: trunk.protocol,
        network: trunk.network,
        selection: match trunk.selection {
            Selection::Ascending => Selection::Descending,
            Selection::Descending => Selection::Ascending,
            Selection::Controlled => Selection::Controlled,
        },
        ..Trunk::new(&trunk.name, trunk.remote, trunk.local, trunk.circuits.clone())
    });
    // The neighbours route nothing, so these rules only tell them what to expect of the node.
    let mut policy = Policy::default();
    for (id, _) in played() {
        let mut expected = TrunkPolicy::default();
        expected.calling = node.plan.policy().trunks[id.index()].calling.clone();
        policy.trunks.push(expected);
    }
    let mut exchange = ExchangeConfig::with_policy(trunks.collect(), Routes::default(), 1, policy);
    exchange.settings.broadband.profile = node.plan.settings.broadband.profile.clone();
    Ok(DataplaneConfig { ports, links, trunk_links, leaving: [].into(), plan: Arc::new(exchange) })
}

fn far_paths(near: &Broadband) -> Broadband {
    let far = |path: &Path| Path {
        assigns: !path.assigns,
        bandwidth: [path.bandwidth[1], path.bandwidth[0]],
        ..path.clone()
    };
    Broadband { paths: near.paths.iter().map(far).collect(), cdvt: CdvtRule::default(), ..*near }
}

fn far_link(
    node: &DataplaneConfig,
    link: &Link,
    ports: &mut Vec<PortConfig>,
) -> Result<Link, String> {
    let near = &link.config;
    let mut far =
        Link { ports: Vec::new(), path_ports: Vec::new(), udp_port: None, ..link.clone() };
    let mut remote_addresses = Vec::new();
    for (&address, near_port) in near.sctp.remote_addresses.iter().zip(&link.path_ports) {
        let near_port = &node.ports[near_port.index()];
        let driver = far_driver(near_port, address, link.udp_port)?;
        let place = ports.iter().position(|port| port.driver == driver).unwrap_or_else(|| {
            ports.push(PortConfig {
                name: format!("{}-far", link.name),
                driver,
                ..near_port.clone()
            });
            ports.len() - 1
        });
        far.ports.push(PortIndex(place as u16));
        // A node that listens on every address is reached at the one that it knows us by.
        let to = Some(near_port.address()).filter(|to| !to.is_unspecified()).unwrap_or(address);
        if !remote_addresses.contains(&to) {
            remote_addresses.push(to);
            far.path_ports.push(PortIndex(place as u16));
        }
        if let Driver::Udp(local) = near_port.driver {
            far.udp_port = Some(local.port());
        }
    }
    let sctp = sctp::Config {
        local_port: near.sctp.remote_port,
        remote_port: near.sctp.local_port,
        listed_addresses: near
            .sctp
            .remote_addresses
            .iter()
            .copied()
            .filter(|_| far.ports.len() > 1)
            .collect(),
        remote_addresses: remote_addresses.into_iter().collect(),
        ..near.sctp.clone()
    };
    let contexts = near.contexts.iter().map(|context| ContextConfig {
        id: context.remote_id.or(context.id),
        remote_id: context.remote_id.and(context.id),
        register: None,
    });
    far.config = LinkConfig {
        role: if near.role == Role::Client { Role::Server } else { Role::Client },
        sctp,
        requests: near.double_exchange || !near.requests,
        standby: false,
        contexts: contexts.collect(),
        ..near.clone()
    };
    Ok(far)
}

fn far_driver(near: &PortConfig, address: IpAddr, udp_port: Option<u16>) -> Result<Driver, String> {
    Ok(match &near.driver {
        Driver::Udp(_) => {
            Driver::Udp(SocketAddr::new(address, udp_port.unwrap_or(Link::DEFAULT_UDP_PORT)))
        }
        Driver::Raw(_) => Driver::Raw(address),
        Driver::Dpdk { device, queues, interface } if device.contains("role=server") => {
            let address =
                IpNet::new(address, interface.address.prefix_len()).map_err(|e| e.to_string())?;
            Driver::Dpdk {
                device: device.replace("role=server", "role=client"),
                queues: queues.map(|_| 1),
                interface: Interface { address, gateway: None, vlan: interface.vlan },
            }
        }
        Driver::Dpdk { .. } => {
            let remedy = "give the generator a file of its own, with `from` under [load]";
            return Err(format!("the far end of port \"{}\" is not known; {remedy}", near.name));
        }
    })
}
