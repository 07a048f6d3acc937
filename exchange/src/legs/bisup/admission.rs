//! Choosing a path for a call, and admitting it there (Q.2764 2.1.2).

use trunkline_codec::bisup::traffic::{Capability, Item, List, Way};
use trunkline_codec::bisup::{Channel, Message, Name, Resource, Writer};
use trunkline_codec::isup::{Category, Cause};

use super::BisupLeg;
use super::booking::Booking;
use super::cdvt::{Cdvt, fits};
use super::connections::{PathState, Stage};
use super::demand::{Demand, Grant};
use super::quality::{Quality, Totals};
use crate::call::{Slot, State};
use crate::{Assignment, Blocks, Broadband, Count, Output, Path, TrunkId};

/// All that an IAM asks of one trunk.
pub(super) struct Request<'a> {
    pub(super) trunk: TrunkId,
    pub(super) broadband: &'a Broadband,
    is_outgoing: bool,
    /// The blocks that keep it off a path.
    barring: Blocks,
    demand: &'a Demand,
    quality: Quality<'a>,
    cdvt: Option<Cdvt>,
}

/// What a path would give it.
#[derive(Default)]
pub(super) struct Offer {
    /// With none, the neighbour is to choose.
    path: Option<u16>,
    grant: Grant,
    totals: Totals,
    cdvt: Option<Cdvt>,
}

/// Of the reasons why several paths will not do, the one that is told.
fn more_telling(a: Cause, b: Cause) -> Cause {
    std::cmp::max_by_key(a, b, |&cause| {
        [Cause::QUALITY, Cause::NO_CHANNEL, Cause::CELL_RATE].iter().position(|&c| c == cause)
    })
}

impl Request<'_> {
    /// A test call may take a blocked path, but not a failed one.
    #[inline(always)]
    pub(super) fn may_take(&self, state: &PathState) -> bool {
        !state.is_resetting && !state.blocks.intersects(self.barring)
    }
}

impl Booking<'_, '_> {
    /// Books an offer for a new association.
    #[inline(always)]
    pub(super) fn accept(&mut self, (iam, request): (&Message, &Request), offer: &Offer) {
        let (association, demand) = (&mut *self.association, request.demand);
        association.is_outgoing = request.is_outgoing;
        association.is_narrowband = iam.names().contains(Name::NarrowbandBearer);
        association.capability = demand.capability;
        association.traffic = *demand.granted(&offer.grant);
        association.negotiates = demand.is_negotiable();
        association.has_alternative = demand.has_alternative();
        association.path = offer.path;
        if let (Some(asked), Some(offered)) = (&request.cdvt, &offer.cdvt) {
            association.tolerances = offered.peak_tolerances();
            association.cdvt = Some(if request.is_outgoing { offered } else { asked }.backward);
        }
        (association.delay, association.cdv) = (offer.totals.delay, offer.totals.cdv);
        self.book(offer.grant.rates);
    }
}

impl<'a, O: Output> BisupLeg<'_, 'a, O> {
    #[inline(always)]
    pub(super) fn read_request<'m>(
        &self,
        trunk: TrunkId,
        (iam, demand): (&Message<'m>, &'m mut Demand),
        is_outgoing: bool,
    ) -> Result<Request<'m>, Cause>
    where
        'a: 'm,
    {
        demand.read_iam(iam)?;
        let broadband = &self.config.trunk(trunk).broadband;
        let is_test =
            matches!(iam.get(Name::Category), Some(&[value]) if value == Category::TEST.0);
        Ok(Request {
            trunk,
            broadband,
            is_outgoing,
            barring: if is_test { Blocks::LOCAL_HARDWARE } else { Blocks::all() },
            quality: Quality::of_iam(iam)?,
            cdvt: Cdvt::of_iam(iam, demand.capability, &broadband.cdvt)?,
            demand,
        })
    }

    #[inline(always)]
    pub(super) fn path_states(&self, request: &Request) -> &[PathState] {
        &self.legs.bisup.0[request.trunk.index()].paths
    }

    /// Makes `offer` what a path would give.
    #[inline(never)]
    pub(super) fn offer(
        &self,
        request: &Request,
        (place, may_lessen): (usize, bool),
        offer: &mut Offer,
    ) -> Result<(), Cause> {
        let (broadband, is_outgoing) = (request.broadband, request.is_outgoing);
        let (path, state) = (&broadband.paths[place], &self.path_states(request)[place]);
        offer.path = Some(place as u16);
        offer.totals = request.quality.over(path, broadband.assignment, is_outgoing)?;
        if path.assigns && !state.has_channel() {
            return Err(Cause::NO_CHANNEL);
        }
        if let Some(cdvt) = &request.cdvt {
            offer.cdvt = Some(cdvt.over(path, broadband, is_outgoing)?);
        }
        let room = broadband.counts(path).then(|| state.room(path, is_outgoing));
        request.demand.fit(room.as_ref(), may_lessen, &mut offer.grant).ok_or(Cause::CELL_RATE)?;
        if let (Some(_), Some(cdvt)) = (room, &offer.cdvt)
            && !fits(cdvt.peak_tolerances(), request.demand.granted(&offer.grant), path.buffer)
        {
            return Err(Cause::CELL_RATE);
        }
        Ok(())
    }

    /// The first of our own paths with room, upward; for a call of ours under option 2, then the
    /// neighbour's, downward. Only if none has is a lower rate negotiated.
    #[inline(always)]
    pub(super) fn best_offer(&self, request: &Request, offer: &mut Offer) -> Result<(), Cause> {
        let (broadband, mut reason) = (request.broadband, None);
        let usable = |assigns| {
            let paths = broadband.paths.iter().zip(self.path_states(request)).enumerate();
            let is_usable =
                move |(path, state): (&Path, _)| path.assigns == assigns && request.may_take(state);
            paths.filter(move |&(_, path)| is_usable(path)).map(|(place, _)| place)
        };
        let takes_theirs = request.is_outgoing && broadband.assignment == Assignment::Option2;
        let mut pass = |may_lessen| {
            let mut is_offered = |place| {
                let outcome = self.offer(request, (place, may_lessen), offer);
                let note =
                    |&cause: &Cause| reason = Some(more_telling(reason.unwrap_or(cause), cause));
                outcome.inspect_err(note).is_ok()
            };
            usable(true).any(&mut is_offered) || takes_theirs && usable(false).rev().any(is_offered)
        };
        if pass(false) || request.demand.is_negotiable() && pass(true) {
            return Ok(());
        }
        if request.is_outgoing && !takes_theirs && usable(false).next().is_some() {
            *offer = Offer {
                totals: request.quality.before_any_path()?,
                cdvt: request.cdvt.map(|cdvt| cdvt.sent(&broadband.cdvt)),
                ..Offer::default()
            };
            return Ok(());
        }
        Err(reason.unwrap_or(Cause::NO_CHANNEL))
    }

    /// The place of the path of a channel that the neighbour has assigned, if it can be had.
    ///
    /// Its message may overtake the RLC or RAM that frees the channel here, on another stream.
    #[inline(always)]
    pub(super) fn check_assigned(
        &mut self,
        trunk: TrunkId,
        Channel { vpci, vci }: Channel,
    ) -> Result<usize, Cause> {
        let broadband = &self.config.trunk(trunk).broadband;
        let place = broadband
            .place_of(vpci)
            .filter(|&place| broadband.paths[place].vcis.contains(&vci))
            .ok_or(Cause::REQUESTED_CHANNEL)?;
        if broadband.paths[place].assigns {
            return Err(Cause::ASSIGNMENT_FAILURE);
        }
        let holder = self.connections(trunk).paths[place].holder(&broadband.paths[place], vci);
        match holder.map(|holder| self.slot_at(trunk, holder)) {
            Some(slot) if matches!(self.state(slot), State::Incoming(_) | State::Outgoing(_)) => {
                return Err(Cause::REQUESTED_CHANNEL);
            }
            Some(slot) => {
                self.leave_path(slot);
                // To repeat a reset of the channel would end the call that has it now.
                let association = self.association(slot);
                if let Stage::Resetting(resource @ Resource::Channel(_)) = &mut association.stage {
                    *resource = Resource::RemoteSid(association.local);
                }
            }
            None => {}
        }
        Ok(place)
    }

    /// Puts into an edit of the IAM what a booked offer changes.
    #[inline(always)]
    pub(super) fn edit_iam(
        &mut self,
        slot: Slot,
        (iam, request): (&Message, &Request),
        offer: &Offer,
        out: &mut Writer,
    ) {
        if request.demand.write(&offer.grant, out) {
            self.count(Count::Negotiated);
        }
        request.quality.write(offer.totals, out);
        offer.cdvt.as_ref().inspect(|cdvt| cdvt.write(out));
        if request.demand.capability == Capability::Abr {
            self.adjust_abr(slot, iam, out);
        }
    }

    /// Table 2-20, and the round trip of resource management cells (2.2.1.1 d).
    #[cold]
    fn adjust_abr(&mut self, slot: Slot, iam: &Message, out: &mut Writer) {
        let Some(mut list) = iam.get(Name::AtcSetUp).and_then(List::parse) else { return };
        let switch_delay = self.config.settings.broadband.switch_delay;
        let mut booking = self.booking(slot);
        let path = booking.path().map(|(path, _)| path);
        let association = booking.association;
        for way in Way::BOTH {
            let (least, peak) = (
                association.traffic.get(way, Item::MINIMUM).unwrap_or(0),
                association.traffic.peak(way),
            );
            list.change(Item::INITIAL_RATE.going(way), |rate| rate.max(least).min(peak));
            list.change(Item::BUFFER_EXPOSURE.going(way), |cells| {
                cells.min(path.map_or(cells, |path| path.buffer))
            });
        }
        let of_path =
            path.filter(|path| path.assigns).map_or(0, |path| u32::from(path.delay) * 1000);
        let of_switch = if association.is_outgoing { switch_delay } else { 0 };
        list.change(Item::ROUND_TRIP, |time| time + 2 * (of_path + of_switch));
        list.write(Name::AtcSetUp, &[], out);
    }
}
