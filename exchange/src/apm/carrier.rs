//! What the mechanism needs of the leg whose messages carry it.

use std::ops::{Deref, DerefMut};

use trunkline_codec::isup::Message;

use super::{Apm, ApmUser};
use crate::Output;
use crate::call::{Calls, Legs, Slot};

/// What is held back while information is reassembled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Held {
    #[default]
    Nothing,
    /// The IAM, and whatever has followed it.
    Iam,
    LaterMessages,
}

/// What the mechanism keeps for a leg that has had to do with it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LegState {
    pub(super) held: Held,
    /// Our IAM began a sequence of segments.
    pub(super) awaits_acknowledgement: bool,
    /// A bit for each context of 1998 that the IAM passed on, as the rest of the call then does.
    pub(super) passed: u8,
}

impl LegState {
    /// Whether it must see each message, even one with no information.
    #[inline]
    pub(crate) fn is_waiting(self) -> bool {
        self.held != Held::Nothing || self.awaits_acknowledgement
    }

    /// Whether it holds messages that the other leg should get before a release.
    #[inline]
    pub(crate) fn holds_later_messages(self) -> bool {
        self.held == Held::LaterMessages
    }
}

/// A leg whose protocol has the application transport parameter.
pub(crate) trait Carrier<'a>:
    DerefMut<Target = Calls<'a, Self::Output, Self::Legs>>
{
    type Output: Output + 'a;
    type Legs: Legs + 'a;

    /// The worker's mechanism, and the user that the leg's protocol brings, if it does.
    fn users(&mut self) -> (&mut Apm, Option<&mut dyn ApmUser>);

    fn apm_state(&mut self, slot: Slot) -> &mut Option<LegState>;

    /// How many octets of a message could go in a second segment.
    fn movable_len(message: &Message) -> usize;

    /// Goes on with the kept IAM, which has nothing left in it for this node.
    fn resume_iam(&mut self, slot: Slot);

    /// The same for a later message.
    fn resume_message(&mut self, slot: Slot, message: &Message);

    /// The users have returned, and what they sent has gone. Unless one has asked for a release,
    /// the call `goes_on`.
    fn on_users_done(&mut self, slot: Slot, goes_on: bool);
}

/// The mechanism at work on one leg.
pub(crate) struct Transport<'t, C>(pub(crate) &'t mut C);

impl<C> Deref for Transport<'_, C> {
    type Target = C;

    fn deref(&self) -> &C {
        self.0
    }
}

impl<C> DerefMut for Transport<'_, C> {
    fn deref_mut(&mut self) -> &mut C {
        self.0
    }
}

impl<'a, C: Carrier<'a>> Transport<'_, C> {
    pub(super) fn apm(&mut self) -> &mut Apm {
        self.users().0
    }

    pub(super) fn own_state(&mut self, slot: Slot) -> &mut LegState {
        self.apm_state(slot).get_or_insert_default()
    }
}
