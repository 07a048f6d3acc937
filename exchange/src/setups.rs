//! Messages that a leg keeps for a while: the IAM of a call that may yet need another circuit,
//! with what followed it, and the first of two segments.

use std::num::NonZeroU32;

use trunkline_codec::isup::{Cause, Draft, Medium, Message, MessageType};

use crate::RouteId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SetupId(NonZeroU32);

/// How far the search for a circuit has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hunt {
    pub(crate) route: RouteId,
    pub(crate) medium: Medium,
    /// The place of the trunk that is tried first, and how many have been given up.
    pub(crate) first: u8,
    pub(crate) tried: u8,
    pub(crate) repeats: u8,
    /// A trunk was passed over because it is congested.
    pub(crate) congested: bool,
    /// Congestion control does not hold the call back.
    pub(crate) has_priority: bool,
    /// It may not go to another signalling system.
    pub(crate) needs_isup: bool,
    /// An application further on has answered, so the call cannot begin anew elsewhere.
    pub(crate) is_committed: bool,
    /// It has taken a temporary alternative route before, and so may not take another.
    pub(crate) is_diverted: bool,
    /// Why the last B-ISUP trunk could not take it.
    pub(crate) refusal: Option<Cause>,
}

impl Hunt {
    /// The place of the trunk whose turn it is. The first is tried, and then the others in order.
    #[inline]
    pub(crate) fn place(&self) -> usize {
        match self.tried {
            0 => self.first,
            tried => tried - u8::from(tried <= self.first),
        }
        .into()
    }
}

/// What the first backward message must say of what could not be passed on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tidings {
    pub(crate) user_to_user: Option<u8>,
    pub(crate) medium_used: Option<Medium>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub(crate) hunt: Hunt,
    pub(crate) tidings: Tidings,
    len: u16,
    followers: u16,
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
    /// Room for two whole messages, and an odd number of cache lines in all, so that places do
    /// not share cache sets.
    const FOLLOWERS: usize = 576;
    const STRIDE: usize = Draft::CAPACITY + Self::FOLLOWERS;
    const BLANK: Setup = Setup {
        hunt: Hunt {
            route: RouteId(0),
            medium: Medium::SPEECH,
            first: 0,
            tried: 0,
            repeats: 0,
            congested: false,
            has_priority: false,
            needs_isup: false,
            is_committed: false,
            is_diverted: false,
            refusal: None,
        },
        tidings: Tidings { user_to_user: None, medium_used: None },
        len: 0,
        followers: 0,
    };

    pub(crate) fn new(circuits: usize) -> Self {
        Self {
            setups: Vec::with_capacity(circuits),
            bytes: vec![0; circuits * Self::STRIDE],
            free: Vec::with_capacity(circuits),
        }
    }

    #[inline]
    pub(crate) fn keep(&mut self, message: &Message) -> SetupId {
        let id = self.free.pop().unwrap_or_else(|| {
            self.setups.push(Self::BLANK);
            SetupId(NonZeroU32::MIN.saturating_add(self.setups.len() as u32 - 1))
        });
        self.setups[id.index()] = Self::BLANK;
        self.replace(id, message);
        id
    }

    #[inline]
    pub(crate) fn replace(&mut self, id: SetupId, message: &Message) {
        let bytes = message.bytes();
        self.setups[id.index()].len = bytes.len() as u16;
        self.bytes[id.index() * Self::STRIDE..][..bytes.len()].copy_from_slice(bytes);
    }

    #[inline]
    pub(crate) fn free(&mut self, id: SetupId) {
        self.free.push(id);
    }

    #[inline]
    pub(crate) fn get(&mut self, id: SetupId) -> &mut Setup {
        &mut self.setups[id.index()]
    }

    /// A copy of the kept message.
    pub(crate) fn draft(&self, id: SetupId) -> Draft {
        copy(&self.bytes[id.index() * Self::STRIDE..][..self.setups[id.index()].len.into()])
    }

    /// Keeps a message to be sent after the IAM. Returns whether there was room.
    pub(crate) fn push_follower(&mut self, id: SetupId, message: &Message) -> bool {
        let (used, bytes) = (usize::from(self.get(id).followers), message.bytes());
        let Some(place) = self.followers(id).get_mut(used..used + 2 + bytes.len()) else {
            return false;
        };
        place[..2].copy_from_slice(&(bytes.len() as u16).to_be_bytes());
        place[2..].copy_from_slice(bytes);
        self.get(id).followers += 2 + bytes.len() as u16;
        true
    }

    #[inline]
    pub(crate) fn has_followers(&self, id: SetupId) -> bool {
        self.setups[id.index()].followers > 0
    }

    /// The follower at `place`, which starts at zero and is moved to the next.
    pub(crate) fn follower(&mut self, id: SetupId, place: &mut usize) -> Option<Draft> {
        let used = self.get(id).followers.into();
        let (len, rest) = self.followers(id).get(*place..used)?.split_first_chunk()?;
        let len = usize::from(u16::from_be_bytes(*len));
        *place += 2 + len;
        Some(copy(&rest[..len]))
    }

    fn followers(&mut self, id: SetupId) -> &mut [u8] {
        &mut self.bytes[id.index() * Self::STRIDE + Draft::CAPACITY..][..Self::FOLLOWERS]
    }

    pub(crate) fn in_use(&self) -> usize {
        self.setups.len() - self.free.len()
    }
}

/// Only well-formed messages that fit a draft are ever kept.
fn copy(bytes: &[u8]) -> Draft {
    let draft = Message::parse(bytes).ok().and_then(|message| Draft::copy_of(&message).ok());
    draft.unwrap_or_else(|| Draft::new(MessageType::IAM))
}

impl SetupId {
    #[inline]
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}
