//! The circuits shared with one neighbouring exchange.

use std::ops::RangeInclusive;

use trunkline_codec::isup::Cic;
use trunkline_codec::mtp::{NetworkIndicator, PointCode, ServiceIndicator};

use super::TimerSet;

/// A trunk, by its place in the node file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TrunkId(pub u16);

impl TrunkId {
    /// The place.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// The call control protocol of a trunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// ISUP with the message set of Q.763 (1999).
    Isup,
}

impl Protocol {
    /// Its name in a node file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Isup => "isup",
        }
    }

    /// The user part that carries it.
    pub fn service(self) -> ServiceIndicator {
        ServiceIndicator::ISUP
    }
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

/// A trunk.
#[derive(Clone, Debug)]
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
    /// Its circuits, in ascending ranges that do not overlap.
    pub circuits: Vec<RangeInclusive<Cic>>,
    /// How an idle circuit is chosen.
    pub selection: Selection,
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
            timers: TimerSet::default(),
            terminates: false,
        }
    }

    /// Every circuit, in ascending order.
    pub fn cics(&self) -> impl Iterator<Item = Cic> {
        self.circuits.iter().flat_map(|range| range.start().0..=range.end().0).map(Cic)
    }

    /// Whether both trunks are between the same signalling points, for the same user part.
    pub fn has_relation_of(&self, other: &Self) -> bool {
        let relation = |t: &Self| (t.local, t.remote, t.network, t.protocol.service());
        relation(self) == relation(other)
    }

    /// Whether we win a dual seizure: the higher point code controls the even circuits
    /// (Q.767 D.2.10.1.4).
    #[inline]
    pub fn controls(&self, cic: Cic) -> bool {
        cic.0.is_multiple_of(2) == (self.local > self.remote)
    }
}
