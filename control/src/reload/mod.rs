//! From the configuration that runs and the one in the files, to the one that is to run next.
//!
//! Calls and messages in flight name trunks and links by their places, so a reload keeps every
//! place. What the files drop stays until it has drained, and then leaves an empty place, which
//! a later trunk or link of that name takes again.

mod changes;

use std::collections::HashMap;
use std::sync::Arc;

pub(crate) use changes::{changes, needs_restart, prefix_changes};
use trunkline_dataplane::{DataplaneConfig, Link, LinkIndex};
use trunkline_exchange::{Trunk, TrunkId};
use trunkline_sigtran::MAX_ROUTES;

use crate::config::ranges::{self, Ranges};

type Routes = Vec<(LinkIndex, usize)>;

pub(crate) struct NextConfig {
    pub(crate) dataplane: DataplaneConfig,
    /// For each trunk, the circuits that it has only until they have drained.
    pub(crate) draining: Vec<Ranges>,
    /// Whether it has nothing that the files do not.
    pub(crate) is_settled: bool,
}

/// `has_drained` says that what the files dropped has had its time, and carries no call.
pub(crate) fn next_config(
    running: &DataplaneConfig,
    files: &DataplaneConfig,
    has_drained: bool,
) -> Result<NextConfig, String> {
    let (links, link_places) = merge_links(running, files, has_drained);
    let (mut trunks, trunk_places) = merge_trunks(running, files)?;
    if links.len() > u16::MAX.into() {
        return Err("the node has had too many links".into());
    }
    let had = |place: usize| {
        (!has_drained && place < running.trunk_links.len())
            .then(|| &running.plan.trunk(TrunkId(place as u16)).circuits[..])
    };
    let draining: Vec<Ranges> = trunks
        .iter()
        .enumerate()
        .map(|(place, trunk)| ranges::without(had(place).unwrap_or_default(), &trunk.circuits))
        .collect();
    keep_draining(&mut trunks, &draining);

    let mut wanted: HashMap<_, Routes> = HashMap::new();
    for ((_, trunk), routes) in files.plan.trunks().zip(&files.trunk_links) {
        wanted.insert(
            trunk.relation(),
            routes.iter().map(|&(link, context)| (link_places[link.index()], context)).collect(),
        );
    }
    let before: HashMap<_, _> =
        running.plan.trunks().map(|(id, trunk)| (trunk.relation(), id)).collect();
    let (mut trunk_links, mut leaving) = (Vec::new(), HashMap::new());
    for (id, trunk) in (0..).map(TrunkId).zip(&trunks) {
        let old = before.get(&trunk.relation()).copied();
        let is_there = |&(link, context): &(LinkIndex, usize)| {
            context < links[link.index()].config.contexts.len()
        };
        let kept = old
            .filter(|_| !has_drained)
            .map(|old| running.trunk_links[old.index()].iter().copied().filter(is_there).collect());
        let routes: Routes = wanted.get(&trunk.relation()).cloned().or(kept).unwrap_or_default();
        // A link that is closing still delivers what was on its way.
        let stays = |link: &Link| !link.is_closed && (!has_drained || link.config.is_retired);
        let given_up = old.into_iter().flat_map(|old| running.routes(old)).filter(is_there);
        let given_up = given_up.filter(|&(link, _)| {
            stays(&links[link.index()]) && routes.iter().all(|&(other, _)| other != link)
        });
        let given_up: Routes = given_up.take(MAX_ROUTES - routes.len()).collect();
        leaving.extend((!given_up.is_empty()).then_some((id, given_up)));
        trunk_links.push(routes);
    }

    let routes = running.plan.routes().reloaded(files.plan.routes(), |id| trunk_places[id.index()]);
    // A trunk that drains keeps the policy that its calls began with.
    let mut policy = files.plan.policy().clone();
    let given = std::mem::replace(&mut policy.trunks, running.plan.policy().trunks.clone());
    policy.trunks.resize(trunks.len(), Default::default());
    given.into_iter().zip(&trunk_places).for_each(|(own, id)| policy.trunks[id.index()] = own);
    let exchange =
        running.plan.reloaded_with_policy(trunks, routes, files.plan.settings.clone(), policy);
    let exchange = exchange
        .map_err(|what| format!("the node's tables have no room for so many more {what}"))?;
    let is_settled = leaving.is_empty()
        && draining.iter().all(Vec::is_empty)
        && links.iter().filter(|link| !link.is_closed).count() == files.links.len();
    let dataplane = DataplaneConfig {
        ports: running.ports.clone(),
        links,
        trunk_links,
        leaving,
        plan: Arc::new(exchange),
    };
    Ok(NextConfig { dataplane, draining, is_settled })
}

/// The links, and the place there of each of the files'. A link is known by its name, or else by
/// its addresses.
fn merge_links(
    running: &DataplaneConfig,
    files: &DataplaneConfig,
    has_drained: bool,
) -> (Vec<Link>, Vec<LinkIndex>) {
    let mut links = running.links.clone();
    let mut unclaimed: HashMap<&str, usize> =
        running.links.iter().enumerate().map(|(place, link)| (&*link.name, place)).collect();
    let mut places: Vec<_> = files.links.iter().map(|link| unclaimed.remove(&*link.name)).collect();
    for (link, place) in files.links.iter().zip(&mut places).filter(|(_, place)| place.is_none()) {
        let ends = |link: &Link| {
            (
                link.ports.clone(),
                link.config.sctp.remote_addresses.clone(),
                link.config.sctp.local_port,
                link.config.sctp.remote_port,
            )
        };
        let renamed = unclaimed
            .values()
            .copied()
            .filter(|&place| ends(&running.links[place]) == ends(link))
            .min();
        unclaimed.retain(|_, place| Some(*place) != renamed);
        *place = renamed.or_else(|| {
            links.push(link.clone());
            Some(links.len() - 1)
        });
    }
    for link in links[..running.links.len()].iter_mut().filter(|_| has_drained) {
        link.is_closed = std::mem::replace(&mut link.config.is_retired, true);
    }
    let places: Vec<usize> = places.into_iter().flatten().collect();
    files.links.iter().zip(&places).for_each(|(link, &place)| links[place] = link.clone());
    (links, places.into_iter().map(|place| LinkIndex(place as u16)).collect())
}

/// The trunks with the circuits that the files give them, and the place there of each of the
/// files'. A trunk is known by its name and its neighbour together.
fn merge_trunks(
    running: &DataplaneConfig,
    files: &DataplaneConfig,
) -> Result<(Vec<Trunk>, Vec<TrunkId>), String> {
    let mut trunks: Vec<_> = running
        .plan
        .trunks()
        .map(|(_, trunk)| Trunk { circuits: Vec::new(), ..trunk.clone() })
        .collect();
    let known: HashMap<_, _> =
        running.plan.trunks().map(|(id, trunk)| ((&trunk.name, trunk.relation()), id)).collect();
    let mut places = Vec::new();
    for (_, trunk) in files.plan.trunks() {
        let Some(&id) = known.get(&(&trunk.name, trunk.relation())) else {
            places.push(TrunkId(trunks.len() as u16));
            trunks.push(trunk.clone());
            continue;
        };
        let (old, shape) = (running.plan.trunk(id), |trunk: &Trunk| {
            let paths = trunk
                .broadband
                .paths
                .iter()
                .map(|path| (path.vpci, path.vcis.clone(), path.assigns));
            (paths.collect::<Vec<_>>(), trunk.circuits.clone(), trunk.broadband.assignment)
        });
        if old.is_bisup() && !old.circuits.is_empty() && shape(old) != shape(trunk) {
            return Err(format!(
                "trunk \"{}\" has other paths, channels, `sids`, `assigns` or `assignment`",
                trunk.name
            ));
        }
        trunks[id.index()] = trunk.clone();
        places.push(id);
    }
    Ok((trunks, places))
}

/// A circuit stays with the trunk that it drains from, so one that moves to a sibling waits.
fn keep_draining(trunks: &mut [Trunk], draining: &[Ranges]) {
    let mut of_relation = HashMap::<_, Ranges>::new();
    for (trunk, draining) in
        trunks.iter().zip(draining).filter(|(_, draining)| !draining.is_empty())
    {
        let all = of_relation.entry(trunk.relation()).or_default();
        *all = ranges::union(all, draining);
    }
    for (trunk, draining) in trunks.iter_mut().zip(draining) {
        if let Some(taken) = of_relation.get(&trunk.relation()) {
            let free =
                if trunk.is_bisup() { Vec::new() } else { ranges::without(&trunk.circuits, taken) };
            trunk.circuits = ranges::union(&free, draining);
        }
        if trunk.circuits.is_empty() {
            trunk.broadband.paths.clear();
        }
    }
}
