//! Values that have a form of their own in a node file.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, RangeInclusive};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use trunkline_codec::isup::{Cic, DigitString};
use trunkline_codec::mtp::PointCode;
use trunkline_exchange::Route;

/// Reads a string or a whole number as text, and gives that to `T::from_str`.
pub(super) fn from_text<'de, D, T>(deserializer: D, expected: &'static str) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: FromStr<Err = String>,
{
    struct Text<T>(&'static str, PhantomData<T>);

    impl<T: FromStr<Err = String>> Visitor<'_> for Text<T> {
        type Value = T;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str(self.0)
        }

        fn visit_str<E: Error>(self, text: &str) -> Result<T, E> {
            text.parse().map_err(|problem| E::custom(format!("{problem}; write {}", self.0)))
        }

        fn visit_i64<E: Error>(self, number: i64) -> Result<T, E> {
            self.visit_str(&number.to_string())
        }
    }

    deserializer.deserialize_any(Text(expected, PhantomData))
}

macro_rules! text_value {
    ($(#[$meta:meta])* $visibility:vis $name:ident($inner:ty), $expected:literal, $parse:expr) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        $visibility struct $name($visibility $inner);

        impl FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                let parse: fn(&str) -> Result<$inner, String> = $parse;
                parse(text.trim()).map(Self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                from_text(deserializer, $expected)
            }
        }
    };
}
pub(super) use text_value;

text_value!(
    pub(super) Code(PointCode),
    "a number up to 16383, or zone, area and point such as \"0-125-0\"",
    |text| text.parse().map_err(|_| format!("{text} is not an ITU point code"))
);

text_value!(
    /// A length of time.
    pub Span(Duration),
    "a time with its unit, such as \"20s\", \"500ms\" or \"1m\"",
    |text| match humantime::parse_duration(text) {
        Ok(duration) if duration <= Duration::from_secs(7 * 86_400) => Ok(duration),
        Ok(_) => Err(format!("{text} is longer than a week")),
        Err(_) => Err(format!("\"{text}\" is not a time")),
    }
);

text_value!(
    /// The first digits of a number.
    pub Prefix(DigitString),
    "digits in quotes, such as \"4420\"",
    |text| text.parse().map_err(|problem| format!("{problem}"))
);

text_value!(
    /// The first semi-octets of an AESA, after the signal that sets it apart from a number.
    pub(super) Aesa(DigitString),
    "hexadecimal digits in quotes, such as \"47.0005\"",
    |text| {
        let digits = text.chars().filter(|c| !matches!(c, '.' | ' ')).map(|c| c.to_digit(16).map(|digit| digit as u8));
        let digits: Vec<u8> = digits.collect::<Option<_>>().ok_or(format!("{text} is not hexadecimal"))?;
        DigitString::collect([Route::AESA].into_iter().chain(digits))
            .map_err(|_| format!("{text} has more than {} digits", DigitString::CAPACITY - 1))
    }
);

text_value!(
    pub(super) Country(DigitString),
    "one to three digits, such as \"44\"",
    |text| {
        let digits = text.trim_start_matches('+');
        let is_code = digits.len() <= 3 && digits.parse::<u16>().is_ok() && !digits.starts_with('0');
        digits.parse().ok().filter(|_| is_code).ok_or_else(|| format!("{text} is not a country code"))
    }
);

text_value!(
    pub(super) Circuits(Vec<RangeInclusive<Cic>>),
    "codes and ranges in quotes, such as \"1-31,33-63\"",
    parse_circuits
);

/// Reads codes and ranges such as `1-31,33-63` into ascending ranges.
pub fn parse_circuits(text: &str) -> Result<Vec<RangeInclusive<Cic>>, String> {
    let mut ranges = Vec::new();
    for item in text.split(',').map(str::trim).filter(|item| !item.is_empty()) {
        let (first, last) = item.split_once(['-', '–']).unwrap_or((item, item));
        match [first, last].map(|code| code.trim().parse().map(Cic)) {
            [Ok(first), Ok(last)] if first <= last => ranges.push(first..=last),
            [Ok(_), Ok(_)] => return Err(format!("the range {item} runs backward")),
            _ => return Err(format!("\"{item}\" is not a circuit or a range of circuits")),
        }
    }
    ranges.sort_by_key(|range| *range.start());
    match ranges.windows(2).find(|pair| pair[1].start() <= pair[0].end()) {
        Some(pair) => Err(format!("the ranges overlap at circuit {}", pair[1].start())),
        None if ranges.is_empty() => Err("no circuit is listed".to_owned()),
        None => Ok(ranges),
    }
}

/// Writes ascending circuits as [`parse_circuits`] reads them.
pub fn format_circuits(circuits: impl IntoIterator<Item = Cic>) -> String {
    let circuits: Vec<Cic> = circuits.into_iter().collect();
    let runs = circuits.chunk_by(|a, b| a.plus(1) == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        one => one[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

/// A list, or one value that stands for a list of one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Many<T>(pub(super) Vec<T>);

impl<T> Deref for Many<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Many<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct OneOrMore<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for OneOrMore<T> {
            type Value = Vec<T>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("one value, or a list in brackets")
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<Vec<T>, E> {
                T::deserialize(text.into_deserializer()).map(|one| vec![one])
            }

            fn visit_i64<E: Error>(self, number: i64) -> Result<Vec<T>, E> {
                T::deserialize(number.into_deserializer()).map(|one| vec![one])
            }

            fn visit_map<A: MapAccess<'de>>(self, keys: A) -> Result<Vec<T>, A::Error> {
                T::deserialize(MapAccessDeserializer::new(keys)).map(|one| vec![one])
            }

            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Vec<T>, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(items))
            }
        }

        deserializer.deserialize_any(OneOrMore(PhantomData)).map(Self)
    }
}

pub(super) fn many<'de, D, T>(deserializer: D) -> Result<Vec<T>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de>,
{
    Many::deserialize(deserializer).map(|many| many.0)
}

/// A table about a file, or only the file's path.
pub(super) struct PathOr<T>(pub(super) T);

impl<'de, T: Deserialize<'de> + From<PathBuf>> Deserialize<'de> for PathOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de> + From<PathBuf>> Visitor<'de> for Either<T> {
            type Value = T;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a path in quotes, or a table with the key `file`")
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<T, E> {
                Ok(PathBuf::from(text).into())
            }

            fn visit_map<A: MapAccess<'de>>(self, keys: A) -> Result<T, A::Error> {
                T::deserialize(MapAccessDeserializer::new(keys))
            }
        }

        deserializer.deserialize_any(Either(PhantomData)).map(Self)
    }
}
