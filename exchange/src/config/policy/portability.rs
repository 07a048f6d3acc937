//! The table of ported numbers. Each takes 12 octets.

use std::collections::HashMap;

use trunkline_codec::isup::DigitString;

use super::ranges::Key;

/// One key of this many is also in an index, which stays in the cache.
const STRETCH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed(4))]
struct Entry {
    number: u64,
    /// The place of its routing number.
    routing: u32,
}

/// Why some ported numbers make no table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PortingFault {
    /// A number is empty, or longer than E.164 allows.
    Length,
    /// These numbers have more than one routing number.
    Conflicts(Vec<DigitString>),
}

/// Ported numbers as they are read.
#[derive(Debug, Default)]
pub struct PortedNumbers {
    entries: Vec<Entry>,
    places: HashMap<DigitString, u32>,
}

impl PortedNumbers {
    /// The most conflicts that are named.
    const NAMED: usize = 100;

    /// Makes room for more numbers, if there is any. Room that is never used is never touched, while a
    /// table that grows or shrinks leaves its old copies with the allocator.
    pub fn reserve(&mut self, numbers: usize) {
        let _ = self.entries.try_reserve_exact(numbers);
    }

    /// Adds a number in its normal form.
    pub fn add(&mut self, number: &[u8], routing: &DigitString) -> Result<(), PortingFault> {
        if !(1..Key::DIGITS).contains(&number.len()) {
            return Err(PortingFault::Length);
        }
        let routing = self.add_routing_number(routing);
        self.entries.push(Entry { number: Key::of(number).0, routing });
        Ok(())
    }

    /// Makes a routing number known, so that it is found before a number. Returns its place.
    pub fn add_routing_number(&mut self, routing: &DigitString) -> u32 {
        let next = self.places.len() as u32;
        match self.places.get(routing) {
            Some(&place) => place,
            None => *self.places.entry(routing.clone()).or_insert(next),
        }
    }

    /// How many numbers have been added, and how many routing numbers.
    pub fn counts(&self) -> (usize, usize) {
        (self.entries.len(), self.places.len())
    }

    /// The table.
    pub fn finish(self) -> Result<Portability, PortingFault> {
        let Self { mut entries, places } = self;
        entries.sort_unstable_by_key(|entry| (entry.number, entry.routing));
        entries.dedup();
        let same = entries.chunk_by(|a, b| a.number == b.number).filter(|same| same.len() > 1);
        let conflicts =
            Vec::from_iter(same.take(Self::NAMED).map(|same| Key(same[0].number).digits()));
        if !conflicts.is_empty() {
            return Err(PortingFault::Conflicts(conflicts));
        }
        let mut sorted = Vec::from_iter(places);
        sorted.sort_unstable();
        let mut ranks = vec![0; sorted.len()];
        (0..).zip(&sorted).for_each(|(rank, (_, place))| ranks[*place as usize] = rank);
        entries.iter_mut().for_each(|entry| entry.routing = ranks[entry.routing as usize]);
        Ok(Portability {
            index: entries.iter().step_by(STRETCH).map(|entry| entry.number).collect(),
            entries,
            routing_numbers: sorted.into_iter().map(|(digits, _)| digits).collect(),
        })
    }
}

/// The routing number of each ported number.
#[derive(PartialEq, Eq)]
pub struct Portability {
    entries: Vec<Entry>,
    index: Vec<u64>,
    /// In order.
    routing_numbers: Vec<DigitString>,
}

impl std::fmt::Debug for Portability {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Portability({} numbers)", self.numbers())
    }
}

impl Portability {
    /// How many numbers are ported.
    pub fn numbers(&self) -> usize {
        self.entries.len()
    }

    /// The routing number of a number, and whether more digits could make it a ported one.
    pub(crate) fn find(&self, number: &[u8]) -> (Option<&DigitString>, bool) {
        let key = Key::of(number).0;
        let start = self.index.partition_point(|&first| first <= key).saturating_sub(1) * STRETCH;
        let stretch = &self.entries[start..self.entries.len().min(start + STRETCH)];
        match self.entries.get(start + stretch.partition_point(|entry| { entry.number } < key)) {
            Some(entry) if entry.number == key => {
                (Some(&self.routing_numbers[entry.routing as usize]), false)
            }
            next => (None, next.is_some_and(|entry| entry.number <= Key::last_of(number).0)),
        }
    }

    /// The length of the longest routing number that some digits begin with, and whether they are
    /// the beginning of a longer one.
    pub(crate) fn routing_number_in(&self, digits: &[u8]) -> (Option<usize>, bool) {
        let known = &self.routing_numbers;
        let is_known =
            |len: &usize| known.binary_search_by(|n| n.signals().cmp(&digits[..*len])).is_ok();
        let next = known.get(known.partition_point(|number| number.signals() <= digits));
        (
            (1..=digits.len()).rev().find(is_known),
            next.is_some_and(|n| n.signals().starts_with(digits)),
        )
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn the_table_agrees_with_a_map() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut digits = |len| DigitString::collect((0..len).map(|_| random.u8(..10))).unwrap();
        let map = BTreeMap::from_iter((0..3000).map(|n| (digits(4 + n % 2), digits(2))));
        let mut ported = PortedNumbers::default();
        map.iter().rev().for_each(|(n, routing)| ported.add(n.signals(), routing).unwrap());
        let table = ported.finish().unwrap();
        for number in map.keys().cloned().chain((0..5000).map(|n| digits(2 + n % 5))) {
            let mut later = map.range(number.clone()..).map(|(next, _)| next.signals());
            let grows = later.next().is_some_and(|next| next.starts_with(number.signals()));
            let routing = map.get(&number);
            assert_eq!(table.find(number.signals()), (routing, grows && routing.is_none()));
        }
        let octets = size_of_val(&table.entries[..]) + size_of_val(&table.index[..]);
        assert!(octets < 13 * map.len());
    }
}
