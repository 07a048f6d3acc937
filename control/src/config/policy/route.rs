//! The conditions of a `[[route]]` table beside its prefix, its trunk and its medium.

use toml::Spanned;
use trunkline_exchange::{RoutePolicy, Schedule};

use super::values::{EVERY_DAY, WHOLE_DAY, ranges};
use super::written_cause;
use crate::config::fault::{Fault, Faults};
use crate::config::file;
use crate::config::source::{MAX_NAME, Source};
use crate::config::values::Many;

/// An empty list would read as no condition, which is the opposite of what it says.
fn listed<'a, T>(
    source: &Source,
    list: &'a Option<Spanned<Many<T>>>,
    faults: &mut Faults,
) -> &'a [T] {
    let Some(list) = list else { return &[] };
    if list.get_ref().is_empty() {
        faults.push(source.fault(
            list,
            "the list is empty, so no call would take the route; remove the key or the route",
        ));
    }
    list.get_ref()
}

pub(in crate::config) fn check(
    source: &Source,
    written: &file::Route,
) -> Result<RoutePolicy, Fault> {
    let (mut policy, mut faults) = (RoutePolicy::default(), Faults::default());
    if let Some(name) = &written.name {
        if !(1..=MAX_NAME).contains(&name.get_ref().len())
            || name.get_ref().contains(char::is_control)
        {
            faults.push(
                source.fault(name, format!("write a name of 1 to {MAX_NAME} octets, on one line")),
            );
        }
        policy.name = Some(name.get_ref().clone());
    }
    policy.calling = ranges(listed(source, &written.calling, &mut faults));
    policy.natures =
        listed(source, &written.nature, &mut faults).iter().map(|nature| nature.0).collect();
    policy.categories =
        listed(source, &written.category, &mut faults).iter().map(|category| category.0).collect();
    let networks = listed(source, &written.transit_network, &mut faults);
    policy.transit_networks = networks.iter().map(|network| network.0.clone()).collect();
    let days = listed(source, &written.days, &mut faults)
        .iter()
        .map(|days| days.0)
        .reduce(|all, more| all | more);
    if days.is_some() || written.hours.is_some() {
        let (from, until) = written.hours.as_ref().map_or(WHOLE_DAY, |hours| hours.0);
        policy.schedule = Some(Schedule { days: days.unwrap_or(EVERY_DAY), from, until });
    }
    policy.nature = written.sent_nature.as_ref().map(|nature| nature.0);
    if let Some(bar) = &written.bar {
        policy.bar = faults.note(written_cause(source, bar));
        if written.has_trunks() || written.temporary.is_some() || written.least_cost.is_some() {
            faults.push(
                source.fault(bar, "a barred call goes on no trunk; remove this key, or the trunks"),
            );
        }
    }
    faults.finish().map(|()| policy)
}
