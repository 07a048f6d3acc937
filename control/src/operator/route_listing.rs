//! The routes that a node runs, in order of prefix.

use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use trunkline_codec::isup::DigitString;
use trunkline_exchange::{ExchangeConfig, RouteId, RoutePolicy, Schedule, TrunkId};

use crate::config::policy::values::{CallingCategory, DAYS, EVERY_DAY, Nature, WHOLE_DAY};
use crate::config::{Rate, Rates};

/// The most routes of one answer. The control thread makes it.
const MAX_LISTED: usize = 10_000;

/// Which routes to list.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RouteFilter {
    /// Only those whose prefixes begin with these digits.
    pub prefix: String,
    /// The most to list.
    pub limit: usize,
}

/// The first of the routes that a filter selects.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RouteListing {
    /// In order of prefix, and then in the order in which they are tried.
    pub listed: Vec<RouteView>,
    /// Whether there are more.
    pub more: bool,
}

/// A prefix and one of its routes. The field names are the JSON keys.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RouteView {
    /// The digits, or the beginning of an AESA.
    pub prefix: String,
    /// Whether it is that.
    pub aesa: bool,
    /// The operator's name for the route.
    pub name: Option<String>,
    /// The trunks, in order.
    pub trunks: Vec<RouteTrunk>,
    /// The cause with which its calls are barred.
    pub bar: Option<u8>,
    /// Each key that narrows the calls that take it, with its values.
    pub conditions: Vec<(String, Vec<String>)>,
    /// The digits to wait for.
    pub min_digits: u8,
    /// The digits of a whole number.
    pub max_digits: Option<u8>,
    /// How many of the first digits are removed.
    pub strip: u8,
    /// What is then put before the rest.
    pub prepend: String,
    /// The nature that it gives the called number.
    pub sent_nature: Option<String>,
    /// The causes for which a call tries the next trunk.
    pub reroute: Vec<u8>,
}

/// A trunk of a listed route.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RouteTrunk {
    /// Its name.
    pub name: String,
    /// Its weight, where the route shares its calls.
    pub weight: Option<u16>,
    /// Whether it is a temporary alternative.
    pub temporary: bool,
    /// Its rate for the prefix itself. A longer number may have another.
    pub rate: Option<Rate>,
}

impl RouteFilter {
    pub(crate) fn answer(
        &self,
        exchange: &ExchangeConfig,
        rates: &Rates,
    ) -> Result<RouteListing, String> {
        let within: DigitString = self
            .prefix
            .parse()
            .map_err(|problem| format!("{problem}; write digits, such as 44"))?;
        let (mut page, now) = (RouteListing { listed: Vec::new(), more: false }, SystemTime::now());
        exchange.routes().list(within.signals(), |prefix, id| {
            page.more = page.listed.len() == self.limit.min(MAX_LISTED);
            if !page.more {
                let prefix = DigitString::collect(prefix.iter().copied()).unwrap_or_default();
                page.listed
                    .push(view(exchange, (&prefix, id), |name| rates.find(name, &prefix, now)));
            }
            !page.more
        });
        Ok(page)
    }
}

fn view(
    exchange: &ExchangeConfig,
    (prefix, id): (&DigitString, RouteId),
    rate: impl Fn(&str) -> Option<Rate>,
) -> RouteView {
    let (route, policy) = (exchange.routes().get(id), exchange.routes().policy(id));
    let name = |&id: &TrunkId| exchange.trunk(id).name.clone();
    let trunk = |(place, name): (usize, String)| RouteTrunk {
        weight: route.weights.get(place).copied(),
        temporary: place + usize::from(route.temporary) >= route.trunks.len(),
        rate: rate(&name),
        name,
    };
    let own = [
        ("from", route.from.iter().map(name).collect()),
        ("media", route.media.iter_names().map(|(name, _)| name.to_lowercase()).collect()),
    ];
    let conditions = own
        .into_iter()
        .chain(conditions(policy))
        .filter(|(_, values): &(_, Vec<_>)| !values.is_empty());
    RouteView {
        prefix: prefix.to_string().split_off(route.is_for_aesa.into()),
        aesa: route.is_for_aesa,
        name: policy.name.clone(),
        trunks: route.trunks.iter().map(name).enumerate().map(trunk).collect(),
        bar: policy.bar.map(|cause| cause.0),
        conditions: conditions.map(|(key, values)| (key.to_owned(), values)).collect(),
        min_digits: route.min_digits,
        max_digits: route.max_digits,
        strip: route.strip,
        prepend: route.prepend.to_string(),
        sent_nature: policy.nature.map(|nature| Nature(nature).name()),
        reroute: route.reroute.iter().map(|cause| cause.0).collect(),
    }
}

fn conditions(policy: &RoutePolicy) -> [(&'static str, Vec<String>); 6] {
    let Schedule { days, from, until } = policy.schedule.unwrap_or(Schedule {
        days: EVERY_DAY,
        from: WHOLE_DAY.0,
        until: WHOLE_DAY.1,
    });
    let named =
        DAYS.iter().enumerate().filter(|(day, _)| days != EVERY_DAY && days >> day & 1 != 0);
    let time = |minute: u16| format!("{:02}:{:02}", minute / 60, minute % 60);
    let hours = ((from, until) != WHOLE_DAY).then(|| format!("{}-{}", time(from), time(until)));
    let calling = policy.calling.iter().map(|range| match range.into_inner() {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first}-{last}"),
    });
    [
        ("calling", calling.collect()),
        ("nature", policy.natures.iter().map(|&nature| Nature(nature).name()).collect()),
        (
            "category",
            policy.categories.iter().map(|&category| CallingCategory(category).name()).collect(),
        ),
        ("transit_network", policy.transit_networks.iter().map(ToString::to_string).collect()),
        ("days", named.map(|(_, name)| name[..3].to_owned()).collect()),
        ("hours", hours.into_iter().collect()),
    ]
}
