//! Checking the `[[route]]` tables.

use std::collections::HashMap;

use trunkline_codec::isup::{Cause, DigitString};
use trunkline_exchange::{Direction, Media, Route, RouteId, Routes, Trunk, TrunkId};

use super::source::{Fault, Names, Source};
use super::values::Prefix;
use super::{bearer, file};

/// The most trunks of one route.
const MAX_TRUNKS: usize = 32;
/// How many routes are kept as samples.
const SAMPLES: usize = 64;

/// The most digits of a number, which leaves room for ST.
const MAX_DIGITS: u8 = DigitString::CAPACITY as u8 - 1;

pub(super) fn check(
    source: &Source,
    file: &file::File,
    trunks: (&[Trunk], &Names),
) -> Result<(Routes, Vec<(Prefix, TrunkId)>), Fault> {
    let (mut routes, mut prefixes, mut samples) = (Vec::<Route>::new(), Vec::new(), Vec::new());
    // Routes that differ only in their prefixes are stored once.
    let mut ids = HashMap::new();
    let mut seen = HashMap::<_, Vec<(usize, _)>>::new();
    let is_unserved = !file.bearer.has_controller() && trunks.0.iter().any(Trunk::is_bicc);
    for written in &file.route {
        let index =
            *ids.entry(route(source, written, trunks)?).or_insert_with_key(|route: &Route| {
                routes.push(route.clone());
                routes.len() - 1
            });
        if is_unserved && let Some(problem) = bearer::needs_controller(&routes[index], trunks.0) {
            return Err(source.fault(&written.trunks, problem));
        }
        for prefix in written.prefix.get_ref().iter() {
            let earlier = seen.entry(&prefix.0).or_default();
            if let Some(&(_, first)) =
                earlier.iter().find(|&&(other, _)| routes[other].covers(&routes[index]))
            {
                let problem = format!(
                    "prefix \"{}\" is also on line {}, which takes all these calls",
                    prefix.0,
                    source.line(first)
                );
                let remedy = "list all its trunks in one route, or put the narrower route first";
                return Err(source.fault(&written.prefix, format!("{problem}; {remedy}")));
            }
            earlier.push((index, &written.prefix));
            prefixes.push((prefix.0.clone(), RouteId(index as u32)));
            if samples.len() < SAMPLES {
                samples.push((prefix.clone(), routes[index].trunks[0]));
            }
        }
    }
    Ok((Routes::new(routes, prefixes), samples))
}

fn route(
    source: &Source,
    written: &file::Route,
    (all, names): (&[Trunk], &Names),
) -> Result<Route, Fault> {
    let find = |list, most| {
        names
            .find_all(source, list, most)
            .map(|places| places.into_iter().map(TrunkId).collect::<Vec<_>>())
    };
    let trunks = find(&written.trunks, MAX_TRUNKS)?;
    if let Some(trunk) = trunks
        .iter()
        .map(|id| &all[id.index()])
        .find(|trunk| trunk.direction == Direction::Incoming)
    {
        let problem = format!("trunk \"{}\" takes only incoming calls", trunk.name);
        return Err(source.fault(
            &written.trunks,
            format!("{problem}; remove it here, or change its `direction`"),
        ));
    }
    if let Some(weights) = &written.weights
        && (weights.get_ref().len() != trunks.len()
            || weights.get_ref().iter().all(|&weight| weight == 0))
    {
        return Err(source.fault(
            weights,
            "the weights do not fit the trunks; give one for each, and not all zero",
        ));
    }
    if let Some(causes) = written
        .reroute
        .as_ref()
        .filter(|causes| !causes.get_ref().iter().all(|cause| (1..=127).contains(cause)))
    {
        return Err(source.fault(causes, "this is not a cause; choose from 1 to 127"));
    }
    // A call goes on only when a digit is left after the stripped ones.
    let strip = source.within(&written.strip, 0..=MAX_DIGITS - 1)?.unwrap_or(0);
    let least = if strip > 0 { strip + 1 } else { 0 };
    let min_digits = source.within(&written.min_digits, least..=MAX_DIGITS)?.unwrap_or(least);
    Ok(Route {
        trunks,
        weights: written
            .weights
            .iter()
            .flat_map(|weights| weights.get_ref().iter().copied())
            .collect(),
        from: written
            .from
            .as_ref()
            .map(|from| find(from, all.len()))
            .transpose()?
            .unwrap_or_default(),
        media: written.media.iter().copied().map(medium).collect(),
        min_digits,
        max_digits: source.within(&written.max_digits, min_digits.max(1)..=MAX_DIGITS)?,
        strip,
        prepend: written.prepend.as_ref().map(|digits| digits.0.clone()).unwrap_or_default(),
        reroute: written
            .reroute
            .iter()
            .flat_map(|causes| causes.get_ref().iter().copied().map(Cause))
            .collect(),
    })
}

fn medium(written: file::Medium) -> Media {
    match written {
        file::Medium::Speech => Media::SPEECH,
        file::Medium::Audio => Media::AUDIO,
        file::Medium::Unrestricted => Media::UNRESTRICTED,
        file::Medium::Preferred => Media::PREFERRED,
        file::Medium::Multirate => Media::MULTIRATE,
    }
}
