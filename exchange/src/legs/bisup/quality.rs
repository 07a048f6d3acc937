//! Propagation delay (Q.2764 2.6) and quality of service (2.14), as a call takes one more path.

use trunkline_codec::bisup::traffic::{Item, List, Way};
use trunkline_codec::bisup::{Message, Name, Writer};
use trunkline_codec::isup::Cause;

use crate::{Assignment, Path};

const LAST_CLASS: u8 = 5;
/// The loss ratio that stands for any.
const ANY_LOSS: u32 = 0xff;

/// What an IAM asks for, and what the connection has come to before this node.
#[derive(Clone, Copy)]
pub(super) struct Quality<'a> {
    delay: u16,
    most_delay: Option<u16>,
    classes: &'a [u8],
    /// The extended quality of service: the octet that says who made it, and a valid list.
    extended: Option<(&'a u8, &'a [u8])>,
}

/// The propagation delay and the cell delay variation, forward and backward, up to some point.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub(super) delay: u16,
    pub(super) cdv: Option<[u32; 2]>,
}

fn cumulative_cdv(list: &List) -> [u32; 2] {
    Way::BOTH.map(|way| list.get(Item::CUMULATIVE_CDV.going(way)).unwrap_or(0))
}

impl<'a> Quality<'a> {
    #[inline(always)]
    pub(super) fn of_iam(iam: &Message<'a>) -> Result<Self, Cause> {
        let extended = iam.get(Name::ExtendedQuality).map(|content| {
            let valid = content.split_first().filter(|(_, list)| List::parse(list).is_some());
            valid.ok_or(Cause::TRAFFIC_COMBINATION)
        });
        let classes = iam.get(Name::QualityClass).unwrap_or_default();
        if classes.iter().any(|&class| class > LAST_CLASS) {
            return Err(Cause::TRAFFIC_COMBINATION);
        }
        Ok(Self {
            delay: iam.short(Name::PropagationDelay).unwrap_or(0),
            most_delay: iam.short(Name::MaximumDelay),
            classes,
            extended: extended.transpose()?,
        })
    }

    fn list(&self) -> Option<List> {
        List::parse(self.extended?.1)
    }

    /// The totals with what this end of a path accounts for, if the call can bear them.
    #[inline(always)]
    pub(super) fn over(
        &self,
        path: &Path,
        assignment: Assignment,
        is_outgoing: bool,
    ) -> Result<Totals, Cause> {
        let delay = self.delay.saturating_add(if path.assigns { path.delay } else { 0 });
        let is_met = self.most_delay.is_none_or(|most| delay <= most)
            && self.classes.iter().all(|class| path.classes >> class & 1 != 0);
        let cdv =
            self.extended.map(|_| self.cdv_over(path, assignment, is_outgoing)).transpose()?;
        if is_met { Ok(Totals { delay, cdv }) } else { Err(Cause::QUALITY) }
    }

    #[inline(never)]
    fn cdv_over(
        &self,
        path: &Path,
        assignment: Assignment,
        is_outgoing: bool,
    ) -> Result<[u32; 2], Cause> {
        let mut list = self.list().unwrap_or_default();
        for way in Way::BOTH {
            let is_ours = if assignment == Assignment::Option1 {
                path.assigns
            } else {
                is_outgoing == (way == Way::Forward)
            };
            let value = |item: Item| list.get(item.going(way));
            let cdv = value(Item::CUMULATIVE_CDV).unwrap_or(0) + if is_ours { path.cdv } else { 0 };
            let is_met = value(Item::ACCEPTABLE_CDV).is_none_or(|most| cdv <= most)
                && value(Item::LOSS_RATIO)
                    .is_none_or(|wanted| wanted == ANY_LOSS || wanted <= path.loss_exponent.into());
            if !is_met {
                return Err(Cause::QUALITY);
            }
            list.change(Item::CUMULATIVE_CDV.going(way), |_| cdv);
        }
        Ok(cumulative_cdv(&list))
    }

    /// The totals as they came, where the neighbour is to choose the path. Only what is past hope is
    /// refused.
    pub(super) fn before_any_path(&self) -> Result<Totals, Cause> {
        if self.most_delay.is_some_and(|most| self.delay > most) {
            return Err(Cause::QUALITY);
        }
        Ok(Totals { delay: self.delay, cdv: self.list().as_ref().map(cumulative_cdv) })
    }

    /// Puts into an edit of the IAM the totals that have changed.
    #[inline(always)]
    pub(super) fn write(&self, totals: Totals, out: &mut Writer) {
        if totals.delay != self.delay {
            out.put(Name::PropagationDelay, &totals.delay.to_be_bytes());
        }
        if let Some(cdv) = totals.cdv {
            self.write_cdv(cdv, out);
        }
    }

    #[inline(never)]
    fn write_cdv(&self, cdv: [u32; 2], out: &mut Writer) {
        if let Some(((&origin, _), mut list)) = self.extended.zip(self.list())
            && cumulative_cdv(&list) != cdv
        {
            for (way, cdv) in Way::BOTH.into_iter().zip(cdv) {
                list.change(Item::CUMULATIVE_CDV.going(way), |_| cdv);
            }
            list.write(Name::ExtendedQuality, &[origin], out);
        }
    }
}
