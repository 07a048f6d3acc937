//! The configuration of the dataplane, its layout over the workers, and reloading it.

pub(crate) mod layout;
pub(crate) mod reload;

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;

use trunkline_exchange::{ExchangeConfig, TrunkId};
use trunkline_sigtran::{LinkConfig, LinkId, RelationConfig};

use crate::port::PortConfig;

/// What a relation may hold while its traffic moves between links: this, and more for each circuit.
const HOLD_BASE: usize = 64 * 1024;
const HOLD_PER_CIRCUIT: usize = 64;

/// A port, by its place in the node file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PortIndex(pub u16);

impl PortIndex {
    /// The place.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A link, by its place in the node file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LinkIndex(pub u16);

impl LinkIndex {
    /// The place.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A link, and where its packets come and go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    /// The operator's name for it.
    pub name: String,
    /// SCTP and M3UA.
    pub config: LinkConfig,
    /// The ports on which its packets may arrive.
    pub ports: Vec<PortIndex>,
    /// For each of the peer's addresses, the port that sends to it.
    pub path_ports: Vec<PortIndex>,
    /// The peer's UDP port. With none, any is accepted and answered (RFC 6951 5.4).
    pub udp_port: Option<u16>,
    /// Whether it was retired a while ago, so that its packets count as from an unknown peer.
    pub is_closed: bool,
}

impl Link {
    /// The UDP port of SCTP's encapsulation (RFC 6951 5.1).
    pub const DEFAULT_UDP_PORT: u16 = 9899;

    /// Whether its association can go on as that of `next`.
    pub fn can_become(&self, next: &Self) -> bool {
        let way = |link: &Self| (link.ports.clone(), link.path_ports.clone(), link.udp_port);
        way(self) == way(next) && self.config.can_become(&next.config)
    }
}

/// The checked configuration of a node's dataplane.
#[derive(Clone, Debug)]
pub struct DataplaneConfig {
    /// The ports.
    pub ports: Vec<PortConfig>,
    /// The links.
    pub links: Vec<Link>,
    /// For each trunk, its links, each with the place of the trunk's context there.
    pub trunk_links: Vec<Vec<(LinkIndex, usize)>>,
    /// For a trunk, the links that it has just given up, likewise.
    pub leaving: HashMap<TrunkId, Vec<(LinkIndex, usize)>>,
    /// The trunks and routes.
    pub plan: Arc<ExchangeConfig>,
}

impl DataplaneConfig {
    /// Every link.
    pub fn indexed_links(&self) -> impl Iterator<Item = (LinkIndex, &Link)> {
        (0..).map(LinkIndex).zip(&self.links)
    }

    /// The relation of trunks with one neighbour, in a transport that has each link at `place`.
    pub fn relation(
        &self,
        trunks: &[TrunkId],
        place: impl Fn(LinkIndex) -> LinkId,
    ) -> RelationConfig {
        let trunk = self.plan.trunk(trunks[0]);
        let circuits: usize = trunks.iter().map(|&id| self.plan.trunk(id).cics().count()).sum();
        RelationConfig {
            local: trunk.local,
            remote: trunk.remote,
            network: trunk.network,
            service: trunk.protocol.service(),
            routes: self.routes(trunks[0]).map(|(link, context)| (place(link), context)).collect(),
            leaving: self.leaving.get(&trunks[0]).map_or(0, Vec::len),
            hold_limit: HOLD_BASE + HOLD_PER_CIRCUIT * circuits,
        }
    }

    /// A trunk's links, and then those that it is leaving.
    pub fn routes(&self, trunk: TrunkId) -> impl Iterator<Item = (LinkIndex, usize)> {
        self.trunk_links[trunk.index()]
            .iter()
            .chain(self.leaving.get(&trunk).into_iter().flatten())
            .copied()
    }

    /// The addresses that a port may have to send to.
    pub fn peers_of(&self, port: PortIndex) -> Vec<IpAddr> {
        let links = self.links.iter().filter(|link| link.ports.contains(&port) && !link.is_closed);
        links.flat_map(|link| link.config.sctp.remote_addresses.clone()).collect()
    }
}
