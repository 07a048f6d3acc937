//! The tables of one worker.

use std::ops::Range;

use trunkline_codec::Time;

use crate::apm::ApmUser;
use crate::call::{Addressee, CallTable, CircuitStatus, Slot, TrunkTraffic};
use crate::config::{ExchangeConfig, TrunkId, WorkerId};
use crate::counters::Tally;
use crate::legs::bisup::PathStatus;
use crate::legs::{AllLegs, LegState};
use crate::reload::ShardReload;
use crate::routing::{Availability, Throttle};

/// The circuits, calls and timers of one worker.
#[derive(Debug)]
pub struct Shard {
    pub(crate) table: CallTable<LegState>,
    pub(crate) legs: AllLegs,
    /// Whether new calls are refused, because the node is stopping.
    pub is_closing: bool,
    /// Whether new calls are refused, because the bearer controller is slow or gone.
    pub lacks_controller: bool,
    /// What has been counted.
    pub tally: Tally,
}

impl Shard {
    /// The worker's share of the config. No circuit is used until it has been reset.
    pub fn new(config: &ExchangeConfig, worker: WorkerId) -> Self {
        let mut shard = Self {
            table: CallTable::new(config, worker),
            legs: AllLegs::new(config, worker),
            is_closing: false,
            lacks_controller: config.settings.has_bearer,
            tally: Tally::default(),
        };
        shard.add_circuits(config, &mut ShardReload::new(None, config, worker));
        shard
    }

    /// Adds the trunks and circuits of a new config, after
    /// [`Step::remove_circuits`](crate::Step::remove_circuits) has removed those that it lacks.
    pub fn add_circuits(&mut self, config: &ExchangeConfig, reload: &mut ShardReload) {
        self.legs.grow(config, self.table.worker());
        for (trunk, connections) in &mut reload.connections {
            self.legs.bisup.swap(*trunk, connections);
        }
        self.table.add_circuits::<AllLegs>(config, &reload.circuits);
    }

    /// Adds an application. Of two with one context, the first is used.
    pub fn add_user(&mut self, user: Box<dyn ApmUser>) {
        self.legs.apm.add_user(user);
    }

    /// No timer expires before this.
    #[inline]
    pub fn deadline(&self) -> Time {
        self.table.deadline().min(self.legs.apm.deadline())
    }

    /// Whether new calls may go to a trunk.
    #[inline]
    pub fn availability(&self, trunk: TrunkId) -> Availability {
        self.table.router.availability(trunk)
    }

    /// Notes what a trunk's links say.
    pub fn set_availability(&mut self, trunk: TrunkId, availability: Availability) {
        self.table.router.trunk(trunk).availability = availability;
    }

    /// Notes the automatic congestion level that our releases are to carry, or zero, and the share
    /// of ordinary calls to refuse, in percent (Q.767 D.2.12.2).
    #[inline]
    pub fn set_overload(&mut self, level: u8, refused: u8) {
        self.table.set_overload(level, refused);
    }

    /// Notes what the control thread has decided for a trunk.
    pub fn throttle(&mut self, trunk: TrunkId, throttle: Throttle) {
        self.table.router.trunk(trunk).throttling.set(throttle);
    }

    /// Begins to fetch a circuit, if it is this worker's.
    #[inline(always)]
    pub fn prefetch(&self, to: &Addressee) {
        self.table.prefetch(to);
    }

    /// Begins to fetch the other leg of a circuit's call. The circuit itself should have come by now.
    #[inline(always)]
    pub fn prefetch_peer(&self, to: &Addressee) {
        self.table.prefetch_peer(to);
    }

    /// The circuits in some places of this worker's table.
    pub fn statuses(&self, slots: Range<usize>, now: Time) -> impl Iterator<Item = CircuitStatus> {
        slots.filter_map(move |index| {
            let status = self.table.status(Slot(index as u32), now)?;
            Some(CircuitStatus { sid: self.legs.bisup.sid_of(status.circuits), ..status })
        })
    }

    /// This worker's incoming and outgoing calls on a trunk, if it knows that.
    pub fn traffic(&self, trunk: TrunkId, now: Time) -> Option<[TrunkTraffic; 2]> {
        self.table.traffic.read(trunk, now)
    }

    /// This worker's B-ISUP paths.
    pub fn paths(&self, config: &ExchangeConfig) -> impl Iterator<Item = PathStatus> {
        self.legs.bisup.paths(config)
    }

    /// How many calls in progress are yet to have their final record.
    pub fn open_records(&self) -> usize {
        self.table.open_records()
    }

    /// How many IAMs are kept for repeat attempts.
    pub fn kept_setups(&self) -> usize {
        self.table.kept_count()
    }

    /// How many of the buffers for segmented information are in use.
    pub fn apm_buffers(&self) -> usize {
        self.legs.apm.buffers_in_use()
    }
}
