//! Messages that a leg keeps for a while: the set-up of a call that may yet need another circuit,
//! with what followed it, and the first of two segments.

use std::num::NonZeroU32;

use super::leg::Legs;
use super::table::Calls;
use crate::Output;
use crate::config::{Edits, Slot};
use crate::interworking::BackwardIndicators;
use crate::message::{Draft, Message, Stored};
use crate::routing::{Called, Hunt};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KeptId(NonZeroU32);

impl KeptId {
    #[inline]
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// What a call needs only until its first backward message.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    /// Its incoming leg, once it has a route.
    pub(super) slot: Slot,
    pub(super) hunt: Hunt,
    /// What its route and its set-up ask for on any trunk.
    pub(super) edits: Edits,
    pub(super) indicators: BackwardIndicators,
    /// The hunt goes on when continuity is known.
    pub(super) awaits_continuity: bool,
    /// The neighbour has been told what was unrecognised in its set-up.
    pub(super) has_reported: bool,
    has_called: bool,
}

#[derive(Clone, Copy, Debug)]
struct Place {
    attempt: Attempt,
    message: Stored,
    /// How many octets its followers take.
    followers: u16,
}

/// A pool with a place for every circuit, so it cannot run out. Places are reused last in, first
/// out: only as many are ever touched as there were calls being set up at once.
#[derive(Debug)]
pub(super) struct KeptMessages {
    places: Vec<Place>,
    /// For each place, the called number as routing read it. A reload must not change that.
    called: Vec<Option<Called>>,
    octets: Vec<u8>,
    free: Vec<KeptId>,
}

impl KeptMessages {
    /// Room for two whole messages, and an odd number of cache lines in all, so that places do
    /// not share cache sets.
    const FOLLOWERS: usize = 576;
    const STRIDE: usize = Stored::MAX_LEN + Self::FOLLOWERS;
    const BLANK: Place = Place {
        attempt: Attempt {
            slot: Slot(0),
            hunt: Hunt::UNROUTED,
            edits: Edits::empty(),
            indicators: BackwardIndicators::NONE,
            awaits_continuity: false,
            has_reported: false,
            has_called: false,
        },
        message: Stored(0),
        followers: 0,
    };

    pub(super) fn new(circuits: usize) -> Self {
        Self {
            places: Vec::with_capacity(circuits),
            called: Vec::with_capacity(circuits),
            octets: vec![0; circuits * Self::STRIDE],
            free: Vec::with_capacity(circuits),
        }
    }

    #[inline]
    fn take(&mut self) -> KeptId {
        let id = self.free.pop().unwrap_or_else(|| {
            self.places.push(Self::BLANK);
            self.called.push(None);
            KeptId(NonZeroU32::MIN.saturating_add(self.places.len() as u32 - 1))
        });
        self.places[id.index()] = Self::BLANK;
        id
    }

    #[inline(always)]
    pub(super) fn keep(&mut self, message: &Message) -> KeptId {
        let id = self.take();
        self.replace(id, message);
        id
    }

    #[inline(always)]
    fn replace(&mut self, id: KeptId, message: &Message) {
        let place = &mut self.octets[id.index() * Self::STRIDE..][..Stored::MAX_LEN];
        self.places[id.index()].message = message.store(place).unwrap_or_default();
    }

    #[inline]
    pub(super) fn free(&mut self, id: KeptId) {
        self.free.push(id);
    }

    #[inline(always)]
    pub(super) fn attempt(&mut self, id: KeptId) -> &mut Attempt {
        &mut self.places[id.index()].attempt
    }

    pub(super) fn set_called(&mut self, id: KeptId, called: Called) {
        self.attempt(id).has_called = true;
        self.called[id.index()] = Some(called);
    }

    /// The called number of a routed set-up, unless that is its own normal form.
    pub(super) fn called(&mut self, id: KeptId) -> Option<&mut Called> {
        let has_called = self.attempt(id).has_called;
        self.called[id.index()].as_mut().filter(|_| has_called)
    }

    /// Keeps a message to be sent after the first. Returns whether there was room.
    pub(super) fn push_follower(&mut self, id: KeptId, message: &Message) -> bool {
        let used = usize::from(self.places[id.index()].followers);
        let Some((head, place)) = self.followers(id)[used..].split_first_chunk_mut() else {
            return false;
        };
        let Some(stored) = message.store(place) else { return false };
        *head = stored.0.to_ne_bytes();
        self.places[id.index()].followers += (size_of::<Stored>() + stored.len()) as u16;
        true
    }

    #[inline]
    pub(super) fn has_followers(&self, id: KeptId) -> bool {
        self.places[id.index()].followers > 0
    }

    fn followers(&mut self, id: KeptId) -> &mut [u8] {
        &mut self.octets[id.index() * Self::STRIDE + Stored::MAX_LEN..][..Self::FOLLOWERS]
    }

    /// Every place that has been used, whether or not it is now.
    pub(super) fn ids(&self) -> impl Iterator<Item = KeptId> + use<> {
        (1..=self.places.len() as u32).filter_map(NonZeroU32::new).map(KeptId)
    }

    pub(super) fn in_use(&self) -> usize {
        self.places.len() - self.free.len()
    }
}

impl<'a, O: Output, L: Legs> Calls<'a, O, L> {
    /// Keeps a message for a leg, in place of the one that it has.
    pub(crate) fn keep(&mut self, slot: Slot, message: &Message) {
        let id = self.circuit(slot).kept.unwrap_or_else(|| self.table.kept.take());
        self.circuit_mut(slot).kept = Some(id);
        self.table.kept.replace(id, message);
    }

    /// A copy of the message that a leg keeps.
    pub(crate) fn kept(&self, slot: Slot) -> Option<Draft<'a>> {
        let (id, kept) = (self.circuit(slot).kept?, &self.table.kept);
        let octets = &kept.octets[id.index() * KeptMessages::STRIDE..];
        kept.places[id.index()].message.load(&self.config.settings, octets)
    }

    pub(crate) fn forget_kept(&mut self, slot: Slot) {
        self.circuit_mut(slot).kept.take().inspect(|&id| self.table.kept.free(id));
    }

    /// An empty queue, for an outgoing leg that keeps no other message. It outlasts the call, so
    /// the leg must free it.
    pub(crate) fn new_queue(&mut self) -> KeptId {
        self.table.kept.take()
    }

    /// Returns whether there was room.
    pub(crate) fn enqueue(&mut self, id: KeptId, message: &Message) -> bool {
        self.table.kept.push_follower(id, message)
    }

    /// The queued message at `place`, which starts at zero and is moved to the next.
    pub(crate) fn follower(&mut self, id: KeptId, place: &mut usize) -> Option<Draft<'a>> {
        let used = self.table.kept.places[id.index()].followers.into();
        let (&head, octets) =
            self.table.kept.followers(id).get(*place..used)?.split_first_chunk()?;
        let stored = Stored(u16::from_ne_bytes(head));
        *place += size_of::<Stored>() + stored.len();
        stored.load(&self.config.settings, octets)
    }

    pub(crate) fn free_queue(&mut self, id: KeptId) {
        self.table.kept.free(id);
    }
}
