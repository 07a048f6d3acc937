//! A worker's links, circuits and counters.

use std::ops::Range;
use std::sync::Arc;

use trunkline_codec::Time;
use trunkline_exchange::{Shard, Step, WorkerId};
use trunkline_sigtran::sctp::MAX_PATHS;

use super::output::WorkerOutput;
use super::strays::StrayAnswers;
use super::wire::PortWire;
use crate::config::layout::{TrunkLookup, WorkerLayout};
use crate::port::Port;
use crate::queue::rings::Pressure;
use crate::{Calls, Tally};

/// What a packet or a queued message acts on, apart from the port or ring that it is read from.
pub(super) struct Core {
    pub(super) layout: Arc<WorkerLayout>,
    pub(super) pressure: Arc<Pressure>,
    pub(super) shard: Shard,
    pub(super) output: WorkerOutput,
    /// For each link of this worker, the peer's UDP port on each path.
    pub(super) udp_ports: Vec<[u16; MAX_PATHS]>,
    /// A copy from the layout, since every message needs them.
    pub(super) trunk_lookups: Arc<[TrunkLookup]>,
    pub(super) stray_answers: StrayAnswers,
    pub(super) tally: Tally,
    pub(super) now: Time,
    /// Whether links may deliver messages in this step.
    pub(super) room: bool,
    pub(super) tickets: u64,
    pub(super) shutting_down: bool,
    /// The places of the table whose calls are yet to be released.
    pub(super) releasing: Range<usize>,
}

impl Core {
    #[inline]
    pub(super) fn calls(&mut self) -> Calls<'_> {
        Step {
            plan: &self.layout.exchange,
            shard: &mut self.shard,
            out: &mut self.output,
            now: self.now,
        }
    }

    #[inline]
    pub(super) fn transmit(&mut self, ports: &mut [Option<Box<dyn Port>>]) {
        let (now, layout, udp_ports) = (self.now, &*self.layout, &self.udp_ports[..]);
        let (links, tracers) =
            (&layout.transports[self.id().index()].links[..], &mut self.output.tracers);
        self.output
            .transport
            .flush(now, &mut PortWire { now, ports, layout, links, udp_ports, tracers });
    }

    #[inline]
    pub(super) fn id(&self) -> WorkerId {
        self.output.worker
    }
}
