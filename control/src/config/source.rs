//! The text of a node file, and faults that point into it.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::fault::{Fault, Faults, MAX_FAULTS};

/// The longest name, in octets.
pub(super) const MAX_NAME: usize = 255;
/// The most of a line that a fault quotes.
const MAX_QUOTE: usize = 120;

pub(super) struct Source<'a> {
    pub(super) text: &'a str,
    pub(super) path: &'a Path,
    pub(super) warnings: Vec<Fault>,
    /// As much of the file as could be read, for naming the key of a place.
    tables: DeTable<'a>,
}

impl<'a> Source<'a> {
    pub(super) fn new(text: &'a str, path: &'a Path) -> Self {
        let (tables, _) = DeTable::parse_recoverable(text);
        Self { text, path, warnings: Vec::new(), tables: tables.into_inner() }
    }

    /// Comes first, since a newer file may have keys that would be refused with worse advice.
    pub(super) fn check_version(&self, newest: u32) -> Result<(), Fault> {
        let Some(version) = self.tables.get("version") else { return Ok(()) };
        match version.get_ref().as_integer().map(|version| version.as_str().parse()) {
            Some(Ok(number)) if (1..=newest).contains(&number) => Ok(()),
            _ => {
                let remedy = "use a newer program, or correct the number";
                Err(self.fault(version, format!("this program reads version {newest}; {remedy}")))
            }
        }
    }

    pub(super) fn string(&self, table: &str, key: &str) -> Option<&str> {
        self.tables.get(table)?.get_ref().get(key)?.get_ref().as_str()
    }

    pub(super) fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Fault> {
        toml::from_str(self.text).map_err(|error| self.fault_of(&error))
    }

    pub(super) fn fault_of(&self, error: &toml::de::Error) -> Fault {
        self.fault_at(error.span().map_or(0, |span| span.start), advise(error.message()))
    }

    pub(super) fn fault<T>(&self, at: &Spanned<T>, message: impl Into<String>) -> Fault {
        self.fault_at(at.span().start, message)
    }

    pub(super) fn warn<T>(&mut self, at: &Spanned<T>, message: impl Into<String>) {
        self.warn_with(|source| source.fault(at, message));
    }

    /// Adds a warning, which may be about another file.
    pub(super) fn warn_with(&mut self, warning: impl FnOnce(&Self) -> Fault) {
        let warning = match self.warnings.len() {
            ..MAX_FAULTS => warning(self),
            MAX_FAULTS => Fault::of_file(
                self.path,
                format!("there are more than {MAX_FAULTS} warnings; the rest are left out"),
            ),
            _ => return,
        };
        self.warnings.push(warning);
    }

    /// A path that the file gives, which is relative to the file's own directory.
    pub(super) fn beside(&self, written: &Path) -> PathBuf {
        self.path.parent().unwrap_or("".as_ref()).join(written)
    }

    pub(super) fn line<T>(&self, of: &Spanned<T>) -> usize {
        self.line_at(of.span().start)
    }

    pub(super) fn lines(&self, span: &Range<usize>) -> Range<usize> {
        self.line_at(span.start)..self.line_at(span.end) + 1
    }

    /// A number that the file may give, checked against its range.
    pub(super) fn within<T>(
        &self,
        value: &Option<Spanned<T>>,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>, Fault>
    where
        T: Copy + PartialOrd + Display,
    {
        let Some(value) = value else { return Ok(None) };
        let (number, least, most) = (*value.get_ref(), range.start(), range.end());
        if range.contains(&number) {
            return Ok(Some(number));
        }
        Err(self.fault(value, format!("{number} is out of range; choose from {least} to {most}")))
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    fn fault_at(&self, offset: usize, message: impl Into<String>) -> Fault {
        let line = self.line_at(offset);
        let quote = self.text.lines().nth(line - 1).unwrap_or_default().trim();
        let quote: String = quote.chars().filter(|c| !c.is_control()).take(MAX_QUOTE).collect();
        let key = key_in_table(&self.tables, offset);
        Fault::at_line(self.path, line, key, message).quoting(quote)
    }
}

fn key_in_table(table: &DeTable, offset: usize) -> Option<String> {
    table.iter().find_map(|(key, value)| {
        let name = key.get_ref();
        match key_in_value(value, offset) {
            Some(inner) if !inner.is_empty() => Some(format!("{name}.{inner}")),
            Some(_) => Some(name.to_string()),
            None => key.span().contains(&offset).then(|| name.to_string()),
        }
    })
}

/// The key inside `value` that `offset` is in; empty if it is in `value` and in no key there.
fn key_in_value(value: &Spanned<DeValue>, offset: usize) -> Option<String> {
    let inner = match value.get_ref() {
        DeValue::Table(table) => key_in_table(table, offset),
        DeValue::Array(array) => array.iter().find_map(|item| key_in_value(item, offset)),
        _ => None,
    };
    inner.or_else(|| value.span().contains(&offset).then(String::new))
}

/// Adds a remedy to what the TOML reader says.
fn advise(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let first = quoted.next().unwrap_or_default();
    if message.starts_with("unknown field") {
        format!("unknown key; {}", suggest(first, quoted, "remove it, or use one of"))
    } else if message.starts_with("unknown variant") {
        format!("\"{first}\" is not allowed here; {}", suggest(first, quoted, "use one of"))
    } else if message.starts_with("missing field") {
        format!("`{first}` is missing; add it")
    } else if let Some((found, expected)) =
        message.split_once(", expected ").filter(|_| message.starts_with("invalid"))
    {
        let expected = match expected {
            "u8" | "u16" | "u32" | "u64" | "usize" => "a whole number in range, without quotes",
            "a string" => "text in quotes",
            "a sequence" => "a list in brackets, or a table headed with double brackets",
            other => other,
        };
        format!("{found}; write {expected}")
    } else if message.contains("; ") {
        message.to_owned()
    } else {
        format!("{}; correct the TOML here", message.trim().replace('\n', ", "))
    }
}

/// The known word that `wrong` may be a slip for, or else `otherwise` with all of them.
pub(super) fn suggest<'a>(
    wrong: &str,
    known: impl Iterator<Item = &'a str>,
    otherwise: &str,
) -> String {
    let known: Vec<&str> = known.collect();
    let distance =
        |word: &str| strsim::damerau_levenshtein(&wrong.to_lowercase(), &word.to_lowercase());
    let near = known.iter().filter(|word| word.len().abs_diff(wrong.len()) <= 2);
    match near
        .min_by_key(|word| distance(word))
        .filter(|word| distance(word) <= (word.len() / 3).min(2))
    {
        Some(word) => format!("did you mean `{word}`?"),
        None => format!("{otherwise}: {}", known[..known.len().min(40)].join(", ")),
    }
}

/// The names of one kind of table, and their places.
pub(super) struct Names<'a> {
    kind: &'static str,
    places: HashMap<&'a str, (u16, &'a Spanned<String>)>,
}

impl<'a> Names<'a> {
    const MAX: usize = 16_384;

    pub(super) fn new(
        source: &Source,
        kind: &'static str,
        names: impl Iterator<Item = &'a Spanned<String>>,
    ) -> Result<Self, Fault> {
        let mut places = HashMap::new();
        let add = |(place, name): (usize, &'a Spanned<String>)| {
            if place == Self::MAX {
                let message = format!("there are more than {} {kind}s; split the node", Self::MAX);
                return Err(source.fault(name, message));
            }
            if name.get_ref().trim().is_empty() || name.get_ref().contains(char::is_control) {
                return Err(source.fault(name, "the name is blank or unprintable; choose another"));
            }
            if name.get_ref().len() > MAX_NAME {
                let message = format!("the name is longer than {MAX_NAME} octets; shorten it");
                return Err(source.fault(name, message));
            }
            if let Some((_, first)) = places.insert(name.get_ref().as_str(), (place as u16, name)) {
                let line = source.line(first);
                return Err(source
                    .fault(name, format!("the {kind} on line {line} has this name; rename one")));
            }
            Ok(())
        };
        Faults::gather(names.take(Self::MAX + 1).enumerate().map(add))?;
        Ok(Self { kind, places })
    }

    /// The places of a list of names, which must hold at least one and none twice.
    pub(super) fn find_all(
        &self,
        source: &Source,
        names: &Spanned<super::values::Many<String>>,
        most: usize,
    ) -> Result<Vec<u16>, Fault> {
        let (kind, mut places) = (self.kind, Vec::new());
        if !(1..=most).contains(&names.get_ref().len()) {
            return Err(source
                .fault(names, format!("the list is empty or too long; name 1 to {most} {kind}s")));
        }
        let found = names.get_ref().iter().map(|name| self.find_at(source, name, names));
        for (name, place) in names.get_ref().iter().zip(Faults::gather(found)?) {
            if places.contains(&place) {
                return Err(source.fault(names, format!("\"{name}\" is listed twice; remove one")));
            }
            places.push(place);
        }
        Ok(places)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    fn find_at<T>(&self, source: &Source, name: &str, at: &Spanned<T>) -> Result<u16, Fault> {
        self.places.get(name).map(|&(place, _)| place).ok_or_else(|| {
            let (kind, mut known) = (self.kind, Vec::from_iter(self.places.keys().copied()));
            known.sort_unstable();
            let remedy = match known.is_empty() {
                true => format!("add a [[{kind}]] with this name"),
                false => {
                    suggest(name, known.into_iter(), &format!("add that [[{kind}]], or use one of"))
                }
            };
            source.fault(at, format!("there is no {kind} \"{name}\"; {remedy}"))
        })
    }
}
