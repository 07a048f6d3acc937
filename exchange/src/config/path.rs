//! What provisioning fixes for B-ISUP: virtual paths, and how connections on them are judged.

use std::ops::RangeInclusive;

use trunkline_codec::bisup::{Profile, Vci, Vpci};

/// A virtual path connection to a neighbour. Rates are in cells a second.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    /// Its name at both ends.
    pub vpci: Vpci,
    /// The channels that calls may take.
    pub vcis: RangeInclusive<Vci>,
    /// Its bandwidth from this node, and toward it.
    pub bandwidth: [u32; 2],
    /// Whether this node is its assigning exchange (Q.2764 2.1.2.1).
    pub assigns: bool,
    /// The cells of one connection that its buffers can take at once.
    pub buffer: u32,
    /// Its propagation delay, in milliseconds.
    pub delay: u16,
    /// The cell delay variation that it adds, in microseconds.
    pub cdv: u32,
    /// What it adds to a CDVT, where the exchange before could not know the path (Q.2764 2.1.3).
    pub cdvt_delta: u32,
    /// A bit for each class of quality of service that it offers.
    pub classes: u8,
    /// It loses at most one cell in ten to the power of this.
    pub loss_exponent: u8,
}

impl Path {
    /// How many channels calls may take.
    pub fn channels(&self) -> usize {
        (self.vcis.start().0..=self.vcis.end().0).len()
    }
}

/// How paths and channels are assigned (Q.2764 2.1.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Assignment {
    /// The assigning exchange chooses the path and the channel, and alone counts bandwidth.
    #[default]
    Option1,
    /// The calling side chooses the path, and both count bandwidth.
    Option2,
}

/// The resource function that Q.2723.5 leaves open, for a trunk. Times are in microseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CdvtRule {
    /// What is assumed for a call that gives no CDVT. With none, such a call goes on without.
    pub default: Option<u32>,
    /// What this node adds to the cells that it sends on the trunk.
    pub added: u32,
    /// The most that those cells can have, because they are shaped.
    pub shaping: Option<u32>,
    /// The most that the cells from the trunk may have, because they are policed.
    pub limit: Option<u32>,
}

/// What a B-ISUP trunk has beyond any other.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Broadband {
    /// Its paths, in ascending order.
    pub paths: Vec<Path>,
    /// How they are assigned.
    pub assignment: Assignment,
    /// Whether its links carry only 272 octets, so that longer messages go in two (Q.2764 2.2.10).
    pub segments: bool,
    /// Its cell delay variation tolerance.
    pub cdvt: CdvtRule,
}

impl Broadband {
    /// The most associations of a trunk.
    pub const MAX_SIDS: u32 = 1 << 21;

    /// How many channels its paths have.
    pub fn channels(&self) -> usize {
        self.paths.iter().map(Path::channels).sum()
    }

    /// The place of a path.
    #[inline]
    pub fn place_of(&self, vpci: Vpci) -> Option<usize> {
        self.paths.binary_search_by_key(&vpci, |path| path.vpci).ok()
    }
}

/// What is set for B-ISUP as a whole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BroadbandSettings {
    /// The codes of messages and parameters.
    pub profile: Profile,
    /// How often a call may be cranked back (Q.2764 2.13). With zero the node takes no part.
    pub crankback: u8,
    /// How long a resource management cell takes through the switch, in microseconds.
    pub switch_delay: u32,
    /// Whether the national network uses µ-law, which a gateway then converts.
    pub mu_law: bool,
}
