//! How much traffic each trunk is to lose, from what the transfer part and the neighbour say of
//! congestion (Q.767 D.2.11, D.2.12.1) and of the neighbour's user part (Q.767 4.1.10).

use std::collections::BTreeMap;
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::bisup::{Kind, Writer};
use trunkline_codec::isup::{Draft, MessageType};
use trunkline_codec::m3ua::Unavailability;
use trunkline_dataplane::ControlQueues;
use trunkline_exchange::{PathOrder, Protocol, Throttle, Timer, TrunkId};

use super::Context;

/// Each indication of congestion on the way takes this share of the calls off, in percent.
const STEP: u8 = 25;
/// The share that each automatic congestion level takes off at first, and the part of the rest that
/// it takes each time that it is reported again.
const REFUSED_AT_LEVEL: [(u8, u8); 2] = [(50, 4), (90, 20)];
/// The most that is taken off so. The releases of the rest are how the neighbour is heard.
const MOST_REFUSED: u8 = 97;
/// When none is reported for this long, this part of what is let through is added to it.
const RECOVERY: (Duration, u8) = (Duration::from_millis(130), 12);

/// So many percent of what is let through, and at least one.
fn part_of_rest(refused: u8, percent: u8) -> u8 {
    (u16::from(100 - refused) * u16::from(percent) / 100).max(1) as u8
}

/// A timer that does not run is `Time::NEVER`.
#[derive(Clone, Copy, Debug)]
struct Causes {
    /// The share taken off for congestion on the way.
    reduced: u8,
    /// Until it expires, further congestion is ignored.
    t29: Time,
    t30: Time,
    /// The share taken off for the neighbour's overload, when it next falls, and when it ends.
    shed: u8,
    recovery: Time,
    tacc: Time,
    t4: Time,
    /// The neighbour has no B-ISUP, so it is not tested (Q.2764 3.4.3).
    is_unequipped: bool,
}

impl Causes {
    const NONE: Self = Self {
        reduced: 0,
        t29: Time::ZERO,
        t30: Time::NEVER,
        shed: 0,
        recovery: Time::NEVER,
        tacc: Time::NEVER,
        t4: Time::NEVER,
        is_unequipped: false,
    };

    fn throttle(&self) -> Throttle {
        let refused = self.shed.max(self.reduced);
        Throttle { refused, user_part_down: self.t4 != Time::NEVER || self.is_unequipped }
    }

    fn deadline(&self) -> Time {
        self.t30.min(self.t4).min(self.recovery).min(self.tacc)
    }
}

/// The trunks that are throttled.
#[derive(Debug, Default)]
pub(crate) struct Throttles(BTreeMap<TrunkId, Causes>);

impl Throttles {
    pub(crate) fn of(&self, trunk: TrunkId) -> Throttle {
        self.0.get(&trunk).map(Causes::throttle).unwrap_or_default()
    }

    /// The trunk is gone.
    pub(crate) fn forget(&mut self, queues: &mut ControlQueues, trunk: TrunkId) {
        if self.0.remove(&trunk).is_some() {
            queues.throttle(trunk, Throttle::default());
        }
    }

    /// MTP-STATUS says that the way is congested.
    pub(crate) fn on_congestion(&mut self, context: &mut Context, trunk: TrunkId) {
        let (now, timers) = (context.now, context.exchange.trunk(trunk).timers);
        self.change(context, trunk, |causes| {
            if now >= causes.t29 {
                causes.reduced = (causes.reduced + STEP).min(100);
                (causes.t29, causes.t30) = (now + timers[Timer::T29], now + timers[Timer::T30]);
            }
        });
    }

    /// A release says that the neighbour is overloaded, which holds for all its trunks.
    pub(crate) fn on_overload(&mut self, context: &mut Context, trunk: TrunkId, level: u8) {
        for trunk in context.exchange.with_siblings(trunk) {
            let (now, tacc) = (context.now, context.exchange.trunk(trunk).timers[Timer::Tacc]);
            let (first, again) = REFUSED_AT_LEVEL[usize::from(level > 1)];
            self.change(context, trunk, |causes| {
                causes.shed = match causes.tacc {
                    Time::NEVER => first,
                    _ => MOST_REFUSED.min(causes.shed + part_of_rest(causes.shed, again)),
                };
                (causes.recovery, causes.tacc) = (now + RECOVERY.0, now + tacc);
            });
        }
    }

    /// MTP-STATUS says that the user part is not there. Each test brings another such word.
    pub(crate) fn on_user_part_lost(
        &mut self,
        context: &mut Context,
        trunk: TrunkId,
        cause: Unavailability,
    ) {
        let is_bisup = context.exchange.trunk(trunk).is_bisup();
        if is_bisup && cause == Unavailability::UNKNOWN {
            // Q.2764 3.4.2.
            let text = "the neighbour's user part may be unavailable, for an unknown reason".into();
            context.alarms.notify(context.now, context.trunk_subject(trunk), "user-part", text);
        } else if !self.of(trunk).user_part_down {
            let text = format!(
                "the neighbour's user part is unavailable ({cause}); no call is offered to it"
            );
            context.alarms.raise(context.now, context.trunk_subject(trunk), "user-part", text);
            if is_bisup && cause == Unavailability::UNEQUIPPED {
                self.change(context, trunk, |causes| causes.is_unequipped = true);
            } else {
                self.test_user_part(context, trunk);
            }
        }
    }

    pub(crate) fn on_user_part_heard(&mut self, context: &mut Context, trunk: TrunkId) {
        for trunk in context.exchange.with_siblings(trunk) {
            self.change(context, trunk, |causes| {
                (causes.t4, causes.is_unequipped) = (Time::NEVER, false)
            });
        }
    }

    fn test_user_part(&mut self, context: &mut Context, id: TrunkId) {
        let trunk = context.exchange.trunk(id);
        let t4 = context.now + trunk.timers[Timer::T4];
        self.change(context, id, |causes| causes.t4 = t4);
        let cic = trunk.cics().next().unwrap_or_default();
        match trunk.protocol {
            Protocol::Q767 => {}
            Protocol::Bisup => {
                let mut test = Writer::new(&context.exchange.settings.broadband.profile, Kind::Upt);
                context.queues.send(id, cic, test.sids(Some(PathOrder::own_sid(0)), None).octets());
            }
            _ => context.queues.send(id, cic, Draft::new(MessageType::UPT).message().bytes()),
        }
    }

    pub(crate) fn deadline(&self) -> Time {
        self.0.values().map(Causes::deadline).min().unwrap_or(Time::NEVER)
    }

    pub(crate) fn handle_timeout(&mut self, context: &mut Context) {
        let now = context.now;
        let due = self.0.iter().filter(|(_, causes)| causes.deadline() <= now);
        for (id, t4) in due.map(|(&id, causes)| (id, causes.t4)).collect::<Vec<_>>() {
            let trunk = context.exchange.trunk(id);
            self.change(context, id, |causes| {
                if causes.recovery <= now {
                    causes.shed = causes.shed.saturating_sub(part_of_rest(causes.shed, RECOVERY.1));
                    causes.recovery = if causes.shed > 0 { now + RECOVERY.0 } else { Time::NEVER };
                }
                if causes.tacc <= now {
                    (causes.shed, causes.recovery, causes.tacc) = (0, Time::NEVER, Time::NEVER);
                }
                if causes.t30 <= now {
                    causes.reduced -= STEP;
                    causes.t30 = if causes.reduced > 0 {
                        now + trunk.timers[Timer::T30]
                    } else {
                        Time::NEVER
                    };
                }
            });
            match trunk.protocol {
                _ if t4 > now => {}
                // It has no test, so calls find out.
                Protocol::Q767 => self.change(context, id, |causes| causes.t4 = Time::NEVER),
                _ => self.test_user_part(context, id),
            }
        }
    }

    /// Tells the workers and the staff what a change comes to.
    fn change(&mut self, context: &mut Context, trunk: TrunkId, change: impl FnOnce(&mut Causes)) {
        let causes = self.0.entry(trunk).or_insert(Causes::NONE);
        let before = causes.throttle();
        change(causes);
        let after = causes.throttle();
        if causes.deadline() == Time::NEVER && !causes.is_unequipped {
            self.0.remove(&trunk);
        }
        if after == before {
            return;
        }
        context.queues.throttle(trunk, after);
        let subject = context.trunk_subject(trunk);
        if !after.user_part_down {
            context.alarms.clear(context.now, subject.clone(), "user-part");
        }
        match after.refused {
            0 => context.alarms.clear(context.now, subject, "congestion"),
            share => {
                let text = format!(
                    "the neighbour or the way to it is congested; up to {}% of ordinary calls are kept off",
                    share.next_multiple_of(STEP)
                );
                context.alarms.raise(context.now, subject, "congestion", text);
            }
        }
    }
}
