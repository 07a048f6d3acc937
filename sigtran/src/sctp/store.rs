//! Chunks that are acknowledged and not yet delivered, in memory reserved once.

use std::collections::VecDeque;

use trunkline_codec::sctp::DataFlags;

use super::MAX_PACKET;

const CELL: usize = 60;
/// Cells kept for the chunk that fills the first gap, so that a full store cannot deadlock.
const RESERVE: usize = MAX_PACKET.div_ceil(CELL);
/// The store holds a full window of messages this short: M3UA's shortest DATA.
const SHORT_MESSAGE: usize = 28;
const NONE: u32 = u32::MAX;

struct Cell {
    next: u32,
    bytes: [u8; CELL],
}

/// A stored chunk.
#[derive(Clone, Copy)]
pub(super) struct Held {
    first: u32,
    len: u16,
    pub(super) flags: DataFlags,
}

impl Held {
    pub(super) fn len(&self) -> usize {
        self.len.into()
    }
}

pub(super) struct Store {
    /// One place for each TSN from the next to deliver onward.
    places: VecDeque<Option<Held>>,
    max_places: usize,
    cells: Vec<Cell>,
    max_cells: usize,
    free: u32,
    cells_used: usize,
    octets: usize,
    window: usize,
}

impl Store {
    pub(super) fn new(window: usize) -> Self {
        let chunks = window / SHORT_MESSAGE;
        // A gap block's offsets have 16 bits.
        let (max_places, max_cells) = (chunks.min(u16::MAX.into()), chunks + RESERVE);
        Self {
            places: VecDeque::with_capacity(max_places),
            max_places,
            cells: Vec::with_capacity(max_cells),
            max_cells,
            free: NONE,
            cells_used: 0,
            octets: 0,
            window,
        }
    }

    pub(super) fn clear(&mut self) {
        self.places.clear();
        self.cells.clear();
        (self.free, self.cells_used, self.octets) = (NONE, 0, 0);
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    pub(super) fn holds(&self, place: usize) -> bool {
        matches!(self.places.get(place), Some(Some(_)))
    }

    /// The window to advertise.
    #[inline]
    pub(super) fn room(&self) -> usize {
        if self.places.len() == self.max_places {
            return 0;
        }
        let cells = (self.max_cells - self.cells_used).saturating_sub(RESERVE);
        self.window.saturating_sub(self.octets).min(cells * CELL)
    }

    /// Stores a chunk, if there is room. One that `fills_first_gap` may use the reserve.
    pub(super) fn insert(
        &mut self,
        place: usize,
        (flags, user): (DataFlags, &[u8]),
        fills_first_gap: bool,
    ) -> bool {
        let needed = user.len().div_ceil(CELL);
        let limit = self.max_cells - if fills_first_gap { 0 } else { RESERVE };
        if place >= self.max_places || self.cells_used + needed > limit {
            return false;
        }
        let mut next = NONE;
        for piece in user.chunks(CELL).rev() {
            let index = self.take_cell();
            let cell = &mut self.cells[index as usize];
            cell.bytes[..piece.len()].copy_from_slice(piece);
            cell.next = std::mem::replace(&mut next, index);
        }
        self.cells_used += needed;
        self.octets += user.len();
        if place >= self.places.len() {
            self.places.resize(place + 1, None);
        }
        self.places[place] = Some(Held { first: next, len: user.len() as u16, flags });
        true
    }

    /// The chunk in the first place.
    pub(super) fn front(&self) -> Option<Held> {
        *self.places.front()?
    }

    /// Removes the chunk in the first place, and hands its octets to `each` in order.
    pub(super) fn pop(&mut self, mut each: impl FnMut(&[u8])) {
        let Some(held) = self.places.pop_front().flatten() else { return };
        let (mut index, mut left) = (held.first, held.len());
        while left > 0 {
            let (cell, len) = (&mut self.cells[index as usize], left.min(CELL));
            each(&cell.bytes[..len]);
            let next = std::mem::replace(&mut cell.next, self.free);
            (self.free, index, left) = (index, next, left - len);
            self.cells_used -= 1;
        }
        self.octets -= held.len();
    }

    fn take_cell(&mut self) -> u32 {
        let index = self.free;
        if index == NONE {
            self.cells.push(Cell { next: NONE, bytes: [0; CELL] });
            return self.cells.len() as u32 - 1;
        }
        self.free = self.cells[index as usize].next;
        index
    }
}
