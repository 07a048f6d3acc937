//! Analysing the called number, en bloc or as its digits come (Q.767 D.2.1.1, D.2.1.2, D.2.2.5).

use trunkline_codec::isup::{Cause, Code, DigitString, Digits, InitialAddress, Message};

use crate::circuit::{Call, Marks, Phase, Slot, State};
use crate::crossing::routed_digits;
use crate::setups::SetupId;
use crate::timers::Lane;
use crate::{Count, Output, Step, Timer};

/// The address signals that Q.763 3.9 leaves spare.
const SPARE_SIGNALS: [u8; 3] = [0x0a, 0x0d, 0x0e];

impl<O: Output> Step<'_, O> {
    /// Routes the call, releases it, or waits for more digits unless T35 says that none will come.
    #[inline]
    pub(super) fn analyse(
        &mut self,
        slot: Slot,
        call: Call,
        (iam, address): (&Message, &InitialAddress),
        timed_out: bool,
    ) {
        let (routes, digits) = (self.plan.routes(), address.called.digits);
        if digits.is_empty()
            && self.circuit(slot).is_broadband
            && let Some(aesa) = self.called_aesa(iam)
        {
            return self.analyse_aesa(slot, call, (iam, address), &aesa);
        }
        let (len, signals) = routed_digits(self.plan, &address.called);
        let (from, bare) = (self.circuit(slot).own.trunk, digits.without_st());
        // Most numbers are routed as they stand, and then the walk is a plainer loop.
        let (found, could_grow) = match bare.word().filter(|_| len == bare.len()) {
            Some(mut word) => {
                let signals = (0..len).map(|_| {
                    let signal = word as u8 & 0x0f;
                    word >>= 4;
                    signal
                });
                routes.find(signals, from, address.medium)
            }
            None => routes.find(signals, from, address.medium),
        };
        let route = found.map(|id| routes.get(id));
        let is_short = route.is_some_and(|route| len < route.min_digits.into());
        let most =
            route.and_then(|route| route.max_digits).map_or(DigitString::CAPACITY - 1, usize::from);
        if (could_grow || is_short) && !digits.is_complete() && !timed_out {
            self.update(slot, call);
            return self.start(slot, Timer::T35);
        }
        match found {
            Some(route) if !is_short && len <= most => {
                self.shard.timers.stop(slot, Lane::State);
                if len == most && !digits.is_complete() {
                    return self.end_number(slot, call);
                }
                self.begin_hunt(slot, call, route, (iam, address));
            }
            None if !could_grow && !digits.iter().any(|signal| SPARE_SIGNALS.contains(&signal)) => {
                self.count(Count::NoRoute);
                self.release(slot, Cause::NO_ROUTE);
            }
            _ => self.refuse(slot, &Cause::ADDRESS_INCOMPLETE.into()),
        }
    }

    /// Analyses the number again, as it stands in the kept IAM.
    #[inline(never)]
    pub(super) fn analyse_kept(&mut self, slot: Slot, call: Call, timed_out: bool) {
        let Some(kept) = call.setup.map(|setup| self.shard.setups.draft(setup)) else { return };
        let iam = kept.message();
        if let Some(address) = iam.initial_address() {
            self.analyse(slot, call, (&iam, &address), timed_out);
        }
    }

    /// The number has all the digits that its route allows, so ST can follow them (D.2.1.2.1 b).
    #[cold]
    fn end_number(&mut self, slot: Slot, call: Call) {
        match call.setup.and_then(|setup| self.append_digits(setup, [Digits::ST].into_iter())) {
            Some(()) => self.analyse_kept(slot, call, false),
            None => self.refuse(slot, &Cause::ADDRESS_INCOMPLETE.into()),
        }
    }

    /// Adds digits to the kept IAM, so that a later attempt sends them all.
    fn append_digits(&mut self, setup: SetupId, more: impl Iterator<Item = u8>) -> Option<()> {
        let mut iam = self.shard.setups.draft(setup);
        let called = iam.message().called()?;
        let number =
            DigitString::collect(called.digits.iter().chain(more)).ok()?.encode(&called.indicators);
        iam.set(Code::CALLED_NUMBER, &number).ok()?;
        self.shard.setups.replace(setup, &iam.message());
        Some(())
    }

    pub(super) fn on_subsequent_address(&mut self, slot: Slot, call: Call, sam: &Message) {
        let is_open = |setup: &SetupId| {
            self.shard
                .setups
                .draft(*setup)
                .message()
                .called()
                .is_some_and(|called| !called.digits.is_complete())
        };
        // Digits after ST or ACM change nothing. One that an application takes keeps no IAM.
        let Some(setup) = call.setup.filter(is_open) else {
            let is_wanted = call.setup.is_none() && call.phase == Phase::Calling;
            return if is_wanted {
                self.pass(slot, call, sam)
            } else {
                self.count(Count::Unexpected)
            };
        };
        let more =
            Digits::of_subsequent_number(sam.get(Code::SUBSEQUENT_NUMBER).unwrap_or_default());
        if self.append_digits(setup, more.iter()).is_none()
            || call.phase > Phase::Collecting && self.is_too_long(setup)
        {
            return self.refuse(slot, &Cause::ADDRESS_INCOMPLETE.into());
        }
        match call.phase {
            Phase::Collecting if !call.marks.contains(Marks::AWAITS_INF) => {
                self.analyse_kept(slot, call, false)
            }
            Phase::Calling => {
                self.await_interworking(slot, &self.shard.setups.draft(setup).message());
                self.pass(slot, call, sam);
            }
            // The IAM has not gone yet, and will have them.
            _ => {}
        }
    }

    fn is_too_long(&mut self, setup: SetupId) -> bool {
        let most = self.plan.routes().get(self.shard.setups.get(setup).hunt.route).max_digits;
        let iam = self.shard.setups.draft(setup);
        let len = iam.message().called().map(|called| routed_digits(self.plan, &called).0);
        most.is_some_and(|most| len > Some(most.into()))
    }

    /// A number that is long enough for a shorter prefix's route takes that.
    pub(super) fn on_t35(&mut self, slot: Slot) {
        if let State::Incoming(call @ Call { phase: Phase::Collecting, .. }) =
            self.circuit(slot).state
        {
            self.analyse_kept(slot, call, true);
        }
    }
}
