//! The table of `trunkline show routes`.

use trunkline_control::operator::{RouteListing, RouteTrunk, RouteView};

use crate::output::{row, table};

pub(in crate::commands) fn render(routes: &RouteListing) -> String {
    let rows = routes.listed.iter().map(|route| {
        let prefix = match &*route.prefix {
            digits if route.aesa => format!("AESA {digits}"),
            "" => "*".to_owned(),
            digits => digits.to_owned(),
        };
        let conditions =
            route.conditions.iter().map(|(key, values)| format!("{key} {}", values.join("|")));
        row![
            prefix,
            route.name.as_deref().unwrap_or_default(),
            trunks(route),
            join(conditions),
            edits(route)
        ]
    });
    let rest = if routes.more {
        "there are more; give a longer prefix, or a higher --limit\n"
    } else {
        ""
    };
    table(["PREFIX", "NAME", "TRUNKS", "ONLY FOR", "NUMBER"], rows) + rest
}

fn join(items: impl Iterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

fn trunks(route: &RouteView) -> String {
    let trunk = |trunk: &RouteTrunk| {
        let notes = [
            trunk.weight.map(|weight| format!("weight {weight}")),
            trunk.rate.as_ref().and_then(|rate| rate.amount.clone()),
            trunk.temporary.then(|| "temporary".to_owned()),
        ];
        match join(notes.into_iter().flatten()) {
            notes if notes.is_empty() => trunk.name.clone(),
            notes => format!("{} ({notes})", trunk.name),
        }
    };
    match route.bar {
        Some(cause) => format!("barred, with cause {cause}"),
        None if route.trunks.is_empty() => "none has a rate".to_owned(),
        None => join(route.trunks.iter().map(trunk)),
    }
}

fn edits(route: &RouteView) -> String {
    let all = [
        (route.min_digits > route.strip + 1)
            .then(|| format!("at least {} digits", route.min_digits)),
        route.max_digits.map(|most| format!("at most {most} digits")),
        (route.strip > 0).then(|| format!("strip {}", route.strip)),
        (!route.prepend.is_empty()).then(|| format!("prepend {}", route.prepend)),
        route.sent_nature.as_ref().map(|nature| format!("sent as {nature}")),
    ];
    join(all.into_iter().flatten())
}
