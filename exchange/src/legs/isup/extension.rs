//! Where a protocol that builds on ISUP adds a bearer of its own to each call.

use trunkline_codec::isup::{Medium, Message};

use super::IsupLeg;
use crate::apm::{Apm, ApmUser};
use crate::call::Slot;
use crate::{BearerAnswer, Output, Timer};

/// The defaults are those of ISUP itself. The leg calls the methods after [`Extension::user`] only
/// where [`Extension::sets_up_bearers`].
pub(crate) trait Extension: Sized {
    #[inline(always)]
    fn sets_up_bearers<O: Output>(_: &IsupLeg<O, Self>) -> bool {
        false
    }

    /// Whether the incoming leg's bearer has yet to come.
    fn awaits_bearer<O: Output>(_: &mut IsupLeg<O, Self>, _: Slot) -> bool {
        false
    }

    /// The application transport mechanism, and the extension's own user of it.
    fn user<'l, O: Output>(
        leg: &'l mut IsupLeg<O, Self>,
    ) -> (&'l mut Apm, Option<&'l mut dyn ApmUser>) {
        (&mut leg.legs.apm, None)
    }

    /// As [`Carrier::on_users_done`](crate::apm::Carrier::on_users_done).
    fn on_users_done<O: Output>(_: &mut IsupLeg<O, Self>, _: Slot, _goes_on: bool) {}

    /// The outgoing leg has its circuit, and is to say when it can take its IAM.
    fn reserve<O: Output>(_: &mut IsupLeg<O, Self>, _: Slot, _: Medium) {}

    /// An IAM has come, whose applications' information is about to be read.
    fn expect_offer<O: Output>(_: &mut IsupLeg<O, Self>, _: Slot, _: Medium) {}

    /// Whether that IAM, now whole, has said nothing of its bearer.
    fn lacks_offer<O: Output>(_: &mut IsupLeg<O, Self>, _: Slot) -> bool {
        false
    }

    /// As [`LegControl::on_routed`](crate::call::LegControl::on_routed).
    fn on_routed<O: Output>(_: &mut IsupLeg<O, Self>, _: Slot) -> bool {
        true
    }

    /// The outgoing leg is about to send more digits.
    fn on_digits<O: Output>(_: &mut IsupLeg<O, Self>, _: Slot) {}

    /// Returns whether it has taken the timer.
    fn on_timer<O: Output>(_: &mut IsupLeg<O, Self>, _: Slot, _: Timer) -> bool {
        false
    }

    fn on_bearer<O: Output>(_: &mut IsupLeg<O, Self>, _: Slot, _: &BearerAnswer) {}

    fn on_codecs<O: Output>(_: &mut IsupLeg<O, Self>, _: Slot, _: &Message) {}
}

/// ISUP with no extension.
pub(crate) struct Plain;

impl Extension for Plain {}
