//! What a reload changes, in words, and what it cannot.

use std::collections::HashMap;

use humantime::format_duration;
use trunkline_dataplane::DataplaneConfig;
use trunkline_exchange::{Policy, Timer, Trunk};

use crate::config::{NodeConfig, ranges};

/// The settings that differ and that only a restart takes, if there are any.
pub(crate) fn needs_restart(old: &NodeConfig, new: &NodeConfig) -> Option<String> {
    let [was, is] = [old, new].map(|config| &config.blueprint.plan);
    let [recorded, records] = [old, new].map(|config| {
        let policy = config.blueprint.plan.policy();
        (&config.records, config.records_apostrophe, policy.keeps_details, policy.interim)
    });
    let fixed = [
        ("`name`", old.name != new.name),
        ("`workers`", was.workers().len() != is.workers().len()),
        ("`cores`", old.cores != new.cores),
        ("`state_dir`", old.state_dir != new.state_dir),
        ("`http`", old.http != new.http),
        ("`apm_buffers`", was.settings.apm_buffers != is.settings.apm_buffers),
        ("[[port]]", old.blueprint.ports != new.blueprint.ports),
        ("[dpdk]", old.dpdk != new.dpdk),
        ("[bearer]", old.bearer != new.bearer),
        ("[records]", recorded != records),
        (
            "the file of B-ISUP's `codes`",
            was.settings.broadband.profile != is.settings.broadband.profile,
        ),
    ];
    let changed: Vec<_> =
        fixed.into_iter().filter(|&(_, differs)| differs).map(|(name, _)| name).collect();
    (!changed.is_empty()).then(|| format!("there is a change to {}", changed.join(" and ")))
}

/// A line for each change. Each side is the files, and what the workers make of them.
pub(crate) fn changes(
    (old, running): (&NodeConfig, &DataplaneConfig),
    (new, next): (&NodeConfig, &DataplaneConfig),
) -> Vec<String> {
    let mut lines = Vec::new();
    let [was, is] = [old, new].map(|config| &config.blueprint);
    if was.plan.settings != is.plan.settings || old.drain != new.drain {
        lines.push("node: settings changed".to_owned());
    }
    policy_changes(was.plan.policy(), is.plan.policy(), &mut lines);
    let mut links: HashMap<_, _> = was.links.iter().map(|link| (&link.name, link)).collect();
    for link in &is.links {
        // The send buffer follows the trunks' circuits, which have their own lines.
        let timers = |link: &trunkline_dataplane::Link| {
            let mut config = link.config.clone();
            config.sctp.tuning.send_buffer = 0;
            config
        };
        let change = match links.remove(&link.name) {
            None => "added",
            Some(before) if !before.can_become(link) => {
                "changed, so its association is aborted and made anew"
            }
            Some(before) if timers(before) != timers(link) => "timers changed",
            Some(before)
                if before != link
                    && was
                        .plan
                        .trunks()
                        .map(|(_, t)| &t.circuits)
                        .eq(is.plan.trunks().map(|(_, t)| &t.circuits)) =>
            {
                "send buffer changed"
            }
            Some(_) => continue,
        };
        lines.push(format!("link \"{}\": {change}", link.name));
    }
    let gone = was.links.iter().filter(|link| links.contains_key(&link.name));
    lines.extend(
        gone.map(|link| format!("link \"{}\": removed once its traffic has left it", link.name)),
    );
    trunk_changes(was, is, &mut lines);
    let rated = old.rates().differences(new.rates());
    lines.extend(rated.map(|(trunk, change)| format!("trunk \"{trunk}\": rates {change}")));
    if !old.least_cost.has_same_routes(&new.least_cost) {
        lines.push("least-cost routes: changed".to_owned());
    }
    lines.extend(prefix_changes(running, next));
    lines
}

pub(crate) fn prefix_changes(running: &DataplaneConfig, next: &DataplaneConfig) -> Option<String> {
    match running.plan.routes().changes(next.plan.routes()) {
        [0, 0, 0] => None,
        [added, removed, changed] => {
            Some(format!("prefixes: {added} added, {removed} removed, {changed} changed"))
        }
    }
}

fn policy_changes(was: &Policy, is: &Policy, lines: &mut Vec<String>) {
    if was.time_zone != is.time_zone {
        lines.push(format!(
            "node: the time zone is now {}",
            is.time_zone.as_deref().unwrap_or("UTC")
        ));
    }
    if was.gaps != is.gaps {
        lines.push(format!("gaps: now on {} prefixes", is.gaps.len()));
    }
    if was.portability != is.portability {
        let [before, now] =
            [was, is].map(|policy| policy.portability.as_ref().map_or(0, |table| table.numbers()));
        lines.push(format!("portability: {now} ported numbers, in place of {before}"));
    }
}

fn trunk_changes(was: &DataplaneConfig, is: &DataplaneConfig, lines: &mut Vec<String>) {
    let links = |of: &DataplaneConfig, id| {
        of.routes(id)
            .map(|(link, context)| (of.links[link.index()].name.clone(), context))
            .collect::<Vec<_>>()
    };
    let mut trunks: HashMap<_, _> =
        was.plan.trunks().map(|(id, trunk)| ((&trunk.name, trunk.relation()), id)).collect();
    for (id, trunk) in is.plan.trunks() {
        let mut say = |change: String| lines.push(format!("trunk \"{}\": {change}", trunk.name));
        let Some(old) = trunks.remove(&(&trunk.name, trunk.relation())) else {
            say("added".into());
            continue;
        };
        let before = was.plan.trunk(old);
        for (these, those, done) in
            [(trunk, before, "added"), (before, trunk, "removed once they have drained")]
        {
            let circuits = ranges::without(&these.circuits, &those.circuits);
            if !circuits.is_empty() {
                say(format!("circuits {} {done}", ranges::format(&circuits)));
            }
        }
        if links(was, old) != links(is, id) {
            say(format!(
                "its links are now {}",
                links(is, id).into_iter().map(|(name, _)| name).collect::<Vec<_>>().join(", ")
            ));
        }
        for timer in
            Timer::ALL.into_iter().filter(|&timer| before.timers[timer] != trunk.timers[timer])
        {
            say(format!("{} is now {}", timer.name(), format_duration(trunk.timers[timer])));
        }
        if *before
            != (Trunk { circuits: before.circuits.clone(), timers: before.timers, ..trunk.clone() })
            || was.plan.policy().trunks[old.index()] != is.plan.policy().trunks[id.index()]
        {
            say("settings changed".into());
        }
    }
    let gone = was
        .plan
        .trunks()
        .filter(|(_, trunk)| trunks.contains_key(&(&trunk.name, trunk.relation())));
    lines.extend(
        gone.map(|(_, trunk)| format!("trunk \"{}\": removed once it has drained", trunk.name)),
    );
}
