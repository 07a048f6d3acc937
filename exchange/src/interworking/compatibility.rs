//! Messages and parameters that are not recognised on an `isup` trunk (Q.763 3.33, 3.41;
//! Q.2764 4.1.2 and 4.2 give the rules).

use trunkline_codec::isup::{self, Cause, Codes, Disposal, Instructions, MessageType as M};

use super::subset::keep_parameters_of;
use super::{CauseIndicators, Interworking, Outcome, Refusal};
use crate::message::Draft;

/// What goes without instructions: a message is discarded and a parameter passed on, and the
/// sender is told of whatever is discarded.
const MESSAGE_DEFAULT: Instructions = Instructions {
    at_transit: true,
    disposal: Disposal::DiscardMessage,
    otherwise: Disposal::DiscardMessage,
    notify: true,
};
const PARAMETER_DEFAULT: Instructions = Instructions {
    at_transit: false,
    disposal: Disposal::PassOn,
    otherwise: Disposal::DiscardParameter,
    notify: true,
};

impl Interworking<'_, '_> {
    fn disposal(&self, instructions: Instructions) -> Disposal {
        let can_pass = self.to.profile().subset.is_none();
        let interprets = instructions.at_transit || self.is_gateway() || !can_pass;
        match if interprets { instructions.disposal } else { Disposal::PassOn } {
            Disposal::PassOn if !can_pass => instructions.otherwise,
            disposal => disposal,
        }
    }

    pub(super) fn follow_instructions(&mut self) -> Outcome {
        let kind = self.draft.message_type();
        if let Some(subset) = self.from.profile().subset {
            // INF is our own answer, in the place of a neighbour that has none.
            if kind != M::INF {
                keep_parameters_of(subset, self.draft);
            }
            return Ok(());
        }
        // B-ISUP's instructions have been followed before any conversion.
        let (Draft::Q763(draft), false) = (&*self.draft, self.from.is_bisup()) else {
            return Ok(());
        };
        let message = draft.message();
        let verdict = if kind.text().is_none() {
            self.judge_message(kind, message.instructions().unwrap_or(MESSAGE_DEFAULT))
        } else if !self.to.profile().has_message(kind) {
            self.judge_message(kind, message.instructions().ok_or(Refusal::Discard)?)
        } else if !message.optional_codes().is_within(&Codes::KNOWN) {
            let verdict = self.judge_parameters(&message);
            self.draft.retain(|parameter| !verdict.discards(parameter.code.0));
            verdict
        } else {
            return Ok(());
        };
        self.findings.confusion = verdict.confusion;
        verdict.outcome
    }

    fn judge_message(&self, kind: M, instructions: Instructions) -> Verdict {
        let notify = instructions.notify && kind != M::CFN;
        Verdict::on_message(kind.0, self.disposal(instructions), notify)
    }

    fn judge_parameters(&self, message: &isup::Message) -> Verdict {
        let unknown = message.optional().filter(|p| !Codes::KNOWN.contains(p.code)).map(|p| {
            let instructions = message.instructions_for(p.code).unwrap_or(PARAMETER_DEFAULT);
            (p.code.0, self.disposal(instructions), instructions.notify)
        });
        let limit = match message.kind() {
            M::CFN => Limit::Silent,
            M::REL => Limit::Release,
            _ => Limit::None,
        };
        Verdict::on_parameters(message.kind().0, limit, unknown)
    }
}

/// What a message's type allows its parameters' instructions to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Limit {
    None,
    /// A release goes through whatever its parameters ask for.
    Release,
    /// They are discarded, and nobody is told.
    Silent,
}

/// What is done about a message with something unrecognised.
pub(crate) struct Verdict {
    pub(crate) outcome: Outcome,
    /// What to tell the sender.
    pub(crate) confusion: Option<CauseIndicators>,
    discarded: [bool; 256],
}

impl Verdict {
    fn new(outcome: Outcome, confusion: Option<CauseIndicators>) -> Self {
        Self { outcome, confusion, discarded: [false; _] }
    }

    pub(crate) fn discards(&self, code: u8) -> bool {
        self.discarded[usize::from(code)]
    }

    pub(super) fn on_message(kind: u8, disposal: Disposal, notify: bool) -> Self {
        let indicators = CauseIndicators::about(Cause::UNKNOWN_MESSAGE, &[kind]);
        match disposal {
            Disposal::PassOn => Self::new(Ok(()), None),
            Disposal::Release => Self::new(Err(Refusal::Release(indicators)), None),
            _ => Self::new(Err(Refusal::Discard), notify.then_some(indicators)),
        }
    }

    /// Takes each unrecognised parameter's code, its disposal, and whether to tell of that.
    pub(super) fn on_parameters(
        kind: u8,
        limit: Limit,
        unknown: impl Iterator<Item = (u8, Disposal, bool)>,
    ) -> Self {
        let (mut discarded, mut indicators) =
            ([false; _], CauseIndicators::from(Cause::UNKNOWN_PARAMETER));
        let mut harshest = (Disposal::PassOn, false, 0);
        for (code, disposal, notify) in unknown {
            let (disposal, notify) = match limit {
                Limit::None => (disposal, notify),
                Limit::Release => (disposal.min(Disposal::DiscardParameter), notify),
                Limit::Silent => (Disposal::DiscardParameter, false),
            };
            discarded[usize::from(code)] = disposal != Disposal::PassOn;
            if disposal == Disposal::DiscardParameter && notify {
                let _ = indicators.diagnostic.try_push(code);
            }
            if (disposal, notify) > (harshest.0, harshest.1) {
                harshest = (disposal, notify, code);
            }
        }
        match harshest {
            (Disposal::Release, _, code) => Self::new(
                Err(Refusal::Release(CauseIndicators::about(Cause::UNKNOWN_PARAMETER, &[code]))),
                None,
            ),
            (Disposal::DiscardMessage, notify, code) => Self::new(
                Err(Refusal::Discard),
                notify.then(|| CauseIndicators::about(Cause::MESSAGE_DISCARDED, &[kind, code])),
            ),
            _ => Self {
                outcome: Ok(()),
                confusion: Some(indicators).filter(|told| !told.diagnostic.is_empty()),
                discarded,
            },
        }
    }
}
