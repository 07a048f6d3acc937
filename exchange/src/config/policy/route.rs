//! What a route asks of a call beside its number, its trunk and its medium.

use trunkline_codec::isup::{Category, Cause, DigitString, NatureOfAddress};

use super::DigitRanges;

const DAY: u16 = 24 * 60;

/// A local time, as the minutes since Monday began.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MinuteOfWeek(pub u16);

impl MinuteOfWeek {
    /// Monday is day 0.
    pub fn new(day: u8, minute_of_day: u16) -> Self {
        Self(u16::from(day) * DAY + minute_of_day)
    }
}

/// Some hours of some days.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Schedule {
    /// A bit for each day on which the hours begin. Monday's is the lowest.
    pub days: u8,
    /// The minute of the day at which they begin.
    pub from: u16,
    /// The one before which they end. If it is not later than `from`, it is on the next day.
    pub until: u16,
}

impl Schedule {
    fn contains(self, MinuteOfWeek(minute): MinuteOfWeek) -> bool {
        let length = (self.until + DAY - self.from - 1) % DAY + 1;
        let since_start = (minute + 7 * DAY - self.from) % (7 * DAY);
        self.days >> (since_start / DAY) & 1 != 0 && since_start % DAY < length
    }

    fn covers(self, other: Self) -> bool {
        (0..7 * DAY)
            .map(MinuteOfWeek)
            .all(|minute| self.contains(minute) || !other.contains(minute))
    }
}

/// The further conditions of a route, and its further effects. An empty list is no condition.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RoutePolicy {
    /// The operator's name for the route.
    pub name: Option<String>,
    /// The calling numbers that take it, in their normal form.
    pub calling: DigitRanges,
    /// The natures of address that the called number may have come with.
    pub natures: Vec<NatureOfAddress>,
    /// The calling party's categories that take it.
    pub categories: Vec<Category>,
    /// The transit networks that a call may have selected.
    pub transit_networks: Vec<DigitString>,
    /// When it is in force.
    pub schedule: Option<Schedule>,
    /// The cause with which a route with no trunks releases its calls.
    pub bar: Option<Cause>,
    /// The nature of the called number after the route's `strip` and `prepend`.
    pub nature: Option<NatureOfAddress>,
}

impl RoutePolicy {
    /// Whether some calls do not meet it.
    pub fn has_conditions(&self) -> bool {
        !Self::default().implies(self)
    }

    /// Whether every call that meets `other` meets this.
    pub fn covers(&self, other: &Self) -> bool {
        // A route that names a nature takes local numbers that others do not.
        let names_more =
            self.natures.is_empty() && other.natures.contains(&NatureOfAddress::SUBSCRIBER);
        !names_more && other.implies(self)
    }

    pub(crate) fn is_in_force(&self, time: MinuteOfWeek) -> bool {
        self.schedule.is_none_or(|schedule| schedule.contains(time))
    }

    fn implies(&self, other: &Self) -> bool {
        fn is_within<T: PartialEq>(ours: &[T], theirs: &[T]) -> bool {
            theirs.is_empty() || !ours.is_empty() && ours.iter().all(|item| theirs.contains(item))
        }
        (other.calling.is_empty()
            || !self.calling.is_empty() && other.calling.covers(&self.calling))
            && is_within(&self.natures, &other.natures)
            && is_within(&self.categories, &other.categories)
            && is_within(&self.transit_networks, &other.transit_networks)
            && other
                .schedule
                .is_none_or(|theirs| self.schedule.is_some_and(|ours| theirs.covers(ours)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hours_that_pass_midnight_belong_to_the_day_on_which_they_begin() {
        let sunday_night = Schedule { days: 1 << 6, from: 22 * 60, until: 6 * 60 };
        let at = |day, hour: u16| sunday_night.contains(MinuteOfWeek::new(day, hour * 60));
        assert_eq!(
            [at(6, 5), at(6, 21), at(6, 22), at(0, 5), at(0, 6)],
            [false, false, true, true, false]
        );
        let monday = Schedule { days: 1, from: 0, until: DAY };
        assert_eq!((0..7 * DAY).filter(|&m| monday.contains(MinuteOfWeek(m))).count(), DAY.into());
    }
}
