//! The IAMs of calls that may yet need another circuit.

use std::num::NonZeroU32;

use trunkline_codec::isup::Draft;

use crate::RouteId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SetupId(NonZeroU32);

/// How far the search for a circuit has come.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hunt {
    pub(crate) route: RouteId,
    /// How many of the route's trunks have been given up.
    pub(crate) tried: u8,
    pub(crate) repeats: u8,
    /// A trunk was passed over because its links are backlogged.
    pub(crate) congested: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Setup {
    hunt: Hunt,
    len: u16,
}

/// A pool with a place for every circuit, so it cannot run out. Places are reused last in, first
/// out: only as many are ever touched as there were calls being set up at once.
#[derive(Debug)]
pub(crate) struct Setups {
    setups: Vec<Setup>,
    bytes: Vec<u8>,
    free: Vec<SetupId>,
}

impl Setups {
    /// The longest message, and a cache line so that places do not share cache sets.
    const STRIDE: usize = Draft::CAPACITY + 64;

    pub(crate) fn new(circuits: usize) -> Self {
        Self {
            setups: Vec::with_capacity(circuits),
            bytes: vec![0; circuits * Self::STRIDE],
            free: Vec::with_capacity(circuits),
        }
    }

    #[inline]
    pub(crate) fn keep(&mut self, hunt: Hunt, iam: &[u8]) -> SetupId {
        let id = self.free.pop().unwrap_or_else(|| {
            self.setups.push(Setup::default());
            SetupId(NonZeroU32::MIN.saturating_add(self.setups.len() as u32 - 1))
        });
        self.setups[id.index()] = Setup { hunt, len: iam.len() as u16 };
        self.bytes[id.index() * Self::STRIDE..][..iam.len()].copy_from_slice(iam);
        id
    }

    #[inline]
    pub(crate) fn free(&mut self, id: SetupId) {
        self.free.push(id);
    }

    #[inline]
    pub(crate) fn hunt(&mut self, id: SetupId) -> &mut Hunt {
        &mut self.setups[id.index()].hunt
    }

    pub(crate) fn iam(&self, id: SetupId) -> &[u8] {
        &self.bytes[id.index() * Self::STRIDE..][..self.setups[id.index()].len.into()]
    }

    pub(crate) fn in_use(&self) -> usize {
        self.setups.len() - self.free.len()
    }
}

impl SetupId {
    #[inline]
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}
