//! What is agreed with one neighbour: how numbers are written, and what it may send.

use std::time::Duration;

use trunkline_codec::isup::{Category, Cause, DigitString, NatureOfAddress};

use super::DigitRanges;

/// How a neighbour writes the numbers that it sends. A prefix with no digits is not used.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DiallingPlan {
    /// What it puts before every called number.
    pub technical_prefix: DigitString,
    /// What goes before a country code, such as 00.
    pub international_prefix: DigitString,
    /// What goes before a national number, such as 0.
    pub national_prefix: DigitString,
    /// The area of its subscriber numbers.
    pub area_code: DigitString,
    /// The numbers that belong to no area, such as 112.
    pub short_numbers: DigitRanges,
    /// What a number of unknown nature is, if it has no prefix.
    pub unknown_nature: Option<NatureOfAddress>,
}

/// How a neighbour wants numbers written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NumberFormat {
    /// National within its country, and otherwise international.
    #[default]
    National,
    /// Always with a country code.
    International,
    /// The same digits, with the nature "unknown".
    Unknown,
    /// As its dialling plan would have them dialled, with the nature "unknown".
    Dialled,
    /// As [`Self::National`], but a subscriber number within its area.
    Subscriber,
}

/// How the routing number of a ported number is signalled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RoutingNumberForm {
    /// In the network routing number parameter (Q.763 3.90).
    Parameter,
    /// Before the called number, which stays a national number.
    Prefix,
    /// Before the called number, whose nature says so (Q.763 3.9 b).
    Concatenated,
    /// As the called number, with the directory number in its own parameter (Q.763 3.86).
    Separate,
    /// Not at all. One that comes is not believed.
    Omitted,
}

/// What becomes of a call whose calling number fails a check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallingAction {
    /// It is released.
    #[default]
    Refuse,
    /// It goes on with no calling number.
    Anonymise,
    /// It goes on with the number's presentation restricted.
    Restrict,
    /// It goes on with the trunk's default number.
    Replace,
}

/// What is done with the calling numbers that a neighbour sends. All are in their normal form.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallingRules {
    /// First digits, and what takes their place. The longest that matches applies.
    pub rewrites: Vec<(DigitString, DigitString)>,
    /// The number of a call that has none.
    pub default: Option<DigitString>,
    /// With any, the only numbers that it may send.
    pub allowed: DigitRanges,
    /// What is done about any other.
    pub not_allowed: CallingAction,
    /// What is done about a number of the node's own country.
    pub home: Option<CallingAction>,
    /// The numbers of that country that may come all the same, such as those of roaming mobiles.
    pub home_exceptions: DigitRanges,
}

/// Causes, and the one that takes the place of each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CauseMap(pub Vec<(Cause, Cause)>);

impl CauseMap {
    pub(crate) fn apply(&self, cause: Cause) -> Cause {
        self.0.iter().find(|(from, _)| *from == cause).map_or(cause, |&(_, to)| to)
    }
}

/// The policy of one trunk.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrunkPolicy {
    /// How the numbers that come are read.
    pub dialling: DiallingPlan,
    /// How called numbers leave.
    pub called_format: Option<NumberFormat>,
    /// How all other numbers leave.
    pub calling_format: Option<NumberFormat>,
    /// What is put before each called number that leaves.
    pub outgoing_prefix: DigitString,
    /// Unless it is set, a national trunk has [`RoutingNumberForm::Parameter`].
    pub routing_number: Option<RoutingNumberForm>,
    /// The screening of calling numbers.
    pub calling: CallingRules,
    /// With any, the only categories that it may send. Another becomes the ordinary one.
    pub categories: Vec<Category>,
    /// The calls a second that may have priority. Unless it is set, it is the trunk's `max_rate`.
    pub max_priority_rate: Option<u32>,
    /// For the releases that come.
    pub causes_in: CauseMap,
    /// For those that leave.
    pub causes_out: CauseMap,
    /// What takes the place of T7.
    pub set_up_timeout: Option<Duration>,
    /// The most calls at once, in both directions together.
    pub max_calls: Option<u32>,
    /// How long an answered call may last.
    pub max_duration: Option<Duration>,
    /// Whether a call from it may leave on it. Unless it is set, one may if its route has no other.
    pub hairpin: Option<bool>,
    /// The most calls with the same two numbers that it may have in set-up at once.
    pub loop_limit: Option<u8>,
}

impl TrunkPolicy {
    /// The highest [`Self::loop_limit`].
    pub const MAX_LOOP_LIMIT: u8 = 8;

    pub(crate) fn has_dialling_plan(&self) -> bool {
        self.dialling != DiallingPlan::default()
    }

    pub(crate) fn screens(&self) -> bool {
        self.calling != CallingRules::default() || !self.categories.is_empty()
    }

    /// The category that a call from the trunk counts as.
    pub(crate) fn category(&self, sent: Category) -> Category {
        let is_allowed = self.categories.is_empty() || self.categories.contains(&sent);
        if is_allowed { sent } else { Category::ORDINARY }
    }
}
