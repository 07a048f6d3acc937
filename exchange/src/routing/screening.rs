//! The calling number of a call, as the trunk that it came on may state it.

use super::numbers::{Dialling, TypedNumber};
use crate::config::{CallingAction, CallingRules, ExchangeConfig, Side};
use crate::message::{DigitString, Message, NatureOfAddress as Nature, Number, NumberingPlan};

/// The normal form of any number but the called one. None if it has no digits, or is not E.164's.
pub(crate) fn party_number(
    config: &ExchangeConfig,
    from: Side,
    number: &Number,
) -> Option<TypedNumber> {
    if number.digits.is_empty() || number.plan() != NumberingPlan::E164 {
        return None;
    }
    // A national number from another country's gateway is of that country.
    let country = Some(from.trunk.country_code.signals()).filter(|code| !code.is_empty());
    let dialling =
        Dialling { plan: &from.policy.dialling, country: country.unwrap_or(config.country()) };
    dialling.normalise(number.nature(), DigitString::unpack(number.digits).ok()?.signals())
}

/// What screening makes of a calling number.
#[derive(Clone, Debug)]
pub(crate) struct Calling {
    /// The number that the call goes on with, in its normal form.
    pub(crate) number: Option<TypedNumber>,
    /// A rewrite has changed its digits.
    pub(crate) is_rewritten: bool,
    /// What is done because it failed a check, or was missing.
    pub(crate) action: Option<CallingAction>,
}

impl Calling {
    pub(crate) fn read(config: &ExchangeConfig, from: Side, message: &Message) -> Self {
        let (rules, came) = (&from.policy.calling, message.calling());
        let normal = came.and_then(|number| party_number(config, from, &number));
        let rewritten = normal.as_ref().and_then(|number| rewrite(config, rules, number));
        let is_rewritten = rewritten.is_some();
        let number = rewritten.or(normal);

        let is_excepted = |number: &TypedNumber| rules.home_exceptions.contains(number.signals());
        let claims_home =
            |number: Number| home_number(config, from, &number).is_some_and(|n| !is_excepted(&n));
        // The additional number is the one that the called party is shown.
        let shown = |_: &CallingAction| {
            let is_ours = |number: &TypedNumber| {
                number.within(config.country()).is_some() && !is_excepted(number)
            };
            let own = if is_rewritten {
                number.as_ref().is_some_and(is_ours)
            } else {
                came.is_some_and(claims_home)
            };
            own || message.additional_calling().any(claims_home)
        };
        let is_allowed = |number: &TypedNumber| {
            number.may_go_abroad() && rules.allowed.contains(number.signals())
        };
        let action =
            if came.is_none_or(|number| number.digits.is_empty()) && rules.default.is_some() {
                Some(CallingAction::Replace)
            } else if !rules.allowed.is_empty() && !number.as_ref().is_some_and(is_allowed) {
                Some(rules.not_allowed)
            } else {
                rules.home.filter(shown)
            };
        let number = match action {
            Some(CallingAction::Replace) => {
                rules.default.as_ref().and_then(|n| written(config, &[n.signals()]))
            }
            Some(CallingAction::Anonymise) => None,
            _ => number,
        };
        Self { number, is_rewritten, action }
    }
}

/// The number of the node's own country that a called party would take this for, if any. Its plan
/// and its nature are not shown to that party, so they excuse nothing.
fn home_number(config: &ExchangeConfig, from: Side, number: &Number) -> Option<TypedNumber> {
    let country = config.country();
    let normal = party_number(
        config,
        from,
        &Number { indicators: [number.indicators[0], Number::E164], ..*number },
    )?;
    let national = match (normal.nature, normal.signals()) {
        (Nature::INTERNATIONAL, digits) => {
            digits.strip_prefix(&[0, 0]).unwrap_or(digits).strip_prefix(country)?
        }
        (Nature::UNKNOWN, [0, 0, digits @ ..]) => digits.strip_prefix(country)?,
        (Nature::UNKNOWN, [0, digits @ ..]) => digits,
        (Nature::UNKNOWN, digits) => digits.strip_prefix(country)?,
        (Nature::NATIONAL, digits) => digits,
        _ => return Some(normal),
    };
    TypedNumber::national(country, [&[], national])
}

/// A number that the operator has written in its normal form.
fn written(config: &ExchangeConfig, parts: &[&[u8]]) -> Option<TypedNumber> {
    let nature = if config.country().is_empty() { Nature::NATIONAL } else { Nature::INTERNATIONAL };
    TypedNumber::join(nature, parts)
}

fn rewrite(
    config: &ExchangeConfig,
    rules: &CallingRules,
    number: &TypedNumber,
) -> Option<TypedNumber> {
    let matching =
        rules.rewrites.iter().filter(|(old, _)| number.signals().starts_with(old.signals()));
    let (old, new) = matching.max_by_key(|(old, _)| old.signals().len())?;
    let parts = [new.signals(), &number.signals()[old.signals().len()..]];
    match number.may_go_abroad() {
        true => TypedNumber::join(number.nature, &parts),
        false => written(config, &parts),
    }
}
