//! The circuit group query: telling the neighbour how our circuits stand, and comparing what it
//! tells us (Q.763 3.14). A query changes nothing; the operator decides what to reset.

use std::collections::HashMap;

use trunkline_codec::Time;
use trunkline_codec::isup::{Cic, Code, Group, MessageType as M};
use trunkline_exchange::{Blocks, Condition, Job, Ticket, Timer, TrunkId, Usage};

use super::{Context, Outcome};

/// The circuit state indicators that have no blocking states.
const TRANSIENT: u8 = 0;
const UNEQUIPPED: u8 = 3;
/// The call processing states.
const INCOMING: u8 = 1 << 2;
const OUTGOING: u8 = 2 << 2;
const IDLE: u8 = 3 << 2;
/// In each pair of bits the lower is the sender's own: its block, or a call that comes in to it.
const SENDERS_BITS: u8 = 0b01_0101;

fn indicator(found: Option<Condition>) -> u8 {
    let Some(Condition { usage, blocks }) = found else { return UNEQUIPPED };
    let processing = match usage {
        Usage::Idle | Usage::Disowned => IDLE,
        Usage::Incoming => INCOMING,
        Usage::Outgoing => OUTGOING,
        Usage::Calling | Usage::Releasing | Usage::Resetting | Usage::Testing => return TRANSIENT,
    };
    let bits = [
        (Blocks::LOCAL_MAINTENANCE, 0),
        (Blocks::REMOTE_MAINTENANCE, 1),
        (Blocks::LOCAL_HARDWARE, 4),
        (Blocks::REMOTE_HARDWARE, 5),
    ];
    bits.into_iter()
        .fold(processing, |all, (block, bit)| all | u8::from(blocks.contains(block)) << bit)
}

/// Whether the neighbour's indicator is ours seen from the other end. A circuit that is changing
/// at either end agrees with anything.
fn agree(ours: u8, theirs: u8) -> bool {
    let is_steady = |indicator: u8| indicator & IDLE != 0;
    let mirrored = (theirs & SENDERS_BITS) << 1 | theirs >> 1 & SENDERS_BITS;
    match (is_steady(ours), is_steady(theirs)) {
        (true, true) => ours == mirrored,
        (true, false) => theirs & UNEQUIPPED != UNEQUIPPED,
        (false, _) => true,
    }
}

/// Answers CQM.
pub(super) fn answer(context: &mut Context, job: &Job) {
    let states: Vec<u8> =
        job.circuits().zip(job.found).map(|(_, found)| indicator(found)).collect();
    let mut cqr = Group { kind: M::CQR, ..job.group }.draft();
    cqr.set(Code::CIRCUIT_STATE, &states).expect("32 octets fit");
    context.queues.send(job.trunk, job.group.cic, cqr.message().bytes());
}

/// Our queries that wait for CQR, each until T28 expires.
#[derive(Debug, Default)]
pub(crate) struct Queries(HashMap<(TrunkId, Cic, u8), (Time, Vec<Ticket>)>);

impl Queries {
    pub(super) fn begin(&mut self, context: &Context, job: &Job, ticket: Option<Ticket>) {
        let t28 = context.now + context.exchange.trunk(job.trunk).timers[Timer::T28];
        self.0
            .entry((job.trunk, job.group.cic, job.group.range))
            .or_insert((t28, Vec::new()))
            .1
            .extend(ticket);
    }

    pub(super) fn complete(&mut self, context: &mut Context, job: &Job) {
        let Some((_, waiting)) = self.0.remove(&(job.trunk, job.group.cic, job.group.range)) else {
            return;
        };
        let both = job.circuits().zip(job.found.into_iter().zip(job.reported));
        let differing = both.filter(|&(_, (found, theirs))| !agree(indicator(found), theirs));
        let differing: Vec<Cic> = differing.map(|((_, cic), _)| cic).collect();
        context.outcomes.extend(
            waiting.into_iter().map(|ticket| (ticket, Outcome::Compared(differing.clone()))),
        );
        context.notify(
            job.trunk,
            differing,
            "query",
            "the neighbour has them in another state".into(),
        );
    }

    pub(super) fn deadline(&self) -> Time {
        self.0.values().map(|&(t28, _)| t28).min().unwrap_or(Time::NEVER)
    }

    pub(super) fn handle_timeout(&mut self, context: &mut Context) {
        let now = context.now;
        for ((trunk, cic, range), (_, waiting)) in self.0.extract_if(|_, (t28, _)| *t28 <= now) {
            context.outcomes.extend(
                waiting.into_iter().map(|ticket| (ticket, Outcome::Unanswered(Timer::T28))),
            );
            let circuits = (0..=range).map(|offset| cic.plus(offset)).collect();
            context.notify(trunk, circuits, "query", "the neighbour does not answer CQM".into());
        }
    }
}
