//! Choosing a path for a call, and admitting it there (Q.2764 2.1.2).

use trunkline_codec::bisup::traffic::{Capability, Item, List, Way};
use trunkline_codec::bisup::{Channel, Message, Name, Resource, Writer};
use trunkline_codec::isup::{Category, Cause};

use super::BisupLeg;
use super::cdvt::{Cdvt, fits};
use super::connections::{Stage, turned};
use super::demand::{Demand, Grant, Room};
use super::quality::Quality;
use crate::call::{Slot, State};
use crate::{Assignment, Blocks, Count, Output, TrunkId};

/// All that an IAM asks of one trunk.
pub(super) struct Request<'a> {
    pub(super) trunk: TrunkId,
    is_outgoing: bool,
    is_test: bool,
    demand: Demand,
    quality: Quality<'a>,
    cdvt: Option<Cdvt>,
}

/// What a path would give it.
pub(super) struct Offer<'a> {
    /// With none, the neighbour is to choose.
    pub(super) path: Option<usize>,
    grant: Grant,
    quality: Quality<'a>,
    cdvt: Option<Cdvt>,
}

/// Of the reasons why several paths will not do, the one that is told.
fn more_telling(a: Cause, b: Cause) -> Cause {
    std::cmp::max_by_key(a, b, |&cause| {
        [Cause::QUALITY, Cause::NO_CHANNEL, Cause::CELL_RATE].iter().position(|&c| c == cause)
    })
}

impl<O: Output> BisupLeg<'_, '_, O> {
    #[inline]
    pub(super) fn read_request<'m>(
        &self,
        trunk: TrunkId,
        iam: &Message<'m>,
        is_outgoing: bool,
    ) -> Result<Request<'m>, Cause> {
        let demand = Demand::of_iam(iam)?;
        Ok(Request {
            trunk,
            is_outgoing,
            is_test: iam.get(Name::Category) == Some(&[Category::TEST.0]),
            quality: Quality::of_iam(iam)?,
            cdvt: Cdvt::of_iam(iam, demand.capability, &self.config.trunk(trunk).broadband.cdvt)?,
            demand,
        })
    }

    /// Whether a call may take a path. A test call may take a blocked one, but not a failed one.
    pub(super) fn is_usable(&self, request: &Request, place: usize) -> bool {
        let state = &self.legs.bisup.0[request.trunk.index()].paths[place];
        !state.is_resetting
            && !state.blocks.intersects(if request.is_test {
                Blocks::LOCAL_HARDWARE
            } else {
                Blocks::all()
            })
    }

    #[inline]
    pub(super) fn room(&self, trunk: TrunkId, place: usize, is_outgoing: bool) -> Room {
        let (path, state) = (
            &self.config.trunk(trunk).broadband.paths[place],
            &self.legs.bisup.0[trunk.index()].paths[place],
        );
        let free = [0, 1].map(|side| path.bandwidth[side].saturating_sub(state.booked[side]));
        Room {
            free: turned(free, is_outgoing),
            bandwidth: turned(path.bandwidth, is_outgoing),
            buffer: path.buffer,
        }
    }

    /// The room of an association's path, with its own bandwidth, if this end counts that.
    pub(super) fn room_of(&mut self, slot: Slot) -> Option<Room> {
        let (trunk, association) = (self.own(slot).trunk, *self.association(slot));
        let (place, broadband) =
            (usize::from(association.path?), &self.config.trunk(trunk).broadband);
        let (room, own) = (
            self.room(trunk, place, association.is_outgoing),
            turned(association.booked, association.is_outgoing),
        );
        broadband
            .counts(&broadband.paths[place])
            .then(|| Room { free: [0, 1].map(|way| room.free[way] + own[way]), ..room })
    }

    #[inline]
    pub(super) fn offer<'m>(
        &self,
        request: &Request<'m>,
        place: usize,
        may_lessen: bool,
    ) -> Result<Offer<'m>, Cause> {
        let (broadband, is_outgoing) =
            (&self.config.trunk(request.trunk).broadband, request.is_outgoing);
        let path = &broadband.paths[place];
        let quality = request.quality.over(path, broadband.assignment, is_outgoing)?;
        if path.assigns && !self.legs.bisup.0[request.trunk.index()].paths[place].has_channel() {
            return Err(Cause::NO_CHANNEL);
        }
        let delta = if path.assigns && broadband.assignment == Assignment::Option1 {
            path.cdvt_delta
        } else {
            0
        };
        let cdvt = request.cdvt.map(|cdvt| {
            if is_outgoing {
                Ok(cdvt.sent(&broadband.cdvt))
            } else {
                cdvt.received(&broadband.cdvt, delta)
            }
        });
        let cdvt = cdvt.transpose()?;
        let grant = if broadband.counts(path) {
            let grant =
                request.demand.fit(&self.room(request.trunk, place, is_outgoing), may_lessen);
            grant
                .filter(|grant| {
                    cdvt.is_none_or(|cdvt| {
                        fits(cdvt.peak_tolerances(), &grant.traffic, path.buffer)
                    })
                })
                .ok_or(Cause::CELL_RATE)?
        } else {
            request.demand.uncounted()
        };
        Ok(Offer { path: Some(place), grant, quality, cdvt })
    }

    /// The first of our own paths with room, upward; for a call of ours under option 2, then the
    /// neighbour's, downward. Only if none has is a lower rate negotiated.
    #[inline]
    pub(super) fn best_offer<'m>(&self, request: &Request<'m>) -> Result<Offer<'m>, Cause> {
        let broadband = &self.config.trunk(request.trunk).broadband;
        let usable = |assigns| {
            (0..broadband.paths.len()).filter(move |&place| {
                broadband.paths[place].assigns == assigns && self.is_usable(request, place)
            })
        };
        let takes_theirs = request.is_outgoing && broadband.assignment == Assignment::Option2;
        let mut reason = None;
        for may_lessen in
            [false, true].into_iter().take(1 + usize::from(request.demand.is_negotiable()))
        {
            for place in usable(true).chain(usable(false).rev().take_while(|_| takes_theirs)) {
                match self.offer(request, place, may_lessen) {
                    Ok(offer) => return Ok(offer),
                    Err(cause) => reason = Some(more_telling(reason.unwrap_or(cause), cause)),
                }
            }
        }
        if request.is_outgoing && !takes_theirs && usable(false).next().is_some() {
            request.quality.check()?;
            let cdvt = request.cdvt.map(|cdvt| cdvt.sent(&broadband.cdvt));
            return Ok(Offer {
                path: None,
                grant: request.demand.uncounted(),
                quality: request.quality.clone(),
                cdvt,
            });
        }
        Err(reason.unwrap_or(Cause::NO_CHANNEL))
    }

    /// The place of the path of a channel that the neighbour has assigned, if it can be had.
    ///
    /// Its message may overtake the RLC or RAM that frees the channel here, on another stream.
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

    /// Books an offer for a new association, and puts into an edit of the IAM what it changes.
    #[inline]
    pub(super) fn accept(
        &mut self,
        slot: Slot,
        (iam, request): (&Message, &Request),
        offer: &Offer,
        out: &mut Writer,
    ) {
        let association = self.association(slot);
        association.is_outgoing = request.is_outgoing;
        association.is_narrowband = iam.names().contains(Name::NarrowbandBearer);
        (association.capability, association.traffic) =
            (request.demand.capability, offer.grant.traffic);
        association.negotiates = request.demand.is_negotiable();
        association.has_alternative = request.demand.has_alternative();
        association.tolerances = offer.cdvt.map_or([0; 2], |cdvt| cdvt.peak_tolerances());
        association.path = offer.path.map(|place| place as u16);
        association.cdvt =
            if request.is_outgoing { offer.cdvt } else { request.cdvt }.map(|cdvt| cdvt.backward);
        (association.delay, association.cdv) = (offer.quality.delay, offer.quality.cdv());
        self.book(slot, offer.grant.rates);
        if request.demand.write(&offer.grant, out) {
            self.count(Count::Negotiated);
        }
        offer.quality.write(&request.quality, out);
        offer.cdvt.inspect(|cdvt| cdvt.write(out));
        if request.demand.capability == Capability::Abr {
            self.adjust_abr(slot, iam, out);
        }
    }

    /// Table 2-20, and the round trip of resource management cells (2.2.1.1 d).
    #[cold]
    fn adjust_abr(&mut self, slot: Slot, iam: &Message, out: &mut Writer) {
        let Some(mut list) = iam.get(Name::AtcSetUp).and_then(List::parse) else { return };
        let (association, path) =
            (*self.association(slot), self.path_of(slot).map(|(path, _)| path));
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
        let of_switch =
            if association.is_outgoing { self.config.settings.broadband.switch_delay } else { 0 };
        list.change(Item::ROUND_TRIP, |time| time + 2 * (of_path + of_switch));
        list.write(Name::AtcSetUp, &[], out);
    }
}
