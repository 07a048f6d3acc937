//! `trunkline route --check`: a file of calls against what the node's files would do with them.

use std::collections::BTreeMap;
use std::path::Path;

use clap::ValueEnum;
use serde_json::json;
use trunkline_control::config::{Expected, NodeConfig};
use trunkline_control::operator::{CallQuery, Explanation, RouteQuery};

use super::{Medium, explain_by_files};
use crate::commands::Target;
use crate::failure::Failure;
use crate::output;

fn query(expected: &Expected, at: Option<&String>) -> Result<CallQuery, String> {
    let cell = |name| expected.call.get(name).cloned();
    let medium = cell("medium").map_or(Ok(Medium::Speech), |name| {
        Medium::from_str(&name, true)
            .map_err(|_| format!("\"{name}\" is not a medium; write one such as speech"))
    })?;
    let number = cell("number").unwrap_or_default();
    let mut query =
        CallQuery::from(RouteQuery { number, from: cell("from"), medium: medium.code() });
    (query.nature, query.category) = (cell("nature"), cell("category"));
    (query.calling, query.calling_nature) = (cell("calling"), cell("calling_nature"));
    (query.transit_network, query.at) = (cell("transit_network"), cell("at").or(at.cloned()));
    Ok(query)
}

/// One of [`Expected::RESULTS`], as its cell would have it.
fn result(explanation: &Explanation, name: &str) -> Option<String> {
    let routing = &explanation.routing;
    let offer =
        explanation.offers.iter().find(|offer| Some(&offer.trunk) == routing.trunk.as_ref());
    match name {
        "trunk" => routing.trunk.clone(),
        "trunks" => {
            let usable = routing.trunks.iter().filter(|choice| choice.obstacle.is_none());
            Some(Vec::from_iter(usable.map(|choice| &*choice.name)).join("|"))
                .filter(|all| !all.is_empty())
        }
        "prefix" => {
            routing.prefix.clone().map(|prefix| if prefix.is_empty() { "*".into() } else { prefix })
        }
        "sent" => Some(offer?.called.as_ref()?.digits.clone()),
        "sent_nature" => Some(offer?.called.as_ref()?.nature.clone()),
        "sent_calling" => Some(offer?.calling.as_ref()?.digits.clone()),
        "rate" => offer?.rate.as_ref()?.amount.clone(),
        _ => routing.cause.map(|cause| cause.to_string()),
    }
}

pub(super) fn run(path: &Path, at: Option<&String>, target: &Target) -> Result<(), Failure> {
    let mut config: NodeConfig = crate::commands::read_config(&target.config)?;
    let calls = Expected::read(path)?;
    let (mut differences, mut problems) = (Vec::new(), BTreeMap::new());
    // Calls at one time follow each other, so the routes are ordered by their rates once for all.
    let mut in_order = Vec::from_iter(&calls);
    in_order.sort_by_key(|call| call.call.get("at"));
    for call in in_order {
        match query(call, at).and_then(|query| explain_by_files(&mut config, &query)) {
            Err(problem) => {
                _ = problems
                    .insert(call.line, format!("{}:{}: {problem}", path.display(), call.line))
            }
            Ok(explanation) => {
                differences.extend(call.results.iter().filter_map(|(name, expected)| {
                    let found = result(&explanation, name).unwrap_or_else(|| Expected::NONE.into());
                    (found != *expected).then(|| {
                        (call.line, explanation.routing.number.clone(), *name, expected, found)
                    })
                }))
            }
        }
    }
    if !problems.is_empty() {
        return Err(Failure::Input(Vec::from_iter(problems.into_values()).join("\n")));
    }
    differences.sort_by_key(|&(line, ..)| line);
    let wrong = differences.chunk_by(|a, b| a.0 == b.0).count();
    if target.json {
        let each = differences.iter().map(|(line, number, column, expected, found)| {
            json!({ "line": line, "number": number, "column": column, "expected": expected, "found": found })
        });
        output::json(
            &json!({ "checked": calls.len(), "wrong": wrong, "differences": Vec::from_iter(each) }),
        )?;
    } else {
        let each = differences.iter().map(|(line, number, column, expected, found)| {
            format!(
                "{}:{line}: {number}: `{column}` is {found}, and {expected} is expected\n",
                path.display()
            )
        });
        output::text(&format!(
            "{}{} of {} calls go as expected\n",
            String::from_iter(each),
            calls.len() - wrong,
            calls.len()
        ))?;
    }
    match wrong {
        0 => Ok(()),
        _ => Err(Failure::Failed("some calls do not go as expected".into())),
    }
}
