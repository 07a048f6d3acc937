//! An IAM from the neighbour (Q.2764 2.2.1.2.1, 2.3.1).

use trunkline_codec::bisup::{Channel, Kind, Message, Name, Sid, Vci, Vpci, Writer, neutral};
use trunkline_codec::isup::{Cause, Cic};

use super::BisupLeg;
use super::admission::{Offer, Request};
use super::connections::Stage;
use super::demand::Demand;
use super::segmentation::is_first_segment;
use super::sending::with_edit;
use crate::call::Slot;
use crate::interworking::{ExchangeType, judge};
use crate::message::{CauseIndicators, Message as AnyMessage, Message::Bisup, Refusal};
use crate::routing::Crankback;
use crate::{Blocks, Count, Output, PathReport, TrunkId};

impl<O: Output> BisupLeg<'_, '_, O> {
    #[inline(never)]
    pub(super) fn on_iam(
        &mut self,
        trunk: TrunkId,
        remote: Sid,
        (iam, any): (&Message, &AnyMessage),
    ) {
        if self.legs.bisup.0[trunk.index()].early_resets.has(self.now, remote) {
            return self.count(Count::AwaitingReset);
        }
        let mut confusion = None;
        if self.config.trunk(trunk).terminates && iam.is_strange() {
            let verdict = judge(iam, ExchangeType::End);
            confusion = verdict.confusion;
            match verdict.outcome {
                Ok(()) => {}
                Err(Refusal::Release(indicators)) => {
                    return self.reject(trunk, (remote, any), &indicators);
                }
                // With no association there is nothing to send CFN in.
                Err(Refusal::Discard) => {
                    return confusion.map_or((), |told| self.reject(trunk, (remote, any), &told));
                }
            }
        }
        let mut edit = Writer::like(iam);
        let slot = match self.admit(trunk, (remote, iam), &mut edit) {
            Ok(slot) => slot,
            Err(cause) => {
                let bearer = [self.profile().name_code(Name::Bearer)];
                let about = if cause == Cause::UNKNOWN_PARAMETER { &bearer[..] } else { &[] };
                return self.reject(trunk, (remote, any), &CauseIndicators::about(cause, about));
            }
        };
        confusion.inspect(|indicators| self.report(slot, indicators));
        if let Some(number) = neutral::number_in_aesa(iam) {
            edit.put(Name::CalledNumber, number.as_ref());
        }
        if edit.is_edited() {
            with_edit(iam, &mut edit, |edited| self.take_call(slot, edited));
        } else {
            self.take_call(slot, any);
        }
    }

    #[inline(never)]
    fn take_call(&mut self, slot: Slot, set_up: &AnyMessage) {
        let (Bisup(iam), Some(address)) = (set_up, set_up.address()) else {
            return self.on_missing_parameter(slot);
        };
        if !self.begin_call(slot, (set_up, &address), None) {
            return;
        }
        if self.trunk_of(slot).terminates {
            self.terminate(slot, set_up);
        } else if is_first_segment(iam) {
            self.await_segment(slot, set_up);
        } else {
            self.analyse(slot, (set_up, &address));
        }
    }

    /// Takes the call's resources and sends IAA. `edit` gets what that changes in the IAM.
    #[inline]
    fn admit(
        &mut self,
        trunk: TrunkId,
        (remote, iam): (Sid, &Message),
        edit: &mut Writer,
    ) -> Result<Slot, Cause> {
        let mut demand = Demand::default();
        let request = self.read_request(trunk, (iam, &mut demand), false)?;
        let mut offer = Offer::default();
        let assigned = self.choose_incoming((&request, iam), &mut offer)?;
        let slot = self.longest_idle(trunk).ok_or(Cause::RESOURCE_UNAVAILABLE)?;
        if !neutral::has_valid_lengths(iam) {
            return Err(Cause::PROTOCOL_ERROR);
        }
        let crankback = iam.get(Name::Rerouting).and_then(<[u8]>::first).copied().map(Crankback);
        let mut booking = self.booking(slot);
        booking.association.begin(Stage::Open).unrouted = Some(crankback.unwrap_or_default());
        *booking.remote = remote;
        booking.accept((iam, &request), &offer);
        let (local, channel) = (booking.association.local, booking.take_channel(assigned));
        self.set_channel(slot, channel.map_or(0, Channel::bits));
        self.edit_iam(slot, (iam, &request), &offer, edit);
        let mut iaa = Writer::new(self.profile(), Kind::Iaa);
        iaa.sids(Some(local), Some(remote));
        if let Some(channel) = channel.filter(|_| assigned.is_none()) {
            iaa.put(Name::ConnectionElement, &channel.bits().to_be_bytes());
        }
        self.send_octets(slot, iaa.octets());
        Ok(slot)
    }

    /// Chooses the path. Returns the channel, if the neighbour has assigned it (2.1.2.2, 2.1.2.3).
    #[inline]
    fn choose_incoming(
        &mut self,
        (request, iam): (&Request, &Message),
        offer: &mut Offer,
    ) -> Result<Option<Vci>, Cause> {
        let (trunk, broadband) = (request.trunk, request.broadband);
        let assigned = iam.word(Name::ConnectionElement).map(Channel::from_bits);
        // A node of option 1 does not know the exclusive identifier (2.1.2.4).
        let exclusive = iam
            .short(Name::ExclusiveElement)
            .filter(|_| broadband.assignment == crate::Assignment::Option2);
        let place = match (assigned, exclusive) {
            (Some(channel), _) => self.check_assigned(trunk, channel)?,
            (None, Some(vpci)) => {
                let place = broadband.place_of(Vpci(vpci)).ok_or(Cause::REQUESTED_CHANNEL)?;
                Some(place)
                    .filter(|&place| broadband.paths[place].assigns)
                    .ok_or(Cause::ASSIGNMENT_FAILURE)?
            }
            (None, None) if broadband.paths.iter().any(|path| path.assigns) => {
                return self.best_offer(request, offer).map(|()| None);
            }
            (None, None) => return Err(Cause::ASSIGNMENT_FAILURE),
        };
        if request.may_take(&self.path_states(request)[place]) {
            self.offer(request, (place, true), offer)?;
            return Ok(assigned.map(|channel| channel.vci));
        }
        // 3.3.5 e.
        if self.connections(trunk).paths[place].blocks.contains(Blocks::LOCAL_MAINTENANCE) {
            self.announce_block(trunk, place);
        }
        Err(Cause::REQUESTED_CHANNEL)
    }

    #[cold]
    fn reject(&mut self, trunk: TrunkId, (remote, iam): (Sid, &AnyMessage), why: &CauseIndicators) {
        self.count(Count::Rejected);
        let medium = iam.address().map_or(neutral::BROADBAND, |address| address.medium);
        self.note_rejection(trunk, (iam, medium), why.cause);
        let mut iar = Writer::new(self.profile(), Kind::Iar);
        iar.sids(None, Some(remote)).cause(why.cause, self.config.location(), &why.diagnostic);
        if let Some(level) = self.congestion_level() {
            iar.put(Name::CongestionLevel, &[level]);
        }
        self.out.send(trunk, Cic(remote.0), iar.octets());
        if why.cause == Cause::ASSIGNMENT_FAILURE {
            self.out.report_path(trunk, PathReport::AssignmentFailure);
        }
    }
}
