//! The prefixes of a row: one, a range or a list, perhaps after a country code in another column.

use trunkline_codec::isup::DigitString;

use super::row::{CellKind, Row, quoted};

/// The most prefixes of one row.
const MAX_PREFIXES: usize = 100_000;
/// Headings, in normal form and singular, of a column of whole prefixes.
const PREFIX_HEADINGS: [&str; 17] = [
    "prefix",
    "code",
    "dial_code",
    "dialcode",
    "dialing_code",
    "dialling_code",
    "dial_prefix",
    "dialed_digit",
    "dialled_digit",
    "digit",
    "destination_code",
    "destination_prefix",
    "e164",
    "e_164",
    "prefijo",
    "préfixe",
    "vorwahl",
];
/// Those of a column that follows a country code.
const AREA_HEADINGS: [&str; 4] = ["area_code", "city_code", "ndc", "breakout_code"];
const COUNTRY_HEADINGS: [&str; 4] = ["country_code", "cc", "country_prefix", "country_dial_code"];

/// What a heading says of the digits under it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::config) enum Part {
    Whole,
    Area,
    Country,
}

impl Part {
    pub(in crate::config) fn of(heading: &str) -> Option<Self> {
        let is_named = |name: &&str| {
            heading.strip_prefix(name).is_some_and(|rest| matches!(rest, "" | "s" | "es" | "_s"))
        };
        let all = [
            (Self::Whole, &PREFIX_HEADINGS[..]),
            (Self::Area, &AREA_HEADINGS),
            (Self::Country, &COUNTRY_HEADINGS),
        ];
        all.into_iter().find(|(_, names)| names.iter().any(is_named)).map(|(part, _)| part)
    }
}

/// A row with two readings, which one setting would choose between.
pub(in crate::config) struct Doubt {
    pub(in crate::config) setting: &'static str,
    pub(in crate::config) message: String,
}

/// Where a table has its prefixes, and how they are written.
#[derive(Clone, Copy)]
pub(in crate::config) struct PrefixColumns {
    pub(in crate::config) prefix: usize,
    pub(in crate::config) country_code: Option<CountryCode>,
    /// Whether `4420-4429` is a range.
    pub(in crate::config) ranges: Option<bool>,
    /// Whether `4420 4421` is a list.
    pub(in crate::config) lists: Option<bool>,
    /// Whether a cell that can hardly be one prefix is a range or a list without those settings.
    pub(in crate::config) expects_several: bool,
}

/// A column that has, or may have, country codes.
#[derive(Clone, Copy)]
pub(in crate::config) enum CountryCode {
    /// They go before the prefixes.
    Joined(usize),
    /// They are taken to repeat the beginnings of the prefixes.
    Repeated(usize),
}

impl CountryCode {
    /// The column of prefixes and that of country codes, from the columns of each [`Part`], one that
    /// may hold countries' codes or names, and the setting `columns.country_code`.
    pub(in crate::config) fn choose(
        [whole, area, code]: [Option<usize>; 3],
        country: Option<usize>,
        setting: Option<&str>,
    ) -> Result<(usize, Option<Self>), String> {
        let is_named = setting.is_some_and(|name| !name.is_empty());
        let country = code.or(country).filter(|_| setting != Some(""));
        match (whole, area, country) {
            (Some(prefix), _, Some(code)) if is_named => Ok((prefix, Some(Self::Joined(code)))),
            (Some(_), Some(_), _) if code.is_none() => Err("the prefixes may be whole, or the \
                country codes of the area codes; name their column with `columns.prefix` and \
                ignore the other, or name it with `columns.country_code`"
                .into()),
            (Some(prefix), ..) => Ok((prefix, country.map(Self::Repeated))),
            (None, Some(area), Some(code)) => Ok((area, Some(Self::Joined(code)))),
            (None, Some(area), None) if setting == Some("") => Ok((area, None)),
            (None, Some(_), None) => Err("there are area codes and no country codes; name their \
                column with `columns.country_code`, or set that to \"\" if there is none"
                .into()),
            (None, None, _) => code
                .map(|code| (code, None))
                .ok_or_else(|| "no column has prefixes; name it with `columns.prefix`".into()),
        }
    }
}

/// The prefixes of a row. Where it has two readings, they are those of the first: one prefix.
#[derive(Default)]
pub(in crate::config) struct Prefixes {
    pub(in crate::config) all: Vec<DigitString>,
    pub(in crate::config) doubts: Vec<Doubt>,
}

impl PrefixColumns {
    pub(in crate::config) fn read(
        &self,
        (header, row): (&Row, &Row),
        found: &mut Prefixes,
    ) -> Result<(), String> {
        found.all.clear();
        found.doubts.clear();
        let cell = text(row, self.prefix)?;
        match self.country_code {
            Some(CountryCode::Joined(column)) => self.read_joined(text(row, column)?, cell, found),
            _ if cell.is_empty() => Err("it is empty; write digits, or * for every number".into()),
            None => self.read_cell(cell, found),
            Some(CountryCode::Repeated(column)) => {
                self.read_cell(cell, found)?;
                let doubt = unjoined(header.cell(column), row.cell(column), &found.all[0]);
                found.doubts.extend(doubt);
                Ok(())
            }
        }
    }

    fn read_joined(&self, country: &str, area: &str, found: &mut Prefixes) -> Result<(), String> {
        if country.is_empty() {
            return Err("the country code is empty; write it on every row".into());
        }
        self.read_cell(country, found)?;
        if area.is_empty() {
            return Ok(());
        }
        let (Some(code), true) = (found.all.pop(), found.all.is_empty()) else {
            return Err("several country codes go with an area code; give each a row".into());
        };
        self.read_cell(area.strip_prefix("(0)").unwrap_or(area), found)?;
        found.all.iter_mut().try_for_each(|prefix| {
            *prefix = collect(code.signals().iter().chain(prefix.signals()).copied())?;
            Ok(())
        })
    }

    fn read_cell(&self, cell: &str, found: &mut Prefixes) -> Result<(), String> {
        if cell == "*" || cell.bytes().all(|octet| octet.is_ascii_digit()) {
            found.all.push(collect(cell.trim_matches('*').bytes())?);
            return Ok(());
        }
        // A comma may also be a decimal comma, or set thousands apart.
        let may_be_number = cell.split_once(',').is_some_and(|(whole, rest)| {
            let is_grouped = whole.len() <= 3 && rest.split(',').all(|group| group.len() == 3);
            let is_fraction = rest.bytes().all(|octet| octet == b'0') || rest.contains(['E', 'e']);
            !cell.contains(' ') && (is_fraction || is_grouped && self.lists != Some(true))
        });
        if may_be_number {
            return Err(format!("{}; if it is a list, set lists = true", spoilt(cell)));
        }
        let cell = tighten(cell);
        for item in cell.split([',', ';', '|']).map(str::trim).filter(|item| !item.is_empty()) {
            self.read_words(item, found)?;
        }
        if found.all.is_empty() {
            return Err(no_digit(&cell));
        }
        Ok(())
    }

    fn read_words(&self, item: &str, found: &mut Prefixes) -> Result<(), String> {
        let words: Vec<_> = item.split_whitespace().collect();
        let is_one = words.len() < 2
            || item.contains('(')
            || words[0].starts_with('+') && !words[1].starts_with('+');
        match self.lists {
            _ if is_one => {}
            Some(false) => {}
            Some(true) if item.contains('\n') || looks_like_list(&words) => {
                return words.iter().try_for_each(|word| self.read_item(word, found));
            }
            Some(true) => {
                return Err(format!(
                    "{} may be one prefix or a list; put + before one prefix, or commas in a list",
                    quoted(item)
                ));
            }
            None if self.expects_several && (item.contains('\n') || are_alike(&words)) => {
                return words.iter().try_for_each(|word| self.read_item(word, found));
            }
            None if item.contains('\n') || looks_like_list(&words) => {
                let doubt = two_readings(item, "lists", format!("a list of {}", words.len()));
                let joined = digits(item).map_err(|_| doubt.message.clone())?;
                found.doubts.push(doubt);
                found.all.push(joined);
                return Ok(());
            }
            None => {}
        }
        self.read_item(item, found)
    }

    fn read_item(&self, item: &str, found: &mut Prefixes) -> Result<(), String> {
        if found.all.len() >= MAX_PREFIXES {
            return Err(too_many());
        }
        if let Some((first, last)) = item.split_once("..") {
            return Range::new(&digits(first)?, &digits(last)?).expand(item, &mut found.all);
        }
        let ends = item.split_once('-').and_then(|(a, b)| Some((digits(a).ok()?, b)));
        let ends =
            ends.filter(|(_, b)| !b.contains('-')).and_then(|(a, b)| Some((a, digits(b).ok()?)));
        if let Some((first, last)) =
            ends.filter(|(a, b)| !a.signals().is_empty() && !b.signals().is_empty())
        {
            let range = Range::new(&first, &last);
            let is_area = matches!(self.country_code, Some(CountryCode::Joined(_)));
            let may_be_range = last.signals().len() <= first.signals().len() || is_area;
            match self.ranges {
                Some(true) if may_be_range => return range.expand(item, &mut found.all),
                None if self.expects_several && is_plain_range((&first, &last), is_area) => {
                    return range.expand(item, &mut found.all);
                }
                None if range.is_plausible() || is_area => {
                    let other = format!("the range from {} to {}", range.first, range.last);
                    found.doubts.push(two_readings(item, "ranges", other));
                }
                _ => {}
            }
        }
        found.all.push(digits(item)?);
        Ok(())
    }
}

/// Both ends of a range. A shorter last end, as in `4420-29`, is completed from the first.
struct Range {
    first: String,
    last: String,
}

impl Range {
    fn new(first: &DigitString, last: &DigitString) -> Self {
        let (first, last) = (first.to_string(), last.to_string());
        let shared = &first[..first.len().saturating_sub(last.len())];
        Self { last: format!("{shared}{last}"), first }
    }

    /// Ends that are long and alike are meant as a range even if it runs backward.
    fn is_plausible(&self) -> bool {
        let are_alike = self.first.len() > 2 && self.first.get(..2) == self.last.get(..2);
        self.first.len() == self.last.len() && (self.first <= self.last || are_alike)
    }

    fn expand(&self, item: &str, prefixes: &mut Vec<DigitString>) -> Result<(), String> {
        let (width, item) = (self.first.len(), quoted(item));
        let (Ok(first), Ok(last), true) =
            (self.first.parse::<u128>(), self.last.parse::<u128>(), width == self.last.len())
        else {
            return Err(format!("{item} is no range; give both ends as many decimal digits"));
        };
        if last < first {
            return Err(format!("the range {item} runs backward; correct it"));
        }
        if last - first + prefixes.len() as u128 >= MAX_PREFIXES as u128 {
            return Err(too_many());
        }
        (first..=last).try_for_each(|number| {
            prefixes.push(collect(format!("{number:0width$}").bytes())?);
            Ok(())
        })
    }
}

/// A cell, unless a spreadsheet has changed what was typed.
fn text(row: &Row, column: usize) -> Result<&str, String> {
    let cell = row.cell(column);
    match row.kind(column) {
        CellKind::Date => {
            Err(format!("a spreadsheet has turned it into the date {cell}; {RETYPE}"))
        }
        CellKind::GroupedNumber => Err(spoilt(cell)),
        CellKind::Text | CellKind::Number => Ok(cell),
    }
}

const RETYPE: &str = "format the column as text, and type it again";

fn spoilt(number: &str) -> String {
    format!("a spreadsheet has turned it into the number {number:.40}; {RETYPE}")
}

fn no_digit(cell: &str) -> String {
    format!("{} has no digit; write some, or * for every number", quoted(cell))
}

fn too_many() -> String {
    format!("it stands for more than {MAX_PREFIXES} prefixes; use shorter ones")
}

fn two_readings(item: &str, setting: &'static str, other: String) -> Doubt {
    let joined: String = item.chars().filter(char::is_ascii_hexdigit).take(40).collect();
    let message = format!(
        "{} may be the one prefix {joined} or {other}; set {setting} = false for the first, or \
         {setting} = true for the second",
        quoted(item)
    );
    Doubt { setting, message }
}

/// A doubt if a cell has a country code with which the prefix does not begin.
fn unjoined(heading: &str, country: &str, prefix: &DigitString) -> Option<Doubt> {
    let code = country.trim_start_matches(['+', '\'', '0']);
    let is_code = (1..=4).contains(&code.len()) && code.bytes().all(|c| c.is_ascii_digit());
    let prefix = is_code.then(|| prefix.to_string())?;
    (!prefix.trim_start_matches('0').starts_with(code)).then(|| Doubt {
        setting: "country_code",
        message: format!(
            "it may be {prefix}, or {code}{prefix} with the country code under {heading}; set \
             columns.country_code = \"\" for the first, or columns.country_code = {heading} for the second",
            heading = quoted(heading)
        ),
    })
}

/// Whether the words all have one length, or begin alike. The groups of one number seldom do.
fn looks_like_list(words: &[&str]) -> bool {
    let start = |word: &str| -> Vec<u8> {
        word.split(['-', '.'])
            .next()
            .unwrap_or_default()
            .bytes()
            .filter(u8::is_ascii_digit)
            .collect()
    };
    let starts: Vec<_> = words.iter().map(|word| start(word)).collect();
    let first = &starts[0];
    starts.iter().all(|other| other.len() == first.len())
        || starts.iter().all(|other| other.len() >= 2 && other.get(..2) == first.get(..2))
}

/// Whether the words are long and begin alike, as the groups of one number almost never do.
fn are_alike(words: &[&str]) -> bool {
    let bare = || words.iter().map(|word| word.trim_start_matches('+'));
    bare().all(|word| word.len() > 2 && word.get(..2) == bare().next().and_then(|one| one.get(..2)))
}

/// Whether both ends are written in full and begin alike.
fn is_plain_range((first, last): (&DigitString, &DigitString), is_area: bool) -> bool {
    let (first, last, shared) = (first.signals(), last.signals(), if is_area { 1 } else { 2 });
    first.len() == last.len() && first.len() > shared && first[..shared] == last[..shared]
}

/// Writes each range as `a-b` or `a..b`, with no space inside it.
fn tighten(cell: &str) -> String {
    let cell = cell.replace(['–', '—', '−'], "-").replace(" to ", "..");
    let cell = cell.split('-').map(str::trim).collect::<Vec<_>>().join("-");
    cell.split("..").map(str::trim).collect::<Vec<_>>().join("..")
}

fn collect(signals: impl IntoIterator<Item = u8>) -> Result<DigitString, String> {
    DigitString::collect(signals).map_err(|problem| format!("{problem}; shorten it"))
}

/// The digits of one number, without what people and spreadsheets put around them.
pub(in crate::config) fn digits(cell: &str) -> Result<DigitString, String> {
    let bare = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\'' | '=' | '"'));
    if bare.bytes().all(|octet| octet.is_ascii_digit()) {
        return collect(bare.bytes());
    }
    if bare.contains(['E', 'e', '.', ',']) && bare.replace(',', ".").parse::<f64>().is_ok() {
        return Err(spoilt(bare));
    }
    // In `+44 (0)20` the 0 is the national prefix, which is not dialled after a country code.
    let typed = match bare.split_once("(0)") {
        Some((code, rest)) if code.contains(|c: char| c.is_ascii_digit()) => [code, rest].concat(),
        _ => bare.to_owned(),
    };
    let typed = typed.trim_end_matches('*').replace(['(', ')', '-'], "");
    let signals = typed
        .parse::<DigitString>()
        .map_err(|problem| format!("{problem}; write digits, such as 4420"))?;
    Some(signals).filter(|signals| !signals.signals().is_empty()).ok_or_else(|| no_digit(bare))
}
