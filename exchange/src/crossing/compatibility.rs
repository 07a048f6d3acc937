//! Messages and parameters that are not recognised on an `isup` trunk (Q.763 3.33, 3.41;
//! Q.2764 4.1.2 and 4.2 give the rules).

use trunkline_codec::isup::{Cause, Codes, Disposal, Instructions, MessageType as M};

use super::{Complaint, Crossing, Outcome, Refusal, q767};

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

impl Crossing<'_> {
    fn disposal(&self, instructions: Instructions) -> Disposal {
        let interprets = instructions.at_transit || self.is_gateway() || self.to.is_q767();
        match if interprets { instructions.disposal } else { Disposal::PassOn } {
            Disposal::PassOn if self.to.is_q767() => instructions.otherwise,
            disposal => disposal,
        }
    }

    pub(super) fn follow_instructions(&mut self) -> Outcome {
        let (message, kind) = (self.draft.message(), self.kind());
        if kind.text().is_none() {
            return self.dispose_of_message(message.instructions().unwrap_or(MESSAGE_DEFAULT));
        }
        if self.to.is_q767() && !q767::uses(kind) {
            return self.dispose_of_message(message.instructions().ok_or(Refusal::Discard)?);
        }
        if !message.optional_codes().is_within(&Codes::KNOWN) {
            return self.dispose_of_parameters();
        }
        Ok(())
    }

    fn dispose_of_message(&mut self, instructions: Instructions) -> Outcome {
        let notify = instructions.notify && self.kind() != M::CFN;
        let verdict = Verdict::on_message(self.kind().0, self.disposal(instructions), notify);
        self.confusion = verdict.confusion;
        verdict.outcome
    }

    fn dispose_of_parameters(&mut self) -> Outcome {
        let message = self.draft.message();
        let unknown = message.optional().filter(|p| !Codes::KNOWN.contains(p.code)).map(|p| {
            let instructions = message.instructions_for(p.code).unwrap_or(PARAMETER_DEFAULT);
            (p.code.0, self.disposal(instructions), instructions.notify)
        });
        let limit = match self.kind() {
            M::CFN => Limit::Silent,
            M::REL => Limit::Release,
            _ => Limit::None,
        };
        let verdict = Verdict::on_parameters(self.kind().0, limit, unknown);
        self.draft.retain(|parameter| !verdict.discards(parameter.code.0));
        self.confusion = verdict.confusion;
        verdict.outcome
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
    pub(crate) confusion: Option<Complaint>,
    discarded: [bool; 256],
}

impl Verdict {
    fn new(outcome: Outcome, confusion: Option<Complaint>) -> Self {
        Self { outcome, confusion, discarded: [false; _] }
    }

    pub(crate) fn discards(&self, code: u8) -> bool {
        self.discarded[usize::from(code)]
    }

    pub(super) fn on_message(kind: u8, disposal: Disposal, notify: bool) -> Self {
        let complaint = Complaint::about(Cause::UNKNOWN_MESSAGE, &[kind]);
        match disposal {
            Disposal::PassOn => Self::new(Ok(()), None),
            Disposal::Release => Self::new(Err(Refusal::Release(complaint)), None),
            _ => Self::new(Err(Refusal::Discard), notify.then_some(complaint)),
        }
    }

    /// Takes each unrecognised parameter's code, its disposal, and whether to tell of that.
    pub(super) fn on_parameters(
        kind: u8,
        limit: Limit,
        unknown: impl Iterator<Item = (u8, Disposal, bool)>,
    ) -> Self {
        let (mut discarded, mut complaint) =
            ([false; _], Complaint::from(Cause::UNKNOWN_PARAMETER));
        let mut harshest = (Disposal::PassOn, false, 0);
        for (code, disposal, notify) in unknown {
            let (disposal, notify) = match limit {
                Limit::None => (disposal, notify),
                Limit::Release => (disposal.min(Disposal::DiscardParameter), notify),
                Limit::Silent => (Disposal::DiscardParameter, false),
            };
            discarded[usize::from(code)] = disposal != Disposal::PassOn;
            if disposal == Disposal::DiscardParameter && notify {
                let _ = complaint.diagnostic.try_push(code);
            }
            if (disposal, notify) > (harshest.0, harshest.1) {
                harshest = (disposal, notify, code);
            }
        }
        match harshest {
            (Disposal::Release, _, code) => Self::new(
                Err(Refusal::Release(Complaint::about(Cause::UNKNOWN_PARAMETER, &[code]))),
                None,
            ),
            (Disposal::DiscardMessage, notify, code) => Self::new(
                Err(Refusal::Discard),
                notify.then(|| Complaint::about(Cause::MESSAGE_DISCARDED, &[kind, code])),
            ),
            _ => Self {
                outcome: Ok(()),
                confusion: Some(complaint).filter(|told| !told.diagnostic.is_empty()),
                discarded,
            },
        }
    }
}
