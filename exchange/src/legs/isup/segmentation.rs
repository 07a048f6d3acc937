//! Simple segmentation: a message too long for 272 octets goes in two, the second being SGM.
//!
//! Segments are joined when they arrive and split again if they must be, so what lies between
//! sees whole messages, and an edit that lengthens a message needs no care of its own.

use trunkline_codec::isup::field::{self as f, Field};
use trunkline_codec::isup::{self, Code, Codes, Draft, Message, MessageType as M};

use super::state::Segment;
use super::{Extension, IsupLeg};
use crate::call::{Slot, State};
use crate::config::Lane;
use crate::message::{self, Message::Q763};
use crate::{Count, Output, Timer};

/// What SGM may carry (Q.763 Table 49), in the order in which it is given up when there is no
/// room: user-to-user information first (Q.767 4.3.2).
const MOVABLE: [Code; 5] = [
    Code::USER_TO_USER_INFORMATION,
    Code::GENERIC_DIGITS,
    Code::GENERIC_NOTIFICATION,
    Code::GENERIC_NUMBER,
    Code::ACCESS_TRANSPORT,
];
/// Has an exchange that does not know SGM discard it, and say nothing.
const SGM_INSTRUCTIONS: u8 = 0x90;
const INDICATORS: Codes =
    Codes::of(&[Code::OPTIONAL_FORWARD_INDICATORS, Code::OPTIONAL_BACKWARD_INDICATORS]);

/// The parameter and the flag by which a message says that SGM follows.
fn indicator(kind: M) -> Option<(Code, Field<bool>)> {
    match kind {
        M::IAM => Some((Code::OPTIONAL_FORWARD_INDICATORS, f::FORWARD_SEGMENTED)),
        M::ACM | M::CON | M::ANM | M::CPG => {
            Some((Code::OPTIONAL_BACKWARD_INDICATORS, f::BACKWARD_SEGMENTED))
        }
        _ => None,
    }
}

fn fits(draft: &Draft) -> bool {
    draft.message().bytes().len() <= isup::MAX_LEN
}

/// Two segments that both fit, if any choice of the parameters that may move gives them.
fn split(whole: &Draft) -> Option<[Draft; 2]> {
    let (code, flag) = indicator(whole.message().kind())?;
    (1..1 << MOVABLE.len()).find_map(|choice: u32| {
        let moves = |code| {
            MOVABLE.iter().position(|&c| c == code).is_some_and(|place| choice >> place & 1 != 0)
        };
        let mut first = whole.clone();
        first.retain(|parameter| !moves(parameter.code));
        if first.message().get(code).is_none_or(<[u8]>::is_empty) {
            first.set(code, &[0]).ok()?;
        }
        first.set_field(flag, true);
        let mut second =
            Draft::with(M::SGM, &[(Code::MESSAGE_COMPATIBILITY, &[SGM_INSTRUCTIONS])]).ok()?;
        whole
            .message()
            .optional()
            .filter(|p| moves(p.code))
            .try_for_each(|p| second.push(p.code, p.value))
            .ok()?;
        (fits(&first) && fits(&second)).then_some([first, second])
    })
}

/// The parameter to give up when a message is too long: a counter that we may have added, if that
/// is enough, then those that may move, then the last, and only then an application's.
fn least_needed(message: &Message) -> Option<Code> {
    let counters = || {
        message.optional().filter(|p| matches!(p.code, Code::HOP_COUNTER | Code::PROPAGATION_DELAY))
    };
    let is_enough = message.bytes().len() - counters().map(|p| 2 + p.value.len()).sum::<usize>()
        <= isup::MAX_LEN;
    let counter = counters().last().filter(|_| is_enough).map(|p| p.code);
    let movable = MOVABLE.into_iter().find(|&code| message.optional_codes().contains(code));
    let others = message
        .optional()
        .map(|p| p.code)
        .filter(|&code| !INDICATORS.contains(code) && code != Code::CIRCUIT_ASSIGNMENT_MAP);
    let other = others.filter(|&code| code != Code::APPLICATION_TRANSPORT).last();
    let application =
        Some(Code::APPLICATION_TRANSPORT).filter(|&code| message.optional_codes().contains(code));
    counter.or(movable).or(other).or(application)
}

/// How many octets of a message could go in SGM.
pub(super) fn movable_len(message: &Message) -> usize {
    message.optional().filter(|p| MOVABLE.contains(&p.code)).map(|p| 2 + p.value.len()).sum()
}

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    /// Notes whether a message that we do not reassemble, such as PRI, says that SGM follows.
    pub(super) fn note_passed_segment(&mut self, slot: Slot, message: &Message) {
        let is_first = message.flag(f::FORWARD_SEGMENTED) || message.flag(f::BACKWARD_SEGMENTED);
        if is_first && self.has_segmentation(slot) {
            self.own_state(slot).segment = Segment::Passing;
        }
    }

    /// Any other SGM is late, or belongs to an IAM that lost a dual seizure (Q.2764 2.2.10 f).
    pub(super) fn on_lone_segment(&mut self, slot: Slot, sgm: &Message) {
        match std::mem::take(&mut self.own_state(slot).segment) {
            Segment::Passing => self.pass_or_keep(slot, &Q763(*sgm)),
            _ => self.count(Count::Unexpected),
        }
    }

    fn has_segmentation(&self, slot: Slot) -> bool {
        self.trunk_of(slot).profile().has_message(M::SGM)
    }

    #[inline(always)]
    pub(super) fn is_first_segment(&self, slot: Slot, message: &Message) -> bool {
        message.optional_codes().intersects(&INDICATORS)
            && indicator(message.kind()).is_some_and(|(_, flag)| message.flag(flag))
            && self.has_segmentation(slot)
    }

    #[cold]
    pub(super) fn await_segment(&mut self, slot: Slot, first: &Message) {
        self.keep(slot, &Q763(*first));
        self.own_state(slot).segment = Segment::Awaited;
        self.start(slot, Timer::T34);
    }

    /// Any message but COT shows that no second segment is coming, and follows the first.
    #[cold]
    pub(super) fn on_message_between_segments(&mut self, slot: Slot, message: &Message) {
        match (self.state(slot), message.kind()) {
            (_, M::SGM) => self.reassemble(slot, Some(message)),
            (State::Incoming(_), M::COT) => self.on_continuity(slot, message),
            _ => {
                self.reassemble(slot, None);
                self.on_later_message(slot, message);
            }
        }
    }

    /// Goes on with the first segment, and with the second if it has come.
    pub(super) fn reassemble(&mut self, slot: Slot, sgm: Option<&Message>) {
        self.stop(slot, Lane::Information);
        self.own_state(slot).segment = Segment::None;
        let Some(message::Draft::Q763(mut whole)) = self.kept(slot) else { return };
        indicator(whole.message().kind()).inspect(|&(_, flag)| whole.set_field(flag, false));
        for parameter in sgm
            .into_iter()
            .flat_map(Message::optional)
            .filter(|p| p.code != Code::MESSAGE_COMPATIBILITY)
        {
            if whole.push(parameter.code, parameter.value).is_err() {
                self.count(Count::ParametersDropped);
            }
        }
        let whole = whole.message();
        if let Some(address) = whole.initial_address() {
            self.keep(slot, &Q763(whole));
            self.examine(slot, &Q763(whole), &address);
        } else {
            self.forget_kept(slot);
            self.on_later_message(slot, &whole);
        }
    }

    /// Sends a message of a call, in two segments or with less in it if it is too long.
    #[inline(always)]
    pub(super) fn send_fitted(&mut self, slot: Slot, message: &Message) {
        let len = message.bytes().len();
        if len <= isup::MAX_LEN || len <= self.trunk_of(slot).profile().max_received {
            self.send_octets(slot, message.bytes());
        } else {
            self.send_long(slot, message);
        }
    }

    #[cold]
    #[inline(never)]
    fn send_long(&mut self, slot: Slot, message: &Message) {
        let Ok(mut whole) = Draft::copy_of(message) else { return };
        let (before, may_split) = (whole.message().optional().count(), self.has_segmentation(slot));
        let segments = loop {
            let segments = (may_split && !fits(&whole)).then(|| split(&whole)).flatten();
            match least_needed(&whole.message()) {
                Some(code) if segments.is_none() && !fits(&whole) => whole.remove(code),
                _ => break segments,
            }
        };
        let dropped = before - whole.message().optional().count();
        self.tally.events.add(Count::ParametersDropped, dropped as u64);
        for segment in segments.as_ref().map_or(std::slice::from_ref(&whole), |both| both) {
            self.send_octets(slot, segment.message().bytes());
        }
    }
}
