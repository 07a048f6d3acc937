//! What traffic to offer, and the node that offers it.

use std::sync::Arc;
use std::time::Duration;

use trunkline_codec::isup::DigitString;
use trunkline_control::config::{CallKind, NodeConfig};
use trunkline_exchange::{ExchangeConfig, Policy, Routes, Trunk, TrunkId};

use super::messages::MAX_PREFIX;
use crate::mirror::mirror;

const DEFAULT_CALLS: u64 = 1000;
const DEFAULT_WINDOW: u32 = 256;
const DEFAULT_WAIT: Duration = Duration::from_secs(20);

/// The traffic of one run.
#[derive(Clone, Debug)]
pub struct Traffic {
    pub(super) driver: &'static str,
    pub(super) from: Vec<TrunkId>,
    pub(super) prefixes: Vec<DigitString>,
    pub(super) mix: Vec<CallKind>,
    pub(super) calls: u64,
    pub(super) duration: Option<Duration>,
    pub(super) rate: Option<f64>,
    pub(super) window: usize,
    pub(super) hold: Duration,
    pub(super) held: usize,
    /// How long to wait for the trunks to come into service.
    pub wait: Duration,
    /// Whether the first call has the network to itself, so that its messages can be shown.
    pub first_alone: bool,
    /// Whether the run lasts beyond its last call, until it is interrupted.
    pub stays: bool,
}

impl Traffic {
    /// The traffic that `file` asks for, and the generator's node.
    ///
    /// A file that names trunks to call from describes the generator. Any other is the file of the
    /// node under test, and the generator becomes all of that node's neighbours; it then calls from
    /// the trunks named in `from`, or from one that the node's first route does not lead to.
    pub fn prepare(file: &NodeConfig, from: &[String]) -> Result<(Self, NodeConfig), String> {
        let mut node = file.clone();
        let is_mirrored = file.load_from.is_empty();
        if is_mirrored {
            node.blueprint = mirror(&file.blueprint, |_| true)?;
            node.name += "-neighbours";
            node.cores = None;
        }
        let exchange = &node.blueprint.plan;
        if exchange.workers().len() > 1 {
            return Err("the generator runs on one worker; remove `workers`".into());
        }
        let named = from
            .iter()
            .map(|name| exchange.trunk_named(name).ok_or(format!("there is no trunk \"{name}\"")));
        let from = if from.is_empty() {
            file.load_from.clone()
        } else {
            named.collect::<Result<_, _>>()?
        };
        let (from, prefixes) = choose_calls(file, from)?;

        let load = &file.load;
        let duration = load.duration.as_ref().map(|duration| duration.0);
        let traffic = Self {
            driver: node.blueprint.ports.first().map_or("none", |port| port.driver.name()),
            mix: choose_mix(exchange, &from, &load.mix)?,
            from,
            prefixes,
            calls: load.calls.unwrap_or(if duration.is_some() { u64::MAX } else { DEFAULT_CALLS }),
            duration,
            rate: load.rate,
            window: load.window.unwrap_or(DEFAULT_WINDOW) as usize,
            hold: load.hold.as_ref().map_or(Duration::ZERO, |hold| hold.0),
            held: load.held.unwrap_or(0) as usize,
            wait: DEFAULT_WAIT,
            first_alone: false,
            stays: false,
        };
        traffic.check(exchange)?;
        // The neighbours of a serving node share its bearer network, if they have a part in it.
        node.bearer.take_if(|_| !exchange.trunks().any(|(_, trunk)| trunk.is_bicc()));
        terminate_trunks(&mut node);
        Ok((traffic, node))
    }

    /// How many calls it will place, if it is not stopped by time.
    pub fn calls(&self) -> Option<u64> {
        self.duration.is_none().then_some(self.calls)
    }

    /// The most calls that can be up: each takes a circuit out and one back.
    pub(super) fn capacity(&self, exchange: &ExchangeConfig) -> usize {
        let circuits = |outward: bool| -> usize {
            let trunks = exchange.trunks().filter(|(id, _)| self.from.contains(id) == outward);
            let channels = |trunk: &Trunk| {
                if trunk.is_bisup() { trunk.broadband.channels() } else { usize::MAX }
            };
            trunks.map(|(_, trunk)| trunk.cics().count().min(channels(trunk))).sum()
        };
        match (circuits(true), circuits(false)) {
            (both_ways, 0) => both_ways / 2,
            (out, back) => out.min(back),
        }
    }

    fn check(&self, exchange: &ExchangeConfig) -> Result<(), String> {
        let capacity = self.capacity(exchange);
        if self.held >= capacity {
            return Err(format!(
                "the trunks carry {capacity} calls at once; hold fewer, or add circuits"
            ));
        }
        if self.rate.is_some_and(|rate| !(0.001..=1e9).contains(&rate)) || self.window == 0 {
            return Err("the rate and the window must be above zero".into());
        }
        match self.prefixes.iter().find(|prefix| prefix.signals().len() > MAX_PREFIX) {
            Some(prefix) => {
                Err(format!("prefix {prefix} is too long; use at most {MAX_PREFIX} digits"))
            }
            None => Ok(()),
        }
    }
}

/// By default every kind of call where all trunks are B-ISUP, and otherwise speech.
fn choose_mix(
    exchange: &ExchangeConfig,
    from: &[TrunkId],
    given: &[CallKind],
) -> Result<Vec<CallKind>, String> {
    use CallKind::*;
    let narrowband = from.iter().map(|&id| exchange.trunk(id)).find(|trunk| !trunk.is_bisup());
    match (given, narrowband) {
        ([], _) if exchange.trunks().all(|(_, trunk)| trunk.is_bisup()) => {
            Ok(vec![Dbr, Sbr, Abr, Abt, Speech])
        }
        ([], _) => Ok(vec![Speech]),
        (_, Some(trunk)) if given.iter().any(|&kind| kind != Speech) => Err(format!(
            "trunk \"{}\" is not bisup, so its calls are speech; remove the mix",
            trunk.name
        )),
        _ => Ok(given.to_vec()),
    }
}

/// Fills in the trunks to call from and the prefixes to call, where they are not given.
fn choose_calls(
    file: &NodeConfig,
    mut from: Vec<TrunkId>,
) -> Result<(Vec<TrunkId>, Vec<DigitString>), String> {
    let mut prefixes: Vec<_> = file.load.prefix.iter().map(|prefix| prefix.0.clone()).collect();
    let routes = || file.sample_routes.iter();
    if prefixes.is_empty() {
        let route = routes().find(|(_, to)| !from.contains(to)).or(routes().next());
        prefixes.extend(route.map(|(prefix, _)| prefix.0.clone()));
    }
    let Some(first) = prefixes.first() else {
        return Err("there is no number to call; give --prefix, or `prefix` under [load]".into());
    };
    if from.is_empty() {
        let matching =
            routes().filter(|(prefix, _)| first.signals().starts_with(prefix.0.signals()));
        let to = matching.max_by_key(|(prefix, _)| prefix.0.signals().len()).map(|&(_, to)| to);
        let trunks = file.blueprint.plan.trunks().map(|(id, _)| id);
        from.push(
            trunks.min_by_key(|&id| Some(id) == to).ok_or("the file has no trunk to call from")?,
        );
    }
    Ok((from, prefixes))
}

/// Makes a node an exchange with one worker, whose application takes every call.
pub(crate) fn terminate_trunks(node: &mut NodeConfig) {
    let old = &node.blueprint.plan;
    let trunks = old.trunks().map(|(_, trunk)| Trunk { terminates: true, ..trunk.clone() });
    let mut policy = Policy::default();
    policy.trunks = old.policy().trunks.clone();
    let mut exchange = ExchangeConfig::with_policy(trunks.collect(), Routes::default(), 1, policy);
    exchange.settings.broadband = old.settings.broadband.clone();
    // It is as busy as it can be, and what it refused would be laid to its neighbours.
    exchange.settings.shed_after = Duration::MAX;
    exchange.settings.has_bearer = node.bearer.is_some();
    node.blueprint.plan = Arc::new(exchange);
}
