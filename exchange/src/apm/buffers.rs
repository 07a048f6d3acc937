//! A worker's bounded pool for what outlasts one message.

use arrayvec::ArrayVec;
use trunkline_codec::Time;
use trunkline_codec::apm::{Envelope, MAX_INFORMATION};

use crate::call::Slot;

/// The most buffers of one leg, so that one call cannot take them all.
const MAX_OF_LEG: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sequence {
    pub(super) envelope: Envelope,
    pub(super) reference: Option<u8>,
    /// The segments still to come, or to go.
    pub(super) following: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    /// Segments that have come. With `holds`, call control waits for the rest.
    Reassembly { sequence: Sequence, deadline: Time, holds: bool },
    /// Segments that wait for the acknowledgement of their IAM.
    Unsent(Sequence),
    /// The messages for which call control waits, each after its length.
    Held,
}

pub(super) type Octets = ArrayVec<u8, MAX_INFORMATION>;

/// A buffer in use, by its place among those. Freeing any changes the places.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place(usize);

/// The buffers in use are few, so they are searched in turn.
pub(super) struct Buffers {
    used: Vec<(Slot, Use, Box<Octets>)>,
    #[expect(clippy::vec_box, reason = "a buffer moves between the lists without being copied")]
    free: Vec<Box<Octets>>,
    /// No reassembly expires before this.
    pub(super) deadline: Time,
}

impl Buffers {
    pub(super) fn new(count: usize) -> Self {
        Self {
            used: Vec::with_capacity(count),
            free: (0..count).map(|_| Box::default()).collect(),
            deadline: Time::NEVER,
        }
    }

    pub(super) fn in_use(&self) -> usize {
        self.used.len()
    }

    pub(super) fn take(&mut self, slot: Slot, purpose: Use) -> Option<&mut Octets> {
        if self.of(slot).count() == MAX_OF_LEG {
            return None;
        }
        self.used.push((slot, purpose, self.free.pop()?));
        if let Use::Reassembly { deadline, .. } = purpose {
            self.deadline = self.deadline.min(deadline);
        }
        self.used.last_mut().map(|(.., octets)| &mut **octets)
    }

    pub(super) fn of(&self, slot: Slot) -> impl Iterator<Item = (Place, Use)> {
        let all = self.used.iter().enumerate();
        all.filter(move |(_, (owner, ..))| *owner == slot)
            .map(|(place, &(_, purpose, _))| (Place(place), purpose))
    }

    pub(super) fn get(&mut self, Place(place): Place) -> (&mut Use, &mut Octets) {
        let (_, purpose, octets) = &mut self.used[place];
        (purpose, octets)
    }

    /// Frees a buffer, and returns what it held.
    pub(super) fn free(&mut self, Place(place): Place) -> Octets {
        let (.., mut octets) = self.used.swap_remove(place);
        let content = octets.take();
        self.free.push(octets);
        content
    }

    pub(super) fn free_all(&mut self, slot: Slot) {
        while let Some(place) = self.used.iter().position(|(owner, ..)| *owner == slot) {
            self.free(Place(place));
        }
    }

    /// The leg of a reassembly that has expired.
    pub(super) fn first_expired(&mut self, now: Time) -> Option<Slot> {
        let deadlines = self.used.iter().filter_map(|&(slot, purpose, _)| match purpose {
            Use::Reassembly { deadline, .. } => Some((deadline, slot)),
            _ => None,
        });
        let first = deadlines.min_by_key(|&(deadline, _)| deadline);
        self.deadline = first.map_or(Time::NEVER, |(deadline, _)| deadline);
        first.filter(|_| self.deadline <= now).map(|(_, slot)| slot)
    }

    /// Frees the reassembly of a leg that is the first to expire.
    pub(super) fn pop_oldest(&mut self, slot: Slot) -> Option<Sequence> {
        let reassemblies = self.of(slot).filter_map(|(place, purpose)| match purpose {
            Use::Reassembly { sequence, deadline, .. } => Some((deadline, place, sequence)),
            _ => None,
        });
        let (_, place, sequence) = reassemblies.min_by_key(|&(deadline, ..)| deadline)?;
        self.free(place);
        Some(sequence)
    }
}
