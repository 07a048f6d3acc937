//! Automatic rerouting, or crankback (Q.2764 2.13).

use trunkline_codec::bisup::neutral::REROUTING;
use trunkline_codec::bisup::{Name, Writer};
use trunkline_codec::isup::{Cause, Message};

use crate::circuit::{Slot, State};
use crate::setups::SetupId;
use crate::{Output, Step};

/// The parameter's one octet: a counter, and above it what is asked for.
const COUNTER: u8 = 0x3f;
const CRANKBACK: u8 = 0x40;
const DO_NOT: u8 = 0x80;

pub(super) fn crankbacks(content: &[u8]) -> u8 {
    content.first().map_or(0, |octet| octet & COUNTER)
}

/// The causes for which another route may do better.
fn may_help(Cause(cause): Cause) -> bool {
    matches!(cause, 2 | 3 | 25 | 34 | 35 | 37 | 38 | 41 | 45 | 47 | 49 | 57 | 58 | 63 | 65 | 73)
}

impl<O: Output> Step<'_, O> {
    /// Whether a release says that the call is to take another route, if it says anything of that.
    /// A kept IAM of B-ISUP then counts the attempt.
    #[inline]
    pub(crate) fn cranks_back(
        &mut self,
        slot: Slot,
        setup: SetupId,
        rel: &Message,
    ) -> Option<bool> {
        let limit = Some(self.plan.settings.broadband.crankback).filter(|&limit| limit > 0)?;
        let &octet = rel.get(REROUTING)?.first().filter(|&octet| octet & !COUNTER != 0)?;
        let mut iam = self.shard.setups.draft(setup);
        let count = (octet & COUNTER).max(iam.message().get(REROUTING).map_or(0, crankbacks) + 1);
        let goes_on =
            octet & !COUNTER == CRANKBACK && count <= limit && iam.set(REROUTING, &[count]).is_ok();
        if goes_on && self.circuit(slot).is_broadband {
            self.shard.setups.replace(setup, &iam.message());
        }
        Some(goes_on)
    }

    /// Adds to a release of a call that this node could not route on.
    #[inline]
    pub(super) fn offer_crankback(&mut self, slot: Slot, rel: &Message, out: &mut Writer) {
        let limit = self.plan.settings.broadband.crankback;
        if limit == 0 || rel.get(REROUTING).is_some() {
            return;
        }
        let is_ours =
            matches!(self.circuit(slot).state, State::Releasing { cause, .. } if may_help(cause));
        let association = self.association(slot);
        if is_ours && association.is_unrouted {
            let count = association.crankbacks;
            out.put(
                Name::Rerouting,
                &[if count < limit { CRANKBACK | (count + 1) } else { DO_NOT | count }],
            );
        }
    }
}
