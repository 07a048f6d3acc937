//! REL and RLC (Q.2764 2.4), and the offer of automatic rerouting in a release (2.13).

use trunkline_codec::bisup::{Kind, Message, Name, Writer};
use trunkline_codec::isup::Cause;

use super::BisupLeg;
use crate::call::{Release, Slot, State};
use crate::message::{CauseIndicators, Message as AnyMessage, Message::Bisup};
use crate::{Count, Output};

impl<'a, O: Output> BisupLeg<'_, 'a, O> {
    #[inline]
    pub(super) fn on_rel(&mut self, slot: Slot, (rel, any): (&Message, &AnyMessage)) {
        self.note_congestion(slot, rel);
        match self.phase(slot) {
            Some(_) => self.on_release(slot, any),
            // When releases cross, the association still waits for the RLC to ours.
            None => self.send_rlc(slot, None),
        }
    }

    #[inline]
    pub(super) fn note_congestion(&mut self, slot: Slot, message: &Message) {
        if let Some(&[level, ..]) = message.get(Name::CongestionLevel) {
            self.on_congestion_level(slot, level);
        }
    }

    #[inline]
    pub(super) fn on_rlc(&mut self, slot: Slot) {
        match self.state(slot) {
            State::Releasing { .. } => self.on_release_complete(slot),
            _ => self.fail(slot, Count::Unexpected, Cause::PROTOCOL_ERROR),
        }
    }

    #[inline]
    pub(super) fn send_rlc(&mut self, slot: Slot, confusion: Option<&CauseIndicators>) {
        let mut rlc = Writer::new(self.profile(), Kind::Rlc);
        rlc.sids(None, Some(*self.remote(slot)));
        if let Some(CauseIndicators { cause, diagnostic }) = confusion {
            rlc.cause(*cause, self.config.location(), diagnostic);
        }
        self.send_octets(slot, rlc.octets());
    }

    #[inline(never)]
    pub(super) fn send_own_release(&mut self, slot: Slot, release: &Release) {
        let mut rel = Writer::new(self.profile(), Kind::Rel);
        rel.cause(release.cause, release.location, release.diagnostic);
        self.send_or_hold(slot, &Bisup(rel.message()));
    }

    /// Adds the node's congestion level, and asks the exchange before to try another route for a
    /// call that this one could not route on.
    #[inline]
    pub(super) fn edit_release(&mut self, slot: Slot, rel: &Message, edit: &mut Writer) {
        if let Some(level) = self.congestion_level() {
            edit.put(Name::CongestionLevel, &[level]);
        }
        let limit = self.config.settings.crankback_limit();
        if let Some(crankback) = self.association(slot).unrouted
            && let State::Releasing { cause, .. } = self.state(slot)
            && let Some(offer) = crankback.for_release(cause, limit)
            && !rel.names().contains(Name::Rerouting)
        {
            edit.put(Name::Rerouting, &[offer.0]);
        }
    }

    /// A message of our own with a cause.
    pub(super) fn with_cause(&self, kind: Kind, indicators: &CauseIndicators) -> Writer<'a> {
        let mut message = Writer::new(self.profile(), kind);
        message.cause(indicators.cause, self.config.location(), &indicators.diagnostic);
        message
    }
}
