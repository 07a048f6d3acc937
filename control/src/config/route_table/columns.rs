//! What the columns of a route table hold, by their headings.

use crate::config::file::RouteTable;
use crate::config::source::suggest;
use crate::config::table::prefixes::{CountryCode, Part, PrefixColumns};
use crate::config::table::{Row, normal, quoted};

/// How a column's cells are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Prefix(Part),
    Version,
    Priority,
    Names,
    /// One of several columns of trunks, with its number.
    Choice(u8),
    Numbers,
    /// A list of words or digits, in any case.
    Words,
    Text,
    Number,
    Digits,
    Flag,
    Remark,
    /// A remark that has a meaning in a rate sheet.
    Price,
}

/// The name under which a column's faults are reported, and its kind.
pub(super) type Column = (&'static str, Kind);

const PREFIX: Column = ("prefix", Kind::Prefix(Part::Whole));
const COUNTRY_CODE: Column = ("country_code", Kind::Prefix(Part::Country));
const TRUNKS: Column = ("trunks", Kind::Names);
const REMARK: Column = ("", Kind::Remark);

/// Each is a key of `[[route]]`, but for the first three and the remarks.
const COLUMNS: &[Column] = &[
    PREFIX,
    ("version", Kind::Version),
    ("priority", Kind::Priority),
    TRUNKS,
    ("temporary", Kind::Names),
    ("from", Kind::Names),
    ("media", Kind::Words),
    ("calling", Kind::Words),
    ("nature", Kind::Words),
    ("category", Kind::Words),
    ("transit_network", Kind::Words),
    ("days", Kind::Words),
    ("hours", Kind::Text),
    ("route_name", Kind::Text),
    ("sent_nature", Kind::Text),
    ("bar", Kind::Number),
    ("weights", Kind::Numbers),
    ("least_cost", Kind::Flag),
    ("reroute", Kind::Numbers),
    ("min_digits", Kind::Number),
    ("max_digits", Kind::Number),
    ("strip", Kind::Number),
    ("prepend", Kind::Digits),
    ("comment", Kind::Remark),
    ("description", Kind::Remark),
    ("destination", Kind::Remark),
    ("country", Kind::Remark),
    ("name", Kind::Remark),
    ("note", Kind::Remark),
    ("remark", Kind::Remark),
    REMARK,
];
/// Other words for a trunk. A number may follow each.
const TRUNK_HEADINGS: [&str; 7] =
    ["trunk", "trunk_group", "trunkgroup", "carrier", "vendor", "supplier", "choice"];
const PRIORITY_HEADINGS: [&str; 3] = ["order", "rank", "preference"];
/// A heading with one of these words is about prices or their dates.
const PRICE_WORDS: [&str; 10] =
    ["rate", "rates", "price", "cost", "tariff", "effective", "date", "valid", "expiry", "expires"];
/// One with one of these only describes a row.
const REMARK_WORDS: [&str; 8] =
    ["name", "currency", "billing", "increment", "increments", "interval", "region", "change"];

/// The columns of a table.
pub(super) struct Columns {
    pub(super) all: Vec<Column>,
    pub(super) prefixes: PrefixColumns,
    /// The places of those that make a row's route, with the trunks' in the order of choice.
    pub(super) of_route: Vec<usize>,
}

/// A column by the format's own name for it.
fn by_own_name(heading: &str) -> Option<Column> {
    if heading.starts_with('#') {
        return Some(REMARK);
    }
    let heading = normal(heading);
    let stem = |name: &'_ str| name.trim_end_matches("es").trim_end_matches('s').to_owned();
    let is_named = |name| stem(name) == stem(&heading) || format!("{name}s") == heading;
    COLUMNS.iter().copied().find(|(name, _)| is_named(name))
}

/// A column by what carriers call it.
fn by_usual_name(heading: &str) -> Option<Column> {
    let heading = normal(heading);
    let name = heading.trim_end_matches(|c: char| c.is_ascii_digit());
    let (number, name) = (heading[name.len()..].parse(), name.trim_end_matches('_'));
    let has_any = |words: &[&str]| heading.split('_').any(|word| words.contains(&word));
    match Part::of(&heading) {
        Some(Part::Country) => Some(COUNTRY_CODE),
        Some(part) => Some((PREFIX.0, Kind::Prefix(part))),
        None if TRUNK_HEADINGS.contains(&name.trim_end_matches("_name").trim_end_matches('s')) => {
            Some(number.map_or(TRUNKS, |number| (TRUNKS.0, Kind::Choice(number))))
        }
        None if PRIORITY_HEADINGS.contains(&&*heading) => Some(("priority", Kind::Priority)),
        None if has_any(&PRICE_WORDS) => Some(("", Kind::Price)),
        None => has_any(&REMARK_WORDS).then_some(REMARK),
    }
}

/// A column by the node file's word for it.
fn by_setting(heading: &str, settings: &RouteTable) -> Option<Column> {
    let names = &settings.columns;
    let named =
        [(&names.prefix, PREFIX), (&names.country_code, COUNTRY_CODE), (&names.trunks, TRUNKS)];
    let is_heading = |name: &String| !name.is_empty() && normal(name) == normal(heading);
    let found = named.into_iter().find(|(name, _)| name.as_ref().is_some_and(is_heading));
    let ignored = || names.ignore.iter().any(is_heading).then_some(REMARK);
    found.map(|(_, column)| column).or_else(ignored)
}

fn column(heading: &str, settings: &RouteTable) -> Option<Column> {
    by_setting(heading, settings)
        .or_else(|| by_own_name(heading))
        .or_else(|| by_usual_name(heading))
}

/// A row with the format's own names is the header, whatever a title above it says.
pub(super) fn rank(row: &Row, settings: &RouteTable) -> u8 {
    let has_both = |column: &dyn Fn(&str) -> Option<Column>| {
        row.cells().filter_map(column).any(|(_, kind)| matches!(kind, Kind::Prefix(_)))
            && row.cells().filter_map(column).any(|(name, _)| name == TRUNKS.0)
    };
    match has_both(&by_own_name) {
        true => 2,
        false => has_both(&|heading| column(heading, settings)).into(),
    }
}

impl Columns {
    /// Fails with every problem of the header.
    pub(super) fn new(header: &Row, settings: &RouteTable) -> Result<Self, Vec<String>> {
        let (mut all, mut problems) = (Vec::<Column>::new(), Vec::new());
        for heading in header.cells() {
            let found = column(heading, settings).unwrap_or_else(|| {
                problems.push(unknown(heading));
                REMARK
            });
            if !matches!(found.1, Kind::Remark | Kind::Price) && all.contains(&found) {
                problems.push(format!("the column `{}` is there twice; remove one", found.0));
            }
            all.push(found);
        }
        let names = &settings.columns;
        let named = [&names.prefix, &names.country_code, &names.trunks].into_iter().flatten();
        let is_missing = |name: &&String| header.cells().all(|cell| normal(cell) != normal(name));
        problems.extend(named.filter(|name| !name.is_empty()).filter(is_missing).map(|name| {
            format!("no column is headed {}; correct it under `columns`", quoted(name))
        }));
        let prefixes = prefix_columns(&all, settings).map_err(|problem| problems.push(problem));
        let mut of_route: Vec<_> = (0..all.len()).collect();
        of_route.retain(|&place| {
            !matches!(all[place].1, Kind::Prefix(_) | Kind::Priority | Kind::Remark | Kind::Price)
        });
        of_route.sort_by_key(|&place| match all[place].1 {
            Kind::Choice(number) => Some(number),
            _ => None,
        });
        match prefixes {
            Ok(prefixes) if problems.is_empty() => Ok(Self { all, prefixes, of_route }),
            _ => Err(problems),
        }
    }

    pub(super) fn find(&self, kind: Kind) -> Option<usize> {
        self.all.iter().position(|column| column.1 == kind)
    }
}

fn unknown(heading: &str) -> String {
    let names = COLUMNS.iter().map(|&(name, _)| name).filter(|name| !name.is_empty());
    let otherwise = "list it under `columns.ignore`, begin its heading with #, or use one of";
    format!(
        "there is no column {}; {}",
        quoted(heading),
        suggest(&normal(heading), names, otherwise)
    )
}

fn prefix_columns(all: &[Column], settings: &RouteTable) -> Result<PrefixColumns, String> {
    let find = |part| all.iter().position(|column| column.1 == Kind::Prefix(part));
    let country_name = all.iter().position(|column| column.0 == "country");
    let (prefix, country_code) = CountryCode::choose(
        [Part::Whole, Part::Area, Part::Country].map(find),
        country_name,
        settings.columns.country_code.as_deref(),
    )?;
    let (ranges, lists) = (settings.ranges, settings.lists);
    Ok(PrefixColumns { prefix, country_code, ranges, lists, expects_several: false })
}
