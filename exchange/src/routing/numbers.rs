//! The model of a number: digits with a nature of address (Q.763 3.9 b).
//!
//! A number that comes is put in its normal form, which is the international one wherever the
//! trunk's dialling plan and the node's country code allow. Routes match and edit that form. Each
//! outgoing trunk then writes it in its own format (Q.767 D.2.1.1.1 b, Figures 4 and 5).

use arrayvec::ArrayVec;

use crate::config::{DiallingPlan, NumberFormat, Route};
use crate::message::{DigitString, NatureOfAddress as Nature};

/// The content of a number parameter.
pub(crate) type Content = ArrayVec<u8, 18>;

/// Digits, without ST, and what they are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypedNumber {
    /// The digits.
    pub digits: DigitString,
    /// Their nature of address.
    pub nature: Nature,
}

/// A dialling plan, in its country.
#[derive(Clone, Copy)]
pub(crate) struct Dialling<'a> {
    pub(crate) plan: &'a DiallingPlan,
    /// The country code, or no digits.
    pub(crate) country: &'a [u8],
}

/// What follows a prefix that has digits.
pub(super) fn after<'d>(prefix: &[u8], digits: &'d [u8]) -> Option<&'d [u8]> {
    digits.strip_prefix(prefix).filter(|_| !prefix.is_empty())
}

/// How many digits the country code of an international number has (E.164 Annex A).
fn country_code_len(digits: &[u8]) -> Option<usize> {
    match digits {
        [1 | 7, ..] => Some(1),
        [2, 0 | 7, ..] | [3, 0..=4 | 6 | 9, ..] | [4, 0 | 1 | 3..=9, ..] | [5, 1..=8, ..] => {
            Some(2)
        }
        [6, 0..=6, ..] | [8, 1 | 2 | 4 | 6, ..] | [9, 0..=5 | 8, ..] => Some(2),
        [2..=9, ..] => Some(3),
        _ => None,
    }
}

impl TypedNumber {
    /// None if the parts have more digits than a number may.
    pub(crate) fn join(nature: Nature, parts: &[&[u8]]) -> Option<Self> {
        let digits = DigitString::join(parts).ok()?;
        Some(Self { digits, nature })
    }

    pub(crate) fn signals(&self) -> &[u8] {
        self.digits.signals()
    }

    /// Its digits within a country, if it is of that country.
    pub(crate) fn within(&self, country: &[u8]) -> Option<&[u8]> {
        match self.nature {
            Nature::INTERNATIONAL => after(country, self.signals()),
            Nature::NATIONAL => Some(self.signals()),
            _ => None,
        }
    }

    /// Whether it has a meaning outside the country. A national one has where no code is known.
    pub(crate) fn may_go_abroad(&self) -> bool {
        matches!(self.nature, Nature::INTERNATIONAL | Nature::NATIONAL)
    }

    /// A parameter's content, with this as its second octet.
    pub(crate) fn encode(&self, indicators: u8) -> Content {
        self.digits.encode(&[self.nature.0, indicators])
    }

    /// After a route's `strip` and `prepend`, with the nature that the digits then have, unless the
    /// route states one.
    pub(crate) fn edited(
        &self,
        route: &Route,
        stated: Option<Nature>,
        home: &[u8],
    ) -> Option<Self> {
        let (removed, kept) = self.signals().split_at(self.signals().len().min(route.strip.into()));
        let added = route.prepend.signals();
        let mut edited = Self::join(self.nature, &[added, kept])?;
        // No country code begins with 0.
        let is_dialled = edited.signals().first() == Some(&0);
        edited.nature = match (self.nature, removed, added) {
            _ if stated.is_some() => stated?,
            (nature, [], []) => nature,
            (Nature::INTERNATIONAL, _, [])
                if country_code_len(self.signals()) == Some(removed.len()) =>
            {
                Nature::NATIONAL
            }
            (Nature::INTERNATIONAL, ..) if is_dialled => Nature::UNKNOWN,
            (Nature::INTERNATIONAL, _, []) if after(home, removed).is_some() => Nature::SUBSCRIBER,
            (Nature::UNKNOWN, ..) if is_dialled => Nature::UNKNOWN,
            (Nature::UNKNOWN, [0, 0] | [0, 1, 1], []) => Nature::INTERNATIONAL,
            (Nature::UNKNOWN, [0], []) => return Self::national(home, [&[], kept]),
            (Nature::UNKNOWN, ..) if after(home, added).is_some() => Nature::INTERNATIONAL,
            (nature, ..) => nature,
        };
        Some(edited)
    }

    /// The normal form of a national number.
    pub(super) fn national(country: &[u8], [first, second]: [&[u8]; 2]) -> Option<Self> {
        let nature = if country.is_empty() { Nature::NATIONAL } else { Nature::INTERNATIONAL };
        Self::join(nature, &[country, first, second])
    }
}

impl Dialling<'_> {
    /// The normal form of a number that came.
    pub(crate) fn normalise(self, nature: Nature, digits: &[u8]) -> Option<TypedNumber> {
        let Self { plan, country } = self;
        if !(Nature::SUBSCRIBER..=Nature::INTERNATIONAL).contains(&nature) {
            return TypedNumber::join(nature, &[digits]);
        }
        let [international, national] = self.prefixes(nature).map(|prefix| after(prefix, digits));
        if let Some(rest) = international {
            return TypedNumber::join(Nature::INTERNATIONAL, &[rest]);
        }
        if let Some(rest) = national {
            return TypedNumber::national(country, [&[], rest]);
        }
        if nature <= Nature::UNKNOWN && plan.short_numbers.contains(digits) {
            return TypedNumber::join(Nature::SUBSCRIBER, &[digits]);
        }
        let area = plan.area_code.signals();
        match plan.unknown_nature.filter(|_| nature == Nature::UNKNOWN).unwrap_or(nature) {
            Nature::NATIONAL => TypedNumber::national(country, [&[], digits]),
            Nature::SUBSCRIBER | Nature::UNKNOWN if !area.is_empty() => {
                TypedNumber::national(country, [area, digits])
            }
            nature => TypedNumber::join(nature, &[digits]),
        }
    }

    /// Whether more digits could make these be read in another way.
    pub(super) fn awaits_more(self, nature: Nature, digits: &[u8]) -> bool {
        let begins = |prefix: &&[u8]| prefix.len() > digits.len() && prefix.starts_with(digits);
        self.prefixes(nature).iter().any(begins)
            || nature <= Nature::UNKNOWN && self.plan.short_numbers.awaits_more(digits)
    }

    /// The international and the national prefix that a number may have. One that states its nature
    /// may still begin with 0 or 00, but an 8 or an 810 is then a part of it.
    fn prefixes(&self, nature: Nature) -> [&[u8]; 2] {
        let national =
            if nature == Nature::INTERNATIONAL { &[] } else { self.plan.national_prefix.signals() };
        [self.plan.international_prefix.signals(), national].map(|prefix| match prefix {
            [1..=15, ..] if nature != Nature::UNKNOWN => &[],
            _ => prefix,
        })
    }

    /// A number in its normal form, as it leaves toward a neighbour with this plan. None if that
    /// has no digits but prefixes, or too many.
    pub(crate) fn write(self, number: &TypedNumber, format: NumberFormat) -> Option<TypedNumber> {
        let (plan, whole) = (self.plan, number.signals());
        let is_international = number.nature == Nature::INTERNATIONAL;
        let national = number.within(self.country);
        let local = national.and_then(|national| after(plan.area_code.signals(), national));
        let (nature, prefix, digits) = match (format, national, local) {
            (NumberFormat::Subscriber, _, Some(local)) => (Nature::SUBSCRIBER, &[][..], local),
            (NumberFormat::National | NumberFormat::Subscriber, Some(national), _) => {
                (Nature::NATIONAL, &[][..], national)
            }
            (NumberFormat::Dialled, Some(national), _) => {
                (Nature::UNKNOWN, plan.national_prefix.signals(), national)
            }
            (NumberFormat::Dialled, ..) if is_international => {
                (Nature::UNKNOWN, plan.international_prefix.signals(), whole)
            }
            (NumberFormat::Unknown, ..) if is_international => (Nature::UNKNOWN, &[][..], whole),
            _ => (number.nature, &[][..], whole),
        };
        TypedNumber::join(nature, &[prefix, digits]).filter(|_| !digits.is_empty())
    }
}
