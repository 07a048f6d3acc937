//! What is counted for each trunk and direction.

use std::time::Duration;

use trunkline_codec::Time;

use super::circuit::{Phase, TICK_BITS};
use crate::config::TrunkId;
use crate::message::Cause;

/// The calls of one trunk in one direction, on one worker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrunkTraffic {
    /// The set-ups that came, or were sent.
    pub attempts: u64,
    /// Those that were answered.
    pub answered: u64,
    /// Those that ended unanswered because of a user and not the network (E.425).
    pub user_failures: u64,
    /// The time that the answered calls have lasted so far.
    pub conversation: Duration,
    /// The set-ups to which ACM or CON has come back.
    pub completions: u64,
    /// The sum of their waits for that: the post-dial delays.
    pub post_dial_delay: Duration,
    /// For each cause value, the attempts that ended with it.
    pub causes: [u64; 128],
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(super) struct Sums {
    pub(super) attempts: u64,
    answered: u64,
    answered_and_ended: u64,
    /// The times at which answered calls ended, less those of all answers. So no call keeps its own.
    conversation: u64,
    completions: u64,
    delay: u64,
    user_failures: u64,
    causes: [u64; 128],
}

impl Sums {
    const ZERO: Self = Self {
        attempts: 0,
        answered: 0,
        answered_and_ended: 0,
        conversation: 0,
        completions: 0,
        delay: 0,
        user_failures: 0,
        causes: [0; _],
    };

    #[inline(always)]
    pub(super) fn count_completion(&mut self, delay: u32) {
        self.completions += 1;
        self.delay += u64::from(delay);
    }

    #[inline(always)]
    pub(super) fn count_answer(&mut self, now: Time) {
        self.answered += 1;
        self.conversation = self.conversation.wrapping_sub(now.0 >> TICK_BITS);
    }

    #[inline(always)]
    pub(super) fn count_end(&mut self, phase: Phase, Cause(cause): Cause, now: Time) {
        self.causes[usize::from(cause & 0x7f)] += 1;
        if phase == Phase::Answered {
            self.answered_and_ended += 1;
            self.conversation = self.conversation.wrapping_add(now.0 >> TICK_BITS);
        } else {
            // The caller gave up, or the called party is busy, silent, absent or unwilling. Before a
            // call has gone on, any cause but the caller's is the node's own.
            self.user_failures +=
                u64::from(cause == 16 || phase >= Phase::Calling && matches!(cause, 17..=21));
        }
    }

    fn read(&self, now: Time) -> TrunkTraffic {
        let of_ticks =
            |ticks: u64| Duration::from_micros(((u128::from(ticks) << TICK_BITS) / 1000) as u64);
        let in_progress = self.answered - self.answered_and_ended;
        TrunkTraffic {
            attempts: self.attempts,
            answered: self.answered,
            user_failures: self.user_failures,
            conversation: of_ticks(
                self.conversation.wrapping_add(in_progress.wrapping_mul(now.0 >> TICK_BITS)),
            ),
            completions: self.completions,
            post_dial_delay: of_ticks(self.delay),
            causes: self.causes,
        }
    }
}

/// The sums of every trunk: those of its incoming calls, and those of its outgoing ones.
#[derive(Debug)]
pub(crate) struct Traffic(Vec<[Sums; 2]>);

impl Traffic {
    pub(super) fn with_capacity(trunks: usize) -> Self {
        Self(Vec::with_capacity(trunks))
    }

    pub(super) fn grow(&mut self, trunks: usize) {
        self.0.resize(trunks, [Sums::ZERO; 2]);
    }

    #[inline(always)]
    pub(super) fn incoming(&mut self, trunk: TrunkId) -> &mut Sums {
        &mut self.0[trunk.index()][0]
    }

    #[inline(always)]
    pub(super) fn outgoing(&mut self, trunk: TrunkId) -> &mut Sums {
        &mut self.0[trunk.index()][1]
    }

    pub(crate) fn read(&self, trunk: TrunkId, now: Time) -> Option<[TrunkTraffic; 2]> {
        self.0.get(trunk.index()).map(|both| both.each_ref().map(|sums| sums.read(now)))
    }
}
