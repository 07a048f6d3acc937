//! The owner's part in B-ISUP's maintenance: reset (Q.2764 3.2) and blocking (3.3).
//!
//! One worker has the whole trunk, so it acknowledges the neighbour's requests itself. The control
//! thread supervises ours, and runs the consistency check and the test of the user part.

use trunkline_codec::bisup::{CheckResult, Kind, Message, Name, Resource, Sid, Vci, Writer};
use trunkline_codec::isup::{Cause, Cic};

use super::BisupLeg;
use super::connections::{Association, GENERATION, OF_PATH, Stage};
use crate::call::{Slot, State};
use crate::{Blocks, Count, Output, PathOrder, PathReport, Signal, Ticket, TrunkId};

/// Our requests about a path, in the order of its `pending`, and their acknowledgements.
const REQUESTS: [(Kind, Kind); 3] =
    [(Kind::Rsm, Kind::Ram), (Kind::Blo, Kind::Bla), (Kind::Ubl, Kind::Uba)];
const RESET: usize = 0;
const BLOCK: usize = 1;
const UNBLOCK: usize = 2;

impl PathOrder {
    /// An identifier that the owner never gives out, for the control thread's own associations.
    pub fn own_sid(serial: u32) -> Sid {
        Sid(serial.wrapping_mul(GENERATION) | OF_PATH | REQUESTS.len() as u32)
    }
}

/// The place of the path and of the request that an identifier would be that of.
fn request_of(sid: Sid) -> Option<(usize, usize)> {
    let place = (sid.0 % GENERATION).checked_sub(OF_PATH)? as usize;
    Some((place / 4, place % 4))
}

impl<O: Output> BisupLeg<'_, '_, O> {
    /// Does what the control thread asks for a trunk of this worker.
    pub(crate) fn maintain(&mut self, trunk: TrunkId, order: PathOrder) {
        let place_of = |vpci| self.config.trunk(trunk).broadband.place_of(vpci);
        match order {
            PathOrder::Ask(kind, Resource::Path(vpci), ticket) => {
                if let Some((place, request)) =
                    place_of(vpci).zip(REQUESTS.iter().position(|&(asks, _)| asks == kind))
                {
                    self.ask(trunk, place, request, ticket);
                }
            }
            PathOrder::Ask(_, resource, ticket) => self.order_reset(trunk, resource, ticket),
            PathOrder::Repeat(sid) => self.repeat_request(trunk, sid),
            PathOrder::Alarm(vpci, is_raised) => {
                place_of(vpci).inspect(|&place| {
                    self.connections(trunk).paths[place]
                        .blocks
                        .set(Blocks::LOCAL_HARDWARE, is_raised)
                });
            }
        }
    }

    /// `on` chooses the link selection.
    pub(super) fn send_request(
        &mut self,
        trunk: TrunkId,
        on: Cic,
        (kind, resource): (Kind, Resource),
        sid: Sid,
    ) {
        let mut request = Writer::new(self.profile(), kind);
        self.out.send(
            trunk,
            on,
            request.sids(Some(sid), None).put(Name::Resource, &resource.encode()).octets(),
        );
    }

    pub(super) fn announce_block(&mut self, trunk: TrunkId, place: usize) {
        if self.connections(trunk).paths[place].pending[UNBLOCK].is_none() {
            self.ask(trunk, place, BLOCK, None);
        }
    }

    /// A request that is pending keeps its identifier. Any undoes a blocking or unblocking before it.
    fn ask(&mut self, trunk: TrunkId, place: usize, request: usize, ticket: Option<Ticket>) {
        let connections = self.connections(trunk);
        connections.requests = connections.requests.wrapping_add(GENERATION);
        let (new, state) = (
            Sid(connections.requests | OF_PATH | (place * 4 + request) as u32),
            &mut connections.paths[place],
        );
        let sid = *state.pending[request].get_or_insert(new);
        let undone =
            [BLOCK, UNBLOCK].map(|other| state.pending[other].take_if(|_| other != request));
        state.blocks.set(
            Blocks::LOCAL_MAINTENANCE,
            request == BLOCK
                || request == UNBLOCK && state.blocks.contains(Blocks::LOCAL_MAINTENANCE),
        );
        undone
            .into_iter()
            .flatten()
            .for_each(|sid| self.out.report_path(trunk, PathReport::Moot(sid)));
        let (kind, resource) = (
            REQUESTS[request].0,
            Resource::Path(self.config.trunk(trunk).broadband.paths[place].vpci),
        );
        self.out.report_path(trunk, PathReport::Sent { sid, kind, resource, ticket });
        self.repeat_request(trunk, sid);
    }

    fn repeat_request(&mut self, trunk: TrunkId, sid: Sid) {
        if let Some((place, request)) = self.pending_request(trunk, sid) {
            let vpci = self.config.trunk(trunk).broadband.paths[place].vpci;
            self.send_request(
                trunk,
                Cic(vpci.0.into()),
                (REQUESTS[request].0, Resource::Path(vpci)),
                sid,
            );
            if request == RESET {
                self.clear_path(trunk, place);
                // The neighbour forgets our block, so one that is newer than the reset follows it.
                if self.connections(trunk).paths[place].blocks.contains(Blocks::LOCAL_MAINTENANCE) {
                    self.announce_block(trunk, place);
                }
            }
        } else if let Some(slot) = self.find(trunk, sid)
            && let Stage::Resetting(resource) = self.association(slot).stage
        {
            self.send_request(trunk, self.own(slot).cic, (Kind::Rsm, resource), sid);
        } else {
            self.out.report_path(trunk, PathReport::Moot(sid));
        }
    }

    fn pending_request(&mut self, trunk: TrunkId, sid: Sid) -> Option<(usize, usize)> {
        let paths = &self.connections(trunk).paths;
        request_of(sid).filter(|&(place, request)| {
            paths.get(place).and_then(|state| state.pending.get(request)) == Some(&Some(sid))
        })
    }

    fn order_reset(&mut self, trunk: TrunkId, resource: Resource, ticket: Option<Ticket>) {
        let ours = match resource {
            Resource::RemoteSid(sid) => Resource::LocalSid(sid),
            other => other,
        };
        match self.association_with(trunk, ours).map(|slot| (slot, *self.association(slot))) {
            None => self.reset_stray(trunk, resource, ticket),
            Some((slot, association)) => {
                let resource = if let Stage::Resetting(pending) = association.stage {
                    pending
                } else {
                    resource
                };
                self.reset_association(
                    slot,
                    resource,
                    Signal::Release(Cause::TEMPORARY_FAILURE),
                    ticket,
                );
            }
        }
    }

    /// The association that a resource, as we see it, belongs to.
    fn association_with(&mut self, trunk: TrunkId, resource: Resource) -> Option<Slot> {
        let (broadband, connections) =
            (&self.config.trunk(trunk).broadband, self.connections(trunk));
        let place = match resource {
            Resource::LocalSid(sid) => return self.find(trunk, sid),
            Resource::RemoteSid(sid) => {
                let mut alike =
                    (0..).zip(&connections.remotes).filter(|&(_, &remote)| remote == sid);
                Cic(alike
                    .find(|&(place, _)| {
                        connections.associations[place as usize].stage == Stage::Open
                    })?
                    .0)
            }
            Resource::Channel(channel) => {
                let place = broadband.place_of(channel.vpci)?;
                connections.paths[place].holder(&broadband.paths[place], channel.vci)?
            }
            Resource::Path(_) => return None,
        };
        Some(self.slot_at(trunk, place))
    }

    /// Ends an association, unless it waits for the acknowledgement of our own reset (3.2.2 c).
    fn clear_association(&mut self, slot: Slot) {
        match self.association(slot).stage {
            Stage::None | Stage::Resetting(_) => {}
            Stage::AwaitingIaa => self.abort(slot, State::Idle, Signal::Repeat),
            Stage::Open => self.abort(slot, State::Idle, Signal::Release(Cause::TEMPORARY_FAILURE)),
        }
    }

    /// Has `act` take each association that holds a channel of a path.
    fn each_holder(&mut self, trunk: TrunkId, place: usize, act: fn(&mut Self, Slot)) {
        let path = &self.config.trunk(trunk).broadband.paths[place];
        for vci in (path.vcis.start().0..=path.vcis.end().0).map(Vci) {
            if let Some(holder) = self.connections(trunk).paths[place].holder(path, vci) {
                act(self, self.slot_at(trunk, holder));
            }
        }
    }

    /// Takes a path out of use, so that no repeat attempt comes back to it, and ends its calls.
    fn clear_path(&mut self, trunk: TrunkId, place: usize) {
        let state = &mut self.connections(trunk).paths[place];
        state.is_resetting = true;
        state.blocks -= Blocks::REMOTE;
        self.each_holder(trunk, place, Self::clear_association);
    }

    /// The reset of a whole path does what those of its channels were to do, and strays lapse with it.
    fn drop_lesser_resets(&mut self, trunk: TrunkId, place: usize) {
        self.each_holder(trunk, place, Self::drop_reset);
        for place in 0..self.connections(trunk).associations.len() as u32 {
            let slot = self.slot_at(trunk, Cic(place));
            if self.connections(trunk).strays == 0 {
                break;
            } else if self.association(slot).is_stray {
                self.drop_reset(slot);
            }
        }
    }

    fn drop_reset(&mut self, slot: Slot) {
        let trunk = self.own(slot).trunk;
        if let Association { stage: Stage::Resetting(_), local, .. } = *self.association(slot) {
            self.leave(slot, State::Idle);
            self.out.report_path(trunk, PathReport::Moot(local));
        }
    }

    /// Another process has served the trunk, so nothing here holds.
    pub(crate) fn forget(&mut self, trunk: TrunkId) {
        self.connections(trunk).paths.iter_mut().for_each(|state| state.is_resetting = true);
        for place in 0..self.connections(trunk).associations.len() as u32 {
            self.clear_association(self.slot_at(trunk, Cic(place)));
        }
    }

    #[cold]
    pub(super) fn on_path_message(&mut self, trunk: TrunkId, kind: Kind, message: &Message) {
        let resource = message.get(Name::Resource).and_then(Resource::parse);
        match (kind, message.sids(), resource) {
            (Kind::Rsm | Kind::Blo | Kind::Ubl, (Some(remote), _), Some(resource)) => {
                self.on_request(trunk, (kind, resource), remote)
            }
            (Kind::Ram | Kind::Bla | Kind::Uba, (_, Some(local)), _) => {
                self.on_acknowledgement(trunk, kind, local)
            }
            (Kind::Upt, (Some(remote), _), _) => self.acknowledge(trunk, Cic(0), Kind::Upa, remote),
            // That any message has come is all that it has to say.
            (Kind::Upa, ..) => {}
            (Kind::Csr | Kind::Csra | Kind::Cce | Kind::Ccea, sids, _) => {
                let result = message
                    .get(Name::CheckResult)
                    .and_then(<[u8]>::first)
                    .map_or(CheckResult::NOT_PERFORMED, |octet| CheckResult(octet & 0x03));
                self.out.report_path(trunk, PathReport::Check { kind, sids, resource, result });
            }
            _ => self.count(Count::UnknownSid),
        }
    }

    fn acknowledge(&mut self, trunk: TrunkId, on: Cic, kind: Kind, remote: Sid) {
        let mut acknowledgement = Writer::new(self.profile(), kind);
        self.out.send(trunk, on, acknowledgement.sids(None, Some(remote)).octets());
    }

    /// One about a path that the trunk does not have is discarded (3.2.3 b, 3.3.5 d).
    fn on_request(&mut self, trunk: TrunkId, (kind, resource): (Kind, Resource), remote: Sid) {
        let broadband = &self.config.trunk(trunk).broadband;
        match (kind, resource) {
            (_, Resource::Path(vpci)) => {
                let Some(place) = broadband.place_of(vpci) else {
                    return self.count(Count::Unequipped);
                };
                self.apply_to_path(trunk, place, kind, (Cic(vpci.0.into()), remote));
            }
            (_, Resource::Channel(channel)) if broadband.place_of(channel.vpci).is_none() => {
                return self.count(Count::Unequipped);
            }
            (Kind::Rsm, _) => {
                let slot = self.association_with(trunk, resource);
                self.acknowledge(
                    trunk,
                    slot.map_or(Cic(0), |slot| self.own(slot).cic),
                    Kind::Ram,
                    remote,
                );
                let now = self.now;
                match slot {
                    Some(slot) => self.clear_association(slot),
                    None => self.connections(trunk).early_resets.note(now, remote),
                }
            }
            _ => return self.count(Count::Unequipped),
        }
        self.out.report_path(trunk, PathReport::Applied(kind, resource));
    }

    /// Calls that wait for IAA are repeated after RAM, so that they may take the path again (3.2.2 c).
    fn apply_to_path(
        &mut self,
        trunk: TrunkId,
        place: usize,
        kind: Kind,
        (on, remote): (Cic, Sid),
    ) {
        let state = &mut self.connections(trunk).paths[place];
        if kind != Kind::Rsm {
            state.blocks.set(Blocks::REMOTE_MAINTENANCE, kind == Kind::Blo);
            return self.acknowledge(
                trunk,
                on,
                if kind == Kind::Blo { Kind::Bla } else { Kind::Uba },
                remote,
            );
        }
        state.blocks -= Blocks::REMOTE;
        // 3.2.2 e.
        if state.blocks.contains(Blocks::LOCAL_MAINTENANCE) {
            self.announce_block(trunk, place);
        }
        self.each_holder(trunk, place, |leg, slot| match leg.association(slot) {
            waiting @ Association { stage: Stage::AwaitingIaa, .. } => waiting.stage = Stage::None,
            _ => leg.clear_association(slot),
        });
        self.acknowledge(trunk, on, Kind::Ram, remote);
        self.each_holder(trunk, place, |leg, slot| {
            if leg.association(slot).stage == Stage::None {
                leg.abort(slot, State::Idle, Signal::Repeat);
            }
        });
    }

    /// One that answers no request is discarded (3.2.3 a).
    fn on_acknowledgement(&mut self, trunk: TrunkId, kind: Kind, sid: Sid) {
        if let Some((place, request)) =
            self.pending_request(trunk, sid).filter(|&(_, request)| REQUESTS[request].1 == kind)
        {
            let state = &mut self.connections(trunk).paths[place];
            state.pending[request] = None;
            state.is_resetting &= request != RESET;
            if request == UNBLOCK {
                state.blocks -= Blocks::LOCAL_MAINTENANCE;
            } else if request == RESET {
                self.drop_lesser_resets(trunk, place);
            }
        } else if let Some(slot) = self.find(trunk, sid).filter(|_| kind == Kind::Ram)
            && matches!(self.association(slot).stage, Stage::Resetting(_))
        {
            self.leave(slot, State::Idle);
        } else {
            return self.count(Count::UnknownSid);
        }
        self.out.report_path(trunk, PathReport::Acknowledged(sid));
    }
}
