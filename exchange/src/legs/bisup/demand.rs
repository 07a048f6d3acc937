//! What a set-up or a modification asks for, and how much of it some bandwidth allows
//! (Q.2764 2.2.1.1 d, 2.3.8, Table 2-20).

use trunkline_codec::bisup::traffic::{Capability, Item, Traffic, Way};
use trunkline_codec::bisup::{Message, Name, Writer};
use trunkline_codec::isup::Cause;

/// Between the minimum and the requested rate, this many are tried by halving.
const STEPS: u32 = 1 << 24;

/// What a path has for one connection, forward and backward.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub(super) free: [u32; 2],
    pub(super) bandwidth: [u32; 2],
    pub(super) buffer: u32,
}

#[derive(Clone, Copy)]
enum Fallback {
    None,
    Minimum(Traffic),
    Alternative(Traffic),
}

#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) capability: Capability,
    pub(super) traffic: Traffic,
    fallback: Fallback,
}

/// What a path gives.
#[derive(Clone, Copy)]
pub(super) struct Grant {
    pub(super) traffic: Traffic,
    /// The bandwidth that it takes, forward and backward.
    pub(super) rates: [u32; 2],
    /// Whether the next exchange may still fall back.
    keeps_fallback: bool,
}

/// The admission rule: the bandwidth that one direction of a connection takes. `None` is more than
/// the path can ever give.
#[inline]
pub(super) fn need(
    capability: Capability,
    traffic: &Traffic,
    way: Way,
    room: &Room,
) -> Option<u32> {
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

/// Whether the values are those of the transfer capability, and agree with each other.
pub(super) fn is_valid(capability: Capability, traffic: &Traffic) -> bool {
    Way::BOTH.into_iter().all(|way| {
        let (has, peak) = (|item| traffic.get(way, item).is_some(), traffic.peak(way));
        let is_bounded = |item| traffic.get(way, item).is_none_or(|rate| rate <= peak);
        let may_vary = matches!(capability, Capability::Sbr | Capability::Abt);
        let is_assured = capability == Capability::Abr
            || capability == Capability::Abt
            || traffic.sustainable(way).is_some();
        has(Item::PEAK)
            && !(traffic.is_best_effort && is_assured)
            && is_bounded(Item::PEAK_CLP0)
            && is_bounded(Item::MINIMUM)
            && traffic
                .sustainable(way)
                .is_none_or(|(rate, burst)| may_vary && rate <= peak && burst.is_some())
            && (!has(Item::MINIMUM) || capability == Capability::Abr)
            && (!has(Item::MANAGEMENT) || capability == Capability::Abt)
    })
}

impl Demand {
    pub(super) fn of_iam(iam: &Message) -> Result<Self, Cause> {
        let traffic = Traffic::default().with_rates_of(iam).ok_or(Cause::TRAFFIC_COMBINATION)?;
        let capability =
            iam.get(Name::Bearer).and_then(|bearer| Capability::read(bearer, &traffic));
        Self::new(capability.ok_or(Cause::UNKNOWN_PARAMETER)?, traffic, iam)
    }

    /// `traffic` is what the message asks for first.
    pub(super) fn new(
        capability: Capability,
        traffic: Traffic,
        message: &Message,
    ) -> Result<Self, Cause> {
        let lesser = |name| {
            let mut lesser = traffic.overlay(message, name)?;
            Way::BOTH.into_iter().for_each(|way| lesser.limit(way, lesser.peak(way)));
            is_valid(capability, &lesser).then_some(lesser)
        };
        let fallback = match [Name::MinimumCellRate, Name::AlternativeCellRate]
            .map(|name| message.names().contains(name))
        {
            [false, false] => Some(Fallback::None),
            [true, false] => lesser(Name::MinimumCellRate)
                .filter(|minimum| minimum.is_within(&traffic))
                .map(Fallback::Minimum),
            [false, true] => lesser(Name::AlternativeCellRate).map(Fallback::Alternative),
            [true, true] => None,
        };
        let fallback = fallback
            .filter(|_| is_valid(capability, &traffic))
            .ok_or(Cause::TRAFFIC_COMBINATION)?;
        Ok(Self { capability, traffic, fallback })
    }

    pub(super) fn is_negotiable(&self) -> bool {
        self.capability == Capability::Abr || !matches!(self.fallback, Fallback::None)
    }

    pub(super) fn has_alternative(&self) -> bool {
        matches!(self.fallback, Fallback::Alternative(_))
    }

    /// All of it, where this end counts no bandwidth.
    pub(super) fn uncounted(&self) -> Grant {
        Grant { traffic: self.traffic, rates: [0; 2], keeps_fallback: true }
    }

    /// ABR's peak rate comes down to the path's, but not below its minimum.
    fn try_rates(&self, mut traffic: Traffic, room: &Room) -> Option<Grant> {
        for way in Way::BOTH.into_iter().filter(|_| self.capability == Capability::Abr) {
            traffic.limit(way, room.bandwidth[way as usize].min(traffic.peak(way)));
        }
        let [forward, backward] = Way::BOTH.map(|way| need(self.capability, &traffic, way, room));
        Some(Grant { traffic, rates: [forward?, backward?], keeps_fallback: true })
    }

    /// What is asked for if there is room, and otherwise, if it `may_lessen`, what negotiation gives.
    #[inline]
    pub(super) fn fit(&self, room: &Room, may_lessen: bool) -> Option<Grant> {
        match (self.try_rates(self.traffic, room), &self.fallback) {
            (Some(grant), &Fallback::Alternative(alternative)) => {
                let keeps_fallback =
                    self.try_rates(alternative, &Room { free: grant.rates, ..*room }).is_some();
                Some(Grant { keeps_fallback, ..grant })
            }
            (Some(grant), _) => Some(grant),
            (None, &Fallback::Alternative(alternative)) if may_lessen => self
                .try_rates(alternative, room)
                .map(|grant| Grant { keeps_fallback: false, ..grant }),
            (None, Fallback::Minimum(minimum)) if may_lessen => self.between(minimum, room),
            (None, _) => None,
        }
    }

    /// The most that fits from the minimum upward, in each direction.
    #[cold]
    fn between(&self, minimum: &Traffic, room: &Room) -> Option<Grant> {
        let (mut best, mut is_above) = (self.try_rates(*minimum, room)?, false);
        for way in Way::BOTH {
            let (before, mut step) = (best.traffic, 0);
            for stride in (0..=STEPS.ilog2()).rev().map(|bit| 1 << bit) {
                let mut traffic = best.traffic;
                traffic.interpolate(way, [minimum, &self.traffic], STEPS.min(step + stride), STEPS);
                if let Some(grant) = self.try_rates(traffic, room) {
                    (best, step) = (grant, step + stride);
                }
            }
            is_above |= best.traffic != before;
        }
        Some(Grant { keeps_fallback: is_above, ..best })
    }

    /// Puts into an edit of the message what the grant has changed. Returns whether it is less.
    #[inline]
    pub(super) fn write(&self, grant: &Grant, out: &mut Writer) -> bool {
        if !grant.keeps_fallback {
            out.omit(Name::MinimumCellRate).omit(Name::AlternativeCellRate);
        } else if let Fallback::Minimum(minimum) = self.fallback
            && !minimum.is_within(&grant.traffic)
        {
            let mut lowered = minimum;
            Way::BOTH.into_iter().for_each(|way| lowered.limit(way, grant.traffic.peak(way)));
            lowered.write_as(Name::MinimumCellRate, out);
        }
        let is_less = grant.traffic != self.traffic;
        if is_less {
            grant.traffic.write(out);
        }
        is_less
    }
}
