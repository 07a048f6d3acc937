//! Which procedure takes a received message or an expired timer.

use trunkline_codec::Malformed;
use trunkline_codec::isup::{self, Cause, Cic, Message, MessageType as M};

use crate::circuit::{Slot, State};
use crate::{Count, Output, Step, Timer, TrunkId};

impl<O: Output> Step<'_, O> {
    /// Takes a message, from its type onward, for a circuit of this worker. Maintenance messages
    /// come as jobs instead.
    #[inline]
    pub fn receive(&mut self, trunk: TrunkId, cic: Cic, bytes: &[u8]) {
        let Some((_, slot)) = self.plan.locate(trunk, cic) else {
            return self.count(Count::Unequipped);
        };
        match Message::parse(bytes) {
            Ok(message) if message.bytes().len() <= isup::MAX_LEN => {
                self.on_message(slot, &message)
            }
            Ok(_) => self.shard.tally.malformed.count(Malformed::IsupLong),
            Err(reason) => self.shard.tally.malformed.count(reason),
        }
    }

    #[inline]
    fn on_message(&mut self, slot: Slot, message: &Message) {
        match (self.circuit(slot).state, message.kind()) {
            (State::Idle, M::IAM) => self.on_iam(slot, message),
            (State::Outgoing(call), M::IAM) => self.on_crossing_iam(slot, call, message),
            (_, M::REL) => self.on_rel(slot, message),
            (_, M::RLC) => self.on_rlc(slot),
            (State::Outgoing(call), M::ACM | M::CON | M::CPG | M::ANM) => {
                self.on_backward_message(slot, call, message);
            }
            (_, M::IAM | M::ACM | M::CON | M::CPG | M::ANM) => self.on_unexpected(slot),
            _ => self.count(Count::Unrecognised),
        }
    }

    pub(crate) fn on_timer(&mut self, slot: Slot, timer: Timer) {
        match timer {
            Timer::T1 => self.on_t1(slot),
            Timer::T5 => self.on_t5(slot),
            Timer::T7 => {
                self.count(Count::T7Expired);
                self.release(slot, Cause::NORMAL_UNSPECIFIED);
            }
            Timer::T9 => {
                self.count(Count::T9Expired);
                self.release(slot, Cause::NO_ANSWER);
            }
            // The control thread runs the others.
            _ => {}
        }
    }
}
