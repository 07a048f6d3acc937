//! The circuits shared with one neighbouring exchange.

use std::ops::RangeInclusive;

use trunkline_codec::bisup::neutral::BROADBAND;
use trunkline_codec::isup::{Cic, DigitString, MAX_LEN, Medium};
use trunkline_codec::mtp::{NetworkIndicator, PointCode, ServiceIndicator};

use super::path::Broadband;
use super::profile::{Profile, Protocol, Services};
use super::timer::TimerSet;

/// A trunk, by its place in the node file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TrunkId(pub u16);

impl TrunkId {
    /// The place.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// Which end sets up the bearer of a BICC call that we send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BearerSetUp {
    /// We do.
    Forward,
    /// The neighbour does.
    Backward,
}

/// How an idle circuit is chosen, so that the two ends seldom choose the same (Q.767 D.2.10.1.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// Method 1, from the lowest code.
    Ascending,
    /// Method 1, from the highest code.
    Descending,
    /// Method 2: the longest idle of the circuits that we control, else the last released other.
    Controlled,
}

/// Which end may seize a trunk's circuits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Either.
    Both,
    /// Only the neighbour.
    Incoming,
    /// Only we.
    Outgoing,
}

/// A trunk. One that has been removed keeps its place, and has no circuits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trunk {
    /// The operator's name for it.
    pub name: String,
    /// Its protocol.
    pub protocol: Protocol,
    /// Our point code.
    pub local: PointCode,
    /// The neighbour's.
    pub remote: PointCode,
    /// The network of both.
    pub network: NetworkIndicator,
    /// Its circuits, in ascending ranges that do not overlap. On B-ISUP they run from zero, and
    /// are the places of its associations.
    pub circuits: Vec<RangeInclusive<Cic>>,
    /// How an idle circuit is chosen.
    pub selection: Selection,
    /// Which end may seize them.
    pub direction: Direction,
    /// Whether the neighbour may be given numbers whose presentation is restricted.
    pub trusted: bool,
    /// What the neighbour's network lacks.
    pub unsupported: Services,
    /// The neighbour's country code, if it is that country's incoming gateway.
    pub country_code: DigitString,
    /// Whether its circuits go by satellite.
    pub satellite: bool,
    /// Whether its circuits have echo control devices at this end.
    pub echo_control: bool,
    /// The propagation delay of its circuits, in milliseconds.
    pub delay: u16,
    /// One in this many outgoing calls has its continuity checked. Zero is none.
    pub continuity_check: u32,
    /// Whether to ask for a calling number that an IAM lacks.
    pub requests_calling: bool,
    /// Whether it leads to another signalling system, which may give no ACM in time.
    pub interworking: bool,
    /// Whether this node times the suspensions that come from it.
    pub controls_suspension: bool,
    /// On BICC, who sets up the bearers of our calls.
    pub bearer_set_up: BearerSetUp,
    /// On BICC, whether our calls offer codecs.
    pub negotiates_codecs: bool,
    /// On B-ISUP, its paths.
    pub broadband: Broadband,
    /// The most calls a second that it may bring. Zero is no limit.
    pub max_rate: u32,
    /// Its timers.
    pub timers: TimerSet,
    /// Whether its incoming calls go to the application instead of being routed.
    pub terminates: bool,
}

impl Trunk {
    /// An international ISUP trunk with the default settings.
    pub fn new(
        name: &str,
        local: PointCode,
        remote: PointCode,
        circuits: Vec<RangeInclusive<Cic>>,
    ) -> Self {
        Self {
            name: name.to_owned(),
            protocol: Protocol::Isup,
            local,
            remote,
            network: NetworkIndicator::INTERNATIONAL,
            circuits,
            selection: Selection::Controlled,
            direction: Direction::Both,
            trusted: true,
            unsupported: Services::empty(),
            country_code: DigitString::default(),
            satellite: false,
            echo_control: false,
            delay: 0,
            continuity_check: 0,
            requests_calling: false,
            interworking: false,
            controls_suspension: false,
            bearer_set_up: BearerSetUp::Backward,
            negotiates_codecs: false,
            broadband: Broadband::default(),
            max_rate: 0,
            timers: TimerSet::default(),
            terminates: false,
        }
    }

    /// Every circuit, in ascending order.
    pub fn cics(&self) -> impl Iterator<Item = Cic> {
        self.circuits.iter().flat_map(|range| range.start().0..=range.end().0).map(Cic)
    }

    /// Whether it is on the international side of the node. A call between that side and the
    /// other makes the node a gateway.
    #[inline]
    pub fn is_international(&self) -> bool {
        self.profile().is_international || self.network <= NetworkIndicator::INTERNATIONAL_SPARE
    }

    #[inline]
    pub(crate) fn profile(&self) -> &'static Profile {
        self.protocol.profile()
    }

    /// Whether its protocol is BICC.
    #[inline]
    pub fn is_bicc(&self) -> bool {
        self.protocol == Protocol::Bicc
    }

    /// Whether its protocol is B-ISUP.
    #[inline]
    pub fn is_bisup(&self) -> bool {
        self.protocol == Protocol::Bisup
    }

    pub(crate) fn carries_applications(&self) -> bool {
        !self.lacks(Services::APM)
    }

    /// How many of its codes a call takes: in BICC and B-ISUP, one for any medium.
    #[inline]
    pub(crate) fn codes_for(&self, medium: Medium) -> Option<u8> {
        match medium.circuits() {
            Some(count) if count > 1 && self.profile().has_time_slots => Some(count),
            None if !self.profile().has_paths => None,
            _ => Some(1),
        }
    }

    /// The longest message that the node makes up: one that a narrowband link can carry.
    pub(crate) fn max_sent(&self) -> usize {
        MAX_LEN + 2 - Cic::len_in(self.protocol.service())
    }

    #[inline]
    pub(crate) fn lacks(&self, service: Services) -> bool {
        (self.unsupported | self.profile().lacks).contains(service)
    }

    /// Whether it takes calls of a medium.
    #[inline]
    pub fn carries(&self, medium: Medium) -> bool {
        medium.circuits() == Some(1)
            || if medium == BROADBAND {
                self.profile().has_paths
            } else {
                !self.lacks(Services::MULTIRATE)
            }
    }

    /// Its two signalling points, their network, and its user part.
    pub fn relation(&self) -> (PointCode, PointCode, NetworkIndicator, ServiceIndicator) {
        (self.local, self.remote, self.network, self.protocol.service())
    }

    /// Whether both trunks have one [`Trunk::relation`].
    pub fn has_relation_of(&self, other: &Self) -> bool {
        self.relation() == other.relation()
    }

    /// Whether we win a dual seizure: the higher point code controls the even circuits
    /// (Q.767 D.2.10.1.4).
    #[inline]
    pub fn controls(&self, cic: Cic) -> bool {
        cic.0.is_multiple_of(2) == (self.local > self.remote)
    }
}
