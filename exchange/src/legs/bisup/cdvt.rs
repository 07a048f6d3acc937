//! Cell delay variation tolerance (Q.2723.5 6; Q.2764 2.1.3).
//!
//! Each leg sees to the cells that it sends: the outgoing one to the forward value, and the
//! incoming one to the backward. Sending adds a fixed time, and shaping bounds the sum.

use trunkline_codec::bisup::traffic::{Capability, Item, List, Traffic, Way};
use trunkline_codec::bisup::{Message, Name, Writer};
use trunkline_codec::isup::Cause;

use crate::{Assignment, Broadband, CdvtRule, Path};

const ITEMS: [Item; 2] = [Item::PEAK_CDVT, Item::SUSTAINABLE_CDVT];

/// In one direction, the tolerance of the peak and of the sustainable rate, in microseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tolerances([Option<u32>; 2]);

impl Tolerances {
    fn read(list: &List, way: Way) -> Self {
        Self(ITEMS.map(|item| list.get(item.going(way))))
    }

    fn map(self, change: impl Fn(u32) -> u32) -> Self {
        Self(self.0.map(|value| value.map(&change)))
    }

    fn any(self, test: impl Fn(u32) -> bool) -> bool {
        self.0.into_iter().flatten().any(test)
    }

    fn items(self, way: Way) -> impl Iterator<Item = (Item, u32)> {
        ITEMS
            .into_iter()
            .zip(self.0)
            .filter_map(move |(item, value)| Some((item.going(way), value?)))
    }
}

impl CdvtRule {
    fn sent(&self, value: u32) -> u32 {
        value.saturating_add(self.added).min(self.shaping.unwrap_or(u32::MAX))
    }

    fn is_policed(&self, values: Tolerances) -> bool {
        self.limit.is_some_and(|limit| values.any(|value| value > limit))
    }

    fn default_for(&self, values: Tolerances) -> Tolerances {
        Tolerances([values.0[0].or(self.default), values.0[1]])
    }
}

/// What an IAM says: the forward tolerance, and the most that the backward one may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cdvt {
    forward: Tolerances,
    pub(super) backward: Tolerances,
}

impl Cdvt {
    /// Only a capability with a sustainable rate has a tolerance of that.
    #[inline(always)]
    pub(super) fn of_iam(
        iam: &Message,
        capability: Capability,
        rule: &CdvtRule,
    ) -> Result<Option<Self>, Cause> {
        let content = iam.get(Name::Cdvt).or(rule.default.map(|_| &[][..]));
        content.map(|content| Self::read(content, capability, rule)).transpose()
    }

    #[inline(never)]
    fn read(content: &[u8], capability: Capability, rule: &CdvtRule) -> Result<Self, Cause> {
        let list = List::parse(content).ok_or(Cause::TRAFFIC_COMBINATION)?;
        let [forward, backward] =
            Way::BOTH.map(|way| rule.default_for(Tolerances::read(&list, way)));
        if forward.0[1].or(backward.0[1]).is_some()
            && !matches!(capability, Capability::Sbr | Capability::Abt)
        {
            return Err(Cause::TRAFFIC_COMBINATION);
        }
        Ok(Self { forward, backward })
    }

    /// As it goes on from this end of a path.
    pub(super) fn over(
        self,
        path: &Path,
        broadband: &Broadband,
        is_outgoing: bool,
    ) -> Result<Self, Cause> {
        if is_outgoing {
            return Ok(self.sent(&broadband.cdvt));
        }
        let adds_delta = path.assigns && broadband.assignment == Assignment::Option1;
        self.received(&broadband.cdvt, if adds_delta { path.cdvt_delta } else { 0 })
    }

    /// As it goes on from an incoming leg. `delta` is what the exchange before could not know of.
    fn received(self, rule: &CdvtRule, delta: u32) -> Result<Self, Cause> {
        let (forward, ours) =
            (self.forward.map(|value| value.saturating_add(delta)), rule.added + delta);
        let is_shaped = |most: u32| rule.shaping.is_some_and(|bound| bound + delta <= most);
        if rule.is_policed(forward) || self.backward.any(|most| most < ours && !is_shaped(most)) {
            return Err(Cause::CELL_RATE);
        }
        Ok(Self {
            forward,
            backward: self.backward.map(|most| if is_shaped(most) { most } else { most - ours }),
        })
    }

    /// As an outgoing leg sends it.
    pub(super) fn sent(self, rule: &CdvtRule) -> Self {
        let limit = rule.limit.unwrap_or(u32::MAX);
        Self {
            forward: self.forward.map(|value| rule.sent(value)),
            backward: self.backward.map(|most| most.min(limit)),
        }
    }

    /// Of the peak rate, forward and backward.
    pub(super) fn peak_tolerances(&self) -> [u32; 2] {
        [self.forward, self.backward].map(|values| values.0[0].unwrap_or(0))
    }

    pub(super) fn write(&self, out: &mut Writer) {
        self.forward
            .items(Way::Forward)
            .chain(self.backward.items(Way::Backward))
            .collect::<List>()
            .write(Name::Cdvt, &[], out);
    }
}

/// Whether a buffer takes the cells that may come early, at the peak rate.
pub(super) fn fits(tolerances: [u32; 2], traffic: &Traffic, buffer: u32) -> bool {
    Way::BOTH.into_iter().zip(tolerances).all(|(way, tolerance)| {
        u64::from(tolerance) * u64::from(traffic.peak(way)) <= u64::from(buffer) * 1_000_000
    })
}

/// Puts an answer's backward tolerance into its edit, as it goes on from a leg. `most` is what
/// that leg's IAM allowed. What the answer leaves out is the default, or that if it is less.
pub(super) fn answer(
    anm: &Message,
    (rule, is_outgoing): (&CdvtRule, bool),
    most: Tolerances,
    out: &mut Writer,
) -> Result<(), Cause> {
    let given = Tolerances::read(
        &anm.get(Name::Cdvt).and_then(List::parse).unwrap_or_default(),
        Way::Backward,
    );
    let settle = |place: usize| {
        let assumed = most.0[place].map(|most| most.min(rule.default.unwrap_or(most)));
        given.0[place].map(|value| if is_outgoing { value } else { rule.sent(value) }).or(assumed)
    };
    let values = Tolerances([0, 1].map(settle));
    let is_too_much =
        values.0.into_iter().zip(most.0).any(|(value, most)| most.is_some() && value > most);
    if is_too_much || is_outgoing && rule.is_policed(values) {
        return Err(Cause::CELL_RATE);
    }
    values.items(Way::Backward).collect::<List>().write(Name::Cdvt, &[], out);
    Ok(())
}
