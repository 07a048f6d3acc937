//! What the maintenance procedures act on, and how their requests end.

use std::ops::RangeInclusive;

use trunkline_codec::Time;
use trunkline_codec::bisup::{CheckResult, Vpci};
use trunkline_codec::isup::{Cic, Group, Supervision};
use trunkline_dataplane::ControlQueues;
use trunkline_exchange::{ExchangeConfig, Job, Stage, Ticket, Timer, TrunkId};

use super::alarms::Alarms;
use crate::config::{format_circuits, ranges};

/// How a request that an operator waits for has ended.
#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Acknowledged,
    /// The acknowledgement left some circuits out.
    Partial,
    /// Something later undid it.
    Overtaken,
    /// A query found the neighbour to differ on these circuits.
    Compared(Vec<Cic>),
    /// A consistency check found this here, and at the neighbour.
    Checked([CheckResult; 2]),
    /// No answer came before this timer expired.
    Unanswered(Timer),
}

/// What the procedures act on.
pub(crate) struct Context<'a> {
    pub(crate) now: Time,
    pub(crate) exchange: &'a ExchangeConfig,
    pub(crate) queues: &'a mut ControlQueues,
    pub(crate) alarms: &'a mut Alarms,
    pub(crate) outcomes: &'a mut Vec<(Ticket, Outcome)>,
}

impl Context<'_> {
    pub(crate) fn trunk_subject(&self, trunk: TrunkId) -> String {
        format!("trunk \"{}\"", self.exchange.trunk(trunk).name)
    }

    pub(super) fn subject(
        &self,
        trunk: TrunkId,
        circuits: impl IntoIterator<Item = Cic>,
    ) -> String {
        format!("{} circuits {}", self.trunk_subject(trunk), format_circuits(circuits))
    }

    /// Tells maintenance staff of something about some circuits, if there are any.
    pub(crate) fn notify(
        &mut self,
        trunk: TrunkId,
        circuits: Vec<Cic>,
        kind: &'static str,
        text: String,
    ) {
        if !circuits.is_empty() {
            self.alarms.notify(self.now, self.subject(trunk, circuits), kind, text);
        }
    }

    /// Blocks or unblocks circuits, or the paths with these VPCIs. Returns how many outcomes the
    /// ticket is to wait for.
    pub(crate) fn set_blocked(
        &mut self,
        trunk: TrunkId,
        codes: &[RangeInclusive<Cic>],
        (blocks, is_hardware): (bool, bool),
        ticket: Option<Ticket>,
    ) -> usize {
        if self.exchange.trunk(trunk).is_bisup() {
            ranges::codes(codes).for_each(|code| {
                self.set_path_blocked(trunk, Vpci(code.0 as u16), (blocks, is_hardware), ticket)
            });
            return ranges::codes(codes).count();
        }
        let (runs, supervision) = (
            ExchangeConfig::runs(ranges::codes(codes)),
            if is_hardware { Supervision::HARDWARE } else { Supervision::MAINTENANCE },
        );
        for &(cic, range) in &runs {
            let group = Group::blocking(blocks, supervision, cic, (0..=range).collect());
            self.order(trunk, self.exchange.within_trunk(trunk, group), ticket);
        }
        runs.len()
    }

    /// Has the owner of some circuits apply and send a request of ours.
    pub(crate) fn order(&mut self, trunk: TrunkId, group: Group, ticket: Option<Ticket>) {
        self.queues.assign(&Job::new(trunk, Stage::Order(ticket), group));
    }
}
