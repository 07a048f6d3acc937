//! Checking the `[[route]]` tables.

use std::collections::HashMap;

use toml::Spanned;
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
        let (at, digits) = prefixes_of(source, written)?;
        for prefix in digits {
            let earlier = seen.entry(prefix).or_default();
            if let Some((_, first)) =
                earlier.iter().find(|&&(other, _)| routes[other].covers(&routes[index]))
            {
                let what = if routes[index].is_for_aesa {
                    "this AESA".to_owned()
                } else {
                    format!("prefix \"{prefix}\"")
                };
                let problem = format!(
                    "{what} is also on line {}, which takes all these calls",
                    source.line(first)
                );
                let remedy = "list all its trunks in one route, or put the narrower route first";
                return Err(source.fault(&at, format!("{problem}; {remedy}")));
            }
            earlier.push((index, at.clone()));
            prefixes.push((prefix.clone(), RouteId(index as u32)));
            if samples.len() < SAMPLES && !routes[index].is_for_aesa {
                samples.push((Prefix(prefix.clone()), routes[index].trunks[0]));
            }
        }
    }
    Ok((Routes::new(routes, prefixes), samples))
}

/// Where a route gives its prefixes or its AESAs, and their signals.
fn prefixes_of<'a>(
    source: &Source,
    written: &'a file::Route,
) -> Result<(Spanned<()>, Vec<&'a DigitString>), Fault> {
    let edits = written.strip.is_some()
        || written.prepend.is_some()
        || written.min_digits.is_some()
        || written.max_digits.is_some();
    let (span, digits) = match (&written.prefix, &written.aesa) {
        (Some(at), None) => (at.span(), at.get_ref().iter().map(|prefix| &prefix.0).collect()),
        (None, Some(at)) if edits => {
            return Err(source.fault(
                at,
                "an AESA is always whole and never changed; remove the keys about digits",
            ));
        }
        (None, Some(at)) => (at.span(), at.get_ref().iter().map(|aesa| &aesa.0).collect()),
        (Some(_), Some(at)) => {
            return Err(source.fault(at, "a route has `prefix` or `aesa`; make two routes of it"));
        }
        (None, None) => return Err(source.fault(&written.trunks, "`prefix` is missing; add it")),
    };
    Ok((Spanned::new(span, ()), digits))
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
    let mut trunks = find(&written.trunks, MAX_TRUNKS)?;
    let (usual, temporary) = (
        trunks.len(),
        written
            .temporary
            .as_ref()
            .map(|list| find(list, MAX_TRUNKS))
            .transpose()?
            .unwrap_or_default(),
    );
    if let Some(list) =
        written.temporary.as_ref().filter(|_| temporary.iter().any(|trunk| trunks.contains(trunk)))
    {
        return Err(source.fault(list, "a trunk is in `trunks` too; remove it from one list"));
    }
    trunks.extend(&temporary);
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
        && (weights.get_ref().len() != usual || weights.get_ref().iter().all(|&weight| weight == 0))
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
        temporary: temporary.len() as u8,
        is_for_aesa: written.aesa.is_some(),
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
        file::Medium::Broadband => Media::BROADBAND,
    }
}
