//! A trunk's associations, and what they have taken of its paths.

use std::collections::VecDeque;

use arrayvec::ArrayVec;
use trunkline_codec::Time;
use trunkline_codec::bisup::traffic::{Capability, Traffic};
use trunkline_codec::bisup::{Channel, Profile, Resource, Sid, Vci, Vpci};
use trunkline_codec::isup::Cic;

use super::BisupLeg;
use super::cdvt::Tolerances;
use crate::call::{Circuits, KeptId, Slot};
use crate::routing::Crankback;
use crate::{Assignment, Blocks, Broadband, ExchangeConfig, Output, Path, Trunk, TrunkId};

/// An identifier is its association's place, and above that a generation. With this bit instead,
/// it is that of a request about a path.
pub(super) const OF_PATH: u32 = Broadband::MAX_SIDS;
pub(super) const GENERATION: u32 = OF_PATH << 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Stage {
    /// The neighbour knows nothing of it.
    #[default]
    None,
    /// Our IAM has gone, so the neighbour's identifier is not known yet.
    AwaitingIaa,
    Open,
    /// It has ended, and keeps what it had until this reset is acknowledged.
    Resetting(Resource),
}

/// What becomes of the next SGM.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Segment {
    #[default]
    None,
    /// It is joined to the kept message.
    Awaited,
    /// Its first segment was passed on as it came, so it is too.
    Passing,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Association {
    pub(super) local: Sid,
    pub(super) stage: Stage,
    pub(super) is_outgoing: bool,
    pub(super) is_narrowband: bool,
    /// While it is incoming and nothing has gone back but IAA: how often it has been cranked back.
    pub(super) unrouted: Option<Crankback>,
    pub(super) segment: Segment,
    /// Its reset is about something of the neighbour's, and it never had a call.
    pub(super) is_stray: bool,
    /// Whether the answer, or the acknowledgement of a modification, must say the final rates.
    pub(super) negotiates: bool,
    /// Whether those may be other than a part of what was asked for.
    pub(super) has_alternative: bool,
    /// The CDVT of the peak rate, forward and backward, that it was admitted with.
    pub(super) tolerances: [u32; 2],
    pub(super) path: Option<u16>,
    pub(super) vci: Option<Vci>,
    /// Its bandwidth from this node, and toward it.
    pub(super) booked: [u32; 2],
    pub(super) capability: Capability,
    pub(super) traffic: Traffic,
    /// What a modification under way has asked for.
    pub(super) wanted: Option<Traffic>,
    /// The most that the answer's backward CDVT may be.
    pub(super) cdvt: Option<Tolerances>,
    /// The propagation delay and the cell delay variation up to here.
    pub(super) delay: u16,
    pub(super) cdv: Option<[u32; 2]>,
    /// What waits for IAA.
    pub(super) held: Option<KeptId>,
}

impl Association {
    /// Begins anew in the same place, with a new identifier.
    #[inline(always)]
    pub(super) fn begin(&mut self, stage: Stage) -> &mut Self {
        *self =
            Self { local: Sid(self.local.0.wrapping_add(GENERATION)), stage, ..Self::default() };
        self
    }
}

#[derive(Debug)]
pub(super) struct PathState {
    pub(super) booked: [u32; 2],
    /// For each channel, the place of the association that has it.
    pub(super) holders: Vec<Option<Cic>>,
    /// The channels that we can assign, the longest free first.
    pub(super) free: VecDeque<Vci>,
    pub(super) taken: u32,
    pub(super) blocks: Blocks,
    /// Nothing is known of it until a reset is acknowledged.
    pub(super) is_resetting: bool,
    /// Our reset, and our blocking or unblocking, that wait for their acknowledgements.
    pub(super) pending: [Option<Sid>; 3],
}

impl PathState {
    pub(super) fn has_channel(&self) -> bool {
        !self.free.is_empty()
    }

    pub(super) fn holder(&self, path: &Path, vci: Vci) -> Option<Cic> {
        *self.holders.get(usize::from(vci.0.wrapping_sub(path.vcis.start().0)))?
    }
}

/// The neighbour's identifiers in the resets of this step that found nothing to end. It holds each
/// until it has our RAM, so an IAM that has one is older than the reset, and came by another link.
#[derive(Debug, Default)]
pub(super) struct EarlyResets(Time, ArrayVec<Sid, 16>);

impl EarlyResets {
    pub(super) fn note(&mut self, now: Time, sid: Sid) {
        if std::mem::replace(&mut self.0, now) != now {
            self.1.clear();
        }
        let _ = self.1.try_push(sid);
    }

    #[inline]
    pub(super) fn has(&self, now: Time, sid: Sid) -> bool {
        self.0 == now && self.1.contains(&sid)
    }
}

/// What one worker holds of a B-ISUP trunk: all of it, or nothing.
#[derive(Debug, Default)]
pub(crate) struct Connections {
    pub(super) associations: Vec<Association>,
    /// The neighbour's identifier of each. They stand apart so that a search of them is quick.
    pub(super) remotes: Vec<Sid>,
    pub(super) paths: Vec<PathState>,
    pub(super) strays: u32,
    /// The generation of the last request about a path.
    pub(super) requests: u32,
    pub(super) early_resets: EarlyResets,
}

/// A path as an operator sees it. Each pair is from this node, and toward it.
#[derive(Clone, Copy, Debug)]
pub struct PathStatus {
    /// Its trunk.
    pub trunk: TrunkId,
    /// Its name.
    pub vpci: Vpci,
    /// The bandwidth that connections have, in cells a second, as far as this end counts it.
    pub booked: [u32; 2],
    /// How many of its channels are taken.
    pub channels: u32,
    /// Its blocks. A local one for hardware is a transmission alarm.
    pub blocks: Blocks,
    /// Whether it waits for a reset.
    pub is_resetting: bool,
}

impl Connections {
    pub(crate) fn new(trunk: &Trunk) -> Self {
        let state = |path: &Path| {
            let vcis = (path.vcis.start().0..=path.vcis.end().0).map(Vci);
            PathState {
                booked: [0; 2],
                holders: vec![None; vcis.len()],
                free: if path.assigns { vcis.collect() } else { VecDeque::new() },
                taken: 0,
                blocks: Blocks::empty(),
                is_resetting: true,
                pending: [None; _],
            }
        };
        let associations: Vec<_> = trunk
            .cics()
            .map(|place| Association { local: Sid(place.0), ..Association::default() })
            .collect();
        let (remotes, paths) = (
            vec![Sid::default(); associations.len()],
            trunk.broadband.paths.iter().map(state).collect(),
        );
        Self { associations, remotes, paths, ..Self::default() }
    }

    fn sid_at(&self, place: Cic) -> Option<Sid> {
        self.associations
            .get(place.0 as usize)
            .filter(|found| found.stage != Stage::None)
            .map(|found| found.local)
    }
}

/// The connections of each trunk.
#[derive(Debug)]
pub(crate) struct BisupTrunks(pub(super) Vec<Connections>);

impl BisupTrunks {
    pub(crate) fn with_capacity(trunks: usize) -> Self {
        Self(Vec::with_capacity(trunks))
    }

    pub(crate) fn grow(&mut self, trunks: usize) {
        self.0.resize_with(trunks, Connections::default);
    }

    /// Gives a trunk new connections, and leaves its old ones in their place to be dropped.
    pub(crate) fn swap(&mut self, trunk: TrunkId, connections: &mut Connections) {
        std::mem::swap(&mut self.0[trunk.index()], connections);
    }

    /// Our identifier of the association on a circuit, if it has one.
    pub(crate) fn sid_of(&self, circuits: Circuits) -> Option<Sid> {
        self.0[circuits.trunk.index()].sid_at(circuits.cic)
    }

    pub(crate) fn paths(&self, config: &ExchangeConfig) -> impl Iterator<Item = PathStatus> {
        config.trunks().zip(&self.0).flat_map(|((trunk, settings), connections)| {
            let paths = settings.broadband.paths.iter().zip(&connections.paths);
            paths.map(move |(path, state)| PathStatus {
                trunk,
                vpci: path.vpci,
                booked: state.booked,
                channels: state.taken,
                blocks: state.blocks,
                is_resetting: state.is_resetting,
            })
        })
    }
}

impl Circuits {
    /// The channel of a B-ISUP leg, once it is known.
    pub fn channel(&self, config: &ExchangeConfig) -> Option<Channel> {
        (config.trunk(self.trunk).is_bisup() && self.time_slots != 0)
            .then(|| Channel::from_bits(self.time_slots))
    }
}

impl Broadband {
    /// Whether this end counts a path's bandwidth.
    pub fn counts(&self, path: &Path) -> bool {
        path.assigns || self.assignment == Assignment::Option2
    }
}

impl<'a, O: Output> BisupLeg<'_, 'a, O> {
    #[inline]
    pub(super) fn profile(&self) -> &'a Profile {
        &self.config.settings.broadband.profile
    }

    #[inline]
    pub(super) fn connections(&mut self, trunk: TrunkId) -> &mut Connections {
        &mut self.legs.bisup.0[trunk.index()]
    }

    #[inline(always)]
    pub(super) fn association(&mut self, slot: Slot) -> &mut Association {
        let own = self.own(slot);
        &mut self.connections(own.trunk).associations[own.cic.0 as usize]
    }

    #[inline]
    pub(super) fn remote(&mut self, slot: Slot) -> &mut Sid {
        let own = self.own(slot);
        &mut self.connections(own.trunk).remotes[own.cic.0 as usize]
    }

    #[inline]
    pub(super) fn slot_at(&self, trunk: TrunkId, place: Cic) -> Slot {
        Slot(self.config.first_slot(trunk).0 + place.0)
    }

    /// The association that we know by an identifier. A stale one finds none.
    pub(super) fn find(&mut self, trunk: TrunkId, sid: Sid) -> Option<Slot> {
        self.find_with_stage(trunk, sid).map(|(slot, ..)| slot)
    }

    /// The same, with what decides how it takes a message.
    #[inline(always)]
    pub(super) fn find_with_stage(
        &mut self,
        trunk: TrunkId,
        sid: Sid,
    ) -> Option<(Slot, Stage, Segment)> {
        let place = Cic(sid.0 % GENERATION);
        let &Association { local, stage, segment, .. } =
            self.connections(trunk).associations.get(place.0 as usize)?;
        (local == sid && stage != Stage::None).then(|| (self.slot_at(trunk, place), stage, segment))
    }

    /// Gives back all that an association has.
    pub(super) fn end_association(&mut self, slot: Slot) {
        self.set_channel(slot, 0);
        let (trunk, mut booking) = (self.own(slot).trunk, self.booking(slot));
        booking.leave_path();
        let association = booking.association;
        association.stage = Stage::None;
        let (held, was_stray) =
            (association.held.take(), std::mem::take(&mut association.is_stray));
        held.inspect(|&held| self.free_queue(held));
        if was_stray {
            self.connections(trunk).strays -= 1;
        }
    }
}
