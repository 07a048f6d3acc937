//! An IAM from the neighbour (Q.2764 2.2.1.2.1, 2.3.1).

use arrayvec::ArrayVec;
use trunkline_codec::bisup::neutral::{self, Joined};
use trunkline_codec::bisup::{Channel, Kind, Message, Name, Sid, Vci, Vpci, Writer};
use trunkline_codec::isup::{self, Cause, Draft, InitialAddress};

use super::admission::{Offer, Request};
use super::connections::Stage;
use super::rerouting::crankbacks;
use crate::circuit::{Call, Slot};
use crate::crossing::{Complaint, Exchange, Refusal, judge};
use crate::{Blocks, Count, Output, PathReport, Route, Step, TrunkId};

/// The octets of an AESA.
const AESA_LEN: usize = 20;

impl<O: Output> Step<'_, O> {
    #[inline]
    pub(super) fn on_broadband_iam(&mut self, trunk: TrunkId, remote: Sid, iam: &Message) {
        if self.shard.trunks[trunk.index()].connections.overtakers.has(self.now, remote) {
            return self.count(Count::AwaitingReset);
        }
        let mut confusion = None;
        if self.plan.trunk(trunk).terminates && iam.is_strange() {
            let verdict = judge(iam, Exchange::End);
            confusion = verdict.confusion;
            match verdict.outcome {
                Ok(()) => {}
                Err(Refusal::Release(complaint)) => {
                    return self.reject(trunk, (remote, iam), &complaint);
                }
                // With no association there is nothing to send CFN in.
                Err(Refusal::Discard) => {
                    return confusion.map_or((), |told| self.reject(trunk, (remote, iam), &told));
                }
            }
        }
        let mut form = Draft::new(isup::MessageType::IAM);
        let slot = match self.admit(trunk, (remote, iam), &mut form) {
            Ok(slot) => slot,
            Err(Cause::UNKNOWN_PARAMETER) => {
                let about = [self.profile().name_code(Name::Bearer)];
                return self.reject(
                    trunk,
                    (remote, iam),
                    &Complaint::about(Cause::UNKNOWN_PARAMETER, &about),
                );
            }
            Err(cause) => return self.reject(trunk, (remote, iam), &cause.into()),
        };
        confusion.inspect(|complaint| self.send_confusion(slot, complaint));
        if let Some(address) = form.message().initial_address() {
            self.take_call(slot, &form.message(), &address, None);
        }
    }

    /// Takes the call's resources and sends IAA. `form` becomes the IAM as it goes on.
    #[inline]
    fn admit(
        &mut self,
        trunk: TrunkId,
        (remote, iam): (Sid, &Message),
        form: &mut Draft,
    ) -> Result<Slot, Cause> {
        let request = self.read_request(trunk, iam, false)?;
        let (offer, assigned) = self.choose_incoming(&request, iam)?;
        let slot = self.vacancy(trunk).ok_or(Cause::RESOURCE_UNAVAILABLE)?;
        let association = self.begin_association(slot, Stage::Open);
        association.is_unrouted = true;
        association.crankbacks = iam.get(Name::Rerouting).map_or(0, crankbacks);
        let (local, mut edit) = (association.local, Writer::like(iam));
        *self.remote(slot) = remote;
        self.accept(slot, (iam, &request), &offer, &mut edit);
        let filled = if edit.is_edited() {
            self.fill_form(&edit.copy_rest(iam).message(), form)
        } else {
            self.fill_form(iam, form)
        };
        filled.map_err(|_| {
            self.end_association(slot);
            Cause::PROTOCOL_ERROR
        })?;
        let (channel, mut iaa) =
            (self.take_channel(slot, assigned), Writer::new(self.profile(), Kind::Iaa));
        iaa.sids(Some(local), Some(remote));
        if let Some(channel) = channel.filter(|_| assigned.is_none()) {
            iaa.put(Name::ConnectionElement, &channel.bits().to_be_bytes());
        }
        self.transmit(slot, &iaa);
        Ok(slot)
    }

    /// The path, and the channel if the neighbour has assigned it (2.1.2.2, 2.1.2.3).
    #[inline]
    fn choose_incoming<'m>(
        &mut self,
        request: &Request<'m>,
        iam: &Message,
    ) -> Result<(Offer<'m>, Option<Vci>), Cause> {
        let (trunk, broadband) = (request.trunk, &self.plan.trunk(request.trunk).broadband);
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
                return Ok((self.best_offer(request)?, None));
            }
            (None, None) => return Err(Cause::ASSIGNMENT_FAILURE),
        };
        if self.is_usable(request, place) {
            return Ok((self.offer(request, place, true)?, assigned.map(|channel| channel.vci)));
        }
        // 3.3.5 e.
        if self.connections(trunk).paths[place].blocks.contains(Blocks::LOCAL_MAINTENANCE) {
            self.announce_block(trunk, place);
        }
        Err(Cause::REQUESTED_CHANNEL)
    }

    #[cold]
    fn reject(&mut self, trunk: TrunkId, (remote, iam): (Sid, &Message), complaint: &Complaint) {
        self.count(Count::Rejected);
        self.note_rejection(trunk, iam, complaint.cause);
        let mut iar = Writer::new(self.profile(), Kind::Iar);
        iar.sids(None, Some(remote)).cause(
            complaint.cause,
            self.plan.location(),
            &complaint.diagnostic,
        );
        if self.shard.congestion_level > 0 {
            iar.put(Name::CongestionLevel, &[self.shard.congestion_level]);
        }
        self.out.send(trunk, isup::Cic(remote.0), iar.octets());
        if complaint.cause == Cause::ASSIGNMENT_FAILURE {
            self.out.report_path(trunk, PathReport::AssignmentFailure);
        }
    }

    pub(crate) fn called_aesa(&self, iam: &isup::Message) -> Option<ArrayVec<u8, AESA_LEN>> {
        let mut room = Joined::new();
        Some(
            neutral::annex(self.profile(), iam, &mut room)?
                .get(Name::CalledAesa)?
                .iter()
                .copied()
                .take(AESA_LEN)
                .collect(),
        )
    }

    /// Routes a call whose number has no digits (2.2.2.2.2).
    #[cold]
    pub(crate) fn analyse_aesa(
        &mut self,
        slot: Slot,
        call: Call,
        (iam, address): (&isup::Message, &InitialAddress),
        aesa: &[u8],
    ) {
        let signals = [Route::AESA]
            .into_iter()
            .chain(aesa.iter().flat_map(|octet| [octet >> 4, octet & 0x0f]));
        let (routes, trunk) = (self.plan.routes(), self.circuit(slot).own.trunk);
        match routes
            .find(signals, trunk, address.medium)
            .0
            .filter(|&route| routes.get(route).is_for_aesa)
        {
            Some(route) => self.begin_hunt(slot, call, route, (iam, address)),
            None => {
                self.count(Count::NoRoute);
                self.release(slot, Cause::NO_ROUTE);
            }
        }
    }
}
