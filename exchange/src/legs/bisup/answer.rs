//! The answer, which settles the rates and the backward CDVT (Q.2764 2.2.6, 2.3.7).

use trunkline_codec::bisup::traffic::{Item, List, Traffic, Way};
use trunkline_codec::bisup::{Message, Name, Names, Writer};
use trunkline_codec::isup::Cause;

use super::BisupLeg;
use super::cdvt;
use super::connections::Association;
use super::demand::is_valid;
use crate::Output;
use crate::call::Slot;
use crate::message::Message as AnyMessage;

pub(super) const RATES: Names = Names::of(&[Name::CellRate, Name::AdditionalCellRate]);

impl<O: Output> BisupLeg<'_, '_, O> {
    /// Takes the final rates from ANM or MOA, in place of the `traffic` that was asked for. Where
    /// they were open and it has none, it gets ours.
    pub(super) fn settle_rates(
        &mut self,
        slot: Slot,
        mut traffic: Traffic,
        message: &Message,
        edit: &mut Writer,
    ) -> Result<(), Cause> {
        let mut booking = self.booking(slot);
        let Association { capability, negotiates, has_alternative, .. } = *booking.association;
        let (peaks, is_best_effort) =
            (Way::BOTH.map(|way| traffic.peak(way)), traffic.is_best_effort);
        traffic.take_rates_of(message).ok_or(Cause::CELL_RATE)?;
        let was_offered = traffic.is_best_effort == is_best_effort
            && (has_alternative
                || Way::BOTH.into_iter().all(|way| traffic.peak(way) <= peaks[way as usize]));
        if !was_offered || !is_valid(capability, &traffic) {
            return Err(Cause::CELL_RATE);
        }
        if negotiates && !RATES.is_within(message.names()) {
            traffic.write(edit);
        }
        booking.rebook(&traffic)
    }

    #[inline(always)]
    fn settle_answer(&mut self, slot: Slot, anm: &Message, edit: &mut Writer) -> Result<(), Cause> {
        let (rule, association) = (&self.trunk_of(slot).broadband.cdvt, self.association(slot));
        let (most, is_outgoing) = (association.cdvt, association.is_outgoing);
        if association.negotiates || anm.names().intersects(RATES) {
            let asked = association.traffic;
            self.settle_rates(slot, asked, anm, edit)?;
        }
        let most = most.or(anm.get(Name::Cdvt).map(|_| Default::default()));
        most.map_or(Ok(()), |most| cdvt::answer(anm, (rule, is_outgoing), most, edit))
    }

    #[inline(never)]
    pub(super) fn on_answer(&mut self, slot: Slot, (anm, any): (&Message, &AnyMessage)) {
        let mut edit = Writer::like(anm);
        match self.settle_answer(slot, anm, &mut edit) {
            Ok(()) => self.relay_edit(slot, (anm, any), &mut edit),
            Err(cause) => self.release(slot, cause),
        }
    }

    /// What an answer needs before the incoming leg sends it.
    #[inline]
    pub(super) fn edit_answer(
        &mut self,
        slot: Slot,
        anm: &Message,
        edit: &mut Writer,
    ) -> Result<(), Cause> {
        self.settle_answer(slot, anm, edit)?;
        if self.trunk_of(slot).terminates || !self.far_trunk(slot).profile().has_paths {
            self.report_totals(slot, anm, edit);
        }
        Ok(())
    }

    /// The last broadband exchange says what the delay and its variation came to (2.6.1.3, 2.14.1).
    fn report_totals(&mut self, slot: Slot, anm: &Message, edit: &mut Writer) {
        /// They come from the network.
        const ORIGIN: [u8; 1] = [1];
        let (terminates, association) = (self.trunk_of(slot).terminates, self.association(slot));
        if terminates && anm.get(Name::CallHistory).is_none() {
            edit.put(Name::CallHistory, &association.delay.to_be_bytes());
        }
        if let Some(cdv) = association.cdv {
            let totals: List =
                Way::BOTH.map(|way| Item::CUMULATIVE_CDV.going(way)).into_iter().zip(cdv).collect();
            totals.write(Name::ExtendedQuality, &ORIGIN, edit);
        }
    }
}
