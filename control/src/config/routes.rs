//! Checking the `[[route]]` tables, and joining them with the route tables.

use toml::Spanned;
use trunkline_codec::isup::DigitString;
use trunkline_exchange::{Route, Routes, Trunk, TrunkId};

use super::route_builder::{Builder, MAX_ALIKE, Origin};
use super::source::{Fault, Names, Source};
use super::values::Prefix;
use super::{file, route_table};

const MAX_TABLES: usize = 1024;

pub(super) fn check(
    source: &Source,
    file: &file::File,
    trunks: (&[Trunk], &Names),
) -> Result<(Routes, Vec<(Prefix, TrunkId)>), Fault> {
    let mut builder = Builder::new(trunks, file.bearer.has_controller());
    for written in &file.route {
        let (route, (at, prefixes)) =
            (builder.route(source, written)?, prefixes_of(source, written)?);
        for prefix in prefixes {
            builder
                .add(prefix.clone(), route, Origin::File(at.span().start as u32))
                .map_err(|message| source.fault(&at, message))?;
        }
    }
    if file.node.routes.len() > MAX_TABLES {
        let message = format!("`routes` names more than {MAX_TABLES} route tables; join some");
        return Err(Fault::of_file(source.path, message));
    }
    let tables: Vec<_> = file.node.routes.iter().map(|path| source.beside(path)).collect();
    (0..)
        .zip(&tables)
        .try_for_each(|(place, path)| route_table::read(path, place, &mut builder))?;
    let samples = builder.samples();
    if let Some((prefix, origin, earlier)) = builder.conflict() {
        let locate = |origin, message: String| match origin {
            Origin::File(offset) => {
                source.fault(&Spanned::new(offset as usize..offset as usize, ()), message)
            }
            Origin::Row(table, line) => Fault::at_line(
                &tables[table as usize],
                line as usize,
                Some("prefix".into()),
                message,
            ),
        };
        let what = if prefix.signals().first() == Some(&Route::AESA) {
            "this AESA".to_owned()
        } else {
            format!("prefix \"{prefix}\"")
        };
        let Some(first) = earlier.map(|earlier| locate(earlier, String::new())) else {
            return Err(locate(
                origin,
                format!("{what} has more than {MAX_ALIKE} routes; join some"),
            ));
        };
        let elsewhere = if first.file == locate(origin, String::new()).file {
            String::new()
        } else {
            format!(" of {}", first.file.display())
        };
        let problem = format!(
            "{what} is also on line {}{elsewhere}, which takes all these calls",
            first.line.unwrap_or(0)
        );
        return Err(locate(
            origin,
            format!("{problem}; list all its trunks in one route, or put the narrower route first"),
        ));
    }
    Ok((builder.finish(), samples))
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
