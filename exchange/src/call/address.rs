//! Collecting the called number, en bloc or as its digits come (Q.767 D.2.1.1, D.2.1.2, D.2.2.5).

use super::circuit::{Phase, State};
use super::leg::Legs;
use super::table::Calls;
use crate::config::{Lane, Slot, Timer};
use crate::message::{Address, Cause, Digits, Draft, Message};
use crate::routing::{self, Analysis};
use crate::{Count, Output};

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// Routes the call, releases it, or waits for more digits. `set_up` is the same as the kept one.
    #[inline(always)]
    pub(crate) fn analyse(&mut self, slot: Slot, set_up: (&Message, &Address)) {
        self.analyse_digits(slot, set_up, false);
    }

    #[inline(never)]
    fn analyse_digits(
        &mut self,
        slot: Slot,
        (set_up, address): (&Message, &Address),
        timed_out: bool,
    ) {
        let from = self.own(slot).trunk;
        let aesa = address.called.digits.is_empty().then(|| set_up.called_aesa()).flatten();
        let analysis = match aesa {
            Some(aesa) => routing::analyse_aesa(self.config, from, address.medium, aesa),
            None => routing::analyse(self.config, from, address, timed_out),
        };
        match analysis {
            Analysis::Route(route) => self.begin_hunt(slot, route, (set_up, address)),
            Analysis::Whole => self.end_number(slot),
            Analysis::MoreDigits => self.start(slot, Timer::T35),
            Analysis::NoRoute => self.fail(slot, Count::NoRoute, Cause::NO_ROUTE),
            Analysis::Invalid => self.refuse(slot, &Cause::ADDRESS_INCOMPLETE.into()),
        }
    }

    /// Analyses the number again, as it stands in the kept set-up.
    pub(crate) fn analyse_kept(&mut self, slot: Slot) {
        self.analyse_again(slot, false);
    }

    #[inline(never)]
    fn analyse_again(&mut self, slot: Slot, timed_out: bool) {
        let Some(kept) = self.kept(slot) else { return };
        let set_up = kept.message();
        if let Some(address) = set_up.address() {
            self.analyse_digits(slot, (&set_up, &address), timed_out);
        }
    }

    #[cold]
    fn end_number(&mut self, slot: Slot) {
        let kept = self.kept(slot);
        match kept.and_then(|kept| self.keep_with_digits(slot, kept, [Digits::ST].into_iter())) {
            Some(_) => self.analyse_kept(slot),
            None => self.refuse(slot, &Cause::ADDRESS_INCOMPLETE.into()),
        }
    }

    /// Adds digits to the kept set-up, so that a later attempt sends them all.
    fn keep_with_digits<'d>(
        &mut self,
        slot: Slot,
        mut set_up: Draft<'d>,
        more: impl Iterator<Item = u8>,
    ) -> Option<Draft<'d>> {
        set_up.append_digits(more)?;
        self.keep(slot, &set_up.message());
        Some(set_up)
    }

    /// Takes more digits. Returns whether the call has no route yet, and is to be analysed again.
    pub(crate) fn add_digits(&mut self, slot: Slot, message: &Message) -> bool {
        let (phase, kept) = (self.phase(slot), self.kept(slot));
        // A call that an application takes keeps no set-up.
        if kept.is_none() && phase == Some(Phase::Calling) {
            self.pass(slot, message);
            return false;
        }
        // Digits after ST or alerting change nothing.
        let is_open = |kept: &Draft| kept.called().is_some_and(|n| !n.digits.is_complete());
        let Some(kept) = kept.filter(is_open) else {
            self.count(Count::Unexpected);
            return false;
        };
        let longer = self.keep_with_digits(slot, kept, message.subsequent_digits().iter());
        match longer.filter(|set_up| !self.is_too_long(slot, set_up)) {
            None => self.refuse(slot, &Cause::ADDRESS_INCOMPLETE.into()),
            Some(set_up) if phase == Some(Phase::Calling) => {
                self.await_alerting(slot, &set_up.message());
                self.pass(slot, message);
            }
            // A set-up that has not gone yet will have them.
            Some(_) => return phase == Some(Phase::Collecting),
        }
        false
    }

    fn is_too_long(&mut self, slot: Slot, set_up: &Draft) -> bool {
        let circuit = self.circuit(slot);
        let kept = circuit.kept.filter(|_| circuit.state != State::Incoming(Phase::Collecting));
        kept.zip(set_up.called()).is_some_and(|(kept, called)| {
            routing::is_too_long(self.config, self.table.kept.attempt(kept).hunt.route, &called)
        })
    }

    /// T35. A number that is long enough for a shorter prefix's route takes that.
    pub(super) fn on_no_more_digits(&mut self, slot: Slot) {
        if self.state(slot) == State::Incoming(Phase::Collecting) {
            self.analyse_again(slot, true);
        }
    }

    #[inline(always)]
    pub(super) fn stop_collecting(&mut self, slot: Slot) {
        self.stop(slot, Lane::State);
        self.circuit_mut(slot).state = State::Incoming(Phase::Seizing);
    }
}
