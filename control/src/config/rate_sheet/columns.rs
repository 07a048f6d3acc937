//! What the columns of a rate sheet hold, by their headings. Those of no use are ignored.

use super::amounts::currencies_in;
use super::keys::RateSheet;
use crate::config::table::prefixes::{CountryCode, Part, PrefixColumns};
use crate::config::table::{Row, normal, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Digits(Part),
    Rate,
    /// The rate until the row's effective date, unless no other column has rates.
    CurrentRate,
    Effective,
    /// The time of day of the effective date.
    EffectiveTime,
    Expires,
    Status,
    /// It says yes or no.
    Blocked,
    /// Free text, which some carriers use for a status.
    Remark,
    Currency,
    Destination,
    Country,
}

/// Words that do not change what a heading means.
const FILLERS: [&str; 14] = [
    "per", "min", "minute", "in", "your", "our", "of", "the", "utc", "gmt", "dd", "mm", "yy",
    "yyyy",
];
/// Headings in normal form, without fillers and currencies, apart by spaces.
const HEADINGS: [(Role, &str); 11] = [
    (
        Role::Rate,
        "rate rates price prices cost tariff new_rate new_price rate_new \
         preis precio prix tarif tarifa",
    ),
    (
        Role::CurrentRate,
        "current_rate current_price old_rate old_price previous_rate previous_price",
    ),
    (
        Role::Effective,
        "effective effective_date effective_from effective_date_time date_effective eff_date \
         effectivedate valid_from valid_since start start_date begin_date from_date date_from \
         gültig_ab",
    ),
    (Role::EffectiveTime, "effective_time start_time"),
    (
        Role::Expires,
        "expires expiry expiry_date expiration expiration_date end end_date valid_to valid_until \
         valid_till effective_to effective_until to_date date_to gültig_bis",
    ),
    (
        Role::Status,
        "status change changes change_type change_indicator indicator rate_status \
         rate_change code_status",
    ),
    (Role::Blocked, "blocked block barred is_blocked gesperrt"),
    (Role::Remark, "comment comments note notes remark remarks bemerkung"),
    (Role::Currency, "currency ccy währung"),
    (Role::Destination, "destination destinations destination_name description name ziel destino"),
    (Role::Country, "country country_name"),
];
/// A heading with one of these words may say when a rate holds.
const TIME_WORDS: [&str; 12] = [
    "effective",
    "eff",
    "date",
    "valid",
    "validity",
    "expiry",
    "expires",
    "start",
    "until",
    "since",
    "datum",
    "fecha",
];
const RATE_WORDS: [&str; 5] = ["rate", "price", "cost", "tariff", "peak"];

/// The places of a sheet's columns.
pub(super) struct Columns {
    pub(super) prefixes: PrefixColumns,
    pub(super) rate: usize,
    pub(super) previous_rate: Option<usize>,
    pub(super) effective: Option<usize>,
    pub(super) effective_time: Option<usize>,
    pub(super) expires: Option<usize>,
    /// There may be one for the rate and one for the prefix.
    pub(super) statuses: Vec<usize>,
    pub(super) remarks: Vec<usize>,
    pub(super) blocked: Option<usize>,
    pub(super) currency: Option<usize>,
    pub(super) destination: Option<usize>,
    /// Those that neither this reader nor the node file knows.
    pub(super) unknown: Vec<usize>,
}

/// Each role that the node file may name a column for, with its key and its value.
fn settings(sheet: &RateSheet) -> [(Role, &'static str, Option<&str>); 8] {
    let names = &sheet.columns;
    [
        (Role::Digits(Part::Whole), "prefix", &names.prefix),
        (Role::Digits(Part::Country), "country_code", &names.country_code),
        (Role::Rate, "rate", &names.rate),
        (Role::Effective, "effective", &names.effective),
        (Role::Expires, "expires", &names.expires),
        (Role::Status, "status", &names.status),
        (Role::Currency, "currency", &names.currency),
        (Role::Destination, "destination", &names.destination),
    ]
    .map(|(role, key, name)| (role, key, name.as_deref()))
}

fn is_headed(heading: &str, name: &str) -> bool {
    !name.is_empty() && normal(name) == normal(heading)
}

fn has_word(heading: &str, words: &[&str]) -> bool {
    normal(heading).split('_').any(|word| words.contains(&word))
}

fn is_ignored(heading: &str, sheet: &RateSheet) -> bool {
    sheet.columns.ignore.iter().any(|name| normal(name) == normal(heading))
}

/// Whether the node file names another column, or none, for the role that a heading has.
fn is_displaced(heading: &str, sheet: &RateSheet) -> bool {
    let role = usual_role(heading);
    settings(sheet).iter().any(|&(of, _, name)| Some(of) == role && name.is_some())
}

/// A role that the node file names a column for goes to no other column.
fn role(heading: &str, sheet: &RateSheet) -> Option<Role> {
    let settings = settings(sheet);
    let named =
        settings.iter().find(|(.., name)| name.is_some_and(|name| is_headed(heading, name)));
    if let Some(&(role, ..)) = named {
        return Some(role);
    }
    usual_role(heading).filter(|_| !is_displaced(heading, sheet) && !is_ignored(heading, sheet))
}

fn usual_role(heading: &str) -> Option<Role> {
    let words = normal(heading);
    let is_filler = |word: &&str| FILLERS.contains(word) || currencies_in(word).next().is_some();
    let bare = Vec::from_iter(words.split('_').filter(|word| !is_filler(word))).join("_");
    let listed = HEADINGS.iter().find(|(_, names)| names.split(' ').any(|name| name == bare));
    // Such as `USD/min`.
    let is_unit = bare.is_empty() && currencies_in(heading).next().is_some();
    let role = Part::of(&bare).map(Role::Digits).or(listed.map(|&(role, _)| role));
    role.or(is_unit.then_some(Role::Rate))
}

fn is_unknown(heading: &str, sheet: &RateSheet) -> bool {
    role(heading, sheet).or(usual_role(heading)).is_none() && !is_ignored(heading, sheet)
}

/// A row that lacks a column may still be the header, and a fault then says what it lacks.
pub(super) fn rank(row: &Row, sheet: &RateSheet) -> u8 {
    let roles = Vec::from_iter(row.cells().filter_map(|heading| role(heading, sheet)));
    let has_digits = roles.iter().any(|role| matches!(role, Role::Digits(_)));
    let has_rate = roles.iter().any(|role| matches!(role, Role::Rate | Role::CurrentRate));
    match (has_digits, has_rate) {
        (true, true) => 2,
        (true, false) => row.cells().any(|heading| has_word(heading, &RATE_WORDS)).into(),
        (false, _) => 0,
    }
}

impl Columns {
    /// Fails with every problem of the header.
    pub(super) fn new(header: &Row, sheet: &RateSheet) -> Result<Self, Vec<String>> {
        let roles = Vec::from_iter(header.cells().map(|heading| role(heading, sheet)));
        let mut problems = unread(header, &roles, sheet);
        let all = |role| Vec::from_iter((0..roles.len()).filter(|&at| roles[at] == Some(role)));
        let mut one = |role, key: &str| {
            let places = all(role);
            if let [first, second, ..] = places[..] {
                let [first, second] = [first, second].map(|place| quoted(header.cell(place)));
                problems.push(format!(
                    "both {first} and {second} may be the {key}; choose with `columns.{key}`"
                ));
            }
            places.first().copied()
        };
        let whole = one(Role::Digits(Part::Whole), "prefix");
        let area =
            one(Role::Digits(Part::Area), "prefix").filter(|_| sheet.columns.prefix.is_none());
        let code = one(Role::Digits(Part::Country), "country_code");
        let (new, current) = (one(Role::Rate, "rate"), one(Role::CurrentRate, "rate"));
        let (effective, expires) =
            (one(Role::Effective, "effective"), one(Role::Expires, "expires"));
        let effective_time = one(Role::EffectiveTime, "effective");
        let currency = one(Role::Currency, "currency");
        let country = all(Role::Country).first().copied();
        let prefixes = CountryCode::choose(
            [whole, area, code],
            country,
            sheet.columns.country_code.as_deref(),
        );
        let prefixes = prefixes.map_err(|problem| problems.push(problem)).ok();
        if new.or(current).is_none() && sheet.columns.rate.is_none() {
            let headings = Vec::from_iter(header.cells().take(40).map(quoted)).join(", ");
            problems.push(format!(
                "name the column of rates with `columns.rate`, as one of: {headings}"
            ));
        }
        let (Some((prefix, country_code)), Some(rate), []) =
            (prefixes, new.or(current), &problems[..])
        else {
            return Err(problems);
        };
        let (ranges, lists) = (sheet.ranges, sheet.lists);
        Ok(Self {
            prefixes: PrefixColumns { prefix, country_code, ranges, lists, expects_several: true },
            rate,
            previous_rate: new.and(current),
            effective: effective.or(effective_time),
            effective_time: effective.and(effective_time),
            expires,
            statuses: all(Role::Status),
            remarks: all(Role::Remark),
            blocked: all(Role::Blocked).first().copied(),
            currency,
            destination: all(Role::Destination).first().copied().or(country),
            unknown: (0..roles.len()).filter(|&at| is_unknown(header.cell(at), sheet)).collect(),
        })
    }
}

/// The columns that the node file names and the sheet lacks, and those whose dates would be lost.
fn unread(header: &Row, roles: &[Option<Role>], sheet: &RateSheet) -> Vec<String> {
    let missing = settings(sheet).into_iter().filter_map(|(role, key, name)| {
        let is_missing = !roles.contains(&Some(role));
        let name =
            quoted(name.filter(|name| is_missing && (!name.is_empty() || role == Role::Rate))?);
        Some(format!("no column is headed {name}; correct `columns.{key}`"))
    });
    let is_dated = |heading: &&str| is_unknown(heading, sheet) && has_word(heading, &TIME_WORDS);
    let dated = header.cells().filter(is_dated).map(|heading| {
        format!(
            "the column {} may say when rates hold; name it with `columns.effective` or \
             `columns.expires`, or list it under `columns.ignore`",
            quoted(heading)
        )
    });
    missing.chain(dated).collect()
}
