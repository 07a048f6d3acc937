//! A call that is not placed, with each step from the number that comes to the one that leaves.

use std::time::SystemTime;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use trunkline_codec::isup::{Category, Cause, DigitString, Medium, NatureOfAddress};
use trunkline_exchange::trial::{Call, Sent, Steps};
use trunkline_exchange::{
    CallingAction, DiallingPlan, ExchangeConfig, Mismatch, Protocol, Route, RouteId, TrunkId,
    TypedNumber,
};

use super::routing::{Choice, RouteQuery, Routing};
use super::views::TrunkView;
use crate::config::policy::values::{CallingCategory, Nature};
use crate::config::policy::{local_time, zone_of};
use crate::config::{Rate, Rates};

/// All that an operator can say of a call.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CallQuery {
    /// Its called number, its trunk and its medium.
    pub route: RouteQuery,
    /// The called number's nature of address, by name or code. With none it is read from the number.
    pub nature: Option<String>,
    /// The calling number.
    pub calling: Option<String>,
    /// Its nature, likewise.
    pub calling_nature: Option<String>,
    /// The calling party's category, by name or code.
    pub category: Option<String>,
    /// The transit network that it selects.
    pub transit_network: Option<String>,
    /// Its date and time, in the node's time zone unless it has an offset. With none it is now.
    pub at: Option<String>,
}

/// Digits with their nature of address. The field names of these views are the JSON keys.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NumberView {
    /// The digits.
    pub digits: String,
    /// The nature's name, or else its code.
    pub nature: String,
}

/// What a trunk of the route would be sent.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OfferView {
    /// The trunk's name.
    pub trunk: String,
    /// The called number, unless the trunk cannot carry the call.
    pub called: Option<NumberView>,
    /// The calling number.
    pub calling: Option<NumberView>,
    /// The network routing number parameter.
    pub routing_number: Option<String>,
    /// The called directory number parameter.
    pub directory_number: Option<NumberView>,
    /// The trunk's rate.
    pub rate: Option<Rate>,
}

/// The choice of a route, with the steps before and after it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The choice.
    #[serde(flatten)]
    pub routing: Routing,
    /// The called number as it comes.
    pub called: NumberView,
    /// Its normal form.
    pub called_normal: NumberView,
    /// Its routing number, if it is ported.
    pub routing_number: Option<String>,
    /// The digits that routes and rates match.
    pub matched: String,
    /// The calling number as it comes.
    pub calling: Option<NumberView>,
    /// Its normal form, after screening.
    pub calling_normal: Option<NumberView>,
    /// What screening did: `refuse`, `anonymise`, `restrict` or `replace`.
    pub screening: Option<String>,
    /// The category that the call counts as.
    pub category: String,
    /// The route's name, if it has one.
    pub name: Option<String>,
    /// The gapped prefix that the number is under.
    pub gap: Option<String>,
    /// One for each of the route's trunks.
    pub offers: Vec<OfferView>,
}

impl From<&TypedNumber> for NumberView {
    fn from(number: &TypedNumber) -> Self {
        Self { digits: number.digits.to_string(), nature: Nature(number.nature).name() }
    }
}

impl From<RouteQuery> for CallQuery {
    fn from(route: RouteQuery) -> Self {
        Self {
            route,
            nature: None,
            calling: None,
            calling_nature: None,
            category: None,
            transit_network: None,
            at: None,
        }
    }
}

impl RouteQuery {
    /// The answer by a configuration, and by the state of its trunks as far as `state` knows that.
    pub fn answer(
        &self,
        exchange: &ExchangeConfig,
        state: impl Fn(TrunkId) -> Option<TrunkView>,
    ) -> Result<Routing, String> {
        let explained = CallQuery::from(self.clone()).answer(exchange, &Rates::default(), state);
        explained.map(|explanation| explanation.routing)
    }
}

fn digits(text: &str) -> Result<DigitString, String> {
    text.parse().map_err(|problem| format!("{problem}; write digits, such as 442079460000"))
}

/// With no nature given, a number is as it was dialled if it looks so, or its trunk has such.
fn number(text: &str, nature: &Option<String>, is_dialled: bool) -> Result<TypedNumber, String> {
    let digits = digits(text)?;
    let is_dialled =
        !text.trim_start().starts_with('+') && (is_dialled || digits.signals().starts_with(&[0]));
    let nature = match nature {
        Some(name) => {
            name.parse::<Nature>()
                .map_err(|problem| {
                    format!("{problem}; write international, national, subscriber or unknown")
                })?
                .0
        }
        None if is_dialled => NatureOfAddress::UNKNOWN,
        None => NatureOfAddress::INTERNATIONAL,
    };
    Ok(TypedNumber { digits, nature })
}

impl CallQuery {
    /// When the call is made.
    pub fn time(&self, exchange: &ExchangeConfig) -> Result<SystemTime, String> {
        self.timestamp(exchange)?.try_into().map_err(|_| "the time is out of range".into())
    }

    fn timestamp(&self, exchange: &ExchangeConfig) -> Result<Timestamp, String> {
        let Some(text) = &self.at else { return Ok(Timestamp::now()) };
        let local = || zone_of(exchange).to_timestamp(text.parse()?);
        let time = text.parse().or_else(|_| local());
        time.map_err(|_: jiff::Error| {
            format!("\"{text}\" is not a date and time; write one such as 2027-01-04T09:30")
        })
    }

    fn call(&self, exchange: &ExchangeConfig, time: Timestamp) -> Result<Call, String> {
        let named = |name: &String| {
            exchange.trunk_named(name).ok_or_else(|| format!("there is no trunk \"{name}\""))
        };
        let from = self.route.from.as_ref().map(named).transpose()?;
        let is_dialled = from.is_some_and(|id| {
            let mut plan = exchange.policy().trunks[id.index()].dialling.clone();
            plan.technical_prefix = DigitString::default();
            plan != DiallingPlan::default() && exchange.trunk(id).protocol != Protocol::Q767
        });
        let mut call = Call::new(
            number(&self.route.number, &self.nature, is_dialled)?,
            local_time(exchange, time),
        );
        (call.from, call.medium) = (from, Medium(self.route.medium));
        call.calling = self
            .calling
            .as_ref()
            .map(|text| number(text, &self.calling_nature, is_dialled))
            .transpose()?;
        call.transit_network = self.transit_network.as_deref().map(digits).transpose()?;
        let category =
            self.category.as_ref().map(|name| name.parse::<CallingCategory>()).transpose();
        let category = category.map_err(|problem| {
            format!("{problem}; write one such as ordinary, priority or payphone")
        })?;
        call.category = category.map_or(Category::ORDINARY, |category| category.0);
        Ok(call)
    }

    /// The answer by a configuration, and by the state of its trunks as far as `state` knows that.
    pub fn answer(
        &self,
        exchange: &ExchangeConfig,
        rates: &Rates,
        state: impl Fn(TrunkId) -> Option<TrunkView>,
    ) -> Result<Explanation, String> {
        let (time, date) = (self.timestamp(exchange)?, self.time(exchange)?);
        let call = self.call(exchange, time)?;
        let steps = call.steps(exchange).ok_or("the number has more digits than the node takes")?;
        let offer = |(id, sent): &(TrunkId, Result<Sent, Cause>)| {
            let (trunk, sent) = (exchange.trunk(*id).name.clone(), sent.as_ref().ok());
            OfferView {
                called: sent.map(|sent| (&sent.called).into()),
                calling: sent.and_then(|sent| sent.calling.as_ref()).map(Into::into),
                routing_number: sent
                    .and_then(|sent| sent.routing_number.as_ref())
                    .map(ToString::to_string),
                directory_number: sent
                    .and_then(|sent| sent.directory_number.as_ref())
                    .map(Into::into),
                rate: rates.find_for_call(&trunk, [&steps.matched, &steps.called.digits], date),
                trunk,
            }
        };
        Ok(Explanation {
            routing: routing(exchange, (&call, &steps), state),
            called: (&call.called).into(),
            called_normal: (&steps.called).into(),
            routing_number: steps.routing_number.as_ref().map(ToString::to_string),
            matched: steps.matched.to_string(),
            calling: call.calling.as_ref().map(Into::into),
            calling_normal: steps.calling.as_ref().map(Into::into),
            screening: steps.screening.map(|action| action_name(action).into()),
            category: CallingCategory(steps.category).name(),
            name: steps.route.and_then(|(_, id)| exchange.routes().policy(id).name.clone()),
            gap: steps.gap.as_ref().map(|gap| gap.prefix.to_string()),
            offers: steps.trunks.iter().map(offer).collect(),
        })
    }
}

fn action_name(action: CallingAction) -> &'static str {
    match action {
        CallingAction::Anonymise => "anonymise",
        CallingAction::Restrict => "restrict",
        CallingAction::Replace => "replace",
        _ => "refuse",
    }
}

fn routing(
    exchange: &ExchangeConfig,
    (call, steps): (&Call, &Steps),
    state: impl Fn(TrunkId) -> Option<TrunkView>,
) -> Routing {
    let prefix = |len: usize| steps.matched.to_string()[..len].to_owned();
    let passed_over = steps.passed_over.iter();
    let mut routing = Routing {
        number: call.called.digits.to_string(),
        passed_over: passed_over
            .map(|&(len, id, why)| (prefix(len), mismatch(exchange, id, why)))
            .collect(),
        prefix: steps.route.map(|(len, _)| prefix(len)),
        ..Routing::default()
    };
    let (Some((_, id)), None) = (steps.route, steps.release) else {
        let cause = steps.release.unwrap_or(Cause::NO_ROUTE);
        return Routing {
            cause: Some(cause.0),
            reason: Some(why_released(exchange, steps, cause)),
            ..routing
        };
    };
    let route = exchange.routes().get(id);
    let mut cause = None;
    for (place, (id, sent)) in steps.trunks.iter().enumerate() {
        let (trunk, obstacle) =
            (exchange.trunk(*id), obstacle(exchange, (call, route), *id, state(*id)));
        let refusal = sent.as_ref().err().filter(|_| obstacle.is_none());
        let refused = |cause: &Cause| {
            format!(
                "it cannot carry the call: cause {} ({})",
                cause.0,
                cause.meaning().unwrap_or_default()
            )
        };
        let obstacle = obstacle.or(refusal.map(refused));
        cause = refusal.copied().or(cause);
        if routing.sent.is_none() || routing.trunk.is_none() && obstacle.is_none() {
            routing.sent = sent.as_ref().ok().map(|sent| sent.called.digits.to_string());
        }
        routing.trunk = routing.trunk.or_else(|| obstacle.is_none().then(|| trunk.name.clone()));
        routing.trunks.push(Choice {
            name: trunk.name.clone(),
            weight: route.weights.get(place).copied(),
            obstacle,
        });
    }
    let (cause, reason) = match cause {
        _ if routing.trunk.is_some() => return routing,
        _ if !route.trunks.iter().any(|&id| exchange.trunk(id).carries(call.medium)) => {
            (Cause::BEARER_NOT_IMPLEMENTED, "no trunk carries its medium")
        }
        Some(cause) => (cause, "no trunk can carry it"),
        None if call.from.is_some_and(|from| {
            route.trunks == [from] && !exchange.allows_hairpin(route, from)
        }) =>
        {
            (Cause::ROUTING_ERROR, "it may not go back out on its own trunk")
        }
        None => (Cause::NO_CIRCUIT, "no trunk can take it now"),
    };
    Routing { cause: Some(cause.0), reason: Some(reason.into()), ..routing }
}

fn obstacle(
    exchange: &ExchangeConfig,
    (call, route): (&Call, &Route),
    id: TrunkId,
    state: Option<TrunkView>,
) -> Option<String> {
    match state {
        _ if !exchange.trunk(id).carries(call.medium) => {
            Some("it does not carry the medium".into())
        }
        _ if call.from == Some(id) && !exchange.allows_hairpin(route, id) => {
            Some("the call came on it".into())
        }
        Some(view) if !matches!(&*view.state, "available" | "congested") => {
            Some(format!("it is {}", view.state))
        }
        Some(view) if view.idle == 0 => Some("it has no idle circuit".into()),
        _ => None,
    }
}

fn mismatch(exchange: &ExchangeConfig, id: RouteId, why: Mismatch) -> String {
    let others = match why {
        Mismatch::Trunk => {
            let names = exchange.routes().get(id).from.iter().map(|&id| &*exchange.trunk(id).name);
            return format!("it is for calls from {}", Vec::from_iter(names).join(", "));
        }
        Mismatch::LocalNumber => return "the number is a local one, with no area code".into(),
        Mismatch::Medium => "media",
        Mismatch::Calling => "calling numbers",
        Mismatch::Nature => "natures of address",
        Mismatch::Category => "categories",
        Mismatch::TransitNetwork => "transit networks",
        Mismatch::Time => "times",
        _ => "calls",
    };
    format!("it is for other {others}")
}

fn why_released(exchange: &ExchangeConfig, steps: &Steps, cause: Cause) -> String {
    let route =
        steps.route.map(|(_, id)| (exchange.routes().get(id), exchange.routes().policy(id)));
    let most = |route: &Route| route.max_digits.map_or(DigitString::CAPACITY - 1, usize::from);
    let len = steps.called.digits.signals().len();
    match route {
        _ if steps.screening == Some(CallingAction::Refuse) => {
            "its calling number may not come on that trunk".into()
        }
        Some((_, policy)) if policy.bar == Some(cause) => "the route bars it".into(),
        Some((route, _)) if !(route.min_digits.into()..=most(route)).contains(&len) => {
            format!("the route's numbers have {} to {} digits", route.min_digits, most(route))
        }
        Some(_) if cause == Cause::NO_ROUTE => "no trunk of the route has a rate for it".into(),
        None if cause == Cause::NO_ROUTE => "no route takes it".into(),
        None if exchange.routes().candidates(steps.matched.signals()).1 => {
            "the number is shorter than the prefixes that it begins".into()
        }
        _ => "its number or its medium is not one that may come on that trunk".into(),
    }
}
