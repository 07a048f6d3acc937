//! Sets of numbers, given by their first digits.

use std::ops::RangeInclusive;

use trunkline_codec::isup::DigitString;

/// The first sixteen digits of a number in one word, which sorts as they do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(pub(super) u64);

impl Key {
    pub(super) const DIGITS: usize = 16;

    /// Each digit is stored as one more, so that zero stands for no digit.
    pub(super) fn of(digits: &[u8]) -> Self {
        let places = digits.iter().zip((0..Self::DIGITS).rev());
        Self(places.map(|(&digit, place)| u64::from(digit.min(14) + 1) << (4 * place)).sum())
    }

    /// The last key that begins with these digits.
    pub(super) fn last_of(digits: &[u8]) -> Self {
        let rest = u64::MAX.checked_shr(4 * digits.len() as u32).unwrap_or(0);
        Self(Self::of(digits).0 | rest)
    }

    pub(super) fn digits(self) -> DigitString {
        let places = (0..Self::DIGITS).rev().map(|place| (self.0 >> (4 * place)) as u8 & 0x0f);
        DigitString::collect(places.map_while(|stored| stored.checked_sub(1))).unwrap_or_default()
    }
}

/// The numbers that begin with any of some prefixes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct DigitRanges(Vec<(u64, u64)>);

impl DigitRanges {
    /// The most digits of a prefix that count.
    pub const MAX_DIGITS: usize = Key::DIGITS;

    /// Each range runs from its first prefix to its last.
    pub fn new(ranges: impl IntoIterator<Item = RangeInclusive<DigitString>>) -> Self {
        let keys = |range: RangeInclusive<DigitString>| {
            (Key::of(range.start().signals()).0, Key::last_of(range.end().signals()).0)
        };
        let mut all = Vec::from_iter(ranges.into_iter().map(keys));
        all.sort_unstable();
        all.dedup_by(|next, kept| {
            let overlaps = next.0 <= kept.1;
            if overlaps {
                kept.1 = kept.1.max(next.1);
            }
            overlaps
        });
        Self(all)
    }

    /// Whether it has no prefix.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Its ranges, in order. Those that overlap have been joined.
    pub fn iter(&self) -> impl Iterator<Item = RangeInclusive<DigitString>> {
        // The last key of a prefix ends in ones, which stand for no digit of it.
        let prefix_of =
            |last: u64| Key(last & u64::MAX.unbounded_shl(last.trailing_ones() / 4 * 4));
        self.0.iter().map(move |&(first, last)| Key(first).digits()..=prefix_of(last).digits())
    }

    pub(crate) fn contains(&self, digits: &[u8]) -> bool {
        let key = Key::of(digits).0;
        self.first_ending_from(key).is_some_and(|(first, _)| first <= key)
    }

    /// Whether a number that is not in it could be with more digits.
    pub(crate) fn awaits_more(&self, digits: &[u8]) -> bool {
        let (key, last) = (Key::of(digits).0, Key::last_of(digits).0);
        self.first_ending_from(key).is_some_and(|(first, _)| key < first && first <= last)
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        other.0.iter().all(|&(first, last)| {
            self.first_ending_from(first).is_some_and(|ours| ours.0 <= first && last <= ours.1)
        })
    }

    fn first_ending_from(&self, key: u64) -> Option<(u64, u64)> {
        self.0.get(self.0.partition_point(|&(_, last)| last < key)).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_agree_with_a_comparison_of_first_digits() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut digits = |len| DigitString::collect((0..len).map(|_| random.u8(..10))).unwrap();
        for _ in 0..200 {
            let written = [1, 2, 3, 3].map(|len| {
                let (a, b) = (digits(len), digits(len));
                a.clone().min(b.clone())..=a.max(b)
            });
            let ranges = DigitRanges::new(written.clone());
            for number in (0..50).map(|_| digits(5)) {
                let is_in = written.iter().any(|range| {
                    let first = &number.signals()[..range.start().signals().len()];
                    (range.start().signals()..=range.end().signals()).contains(&first)
                });
                assert_eq!(ranges.contains(number.signals()), is_in, "{number} in {written:?}");
            }
        }
    }
}
