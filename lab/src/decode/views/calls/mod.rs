//! A row a call, written when the call ends, and the totals.

mod call;
mod report;

use std::fmt;

use self::call::{Call, End};
use self::report::Report;
use super::render::{Form, Render};
use crate::decode::bounded::Bounded;
use crate::decode::{CallKey, Decoded, Protocol, Stage, Summary};

const MAX_OPEN: usize = 1 << 17;

/// The call on a circuit, and in a dual seizure the one from the other end.
struct Circuit {
    call: Call,
    dual_seizure: Option<Box<Call>>,
}

pub(super) struct Calls {
    open: Bounded<CallKey, Circuit>,
    report: Report,
    forgotten: u64,
}

impl Calls {
    pub(super) fn new(form: Form) -> Self {
        Self { open: Bounded::new(MAX_OPEN), report: Report::new(form), forgotten: 0 }
    }

    fn end(&mut self, circuit: Option<Circuit>, end: End, out: &mut String) -> fmt::Result {
        let Some(Circuit { call, dual_seizure }) = circuit else { return Ok(()) };
        dual_seizure
            .map_or(Ok(()), |dual_seizure| self.report.row(&dual_seizure, End::DualSeizure, out))?;
        self.report.row(&call, end, out)
    }

    fn begin(&mut self, key: CallKey, call: Call, out: &mut String) -> fmt::Result {
        if let Some(circuit) = self.open.touch(&key)
            && circuit.dual_seizure.is_none()
            && circuit.call.collides_with(&call)
        {
            circuit.dual_seizure = Some(Box::new(call));
            return Ok(());
        }
        let earlier = self.open.remove(&key);
        self.end(earlier, End::Unseen, out)?;
        let oldest = self.open.insert(key, Circuit { call, dual_seizure: None });
        self.forgotten += u64::from(oldest.is_some());
        self.end(oldest, End::Unseen, out)
    }

    fn advance(&mut self, key: CallKey, message: &Decoded, out: &mut String) -> fmt::Result {
        let Some(Circuit { call, dual_seizure }) = self.open.touch(&key) else {
            self.report.began_earlier += u64::from(message.stage == Stage::Release);
            return Ok(());
        };
        // The call that the other end takes up has won the circuit.
        if matches!(message.stage, Stage::AddressComplete | Stage::Answer)
            && let Some(mut loser) = dual_seizure.take()
        {
            if call.is_from_caller(message) {
                std::mem::swap(call, &mut loser);
            }
            self.report.row(&loser, End::DualSeizure, out)?;
        }
        call.learn(message);
        Ok(())
    }
}

impl Render for Calls {
    fn message(&mut self, message: &Decoded, out: &mut String) -> fmt::Result {
        let (Some(key), Some(label)) = (message.call, message.place.label) else { return Ok(()) };
        match message.stage {
            _ if message.place.is_retransmission => Ok(()),
            Stage::Setup => self.begin(key, Call::new(message, label), out),
            Stage::ReleaseComplete => {
                let mut circuit = self.open.remove(&key);
                // B-ISUP's IAR is a release and its completion in one.
                if let Some(circuit) = circuit
                    .as_mut()
                    .filter(|_| message.protocol == Protocol::Bisup && message.cause.is_some())
                {
                    circuit.call.learn(&Decoded { stage: Stage::Release, ..message.clone() });
                }
                self.end(circuit, End::Released, out)
            }
            Stage::Reset(circuits) => circuits.iter().try_for_each(|offset| {
                let mut circuit = self.open.remove(&key.plus(offset));
                circuit.iter_mut().for_each(|circuit| circuit.call.learn(message));
                self.end(circuit, End::Reset, out)
            }),
            Stage::Maintenance => Ok(()),
            _ => self.advance(key, message, out),
        }
    }

    fn finish(&mut self, summary: &mut Summary, out: &mut String) -> fmt::Result {
        while let Some(circuit) = self.open.pop_oldest() {
            self.end(Some(circuit), End::Open, out)?;
        }
        summary.give_up("calls listed before their end, for lack of room", self.forgotten);
        self.report.totals(out)
    }
}
