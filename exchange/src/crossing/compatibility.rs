//! Messages and parameters that are not recognised on an `isup` trunk (Q.763 3.33, 3.41;
//! Q.2764 4.1.2 and 4.2 give the rules).

use trunkline_codec::isup::{Cause, Code, Codes, Disposal, Instructions, MessageType as M};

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
        let complaint = Complaint::about(Cause::UNKNOWN_MESSAGE, &[self.kind().0]);
        match self.disposal(instructions) {
            Disposal::PassOn => Ok(()),
            Disposal::Release => Err(Refusal::Release(complaint)),
            _ => {
                self.confusion =
                    Some(complaint).filter(|_| instructions.notify && self.kind() != M::CFN);
                Err(Refusal::Discard)
            }
        }
    }

    fn dispose_of_parameters(&mut self) -> Outcome {
        let (message, kind) = (self.draft.message(), self.kind());
        let unknown =
            message.optional().map(|p| p.code).filter(|&code| !Codes::KNOWN.contains(code));
        let (mut discarded, mut complaint) =
            ([false; 256], Complaint::from(Cause::UNKNOWN_PARAMETER));
        let mut harshest = (Disposal::PassOn, false, Code(0));
        for code in unknown {
            let instructions = message.instructions_for(code).unwrap_or(PARAMETER_DEFAULT);
            let disposal = match (kind, self.disposal(instructions)) {
                (M::CFN, _) => Disposal::DiscardParameter,
                // A release goes through whatever its parameters ask for.
                (M::REL, disposal) => disposal.min(Disposal::DiscardParameter),
                (_, disposal) => disposal,
            };
            discarded[usize::from(code.0)] = disposal != Disposal::PassOn;
            if disposal == Disposal::DiscardParameter && instructions.notify && kind != M::CFN {
                let _ = complaint.diagnostic.try_push(code.0);
            }
            if (disposal, instructions.notify) > (harshest.0, harshest.1) {
                harshest = (disposal, instructions.notify, code);
            }
        }
        match harshest {
            (Disposal::Release, _, code) => {
                Err(Refusal::Release(Complaint::about(Cause::UNKNOWN_PARAMETER, &[code.0])))
            }
            (Disposal::DiscardMessage, notify, code) => {
                self.confusion =
                    notify.then(|| Complaint::about(Cause::MESSAGE_DISCARDED, &[kind.0, code.0]));
                Err(Refusal::Discard)
            }
            _ => {
                self.draft.retain(|parameter| !discarded[usize::from(parameter.code.0)]);
                self.confusion =
                    Some(complaint).filter(|complaint| !complaint.diagnostic.is_empty());
                Ok(())
            }
        }
    }
}
