//! Which worker owns each link, and how a packet finds its link.

use std::net::IpAddr;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use trunkline_codec::isup::Cic;
use trunkline_codec::sctp::{Header, Port};
use trunkline_exchange::{Plan, TrunkId, WorkerId};
use trunkline_sigtran::sctp::PathId;
use trunkline_sigtran::{LinkId, RelationId, Transport};

use crate::{Blueprint, Link, LinkIndex, PortIndex};

/// The port, the peer's address and SCTP port, and our SCTP port.
type Key = (PortIndex, IpAddr, Port, Port);

/// The links and trunks that one worker's transport has, in its own order.
#[derive(Debug, Default)]
pub(crate) struct Holdings {
    pub(crate) links: Vec<LinkIndex>,
    /// For each relation, its trunks.
    pub(crate) relations: Vec<Vec<TrunkId>>,
}

/// Where a trunk's messages are sent from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrunkOwner {
    pub(crate) worker: WorkerId,
    pub(crate) relation: RelationId,
    /// The octets of a circuit's code.
    pub(crate) code_len: u8,
}

/// Shared by a node's workers, and never changed.
#[derive(Debug)]
pub(crate) struct Topology {
    pub(crate) plan: Arc<Plan>,
    pub(crate) links: Vec<Link>,
    pub(crate) link_owners: Vec<(WorkerId, LinkId)>,
    pub(crate) trunk_owners: Vec<TrunkOwner>,
    pub(crate) holdings: Vec<Holdings>,
    directory: FxHashMap<Key, (LinkIndex, PathId)>,
    peers: FxHashSet<(PortIndex, IpAddr)>,
    local_ports: FxHashSet<(PortIndex, Port)>,
}

impl Topology {
    /// `queues` says how many workers, from the first, can send on each port.
    pub(crate) fn new(blueprint: &Blueprint, queues: &[usize]) -> Self {
        let mut holdings: Vec<_> = blueprint.plan.workers().map(|_| Holdings::default()).collect();
        let mut link_owners = vec![(WorkerId(0), LinkId(0)); blueprint.links.len()];
        for group in link_groups(blueprint) {
            let ports = group.iter().flat_map(|link| &blueprint.links[link.index()].ports);
            let able = ports.map(|port| queues[port.index()]).min().unwrap_or(1);
            let candidates = blueprint.plan.workers().take(able);
            let worker =
                candidates.min_by_key(|w| holdings[w.index()].links.len()).unwrap_or_default();
            for link in group {
                let held = &mut holdings[worker.index()].links;
                link_owners[link.index()] = (worker, LinkId(held.len() as u16));
                held.push(link);
            }
        }
        let trunk_owners = (0..).map(TrunkId).zip(&blueprint.trunk_links).map(|(trunk, links)| {
            let (worker, _) = link_owners[links[0].0.index()];
            let (held, plan) = (&mut holdings[worker.index()].relations, &blueprint.plan);
            let shared =
                held.iter().position(|t| plan.trunk(t[0]).has_relation_of(plan.trunk(trunk)));
            let place = shared.unwrap_or(held.len());
            held.resize(held.len().max(place + 1), Vec::new());
            held[place].push(trunk);
            let code_len = Cic::len_in(plan.trunk(trunk).protocol.service()) as u8;
            TrunkOwner { worker, relation: RelationId(place as u16), code_len }
        });
        let directory: FxHashMap<_, _> = blueprint.indexed_links().flat_map(keys).collect();
        Self {
            plan: blueprint.plan.clone(),
            links: blueprint.links.clone(),
            trunk_owners: trunk_owners.collect(),
            link_owners,
            holdings,
            peers: directory.keys().map(|&(port, address, ..)| (port, address)).collect(),
            local_ports: directory.keys().map(|&(port, .., local)| (port, local)).collect(),
            directory,
        }
    }

    pub(crate) fn transport(
        &self,
        blueprint: &Blueprint,
        worker: WorkerId,
        secret: &[u8],
    ) -> Transport {
        let held = &self.holdings[worker.index()];
        let place = |link: LinkIndex| self.link_owners[link.index()].1;
        let relations = held.relations.iter().map(|trunks| blueprint.relation(trunks, place));
        let links = held.links.iter().map(|link| self.links[link.index()].config.clone());
        let secret = [secret, &worker.0.to_be_bytes()].concat();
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
fn link_groups(blueprint: &Blueprint) -> Vec<Vec<LinkIndex>> {
    let mut groups: Vec<Vec<LinkIndex>> = blueprint.indexed_links().map(|(i, _)| vec![i]).collect();
    let mut group_of: Vec<usize> = (0..groups.len()).collect();
    for pair in blueprint.trunk_links.iter().flat_map(|links| links.windows(2)) {
        let (kept, merged) = (group_of[pair[0].0.index()], group_of[pair[1].0.index()]);
        let links = std::mem::take(&mut groups[merged]);
        links.iter().for_each(|link| group_of[link.index()] = kept);
        groups[kept].extend(links);
    }
    groups.retain(|group| !group.is_empty());
    groups
}
