//! What a set-up or a modification asks for, and how much of it some bandwidth allows
//! (Q.2764 2.2.1.1 d, 2.3.8, Table 2-20).

use trunkline_codec::bisup::traffic::{Capability, Item, Traffic, Way};
use trunkline_codec::bisup::{Message, Name, Names, Writer};
use trunkline_codec::isup::Cause;

/// Between the minimum and the requested rate, this many are tried by halving.
const STEPS: u32 = 1 << 24;

const FALLBACKS: Names = Names::of(&[Name::MinimumCellRate, Name::AlternativeCellRate]);

/// What a path has for one connection, forward and backward.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub(super) free: [u32; 2],
    pub(super) bandwidth: [u32; 2],
    pub(super) buffer: u32,
}

#[derive(Clone, Copy, Default)]
enum Fallback {
    #[default]
    None,
    Minimum(Traffic),
    Alternative(Traffic),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Demand {
    pub(super) capability: Capability,
    pub(super) traffic: Traffic,
    fallback: Fallback,
}

/// What a path gives.
#[derive(Clone, Copy, Default)]
pub(super) struct Grant {
    /// What negotiation gives in place of the traffic that was asked for.
    other: Option<Traffic>,
    /// The bandwidth that it takes, forward and backward.
    pub(super) rates: [u32; 2],
    /// Whether the next exchange may no longer fall back.
    ends_fallback: bool,
}

/// The admission rule: the bandwidth that one direction of a connection takes. `None` is more than
/// the path can ever give.
#[inline(always)]
fn need(capability: Capability, traffic: &Traffic, way: Way, room: &Room) -> Option<u32> {
    let (peak, value) = (traffic.peak(way), |item| traffic.get(way, item).unwrap_or(0));
    let need = match (capability, traffic.sustainable(way)) {
        _ if traffic.is_best_effort => return Some(0),
        (Capability::Abr, _) => value(Item::MINIMUM),
        (Capability::Sbr, Some((rate, burst))) => {
            let burst = u64::from(burst.unwrap_or(0));
            rate + (u64::from(peak.saturating_sub(rate)) * burst)
                .div_ceil(burst + u64::from(room.buffer)) as u32
        }
        (Capability::Abt, sustainable) => {
            sustainable.map_or(peak, |(rate, _)| rate) + value(Item::MANAGEMENT)
        }
        _ => peak,
    };
    (peak <= room.bandwidth[way as usize] && need <= room.free[way as usize]).then_some(need)
}

/// The same, forward and backward.
#[inline(always)]
pub(super) fn needs(capability: Capability, traffic: &Traffic, room: &Room) -> Option<[u32; 2]> {
    Some([
        need(capability, traffic, Way::Forward, room)?,
        need(capability, traffic, Way::Backward, room)?,
    ])
}

/// Whether the values are those of the transfer capability, and agree with each other.
pub(super) fn is_valid(capability: Capability, traffic: &Traffic) -> bool {
    is_valid_going(capability, traffic, Way::Forward)
        && is_valid_going(capability, traffic, Way::Backward)
}

#[inline(always)]
fn is_valid_going(capability: Capability, traffic: &Traffic, way: Way) -> bool {
    let Some(peak) = traffic.get(way, Item::PEAK) else { return false };
    let has = |item| traffic.get(way, item).is_some();
    let is_bounded = |item| traffic.get(way, item).is_none_or(|rate| rate <= peak);
    let sustainable = traffic.sustainable(way);
    let may_vary = sustainable.is_none_or(|(rate, burst)| rate <= peak && burst.is_some());
    is_bounded(Item::PEAK_CLP0)
        && match capability {
            Capability::Dbr => {
                sustainable.is_none() && !has(Item::MINIMUM) && !has(Item::MANAGEMENT)
            }
            Capability::Sbr => {
                let has_two_kinds = traffic.is_best_effort && sustainable.is_some();
                may_vary && !has_two_kinds && !has(Item::MINIMUM) && !has(Item::MANAGEMENT)
            }
            Capability::Abr => {
                !traffic.is_best_effort
                    && sustainable.is_none()
                    && is_bounded(Item::MINIMUM)
                    && !has(Item::MANAGEMENT)
            }
            Capability::Abt => !traffic.is_best_effort && may_vary && !has(Item::MINIMUM),
        }
}

impl Demand {
    /// Fills in a default one where it stands, since it is too large to move cheaply.
    #[inline(always)]
    pub(super) fn read_iam(&mut self, iam: &Message) -> Result<(), Cause> {
        self.traffic.take_rates_of(iam).ok_or(Cause::TRAFFIC_COMBINATION)?;
        let capability =
            iam.get(Name::Bearer).and_then(|bearer| Capability::read(bearer, &self.traffic));
        self.capability = capability.ok_or(Cause::UNKNOWN_PARAMETER)?;
        self.read_fallback(iam)
    }

    /// `traffic` is what the message asks for first.
    #[inline(always)]
    pub(super) fn new(
        capability: Capability,
        traffic: Traffic,
        message: &Message,
    ) -> Result<Self, Cause> {
        let mut demand = Self { capability, traffic, fallback: Fallback::None };
        demand.read_fallback(message).map(|()| demand)
    }

    /// Checks the traffic, and takes what the message would accept in its place.
    #[inline(always)]
    fn read_fallback(&mut self, message: &Message) -> Result<(), Cause> {
        if message.names().intersects(FALLBACKS) {
            self.fallback = self.fallback_of(message).ok_or(Cause::TRAFFIC_COMBINATION)?;
        }
        is_valid(self.capability, &self.traffic).then_some(()).ok_or(Cause::TRAFFIC_COMBINATION)
    }

    #[inline(never)]
    fn fallback_of(&self, message: &Message) -> Option<Fallback> {
        let is_minimum = message.names().contains(Name::MinimumCellRate);
        let name = if is_minimum { Name::MinimumCellRate } else { Name::AlternativeCellRate };
        let mut lesser = self.traffic.overlay(message, name)?;
        Way::BOTH.into_iter().for_each(|way| lesser.limit(way, lesser.peak(way)));
        if FALLBACKS.is_within(message.names()) || !is_valid(self.capability, &lesser) {
            None
        } else if is_minimum {
            lesser.is_within(&self.traffic).then_some(Fallback::Minimum(lesser))
        } else {
            Some(Fallback::Alternative(lesser))
        }
    }

    pub(super) fn is_negotiable(&self) -> bool {
        self.capability == Capability::Abr || !matches!(self.fallback, Fallback::None)
    }

    pub(super) fn has_alternative(&self) -> bool {
        matches!(self.fallback, Fallback::Alternative(_))
    }

    /// The traffic that a grant allows.
    #[inline(always)]
    pub(super) fn granted<'g>(&'g self, grant: &'g Grant) -> &'g Traffic {
        grant.other.as_ref().unwrap_or(&self.traffic)
    }

    /// Makes `grant` what is asked for if there is room, and otherwise, if it `may_lessen`, what
    /// negotiation gives. Where this end counts no bandwidth there is no room to judge by.
    #[inline(always)]
    pub(super) fn fit(
        &self,
        room: Option<&Room>,
        may_lessen: bool,
        grant: &mut Grant,
    ) -> Option<()> {
        (grant.other, grant.rates, grant.ends_fallback) = (None, [0; 2], false);
        match room {
            None => {}
            Some(room) if self.is_negotiable() => *grant = self.negotiate(room, may_lessen)?,
            Some(room) => grant.rates = needs(self.capability, &self.traffic, room)?,
        }
        Some(())
    }

    /// ABR's peak rate comes down to the path's, but not below its minimum.
    fn try_rates(&self, mut traffic: Traffic, room: &Room) -> Option<(Traffic, [u32; 2])> {
        for way in Way::BOTH.into_iter().filter(|_| self.capability == Capability::Abr) {
            traffic.limit(way, room.bandwidth[way as usize].min(traffic.peak(way)));
        }
        needs(self.capability, &traffic, room).map(|rates| (traffic, rates))
    }

    #[inline(never)]
    fn negotiate(&self, room: &Room, may_lessen: bool) -> Option<Grant> {
        let ((traffic, rates), ends_fallback) =
            match (self.try_rates(self.traffic, room), &self.fallback) {
                (Some(whole @ (_, rates)), &Fallback::Alternative(alternative)) => {
                    (whole, self.try_rates(alternative, &Room { free: rates, ..*room }).is_none())
                }
                (Some(whole), _) => (whole, false),
                (None, &Fallback::Alternative(alternative)) if may_lessen => {
                    (self.try_rates(alternative, room)?, true)
                }
                (None, Fallback::Minimum(minimum)) if may_lessen => self.between(minimum, room)?,
                (None, _) => return None,
            };
        Some(Grant {
            other: Some(traffic).filter(|&traffic| traffic != self.traffic),
            rates,
            ends_fallback,
        })
    }

    /// The most that fits from the minimum upward in each direction, and whether that is the minimum.
    #[cold]
    fn between(&self, minimum: &Traffic, room: &Room) -> Option<((Traffic, [u32; 2]), bool)> {
        let mut best = self.try_rates(*minimum, room)?;
        let least = best.0;
        for way in Way::BOTH {
            let mut step = 0;
            for stride in (0..=STEPS.ilog2()).rev().map(|bit| 1 << bit) {
                let mut traffic = best.0;
                traffic.interpolate(way, [minimum, &self.traffic], STEPS.min(step + stride), STEPS);
                if let Some(more) = self.try_rates(traffic, room) {
                    (best, step) = (more, step + stride);
                }
            }
        }
        Some((best, best.0 == least))
    }

    /// Puts into an edit of the message what the grant has changed. Returns whether it is less.
    #[inline(always)]
    pub(super) fn write(&self, grant: &Grant, out: &mut Writer) -> bool {
        if grant.ends_fallback {
            out.omit_all(FALLBACKS);
        }
        grant.other.as_ref().inspect(|other| self.write_other(other, grant, out)).is_some()
    }

    #[inline(never)]
    fn write_other(&self, other: &Traffic, grant: &Grant, out: &mut Writer) {
        if let Fallback::Minimum(mut minimum) = self.fallback
            && !grant.ends_fallback
            && !minimum.is_within(other)
        {
            Way::BOTH.into_iter().for_each(|way| minimum.limit(way, other.peak(way)));
            minimum.write_as(Name::MinimumCellRate, out);
        }
        other.write(out);
    }
}
