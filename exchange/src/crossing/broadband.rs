//! What crossing means for a message from or to B-ISUP: compatibility (Q.2764 4), and the duties
//! of an international gateway (2.2.1.3.2, 2.2.1.5.2).

use trunkline_codec::bisup::neutral::{self, Joined};
use trunkline_codec::bisup::{Kind, Message};
use trunkline_codec::isup::{Code, Disposal, Instructions};

use super::compatibility::{Limit, Verdict};
use super::{Crossing, Outcome, Refusal};
use crate::Trunk;

/// G.711 as the layer 1 protocol of a bearer capability.
const MU_LAW: u8 = 0xa2;
const A_LAW: u8 = 0xa3;

/// What this node is in a call (Q.2764 4.1.2).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exchange {
    /// Type B.
    Transit,
    /// The others are of type A.
    Gateway,
    Interworking,
    End,
}

impl Exchange {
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
pub(crate) fn judge(message: &Message, exchange: Exchange) -> Verdict {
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

impl Crossing<'_> {
    pub(super) fn follow_broadband_instructions(&mut self) -> Outcome {
        let exchange = Exchange::between(self.from, self.to);
        let (profile, mut room) = (&self.plan.settings.broadband.profile, Joined::new());
        let annex = self
            .has(neutral::STRANGE)
            .then(|| neutral::annex(profile, &self.draft.message(), &mut room))
            .flatten();
        if let Some(verdict) = annex.map(|annex| judge(&annex, exchange)) {
            neutral::retain(profile, self.draft, |parameter| !verdict.discards(parameter.code))?;
            self.confusion = verdict.confusion;
            verdict.outcome?;
        }
        let is_unusable = self.to.is_q767() && !super::q767::uses(self.kind());
        if is_unusable || exchange == Exchange::Interworking && self.kind() == neutral::CARRIER {
            Err(Refusal::Discard)
        } else {
            Ok(())
        }
    }

    pub(super) fn pass_broadband_gateway(&mut self) -> Outcome {
        let is_outward = self.to.is_international();
        if !self.is_gateway() || !(if is_outward { self.to } else { self.from }).is_bisup() {
            return Ok(());
        }
        if let Some([_, _, law @ (MU_LAW | A_LAW), ..]) = self.draft.get_mut(Code::USER_SERVICE)
            && self.plan.settings.broadband.mu_law
        {
            *law = if is_outward { A_LAW } else { MU_LAW };
        }
        self.draft.remove(Code::ORIGINATION_ISC);
        if is_outward {
            self.draft.push(Code::ORIGINATION_ISC, &(self.to.local.0 as u16).to_le_bytes())?;
        }
        Ok(())
    }
}
