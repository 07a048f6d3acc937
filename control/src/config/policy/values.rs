//! Values of policy that have a form of their own.

use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Deserializer};
use trunkline_codec::isup::{Category, DigitString, NatureOfAddress};
use trunkline_exchange::DigitRanges;

use crate::config::values::{from_text, text_value};

const NATURES: [(&str, NatureOfAddress); 8] = [
    ("subscriber", NatureOfAddress::SUBSCRIBER),
    ("unknown", NatureOfAddress::UNKNOWN),
    ("national", NatureOfAddress::NATIONAL),
    ("international", NatureOfAddress::INTERNATIONAL),
    ("network-specific", NatureOfAddress::NETWORK_SPECIFIC),
    ("routing-national", NatureOfAddress::ROUTING_NATIONAL),
    ("routing-network-specific", NatureOfAddress::ROUTING_NETWORK_SPECIFIC),
    ("routing-concatenated", NatureOfAddress::ROUTING_CONCATENATED),
];

const CATEGORIES: [(&str, Category); 7] = [
    ("unknown", Category::UNKNOWN),
    ("operator", Category::NATIONAL_OPERATOR),
    ("ordinary", Category::ORDINARY),
    ("priority", Category::PRIORITY),
    ("data", Category::DATA),
    ("test", Category::TEST),
    ("payphone", Category::PAYPHONE),
];

/// A value by its name, or by its code.
fn named<T: Copy>(names: &[(&str, T)], text: &str, of_code: impl Fn(u8) -> Option<T>) -> Option<T> {
    let by_name = names.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    by_name.map(|&(_, value)| value).or_else(|| of_code(text.parse().ok()?))
}

fn name_of<T: PartialEq>(names: &[(&str, T)], value: &T, code: u8) -> String {
    names
        .iter()
        .find(|(_, known)| known == value)
        .map_or(code.to_string(), |(name, _)| (*name).to_owned())
}

text_value!(
    pub(crate) Nature(NatureOfAddress),
    "international, national, subscriber, unknown, or a code of Q.763 3.9",
    |text| named(&NATURES, text, |code| (1..0x80).contains(&code).then_some(NatureOfAddress(code)))
        .ok_or_else(|| format!("\"{text}\" is not a nature of address"))
);

impl Nature {
    pub(crate) fn name(&self) -> String {
        name_of(&NATURES, &self.0, self.0.0)
    }
}

text_value!(
    pub(crate) CallingCategory(Category),
    "ordinary, priority, test, data, payphone, operator, unknown, or a code of Q.763 3.11",
    |text| named(&CATEGORIES, text, |code| Some(Category(code))).ok_or_else(|| format!("\"{text}\" is not a category"))
);

impl CallingCategory {
    pub(crate) fn name(&self) -> String {
        name_of(&CATEGORIES, &self.0, self.0.0)
    }
}

text_value!(
    /// A prefix, or all from one prefix to another.
    pub(in crate::config) NumberRange(RangeInclusive<DigitString>),
    "a prefix in quotes, or a range such as \"4420700-4420749\"",
    |text| {
        let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
        let [first, last] = [first, last].map(|end| end.parse::<DigitString>().map_err(|problem| problem.to_string()));
        let (first, last) = (first?, last?);
        match first.signals().len() {
            len if !(1..=DigitRanges::MAX_DIGITS).contains(&len) => Err(format!("a prefix has 1 to {} digits", DigitRanges::MAX_DIGITS)),
            len if len != last.signals().len() => Err(format!("the ends of the range {text} differ in length")),
            _ if first > last => Err(format!("the range {text} runs backward")),
            _ => Ok(first..=last),
        }
    }
);

pub(in crate::config) fn ranges(written: &[NumberRange]) -> DigitRanges {
    DigitRanges::new(written.iter().map(|range| range.0.clone()))
}

pub(crate) const EVERY_DAY: u8 = 0x7f;
pub(crate) const WHOLE_DAY: (u16, u16) = (0, 24 * 60);
pub(crate) const DAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

text_value!(
    /// A bit for each day, from Monday.
    pub(in crate::config) Days(u8),
    "a day such as \"sat\", or a range such as \"mon-fri\"",
    |text| {
        let day = |word: &str| {
            let word = word.trim().to_lowercase();
            let place = DAYS.iter().position(|day| word.len() >= 3 && day.starts_with(&word));
            place.ok_or_else(|| format!("\"{word}\" is not a day"))
        };
        let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
        let (first, last) = (day(first)?, day(last)?);
        Ok((0..=(last + 7 - first) % 7).map(|later| 1 << ((first + later) % 7)).sum())
    }
);

text_value!(
    /// The minutes of the day at which some hours begin and end.
    pub(in crate::config) Hours((u16, u16)),
    "hours such as \"08:00-18:00\"",
    |text| {
        let minute = |time: &str| {
            let (hour, minute) = time.trim().split_once(':')?;
            let (hour, minute) = (hour.parse::<u8>().ok()?, minute.parse::<u8>().ok()?);
            Some(u16::from(hour) * 60 + u16::from(minute)).filter(|&of_day| minute < 60 && of_day <= 24 * 60)
        };
        let ends = text.split_once(['-', '–']).and_then(|(from, until)| minute(from).zip(minute(until)));
        match ends {
            Some((from, until)) if from == until => Err(format!("{text} ends as it begins")),
            Some((from, until)) if from < 24 * 60 => Ok((from, until)),
            _ => Err(format!("\"{text}\" is not two times of day")),
        }
    }
);
