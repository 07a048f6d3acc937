//! The parameters that are lists of identified values: cell rates, ABR set-up, extended quality of
//! service and CDVT. The identifier of a backward value is that of the forward one plus one.

use arrayvec::ArrayVec;

use super::{Message, Name, Writer};
use crate::codes::codes;

/// The highest value of three octets.
pub const MAX_VALUE: u32 = 0xff_ffff;

codes! {
    /// Names a value of a list: the forward one, where there are two.
    pub struct Item(u8) {
        PEAK_CLP0 = 0x82, "peak cell rate, CLP 0";
        PEAK = 0x84, "peak cell rate";
        SUSTAINABLE_CLP0 = 0x88, "sustainable cell rate, CLP 0";
        SUSTAINABLE = 0x90, "sustainable cell rate";
        MINIMUM = 0x92, "ABR minimum cell rate";
        ACCEPTABLE_CDV = 0x94, "acceptable cell delay variation";
        CUMULATIVE_CDV = 0x96, "cumulative cell delay variation";
        BURST_CLP0 = 0xa0, "maximum burst size, CLP 0";
        LOSS_RATIO = 0xa2, "acceptable cell loss ratio";
        BURST = 0xb0, "maximum burst size";
        BEST_EFFORT = 0xbe, "best effort";
        OPTIONS = 0xbf, "traffic management options";
        MANAGEMENT = 0xc0, "resource management peak cell rate";
        INITIAL_RATE = 0xc2, "initial cell rate";
        BUFFER_EXPOSURE = 0xc4, "transient buffer exposure";
        ROUND_TRIP = 0xc6, "fixed round trip time";
        INCREASE = 0xc8, "rate increase factor";
        DECREASE = 0xca, "rate decrease factor";
        PEAK_CDVT = 0xd0, "CDVT of the peak cell rate";
        SUSTAINABLE_CDVT = 0xd2, "CDVT of the sustainable cell rate";
    }
}

/// A direction, as seen from the calling party.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// Toward the called party.
    Forward,
    /// From it.
    Backward,
}

impl Way {
    /// Both, in the order of a pair of values.
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];
}

impl Item {
    /// The identifier of the value for one direction.
    #[inline]
    pub fn going(self, way: Way) -> Self {
        Self(self.0 + way as u8)
    }

    #[inline]
    fn width(self) -> usize {
        match (self, Self(self.0 & !1)) {
            (Self::BEST_EFFORT, _) => 0,
            (Self::OPTIONS, _) | (_, Self::LOSS_RATIO | Self::INCREASE | Self::DECREASE) => 1,
            _ => 3,
        }
    }
}

/// The values of a list. One that is cut short is `None`, and the last.
#[inline]
pub fn items(mut content: &[u8]) -> impl Iterator<Item = Option<(Item, u32)>> {
    std::iter::from_fn(move || {
        let (&id, rest) = std::mem::take(&mut content).split_first()?;
        Some(rest.split_at_checked(Item(id).width()).map(|(value, rest)| {
            content = rest;
            (Item(id), value.iter().fold(0, |sum, &octet| sum << 8 | u32::from(octet)))
        }))
    })
}

/// A list, to read and to change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct List(ArrayVec<(Item, u32), { Self::CAPACITY }>);

impl List {
    const CAPACITY: usize = 20;

    /// Reads one. It fails if a value is cut short, or there are more than any parameter has.
    pub fn parse(content: &[u8]) -> Option<Self> {
        let mut list = Self::default();
        items(content).try_for_each(|item| list.0.try_push(item?).ok())?;
        Some(list)
    }

    /// A value.
    pub fn get(&self, item: Item) -> Option<u32> {
        self.0.iter().find(|&&(other, _)| other == item).map(|&(_, value)| value)
    }

    /// Changes a value, or adds it if there is room.
    pub fn set(&mut self, item: Item, value: u32) {
        let value = value.min(MAX_VALUE);
        match self.0.iter_mut().find(|(other, _)| *other == item) {
            Some(found) => found.1 = value,
            None => _ = self.0.try_push((item, value)),
        }
    }

    /// Changes a value, if it is there.
    pub fn change(&mut self, item: Item, change: impl FnOnce(u32) -> u32) {
        self.get(item).map(change).inspect(|&value| self.set(item, value));
    }

    /// Adds it to a message, after the octets that come before the list.
    pub fn write(&self, name: Name, before: &[u8], out: &mut Writer) {
        let mut content = ArrayVec::<u8, { 4 * Self::CAPACITY }>::new();
        for &(item, value) in &self.0 {
            content.push(item.0);
            content.extend(value.to_be_bytes().into_iter().skip(4 - item.width()));
        }
        out.put_parts(name, [before, &content]);
    }
}

impl FromIterator<(Item, u32)> for List {
    fn from_iter<I: IntoIterator<Item = (Item, u32)>>(items: I) -> Self {
        let mut list = Self::default();
        items.into_iter().for_each(|(item, value)| list.set(item, value));
        list
    }
}

/// An ATM transfer capability (I.371).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Capability {
    /// Deterministic bit rate.
    #[default]
    Dbr,
    /// Statistical bit rate.
    Sbr,
    /// Available bit rate.
    Abr,
    /// ATM block transfer, delayed or immediate.
    Abt,
}

impl Capability {
    /// Reads a broadband bearer capability. Where that names none, the traffic tells.
    pub fn read(content: &[u8], traffic: &Traffic) -> Option<Self> {
        let is_variable = Way::BOTH.into_iter().any(|way| traffic.sustainable(way).is_some());
        match *content.get(1..)? {
            [0x80..=0xff, _, ..] => Some(if is_variable { Self::Sbr } else { Self::Dbr }),
            [_, capability, _, ..] => match capability & 0x7f {
                0x05 | 0x07 => Some(Self::Dbr),
                0x09..=0x0b | 0x13 => Some(if is_variable { Self::Sbr } else { Self::Dbr }),
                0x0c => Some(Self::Abr),
                0x10 | 0x11 => Some(Self::Abt),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn named(code: u8) -> Option<&'static str> {
        match code {
            0x05 | 0x07 => Some("DBR"),
            0x09..=0x0b | 0x13 => Some("SBR"),
            0x0c => Some("ABR"),
            0x10 | 0x11 => Some("ABT"),
            _ => None,
        }
    }

    /// The broadband bearer capability of a point-to-point connection of class X.
    pub fn encode(self) -> [u8; 4] {
        let capability = match self {
            Self::Dbr => 0x07,
            Self::Sbr => 0x0b,
            Self::Abr => 0x0c,
            Self::Abt => 0x10,
        };
        [super::writer::ITU_CODING, 0x10, 0x80 | capability, 0x80]
    }
}

/// The values of the cell rate parameter, and then those of the additional one.
const RATES: [Item; 8] = [
    Item::PEAK_CLP0,
    Item::PEAK,
    Item::SUSTAINABLE_CLP0,
    Item::SUSTAINABLE,
    Item::BURST_CLP0,
    Item::BURST,
    Item::MINIMUM,
    Item::MANAGEMENT,
];
/// For each identifier, where its value is among those of both directions, if it is one of these.
static PLACES: [u8; 256] = {
    let (mut places, mut index) = ([u8::MAX; _], 0);
    while index < RATES.len() {
        places[RATES[index].0 as usize] = index as u8;
        places[RATES[index].0 as usize + 1] = (RATES.len() + index) as u8;
        index += 1;
    }
    places
};
const ABSENT: u32 = u32::MAX;

/// A traffic descriptor: rates in cells a second, and burst sizes in cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Traffic {
    values: [[u32; RATES.len()]; 2],
    options: Option<u8>,
    /// Whether it asks for no bandwidth of its own.
    pub is_best_effort: bool,
}

impl Default for Traffic {
    fn default() -> Self {
        Self { values: [[ABSENT; _]; 2], options: None, is_best_effort: false }
    }
}

impl Traffic {
    #[inline]
    fn place(item: Item) -> Option<usize> {
        RATES.iter().position(|&rate| rate == item)
    }

    /// A value.
    #[inline]
    pub fn get(&self, way: Way, item: Item) -> Option<u32> {
        Some(self.values[way as usize][Self::place(item)?]).filter(|&value| value != ABSENT)
    }

    /// Gives it a value.
    #[inline]
    pub fn set(&mut self, way: Way, item: Item, value: u32) {
        Self::place(item).inspect(|&place| self.values[way as usize][place] = value.min(MAX_VALUE));
    }

    /// The peak cell rate of all cells.
    #[inline]
    pub fn peak(&self, way: Way) -> u32 {
        self.get(way, Item::PEAK).unwrap_or(0)
    }

    /// The sustainable rate, with its burst size if there is one: of all cells, or else of CLP 0.
    #[inline]
    pub fn sustainable(&self, way: Way) -> Option<(u32, Option<u32>)> {
        let pair = |rate, burst| Some((self.get(way, rate)?, self.get(way, burst)));
        pair(Item::SUSTAINABLE, Item::BURST)
            .or_else(|| pair(Item::SUSTAINABLE_CLP0, Item::BURST_CLP0))
    }

    /// With the values of a message's parameter in place of its own, if that is a list of rates.
    #[inline(always)]
    pub fn overlay(mut self, message: &Message, name: Name) -> Option<Self> {
        message.get(name).map_or(Some(()), |list| self.take(list)).map(|()| self)
    }

    /// With the cell rate and the additional cell rate of a message.
    #[inline(always)]
    pub fn with_rates_of(mut self, message: &Message) -> Option<Self> {
        self.take_rates_of(message).map(|()| self)
    }

    /// The same, where it stands. If it fails, it may have taken some.
    #[inline(always)]
    pub fn take_rates_of(&mut self, message: &Message) -> Option<()> {
        for name in [Name::CellRate, Name::AdditionalCellRate] {
            message.get(name).map_or(Some(()), |list| self.take(list))?;
        }
        Some(())
    }

    #[inline]
    fn take(&mut self, mut list: &[u8]) -> Option<()> {
        while let Some((&id, rest)) = list.split_first() {
            let place = usize::from(PLACES[usize::from(id)]);
            if let Some(value) = self.values.as_flattened_mut().get_mut(place) {
                let item;
                (item, list) = list.split_first_chunk()?;
                *value = u32::from_be_bytes(*item) & MAX_VALUE;
                continue;
            }
            list = match (Item(id), rest) {
                (Item::BEST_EFFORT, later) => {
                    self.is_best_effort = true;
                    later
                }
                (Item::OPTIONS, [options, later @ ..]) => {
                    self.options = Some(*options);
                    later
                }
                _ => return None,
            };
        }
        Some(())
    }

    /// Lowers one direction's peak rate, and with it every other rate that would exceed it.
    pub fn limit(&mut self, way: Way, peak: u32) {
        for item in [Item::PEAK, Item::PEAK_CLP0, Item::SUSTAINABLE, Item::SUSTAINABLE_CLP0] {
            self.get(way, item).inspect(|&rate| self.set(way, item, rate.min(peak)));
        }
    }

    /// Takes one direction's values `step` of `steps` of the way from `low` to `high`.
    pub fn interpolate(&mut self, way: Way, [low, high]: [&Self; 2], step: u32, steps: u32) {
        let pairs = low.values[way as usize].into_iter().zip(high.values[way as usize]);
        for (value, (low, high)) in self.values[way as usize].iter_mut().zip(pairs) {
            *value = low
                + (u64::from(high.saturating_sub(low)) * u64::from(step) / u64::from(steps)) as u32;
        }
    }

    /// Whether it has only values that `other` has, and none greater.
    pub fn is_within(&self, other: &Self) -> bool {
        // Values have 24 bits, so the difference has more only if ours is greater or one is absent.
        let pairs = self.values.as_flattened().iter().zip(other.values.as_flattened());
        let excess = |(&ours, &theirs): (&u32, &u32)| theirs.wrapping_sub(ours) | (ours ^ theirs);
        pairs.map(excess).fold(0, |any, bits| any | bits) <= MAX_VALUE
    }

    fn list(&self, rates: &[Item]) -> List {
        let all = rates
            .iter()
            .flat_map(|&item| Way::BOTH.map(|way| Some((item.going(way), self.get(way, item)?))));
        all.flatten().collect()
    }

    /// Adds all its values to a message as one parameter: a minimum or an alternative.
    pub fn write_as(&self, name: Name, out: &mut Writer) {
        self.list(&RATES).write(name, &[], out);
    }

    /// Adds the cell rate to a message, and the additional one if there is any.
    pub fn write(&self, out: &mut Writer) {
        let (mut peaks, additional) = (self.list(&RATES[..2]), self.list(&RATES[2..]));
        peaks.0.extend(self.is_best_effort.then_some((Item::BEST_EFFORT, 0)));
        peaks.0.extend(self.options.map(|options| (Item::OPTIONS, options.into())));
        peaks.write(Name::CellRate, &[], out);
        if !additional.0.is_empty() {
            additional.write(Name::AdditionalCellRate, &[], out);
        }
    }
}
