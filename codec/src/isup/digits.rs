//! Address signals, and the numbers that hold them (Q.763 3.9, 3.10, 3.51).

use std::fmt::{self, Write};
use std::str::FromStr;

use arrayvec::ArrayVec;

use super::{NatureOfAddress, NumberingPlan, field};

const ODD: u8 = 0x80;

/// Address signals as they are packed on the wire, two in an octet.
#[derive(Clone, Copy, Debug, Default)]
pub struct Digits<'a> {
    packed: &'a [u8],
    len: usize,
}

impl<'a> Digits<'a> {
    /// The end of pulsing signal.
    pub const ST: u8 = 0x0f;

    /// The signals in `packed`. Only the odd/even bit of `indicator` says if the last is filler.
    #[inline]
    pub fn new(indicator: u8, packed: &'a [u8]) -> Self {
        Self { packed, len: (packed.len() * 2).saturating_sub(usize::from(indicator & ODD != 0)) }
    }

    /// The signals of a subsequent number parameter.
    #[inline]
    pub fn of_subsequent_number(value: &'a [u8]) -> Self {
        value.split_first().map(|(&first, packed)| Self::new(first, packed)).unwrap_or_default()
    }

    /// How many signals there are, ST included.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no signal.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The signals, each from 0 to 15.
    #[inline]
    pub fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator + Clone + use<'a> {
        let packed = self.packed;
        (0..self.len).map(move |index| packed[index / 2] >> (index % 2 * 4) & 0x0f)
    }

    /// The signals as one word, the first in its lowest bits, if there are at most sixteen.
    #[inline]
    pub fn word(&self) -> Option<u64> {
        match (self.packed.first_chunk(), self.packed.last_chunk()) {
            _ if self.packed.len() > 8 => None,
            (Some(&low), Some(&high)) => {
                let [low, high] = [low, high].map(|half| u64::from(u32::from_le_bytes(half)));
                Some(low | high << ((self.packed.len() - 4) * 8))
            }
            _ => Some(self.packed.iter().rfold(0, |word, &octet| word << 8 | u64::from(octet))),
        }
    }

    /// Whether the last signal is ST.
    #[inline]
    pub fn is_complete(&self) -> bool {
        self.iter().next_back() == Some(Self::ST)
    }

    /// The signals without a final ST.
    #[inline]
    pub fn without_st(self) -> Self {
        Self { len: self.len - usize::from(self.is_complete()), ..self }
    }
}

fn write_signals(f: &mut fmt::Formatter<'_>, mut signals: impl Iterator<Item = u8>) -> fmt::Result {
    signals.try_for_each(|signal| f.write_char(b"0123456789ABCDEF"[usize::from(signal)].into()))
}

impl fmt::Display for Digits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_signals(f, self.iter())
    }
}

/// A number parameter: two octets of indicators, then the signals.
#[derive(Clone, Copy, Debug)]
pub struct Number<'a> {
    /// The indicators.
    pub indicators: [u8; 2],
    /// The signals.
    pub digits: Digits<'a>,
}

impl<'a> Number<'a> {
    /// The second octet of a number in the ISDN numbering plan with no other indicator set.
    pub const E164: u8 = 0x10;

    /// Reads a parameter's content.
    #[inline]
    pub fn parse(value: &'a [u8]) -> Option<Self> {
        let (&indicators, packed) = value.split_first_chunk()?;
        Some(Self { indicators, digits: Digits::new(indicators[0], packed) })
    }

    /// The nature of address.
    #[inline]
    pub fn nature(&self) -> NatureOfAddress {
        NatureOfAddress(self.indicators[0] & !ODD)
    }

    /// The numbering plan.
    #[inline]
    pub fn plan(&self) -> NumberingPlan {
        field::PLAN.read(&self.indicators).unwrap_or(NumberingPlan::E164)
    }
}

/// Text or signals that make no [`DigitString`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadDigits {
    /// A character that is no address signal.
    Character(char),
    /// More than [`DigitString::CAPACITY`] signals.
    TooMany,
}

/// Owned address signals, one in an octet.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DigitString(ArrayVec<u8, { Self::CAPACITY }>);

impl DigitString {
    /// The most signals in a number.
    pub const CAPACITY: usize = 32;

    /// The string of these signals.
    pub fn collect(signals: impl IntoIterator<Item = u8>) -> Result<Self, BadDigits> {
        let mut string = ArrayVec::new();
        for signal in signals {
            string.try_push(signal & 0x0f).map_err(|_| BadDigits::TooMany)?;
        }
        Ok(Self(string))
    }

    /// The signals of each part, one after another.
    #[inline]
    pub fn join(parts: &[&[u8]]) -> Result<Self, BadDigits> {
        let (mut all, mut len) = ([0; Self::CAPACITY], 0);
        for part in parts.iter().filter(|part| !part.is_empty()) {
            all.get_mut(len..len + part.len()).ok_or(BadDigits::TooMany)?.copy_from_slice(part);
            len += part.len();
        }
        Ok(Self::first_of(all.map(|signal| signal & 0x0f), len))
    }

    /// The same signals as `digits`, ST included.
    #[inline]
    pub fn unpack(digits: Digits) -> Result<Self, BadDigits> {
        let (mut packed, mut all) = ([0; Self::CAPACITY / 2], [0; Self::CAPACITY]);
        let used = digits.len.div_ceil(2);
        packed.get_mut(..used).ok_or(BadDigits::TooMany)?.copy_from_slice(&digits.packed[..used]);
        for (pair, octet) in all.chunks_exact_mut(2).zip(packed) {
            pair.copy_from_slice(&[octet & 0x0f, octet >> 4]);
        }
        Ok(Self::first_of(all, digits.len))
    }

    #[inline(always)]
    fn first_of(all: [u8; Self::CAPACITY], len: usize) -> Self {
        let mut string = ArrayVec::from(all);
        string.truncate(len);
        Self(string)
    }

    /// The signals.
    #[inline]
    pub fn signals(&self) -> &[u8] {
        &self.0
    }

    /// A number parameter's content: `indicators`, with the odd/even bit set in the first, and
    /// the packed signals.
    pub fn encode(&self, indicators: &[u8]) -> ArrayVec<u8, { 2 + Self::CAPACITY / 2 }> {
        let mut value: ArrayVec<u8, _> = indicators.iter().copied().take(2).collect();
        if let Some(first) = value.first_mut() {
            *first = *first & !ODD | if self.0.len() % 2 == 1 { ODD } else { 0 };
        }
        value.extend(self.0.chunks(2).map(|pair| pair[0] | pair.get(1).unwrap_or(&0) << 4));
        value
    }
}

impl FromStr for DigitString {
    type Err = BadDigits;

    /// Reads hexadecimal digits as people write numbers: a leading `+` and spaces are left out.
    fn from_str(text: &str) -> Result<Self, BadDigits> {
        let text = text.trim();
        let mut string = ArrayVec::new();
        for character in text.strip_prefix('+').unwrap_or(text).chars() {
            if !character.is_whitespace() {
                let signal = character.to_digit(16).ok_or(BadDigits::Character(character))?;
                string.try_push(signal as u8).map_err(|_| BadDigits::TooMany)?;
            }
        }
        Ok(Self(string))
    }
}

impl fmt::Display for DigitString {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_signals(f, self.0.iter().copied())
    }
}

impl fmt::Display for BadDigits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Character(character) => write!(f, "{character:?} is not an address signal"),
            Self::TooMany => write!(f, "a number has at most {} digits", DigitString::CAPACITY),
        }
    }
}

impl std::error::Error for BadDigits {}
