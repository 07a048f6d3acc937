//! Propagation delay (Q.2764 2.6) and quality of service (2.14), as a call takes one more path.

use trunkline_codec::bisup::traffic::{Item, List, Way};
use trunkline_codec::bisup::{Message, Name, Writer};
use trunkline_codec::isup::Cause;

use crate::{Assignment, Path};

const LAST_CLASS: u8 = 5;
/// The loss ratio that stands for any.
const ANY_LOSS: u32 = 0xff;

#[derive(Clone)]
pub(super) struct Quality<'a> {
    pub(super) delay: u16,
    most_delay: Option<u16>,
    classes: &'a [u8],
    /// The octet that says who made it, and its values.
    extended: Option<(u8, List)>,
}

impl<'a> Quality<'a> {
    #[inline]
    pub(super) fn of_iam(iam: &Message<'a>) -> Result<Self, Cause> {
        let extended = iam.get(Name::ExtendedQuality).map(|content| {
            let (&origin, list) = content.split_first()?;
            Some((origin, List::parse(list)?))
        });
        let classes = iam.get(Name::QualityClass).unwrap_or_default();
        if matches!(extended, Some(None)) || classes.iter().any(|&class| class > LAST_CLASS) {
            return Err(Cause::TRAFFIC_COMBINATION);
        }
        let delay = iam.short(Name::PropagationDelay).unwrap_or(0);
        Ok(Self {
            delay,
            most_delay: iam.short(Name::MaximumDelay),
            classes,
            extended: extended.flatten(),
        })
    }

    /// The cell delay variation so far, forward and backward.
    pub(super) fn cdv(&self) -> Option<[u32; 2]> {
        let (_, list) = self.extended.as_ref()?;
        Some(Way::BOTH.map(|way| list.get(Item::CUMULATIVE_CDV.going(way)).unwrap_or(0)))
    }

    /// With what this end of a path accounts for, if the call can bear that.
    #[inline]
    pub(super) fn over(
        &self,
        path: &Path,
        assignment: Assignment,
        is_outgoing: bool,
    ) -> Result<Self, Cause> {
        let mut next = self.clone();
        next.delay = self.delay.saturating_add(if path.assigns { path.delay } else { 0 });
        let mut is_met = self.most_delay.is_none_or(|most| next.delay <= most)
            && self.classes.iter().all(|class| path.classes >> class & 1 != 0);
        for (way, (_, list)) in
            Way::BOTH.into_iter().filter_map(|way| Some((way, self.extended.as_ref()?)))
        {
            let is_ours = if assignment == Assignment::Option1 {
                path.assigns
            } else {
                is_outgoing == (way == Way::Forward)
            };
            let value = |item: Item| list.get(item.going(way));
            let cdv = value(Item::CUMULATIVE_CDV).unwrap_or(0) + if is_ours { path.cdv } else { 0 };
            is_met &= value(Item::ACCEPTABLE_CDV).is_none_or(|most| cdv <= most)
                && value(Item::LOSS_RATIO)
                    .is_none_or(|wanted| wanted == ANY_LOSS || wanted <= path.loss_exponent.into());
            next.extended
                .iter_mut()
                .for_each(|(_, list)| list.change(Item::CUMULATIVE_CDV.going(way), |_| cdv));
        }
        if is_met { Ok(next) } else { Err(Cause::QUALITY) }
    }

    /// Where the neighbour is to choose the path, only what is past hope is refused.
    pub(super) fn check(&self) -> Result<(), Cause> {
        if self.most_delay.is_some_and(|most| self.delay > most) {
            Err(Cause::QUALITY)
        } else {
            Ok(())
        }
    }

    /// Puts into an edit of the IAM what has changed since `before`.
    #[inline]
    pub(super) fn write(&self, before: &Self, out: &mut Writer) {
        if self.delay != before.delay {
            out.put(Name::PropagationDelay, &self.delay.to_be_bytes());
        }
        if let Some((origin, list)) =
            self.extended.as_ref().filter(|_| self.extended != before.extended)
        {
            list.write(Name::ExtendedQuality, &[*origin], out);
        }
    }
}
