//! Where a call would go, and why.

use serde::{Deserialize, Serialize};
use trunkline_codec::bisup::neutral::BROADBAND;
use trunkline_codec::isup::{Cause, DigitString, Medium};
use trunkline_exchange::{ExchangeConfig, Route, TrunkId};

use super::TrunkView;

/// A call that is not placed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RouteQuery {
    /// Its whole called number, as the node routes by it.
    pub number: String,
    /// The trunk that it comes on. With none, no route for particular trunks takes it.
    pub from: Option<String>,
    /// Its transmission medium requirement (Q.763 3.54), or 255 for a broadband call.
    pub medium: u8,
}

/// The choice of a route. The field names are the JSON keys.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Routing {
    /// The number.
    pub number: String,
    /// The routes that were passed over for another, each as its prefix and the reason.
    pub passed_over: Vec<(String, String)>,
    /// The prefix of the route that takes it.
    pub prefix: Option<String>,
    /// The number as it goes on.
    pub sent: Option<String>,
    /// The route's trunks, in order.
    pub trunks: Vec<Choice>,
    /// The first of them that could take the call.
    pub trunk: Option<String>,
    /// The cause with which it is released, if it is.
    pub cause: Option<u8>,
    /// Why.
    pub reason: Option<String>,
}

/// One trunk of a route.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Choice {
    /// Its name.
    pub name: String,
    /// Its weight, where the route shares its calls.
    pub weight: Option<u16>,
    /// Why it cannot take the call now.
    pub obstacle: Option<String>,
}

impl RouteQuery {
    /// The answer by a configuration, and by the state of its trunks as far as `state` knows that.
    pub fn answer(
        &self,
        exchange: &ExchangeConfig,
        state: impl Fn(TrunkId) -> Option<TrunkView>,
    ) -> Result<Routing, String> {
        let number: DigitString = self
            .number
            .parse()
            .map_err(|problem| format!("{problem}; write digits, such as 442079460000"))?;
        let named = |name: &String| {
            exchange.trunk_named(name).ok_or_else(|| format!("there is no trunk \"{name}\""))
        };
        let (from, medium) = (
            self.from.as_ref().map(named).transpose()?.unwrap_or(TrunkId(u16::MAX)),
            Medium(self.medium),
        );
        let (digits, mut routing) =
            (number.to_string(), Routing { number: number.to_string(), ..Routing::default() });
        let (candidates, could_grow) = exchange.routes().candidates(number.signals());
        let released = |routing, cause: Cause, reason: String| {
            Ok(Routing { cause: Some(cause.0), reason: Some(reason), ..routing })
        };
        let place = candidates.iter().position(|(_, route)| route.takes(from, medium));
        for &(len, route) in &candidates[..place.unwrap_or(candidates.len())] {
            let names: Vec<_> = route.from.iter().map(|&id| &*exchange.trunk(id).name).collect();
            let is_ours = names.is_empty() || route.from.contains(&from);
            let reason = if is_ours {
                "it is for other media".into()
            } else {
                format!("it is for calls from {}", names.join(", "))
            };
            routing.passed_over.push((digits[..len].to_owned(), reason));
        }
        let Some((len, route)) = place.map(|place| candidates[place]) else {
            return match could_grow {
                true => released(
                    routing,
                    Cause::ADDRESS_INCOMPLETE,
                    "the number is shorter than the prefixes that it begins".into(),
                ),
                false => released(routing, Cause::NO_ROUTE, "no route takes it".into()),
            };
        };
        routing.prefix = Some(digits[..len].to_owned());
        let (least, most) = (
            usize::from(route.min_digits),
            route.max_digits.map_or(DigitString::CAPACITY - 1, usize::from),
        );
        if !(least..=most).contains(&digits.len()) {
            return released(
                routing,
                Cause::ADDRESS_INCOMPLETE,
                format!("the route's numbers have {least} to {most} digits"),
            );
        }
        routing.sent = Some(format!("{}{}", route.prepend, &digits[route.strip.into()..]));
        routing.trunks = choices(exchange, route, medium, state);
        routing.trunk = routing
            .trunks
            .iter()
            .find(|choice| choice.obstacle.is_none())
            .map(|choice| choice.name.clone());
        match routing.trunk {
            Some(_) => Ok(routing),
            None if route.trunks.iter().any(|&id| exchange.trunk(id).carries(medium)) => {
                released(routing, Cause::NO_CIRCUIT, "no trunk can take it now".into())
            }
            None => released(
                routing,
                Cause::BEARER_NOT_IMPLEMENTED,
                "no trunk carries its medium".into(),
            ),
        }
    }

    /// The medium of a call that only B-ISUP carries.
    pub const BROADBAND: u8 = BROADBAND.0;
}

fn choices(
    exchange: &ExchangeConfig,
    route: &Route,
    medium: Medium,
    state: impl Fn(TrunkId) -> Option<TrunkView>,
) -> Vec<Choice> {
    let choice = |(place, &id): (usize, &TrunkId)| Choice {
        name: exchange.trunk(id).name.clone(),
        weight: route.weights.get(place).copied(),
        obstacle: match state(id) {
            _ if !exchange.trunk(id).carries(medium) => Some("it does not carry the medium".into()),
            Some(view) if !matches!(&*view.state, "available" | "congested") => {
                Some(format!("it is {}", view.state))
            }
            Some(view) if view.idle == 0 => Some("it has no idle circuit".into()),
            _ => None,
        },
    };
    route.trunks.iter().enumerate().map(choice).collect()
}
