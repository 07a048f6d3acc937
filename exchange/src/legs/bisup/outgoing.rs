//! Our IAM, and its acknowledgement or rejection (Q.2764 2.2.1.1, 2.3.2, 2.3.3).

use trunkline_codec::bisup::neutral::BROADBAND;
use trunkline_codec::bisup::{Channel, Kind, Message, Name, Resource, Sid, Writer};
use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{self, Cause};

use super::BisupLeg;
use super::admission::Offer;
use super::connections::Stage;
use super::demand::Demand;
use crate::call::{Slot, State};
use crate::config::Lane;
use crate::{Blocks, Count, Output, PathReport, Signal, Timer};

impl<O: Output> BisupLeg<'_, '_, O> {
    #[inline(never)]
    pub(super) fn send_converted_iam(&mut self, slot: Slot, iam: &isup::Message) {
        match self.convert(iam, iam.field(f::MEDIUM) != Some(BROADBAND)) {
            Some(converted) => self.send_iam(slot, &converted.message()),
            None => self.give_up_trunk(slot, Cause::PROTOCOL_ERROR),
        }
    }

    #[inline(never)]
    pub(super) fn send_iam(&mut self, slot: Slot, iam: &Message) {
        match self.offer_call(slot, iam) {
            Ok(()) => {
                self.on_set_up_sent(slot);
                self.start(slot, Timer::T40b);
            }
            Err(cause) => self.give_up_trunk(slot, cause),
        }
    }

    #[inline]
    fn offer_call(&mut self, slot: Slot, iam: &Message) -> Result<(), Cause> {
        let mut demand = Demand::default();
        let request = self.read_request(self.own(slot).trunk, (iam, &mut demand), true)?;
        let mut offer = Offer::default();
        self.best_offer(&request, &mut offer)?;
        let (mut booking, mut edit) = (self.booking(slot), Writer::like(iam));
        edit.sids(Some(booking.association.begin(Stage::AwaitingIaa).local), None);
        booking.accept((iam, &request), &offer);
        if let Some(channel) = booking.take_channel(None) {
            edit.put(Name::ConnectionElement, &channel.bits().to_be_bytes());
            self.set_channel(slot, channel.bits());
        } else if let Some((path, _)) = booking.path() {
            edit.put(Name::ExclusiveElement, &path.vpci.0.to_be_bytes());
        }
        self.edit_iam(slot, (iam, &request), &offer, &mut edit);
        self.transmit(slot, iam, &mut edit);
        Ok(())
    }

    /// Ends an association that the neighbour does not have, and lets the call try the next trunk.
    fn give_up_trunk(&mut self, slot: Slot, cause: Cause) {
        self.count(Count::NotAdmitted);
        self.abandon(slot, Signal::Refused(cause));
    }

    pub(super) fn on_iar(&mut self, slot: Slot, iar: &Message) {
        self.note_congestion(slot, iar);
        match self.state(slot) {
            State::Releasing { .. } => self.on_release_complete(slot),
            _ => {
                let cause = iar.cause().map_or(Cause::NORMAL_UNSPECIFIED, |(cause, _)| cause);
                let cause = self.mapped_cause(slot, cause);
                self.give_up_trunk(slot, cause)
            }
        }
    }

    #[inline]
    pub(super) fn on_iaa(&mut self, slot: Slot, remote: Sid, iaa: &Message) {
        debug_assert_eq!(iaa.kind(), Some(Kind::Iaa));
        self.stop(slot, Lane::Side);
        let booking = self.booking(slot);
        (booking.association.stage, *booking.remote) = (Stage::Open, remote);
        let (mut is_resetting, held) = (booking.is_path_resetting(), booking.association.held);
        let outcome = match (booking.association.vci, iaa.word(Name::ConnectionElement)) {
            (Some(_), None) => Ok(()),
            (None, Some(channel)) => {
                let outcome = self.take_assignment(slot, Channel::from_bits(channel));
                is_resetting = self.booking(slot).is_path_resetting();
                outcome
            }
            _ => Err(Cause::ASSIGNMENT_FAILURE),
        };
        // Our reset of the path has crossed IAA, so the neighbour has ended the call (3.2.1).
        if is_resetting {
            return self.reset_association(slot, Resource::LocalSid(remote), Signal::Repeat, None);
        }
        if held.is_some() {
            self.send_held(slot);
        }
        if outcome == Err(Cause::ASSIGNMENT_FAILURE) {
            let trunk = self.own(slot).trunk;
            self.out.report_path(trunk, PathReport::AssignmentFailure);
        }
        match (self.phase(slot), outcome) {
            (Some(_), Ok(())) => self.connect(slot, false),
            (Some(_), Err(cause)) => self.release(slot, cause),
            (None, _) => self.start(slot, Timer::T1b),
        }
    }

    /// 2.1.2.3, and a neighbour of option 1 that has chosen another path than we did (2.1.2.4 a).
    #[inline(never)]
    fn take_assignment(&mut self, slot: Slot, channel: Channel) -> Result<(), Cause> {
        let place = self
            .check_assigned(self.own(slot).trunk, channel)
            .map_err(|_| Cause::ASSIGNMENT_FAILURE)?;
        self.leave_path(slot);
        self.set_channel(slot, channel.bits());
        let mut booking = self.booking(slot);
        booking.association.path = Some(place as u16);
        booking.take_channel(Some(channel.vci));
        if booking.path().is_some_and(|(_, state)| state.blocks.contains(Blocks::LOCAL_HARDWARE)) {
            return Err(Cause::REQUESTED_CHANNEL);
        }
        let traffic = booking.association.traffic;
        booking.rebook(&traffic)
    }
}
