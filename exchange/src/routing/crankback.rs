//! Automatic rerouting, or crankback (Q.2764 2.13).

use crate::message::Cause;

/// The parameter's one octet: a counter, and above it what is asked for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Crankback(pub(crate) u8);

impl Crankback {
    const COUNTER: u8 = 0x3f;
    const TRY_AGAIN: u8 = 0x40;
    const DO_NOT: u8 = 0x80;

    pub(crate) fn count(self) -> u8 {
        self.0 & Self::COUNTER
    }

    /// Whether a release says anything of trying another route.
    pub(crate) fn has_instruction(self) -> bool {
        self.0 & !Self::COUNTER != 0
    }

    /// What the next attempt is to carry, if this release asks for one and `limit` allows it.
    pub(crate) fn next_attempt(self, of_set_up: Self, limit: u8) -> Option<Self> {
        let count = self.count().max(of_set_up.count() + 1);
        (self.0 & !Self::COUNTER == Self::TRY_AGAIN && count <= limit).then_some(Self(count))
    }

    /// What the release of a set-up with this counter says, if another route may do better.
    pub(crate) fn for_release(self, Cause(cause): Cause, limit: u8) -> Option<Self> {
        let may_help = matches!(cause, 2 | 3 | 25 | 34 | 35 | 37 | 38 | 41 | 45 | 47 | 49)
            || matches!(cause, 57 | 58 | 63 | 65 | 73);
        let count = self.count();
        let octet =
            if count < limit { Self::TRY_AGAIN | (count + 1) } else { Self::DO_NOT | count };
        (may_help && limit > 0).then_some(Self(octet))
    }
}
