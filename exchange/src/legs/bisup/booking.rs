//! The channel and the bandwidth that an association takes of a path (Q.2764 2.1.2).

use trunkline_codec::bisup::traffic::Traffic;
use trunkline_codec::bisup::{Channel, Sid, Vci};
use trunkline_codec::isup::{Cause, Cic};

use super::BisupLeg;
use super::connections::{Association, PathState};
use super::demand::{Room, needs};
use crate::call::Slot;
use crate::{Broadband, Output, Path};

/// An association with the paths of its trunk.
pub(super) struct Booking<'c, 'a> {
    pub(super) association: &'c mut Association,
    /// The neighbour's identifier of it.
    pub(super) remote: &'c mut Sid,
    place: Cic,
    broadband: &'a Broadband,
    states: &'c mut [PathState],
}

impl PathState {
    #[inline(always)]
    pub(super) fn room(&self, path: &Path, is_outgoing: bool) -> Room {
        let free = [0, 1].map(|side| path.bandwidth[side].saturating_sub(self.booked[side]));
        Room {
            free: turned(free, is_outgoing),
            bandwidth: turned(path.bandwidth, is_outgoing),
            buffer: path.buffer,
        }
    }
}

impl<'a> Booking<'_, 'a> {
    #[inline(always)]
    pub(super) fn path(&mut self) -> Option<(&'a Path, &mut PathState)> {
        let place = usize::from(self.association.path?);
        Some((&self.broadband.paths[place], &mut self.states[place]))
    }

    #[inline(always)]
    pub(super) fn is_path_resetting(&self) -> bool {
        self.association.path.is_some_and(|place| self.states[usize::from(place)].is_resetting)
    }

    /// The path, if this end counts its bandwidth.
    #[inline(always)]
    fn counted_path(&mut self) -> Option<(&'a Path, &mut PathState)> {
        let broadband = self.broadband;
        self.path().filter(|(path, _)| broadband.counts(path))
    }

    /// The bandwidth that it has, forward and backward.
    #[inline(always)]
    pub(super) fn rates(&self) -> [u32; 2] {
        turned(self.association.booked, self.association.is_outgoing)
    }

    /// The room of a counted path, with the association's own bandwidth.
    #[inline(always)]
    pub(super) fn room(&mut self) -> Option<Room> {
        let (own, is_outgoing) = (self.rates(), self.association.is_outgoing);
        let (path, state) = self.counted_path()?;
        let room = state.room(path, is_outgoing);
        Some(Room { free: [0, 1].map(|way| room.free[way] + own[way]), ..room })
    }

    /// Changes the bandwidth, given forward and backward. Admission has found room.
    #[inline(always)]
    pub(super) fn book(&mut self, rates: [u32; 2]) {
        let (before, rates) =
            (self.association.booked, turned(rates, self.association.is_outgoing));
        if let Some((_, state)) = self.counted_path() {
            state.booked = [0, 1].map(|side| state.booked[side] - before[side] + rates[side]);
            self.association.booked = rates;
        }
    }

    /// Takes the bandwidth of other traffic, if the path has that.
    #[inline(always)]
    pub(super) fn rebook(&mut self, traffic: &Traffic) -> Result<(), Cause> {
        if let Some(room) = self.room() {
            self.book(needs(self.association.capability, traffic, &room).ok_or(Cause::CELL_RATE)?);
        }
        self.association.traffic = *traffic;
        Ok(())
    }

    /// Takes the channel that the neighbour has assigned on the path, or assigns one.
    #[inline(always)]
    pub(super) fn take_channel(&mut self, assigned: Option<Vci>) -> Option<Channel> {
        let (place, (path, state)) = (self.place, self.path()?);
        let vci = assigned.or_else(|| state.free.pop_front())?;
        state.holders[usize::from(vci.0 - path.vcis.start().0)] = Some(place);
        state.taken += 1;
        self.association.vci = Some(vci);
        Some(Channel { vpci: path.vpci, vci })
    }

    #[inline(always)]
    pub(super) fn leave_path(&mut self) {
        let (booked, vci) =
            (std::mem::take(&mut self.association.booked), self.association.vci.take());
        let Some((path, state)) = self.path() else { return };
        state.booked = [0, 1].map(|side| state.booked[side] - booked[side]);
        if let Some(vci) = vci {
            state.holders[usize::from(vci.0 - path.vcis.start().0)] = None;
            if path.assigns {
                state.free.push_back(vci);
            }
            state.taken -= 1;
        }
        self.association.path = None;
    }
}

impl<'a, O: Output> BisupLeg<'_, 'a, O> {
    #[inline(always)]
    pub(super) fn booking(&mut self, slot: Slot) -> Booking<'_, 'a> {
        let own = self.own(slot);
        let broadband = &self.config.trunk(own.trunk).broadband;
        let connections = self.connections(own.trunk);
        let association = &mut connections.associations[own.cic.0 as usize];
        let remote = &mut connections.remotes[own.cic.0 as usize];
        Booking { association, remote, place: own.cic, broadband, states: &mut connections.paths }
    }

    pub(super) fn leave_path(&mut self, slot: Slot) {
        self.booking(slot).leave_path();
        self.set_channel(slot, 0);
    }
}

/// From forward and backward to sent and received, or the other way.
#[inline(always)]
fn turned([first, second]: [u32; 2], is_outgoing: bool) -> [u32; 2] {
    if is_outgoing { [first, second] } else { [second, first] }
}
