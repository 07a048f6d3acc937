//! A message from or to B-ISUP: compatibility (Q.2764 4), conversion to Q.763, and the duties of an
//! international gateway (2.2.1.3.2, 2.2.1.5.2). The codec's `neutral` has the table of parameters.

use trunkline_codec::bisup::{Kind, Message, neutral};
use trunkline_codec::isup::{Code, Disposal, Instructions, MessageType as M, TooLong};

use super::compatibility::{Limit, Verdict};
use super::{Interworking, Outcome, Refusal};
use crate::config::{Edits, Trunk};
use crate::message::{self, Draft};

/// G.711 as the layer 1 protocol of a bearer capability.
const MU_LAW: u8 = 0xa2;
const A_LAW: u8 = 0xa3;

/// What this node is in a call (Q.2764 4.1.2).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ExchangeType {
    /// Type B.
    Transit,
    /// The others are of type A.
    Gateway,
    Interworking,
    End,
}

impl ExchangeType {
    /// For a message from a B-ISUP trunk.
    pub(crate) fn between(from: &Trunk, to: &Trunk) -> Self {
        match (to.is_bisup(), from.is_international() != to.is_international()) {
            (false, _) => Self::Interworking,
            (true, true) => Self::Gateway,
            (true, false) => Self::Transit,
        }
    }

    fn disposal(self, (instructions, interworking): (Instructions, Option<Disposal>)) -> Disposal {
        let asked = match self {
            Self::Transit if !instructions.at_transit => Disposal::PassOn,
            Self::Interworking => interworking.unwrap_or(instructions.disposal),
            _ => instructions.disposal,
        };
        // The two protocols give their codes different meanings, so nothing unknown crosses.
        let can_pass = matches!(self, Self::Transit | Self::Gateway);
        if asked == Disposal::PassOn && !can_pass { instructions.otherwise } else { asked }
    }
}

/// What an exchange does about all that it does not recognise in a message.
pub(crate) fn judge(message: &Message, exchange: ExchangeType) -> Verdict {
    let [code, _] = message.head();
    let limit = match message.kind() {
        None => {
            return Verdict::on_message(
                code,
                exchange.disposal(message.instructions()),
                message.instructions().0.notify,
            );
        }
        Some(Kind::Cfn | Kind::Iar | Kind::Rlc) => Limit::Silent,
        Some(Kind::Rel) => Limit::Release,
        Some(_) => Limit::None,
    };
    let unknown = message.parameters().filter(|parameter| !message.expects(parameter));
    Verdict::on_parameters(
        code,
        limit,
        unknown.map(|p| (p.code, exchange.disposal(p.instructions()), p.instructions().0.notify)),
    )
}

/// A message as an application reads it: in Q.763, with all else in an annex.
pub(crate) fn for_application(
    message: &message::Message,
    is_first: bool,
) -> Result<Draft<'static>, TooLong> {
    match message {
        message::Message::Q763(message) => trunkline_codec::isup::Draft::copy_of(message),
        message::Message::Bisup(message) => neutral::form(message, is_first),
    }
    .map(Draft::Q763)
}

impl Interworking<'_, '_> {
    /// Deals with what is unrecognised in a B-ISUP message, and converts it for another protocol.
    pub(super) fn follow_bisup_instructions(&mut self) -> Outcome {
        let Draft::Bisup(draft) = self.draft else { return Ok(()) };
        if self.edits.contains(Edits::COMPATIBILITY) {
            let verdict = judge(&draft.message(), ExchangeType::between(&self.from, &self.to));
            draft.retain_own(|parameter| !verdict.discards(parameter.code));
            self.findings.confusion = verdict.confusion;
            verdict.outcome?;
        }
        if self.edits.contains(Edits::CONVERSION) {
            let form = neutral::form(&draft.message(), self.progress.is_calling)?;
            let kind = form.message().kind();
            if kind == neutral::CARRIER || !self.to.profile().has_message(kind) {
                return Err(Refusal::Discard);
            }
            *self.draft = Draft::Q763(form);
        }
        Ok(())
    }

    /// No narrowband trunk may send or be sent the codes that stand for B-ISUP's own parameters.
    pub(super) fn remove_annex(&mut self) {
        // The other leg acts on a release's rerouting, and does not send it.
        let is_release = self.from.is_bisup() && self.draft.message_type() == M::REL;
        let kept = is_release.then_some(neutral::REROUTING);
        self.draft.retain(|p| !neutral::PRIVATE.contains(p.code) || Some(p.code) == kept);
    }

    pub(super) fn pass_bisup_gateway(&mut self) -> Outcome {
        let is_outward = self.to.is_international();
        if !self.is_gateway() || !(if is_outward { self.to } else { self.from }).is_bisup() {
            return Ok(());
        }
        if let Some([_, _, law @ (MU_LAW | A_LAW), ..]) = self.draft.get_mut(Code::USER_SERVICE)
            && self.config.settings.broadband.mu_law
        {
            *law = if is_outward { A_LAW } else { MU_LAW };
        }
        self.draft.remove(Code::ORIGINATION_ISC);
        if is_outward {
            self.draft.set(Code::ORIGINATION_ISC, &(self.to.local.0 as u16).to_le_bytes())?;
        }
        Ok(())
    }
}
