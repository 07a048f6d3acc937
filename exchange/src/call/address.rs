//! Collecting the called number, en bloc or as its digits come (Q.767 D.2.1.1, D.2.1.2, D.2.2.5).

use std::cmp::Ordering;

use super::circuit::{Phase, State};
use super::leg::Legs;
use super::table::Calls;
use crate::config::{Edits, Lane, Slot, Timer};
use crate::message::{Address, Cause, DigitString, Digits, Draft, Message};
use crate::routing::{self, Analysis, Request};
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
        let analysis = match routing::analyse_in_place(self.config, from, address, timed_out) {
            Some(analysis) if !address.called.digits.is_empty() => analysis,
            _ => match self.analyse_request(slot, set_up, timed_out) {
                Ok(analysis) => analysis,
                Err((count, cause)) => return self.fail(slot, count, cause),
            },
        };
        match analysis {
            Analysis::Route(route) => self.begin_hunt(slot, route, (set_up, address)),
            Analysis::Whole => self.end_number(slot),
            Analysis::MoreDigits => self.start(slot, Timer::T35),
            Analysis::NoRoute => self.fail(slot, Count::NoRoute, Cause::NO_ROUTE),
            Analysis::Invalid => self.refuse(slot, &Cause::ADDRESS_INCOMPLETE.into()),
            Analysis::Screened => self.fail(slot, Count::Screened, Cause::CALL_REJECTED),
        }
    }

    #[inline(never)]
    fn analyse_request(
        &mut self,
        slot: Slot,
        set_up: &Message,
        timed_out: bool,
    ) -> Result<Analysis, (Count, Cause)> {
        let (config, from) = (self.config, self.config.side(self.own(slot).trunk));
        let Some(request) = Request::read(config, from, set_up, config.local_time()) else {
            return Ok(Analysis::Invalid);
        };
        let has_digits = set_up.called().is_some_and(|called| !called.digits.is_empty());
        let analysis = match set_up.called_aesa().filter(|_| !has_digits) {
            Some(aesa) => routing::analyse_aesa(config, &request, aesa),
            None => request.analyse(config, timed_out),
        };
        if let (Analysis::Route(_), Some(kept)) = (analysis, self.circuit(slot).kept) {
            self.gap_or_loop(slot, &request, set_up).map_or(Ok(()), Err)?;
            // A national number from abroad takes its international form to go on there. The rest
            // the trunks ask for too, but only until a reload.
            let is_rewritten = from.is_international() || request.called.routing_number.is_some();
            self.table.kept.attempt(kept).edits = Edits::CALLED_NUMBER.when(is_rewritten)
                | (Edits::NUMBERS | Edits::CALLED_NUMBER).when(from.policy.has_dialling_plan());
            self.table.kept.set_called(kept, request.called);
        }
        Ok(analysis)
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
        let more = DigitString::collect(more).ok()?;
        set_up.append_digits(more.signals().iter().copied())?;
        self.keep(slot, &set_up.message());
        if let Some(called) = self.circuit(slot).kept.and_then(|kept| self.table.kept.called(kept))
        {
            called.extend(more.signals())?;
        }
        self.note_digits(slot, more.signals());
        self.note_set_up(slot, &set_up.message());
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
        let Some((length, set_up)) = longer
            .map(|set_up| (self.against_limit(slot, &set_up), set_up))
            .filter(|(length, _)| *length != Some(Ordering::Greater))
        else {
            self.refuse(slot, &Cause::ADDRESS_INCOMPLETE.into());
            return false;
        };
        // ST follows the last digit that the route allows (D.2.1.2.1 b).
        let is_last = length == Some(Ordering::Equal) && is_open(&set_up);
        let ended = is_last
            .then(|| self.keep_with_digits(slot, set_up.clone(), [Digits::ST].into_iter()))
            .flatten();
        // A set-up that has not gone yet will have them.
        if phase == Some(Phase::Calling) {
            self.await_alerting(slot, &ended.as_ref().unwrap_or(&set_up).message());
            self.pass_digits(slot, message, ended.is_some());
        }
        phase == Some(Phase::Collecting)
    }

    fn pass_digits(&mut self, slot: Slot, message: &Message, adds_end: bool) {
        let copy = Draft::copy_of(message).ok().filter(|_| adds_end);
        let ended = copy.and_then(|mut copy| copy.end_digits().map(|()| copy));
        match ended {
            Some(ended) => self.pass(slot, &ended.message()),
            None => self.pass(slot, message),
        }
    }

    /// How the number of a call that has a route compares with the most digits of that.
    fn against_limit(&mut self, slot: Slot, set_up: &Draft) -> Option<Ordering> {
        let kept =
            self.circuit(slot).kept.filter(|_| self.phase(slot) != Some(Phase::Collecting))?;
        let most = self.config.routes().get(self.table.kept.attempt(kept).hunt.route).max_digits?;
        let len = match self.table.kept.called(kept) {
            Some(called) => called.number.signals().len(),
            None => set_up.called()?.digits.without_st().len(),
        };
        Some(len.cmp(&most.into()))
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
