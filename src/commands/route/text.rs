//! The steps of a call's routing, in words.

use trunkline_codec::isup::Cause;
use trunkline_control::operator::{Choice, Explanation, NumberView, OfferView};

fn named(prefix: &str) -> String {
    match prefix {
        "" => "the default route".to_owned(),
        _ => format!("the route for {prefix}"),
    }
}

fn typed(number: &NumberView) -> String {
    format!("{} ({})", number.digits, number.nature)
}

/// The numbers that come and leave are told only of a call `with_numbers`.
pub(super) fn explain(explanation: &Explanation, with_numbers: bool) -> String {
    let routing = &explanation.routing;
    let mut lines = if with_numbers { arrival(explanation) } else { Vec::new() };
    let ported = explanation.routing_number.as_ref();
    lines.extend(ported.map(|number| format!("it is ported, with the routing number {number}")));
    let passed = routing.passed_over.iter();
    lines.extend(
        passed.map(|(prefix, reason)| format!("{} is passed over: {reason}", named(prefix))),
    );
    let name = explanation.name.as_ref().map(|name| format!(", \"{name}\",")).unwrap_or_default();
    let prefix = routing.prefix.as_deref();
    lines.extend(
        prefix.map(|prefix| format!("{}{name} takes {}", named(prefix), explanation.matched)),
    );
    for (choice, offer) in routing.trunks.iter().zip(&explanation.offers) {
        lines.push(trunk(choice, offer));
        lines.extend(departure(offer).filter(|_| with_numbers));
    }
    lines.extend(
        explanation
            .gap
            .as_ref()
            .map(|prefix| format!("calls to {prefix} are gapped, so it may be refused")),
    );
    let sent = routing.sent.as_deref().unwrap_or_default();
    let is_shared = routing.trunks.iter().any(|choice| choice.weight.is_some());
    lines.push(match (&routing.trunk, routing.cause.map(Cause)) {
        (Some(_), _) if is_shared => {
            format!("the call goes out as {sent}, on a trunk chosen by weight")
        }
        (Some(trunk), _) => format!("the call goes out as {sent}, on trunk \"{trunk}\""),
        (None, cause) => format!(
            "the call is released with cause {} ({}): {}",
            routing.cause.unwrap_or_default(),
            cause.and_then(Cause::meaning).unwrap_or_default(),
            routing.reason.as_deref().unwrap_or_default()
        ),
    });
    lines.join("\n") + "\n"
}

fn arrival(explanation: &Explanation) -> Vec<String> {
    let Explanation { called, called_normal, calling, calling_normal, .. } = explanation;
    let mut lines =
        vec![format!("the called number {} is read as {}", typed(called), typed(called_normal))];
    let came = calling.as_ref().map_or("a missing calling number".into(), |number| {
        format!("the calling number {}", typed(number))
    });
    let normal = calling_normal.as_ref().map(typed);
    lines.extend(match (explanation.screening.as_deref(), normal) {
        (Some("refuse"), _) => Some(format!("{came} is refused")),
        (Some("anonymise"), _) => Some(format!("{came} is removed")),
        (Some("restrict"), _) => Some(format!("{came} is marked as restricted")),
        (Some(_), Some(normal)) => Some(format!("{came} is replaced by {normal}")),
        (_, normal) => normal.map(|normal| format!("{came} is read as {normal}")),
    });
    lines.extend(
        (explanation.category != "ordinary")
            .then(|| format!("its category is {}", explanation.category)),
    );
    lines
}

fn trunk(choice: &Choice, offer: &OfferView) -> String {
    let weight = choice.weight.map(|weight| format!(", weight {weight}")).unwrap_or_default();
    let rate = offer.rate.as_ref().map(|rate| {
        let price = [rate.amount.as_deref().or(Some("blocked")), rate.currency.as_deref()];
        format!(
            ", rate {} for {}",
            Vec::from_iter(price.into_iter().flatten()).join(" "),
            rate.prefix
        )
    });
    let state = choice.obstacle.as_deref().unwrap_or("it can take the call");
    format!("  trunk \"{}\"{weight}{}: {state}", choice.name, rate.unwrap_or_default())
}

fn departure(offer: &OfferView) -> Option<String> {
    let parts = [
        Some(format!("called {}", typed(offer.called.as_ref()?))),
        offer.routing_number.as_ref().map(|digits| format!("routing number {digits}")),
        offer.directory_number.as_ref().map(|number| format!("directory number {}", typed(number))),
        offer.calling.as_ref().map(|number| format!("calling {}", typed(number))),
    ];
    Some(format!("    it would get {}", Vec::from_iter(parts.into_iter().flatten()).join(", ")))
}
