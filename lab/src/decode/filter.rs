//! Choosing messages by circuit and point code, and whole calls by number and cause.

use std::io;
use std::ops::RangeInclusive;

use trunkline_codec::isup::{Cause, Cic};
use trunkline_codec::mtp::PointCode;

use super::bounded::Bounded;
use super::{CallKey, Damage, Decoded, Place, Sink, Stage, Summary};

const MAX_CALLS: usize = 1 << 17;
/// The memory for the messages of calls that may yet turn out to be wanted.
const MAX_HELD_OCTETS: usize = 128 << 20;
/// Overlap sending adds no more to a number than this.
const MAX_DIGITS: usize = 64;

/// What to show. Every list that is not empty must have an entry that fits.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    /// Signals that the called or the calling number of a call holds, in upper case.
    pub numbers: Vec<String>,
    /// The circuits.
    pub cics: Vec<RangeInclusive<Cic>>,
    /// The sender or the receiver.
    pub point_codes: Vec<PointCode>,
    /// A cause in any message of a call.
    pub causes: Vec<Cause>,
}

impl Filter {
    /// A sink that passes on to `sink` what is wanted. A call's earlier messages are held until
    /// its number or cause is seen, and then passed on together.
    pub fn before<'s>(self, sink: Box<dyn Sink + 's>) -> Box<dyn Sink + 's> {
        let calls = Bounded::new(MAX_CALLS);
        Box::new(Filtered { filter: self, sink, calls, held_octets: 0, forgotten: 0 })
    }

    fn admits_place(&self, place: &Place) -> bool {
        let is_end = |code: &PointCode| {
            place.label.is_some_and(|label| label.opc == *code || label.dpc == *code)
        };
        self.point_codes.is_empty() || self.point_codes.iter().any(is_end)
    }

    fn admits_circuit(&self, message: &Decoded) -> bool {
        let is_wanted = |cic: Cic| self.cics.iter().any(|range| range.contains(&cic));
        self.cics.is_empty()
            || message.cic.is_some_and(|cic| match message.stage {
                Stage::Reset(circuits) => circuits.iter().any(|offset| is_wanted(cic.plus(offset))),
                _ => is_wanted(cic),
            })
    }

    fn is_by_call(&self) -> bool {
        !self.numbers.is_empty() || !self.causes.is_empty()
    }
}

/// What is known of a call so far.
#[derive(Default)]
struct Call {
    called: String,
    has_number: bool,
    has_cause: bool,
    /// The sender of an IAM that nothing has answered yet.
    seized_by: Option<PointCode>,
    /// A wanted call is remembered after its end, for the retransmissions that may follow.
    is_over: bool,
    held: Vec<Decoded>,
    held_octets: usize,
}

impl Call {
    fn learn(&mut self, filter: &Filter, message: &Decoded) {
        if !message.place.is_retransmission && self.called.len() < MAX_DIGITS {
            self.called.extend(message.called.as_deref().or(message.subsequent.as_deref()));
        }
        let calling = message.calling.as_deref().unwrap_or_default();
        let is_held = |digits: &String| self.called.contains(digits) || calling.contains(digits);
        self.has_number |= filter.numbers.is_empty() || filter.numbers.iter().any(is_held);
        self.has_cause |= filter.causes.is_empty()
            || message.cause.is_some_and(|cause| filter.causes.contains(&cause));
    }

    fn is_wanted(&self) -> bool {
        self.has_number && self.has_cause
    }

    fn hold(&mut self, message: &Decoded) {
        let information = message.reassembled.iter().map(|information| information.octets.len());
        // A vector may have twice the room that it uses, and digits take twice their octets.
        self.held_octets += 2 * size_of::<Decoded>()
            + 3 * message.bytes.len()
            + size_of_val(&message.parameters[..])
            + information.sum::<usize>();
        self.held.push(message.clone());
    }
}

struct Filtered<'s> {
    filter: Filter,
    sink: Box<dyn Sink + 's>,
    calls: Bounded<CallKey, Call>,
    held_octets: usize,
    forgotten: u64,
}

impl Filtered<'_> {
    fn take(&mut self, key: CallKey) -> Option<Call> {
        self.calls.remove(&key).inspect(|call| self.held_octets -= call.held_octets)
    }

    fn keep(&mut self, key: CallKey, call: Call) {
        self.held_octets += call.held_octets;
        let mut oldest = self.calls.insert(key, call);
        while oldest.is_some() || self.held_octets > MAX_HELD_OCTETS {
            let Some(call) = oldest.take().or_else(|| self.calls.pop_oldest()) else { break };
            self.held_octets -= call.held_octets;
            self.forgotten += u64::from(!call.is_over);
        }
    }

    fn of_call(&mut self, message: &Decoded) -> io::Result<()> {
        let begins = message.stage == Stage::Setup && !message.place.is_retransmission;
        let earlier = message.call.and_then(|key| self.take(key));
        // In a dual seizure, the two calls are shown or left out together.
        let sender = message.place.label.map(|label| label.opc);
        let collides = |call: &Call| call.seized_by.is_some() && call.seized_by != sender;
        let mut call = earlier.filter(|call| !begins || collides(call)).unwrap_or_default();
        if begins {
            call.called.clear();
            call.seized_by = sender;
        } else if !matches!(message.stage, Stage::Setup | Stage::During) {
            call.seized_by = None;
        }
        call.learn(&self.filter, message);
        call.is_over |= message.stage == Stage::ReleaseComplete;
        if call.is_wanted() {
            call.held_octets = 0;
            std::mem::take(&mut call.held).iter().try_for_each(|held| self.sink.message(held))?;
            self.sink.message(message)?;
        } else if call.is_over {
            return Ok(());
        } else {
            call.hold(message);
        }
        if let Some(key) = message.call {
            self.keep(key, call);
        }
        Ok(())
    }
}

impl Sink for Filtered<'_> {
    fn message(&mut self, message: &Decoded) -> io::Result<()> {
        if !self.filter.admits_place(&message.place) || !self.filter.admits_circuit(message) {
            return Ok(());
        }
        match message.stage {
            _ if !self.filter.is_by_call() => self.sink.message(message),
            Stage::Maintenance => Ok(()),
            Stage::Reset(circuits) => {
                let keys = circuits.iter().filter_map(|offset| Some(message.call?.plus(offset)));
                let ended = keys.filter_map(|key| self.take(key));
                let wanted = ended.filter(|call| call.is_wanted() && !call.is_over).count();
                if wanted > 0 { self.sink.message(message) } else { Ok(()) }
            }
            _ => self.of_call(message),
        }
    }

    /// Damage hides its circuit and call, so only a label can rule it out.
    fn damage(&mut self, damage: &Damage) -> io::Result<()> {
        let may_fit = damage.place.label.is_none() || self.filter.admits_place(&damage.place);
        if may_fit { self.sink.damage(damage) } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }

    fn finish(&mut self, summary: &mut Summary) -> io::Result<()> {
        summary.give_up("calls that the filter had no room to follow", self.forgotten);
        self.sink.finish(summary)
    }
}
