//! Which worker owns each link, and how a packet finds its link.

use std::net::IpAddr;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use trunkline_codec::isup::Cic;
use trunkline_codec::mtp::ServiceIndicator;
use trunkline_codec::sctp::{Header, Port};
use trunkline_exchange::{ExchangeConfig, TrunkId, WorkerId};
use trunkline_sigtran::sctp::{MAX_PATHS, PathId};
use trunkline_sigtran::{LinkId, RelationId, Transport};

use crate::{DataplaneConfig, Link, LinkIndex, PortIndex};

/// The port, the peer's address and SCTP port, and our SCTP port.
type Key = (PortIndex, IpAddr, Port, Port);

/// The links and trunks that one worker's transport has, in its own order.
#[derive(Clone, Debug, Default)]
pub(crate) struct TransportLayout {
    pub(crate) links: Vec<LinkIndex>,
    /// For each relation, its trunks.
    pub(crate) relations: Vec<Vec<TrunkId>>,
    pub(crate) trunk_lookups: Arc<[TrunkLookup]>,
}

/// How a relation's messages find their trunk.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrunkLookup {
    pub(crate) trunk: TrunkId,
    pub(crate) service: ServiceIndicator,
    /// It has other trunks too, and the circuit's code decides.
    pub(crate) is_shared: bool,
}

/// Where a trunk's messages are sent from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrunkOwner {
    pub(crate) worker: WorkerId,
    pub(crate) relation: RelationId,
    /// The octets of a circuit's code.
    pub(crate) code_len: u8,
}

/// Shared by a node's workers, until a reload replaces it.
#[derive(Debug)]
pub(crate) struct WorkerLayout {
    /// How many came before it.
    pub(crate) version: u64,
    pub(crate) exchange: Arc<ExchangeConfig>,
    pub(crate) links: Vec<Link>,
    pub(crate) link_owners: Vec<(WorkerId, LinkId)>,
    pub(crate) trunk_owners: Vec<TrunkOwner>,
    pub(crate) transports: Vec<TransportLayout>,
    directory: FxHashMap<Key, (LinkIndex, PathId)>,
    peers: FxHashSet<(PortIndex, IpAddr)>,
    local_ports: FxHashSet<(PortIndex, Port)>,
}

impl WorkerLayout {
    /// `queues` says how many workers, from the first, can send on each port. Whatever `old` has
    /// stays with its worker, and in its place there; it fails with the link that rules that out.
    pub(crate) fn new(
        dataplane: &DataplaneConfig,
        queues: &[usize],
        old: Option<&Self>,
    ) -> Result<Self, LinkIndex> {
        let blank = || dataplane.plan.workers().map(|_| TransportLayout::default()).collect();
        let mut transports: Vec<TransportLayout> =
            old.map_or_else(blank, |old| old.transports.clone());
        let mut link_owners: Vec<_> =
            (0..dataplane.links.len()).map(|link| old?.link_owners.get(link).copied()).collect();
        let mut relations = FxHashMap::default();
        for ((_, trunk), &owner) in
            dataplane.plan.trunks().zip(old.iter().flat_map(|old| &old.trunk_owners))
        {
            relations.insert(trunk.relation(), owner);
        }
        let mut pinned = vec![Vec::new(); dataplane.links.len()];
        for (id, trunk) in dataplane.plan.trunks() {
            let owner = relations.get(&trunk.relation()).map(|owner: &TrunkOwner| owner.worker);
            dataplane.routes(id).for_each(|(link, _)| pinned[link.index()].extend(owner));
        }
        for group in link_groups(dataplane) {
            let ports = group.iter().flat_map(|link| &dataplane.links[link.index()].ports);
            let able = ports.map(|port| queues[port.index()]).min().unwrap_or(1);
            let owners = |link: &LinkIndex| {
                link_owners[link.index()]
                    .map(|(worker, _)| worker)
                    .into_iter()
                    .chain(pinned[link.index()].iter().copied())
            };
            let least = || {
                dataplane
                    .plan
                    .workers()
                    .take(able)
                    .min_by_key(|w| transports[w.index()].links.len())
            };
            let worker = group.iter().flat_map(owners).next().or_else(least).unwrap_or_default();
            if let Some(&link) = group
                .iter()
                .find(|link| worker.index() >= able || owners(link).any(|owner| owner != worker))
            {
                return Err(link);
            }
            for link in group {
                let held = &mut transports[worker.index()].links;
                link_owners[link.index()].get_or_insert_with(|| {
                    held.push(link);
                    (worker, LinkId(held.len() as u16 - 1))
                });
            }
        }
        let link_owners: Vec<_> = link_owners.into_iter().flatten().collect();
        let mut trunk_owners = old.map(|old| old.trunk_owners.clone()).unwrap_or_default();
        for (id, trunk) in dataplane.plan.trunks().skip(trunk_owners.len()) {
            let owner = *relations.entry(trunk.relation()).or_insert_with(|| {
                let worker = dataplane
                    .routes(id)
                    .next()
                    .map(|(link, _)| link_owners[link.index()].0)
                    .unwrap_or_default();
                let held = &mut transports[worker.index()].relations;
                held.push(Vec::new());
                TrunkOwner {
                    worker,
                    relation: RelationId(held.len() as u16 - 1),
                    code_len: Cic::len_in(trunk.protocol.service()) as u8,
                }
            });
            transports[owner.worker.index()].relations[owner.relation.index()].push(id);
            trunk_owners.push(owner);
        }
        let lookup = |trunks: &Vec<TrunkId>| TrunkLookup {
            trunk: trunks[0],
            service: dataplane.plan.trunk(trunks[0]).protocol.service(),
            is_shared: trunks.len() > 1,
        };
        transports
            .iter_mut()
            .for_each(|own| own.trunk_lookups = own.relations.iter().map(lookup).collect());
        // A link in use comes last, to take the addresses of one that is retired.
        let mut open: Vec<_> =
            dataplane.indexed_links().filter(|(_, link)| !link.is_closed).collect();
        open.sort_by_key(|(_, link)| !link.config.is_retired);
        let directory: FxHashMap<_, _> = open.into_iter().flat_map(keys).collect();
        Ok(Self {
            version: old.map_or(0, |old| old.version + 1),
            exchange: dataplane.plan.clone(),
            links: dataplane.links.clone(),
            trunk_owners,
            link_owners,
            transports,
            peers: directory.keys().map(|&(port, address, ..)| (port, address)).collect(),
            local_ports: directory.keys().map(|&(port, .., local)| (port, local)).collect(),
            directory,
        })
    }

    /// For each of a worker's links, the UDP port that each path sends to at first.
    pub(crate) fn udp_ports(&self, worker: WorkerId) -> Vec<[u16; MAX_PATHS]> {
        let links = self.transports[worker.index()].links.iter();
        links
            .map(|link| [self.links[link.index()].udp_port.unwrap_or(Link::DEFAULT_UDP_PORT); _])
            .collect()
    }

    pub(crate) fn transport(
        &self,
        dataplane: &DataplaneConfig,
        worker: WorkerId,
        secret: &[u8],
    ) -> Transport {
        let held = &self.transports[worker.index()];
        let place = |link: LinkIndex| self.link_owners[link.index()].1;
        let relations = held.relations.iter().map(|trunks| dataplane.relation(trunks, place));
        let links = held.links.iter().map(|link| self.links[link.index()].config.clone());
        let secret = [secret, &worker.0.to_be_bytes(), &self.version.to_be_bytes()].concat();
        Transport::new(links.collect(), relations.collect(), &secret)
    }

    #[inline]
    pub(crate) fn find(
        &self,
        port: PortIndex,
        from: IpAddr,
        header: &Header,
    ) -> Option<(LinkIndex, PathId)> {
        self.directory.get(&(port, from, header.source, header.destination)).copied()
    }

    pub(crate) fn is_peer(&self, port: PortIndex, address: IpAddr) -> bool {
        self.peers.contains(&(port, address))
    }

    pub(crate) fn is_local_port(&self, port: PortIndex, sctp_port: Port) -> bool {
        self.local_ports.contains(&(port, sctp_port))
    }
}

fn keys((index, link): (LinkIndex, &Link)) -> Vec<(Key, (LinkIndex, PathId))> {
    let sctp = &link.config.sctp;
    let paths = (0..).map(PathId).zip(&sctp.remote_addresses);
    let on_each_port = paths.flat_map(|(path, &address)| {
        let key = move |&port| ((port, address, sctp.remote_port, sctp.local_port), (index, path));
        link.ports.iter().map(key)
    });
    on_each_port.collect()
}

/// The links that must share an owner, because a trunk's traffic moves between them.
fn link_groups(dataplane: &DataplaneConfig) -> Vec<Vec<LinkIndex>> {
    let mut groups: Vec<Vec<LinkIndex>> = dataplane.indexed_links().map(|(i, _)| vec![i]).collect();
    let mut group_of: Vec<usize> = (0..groups.len()).collect();
    let routes: Vec<Vec<_>> =
        dataplane.plan.trunks().map(|(id, _)| dataplane.routes(id).collect()).collect();
    for pair in routes.iter().flat_map(|links| links.windows(2)) {
        let (kept, merged) = (group_of[pair[0].0.index()], group_of[pair[1].0.index()]);
        let links = std::mem::take(&mut groups[merged]);
        links.iter().for_each(|link| group_of[link.index()] = kept);
        groups[kept].extend(links);
    }
    groups.retain(|group| !group.is_empty());
    groups
}
