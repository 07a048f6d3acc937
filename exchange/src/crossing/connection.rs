//! What an IAM says of the connection so far, as one more circuit is added: satellites, echo
//! control (Q.767 D.2.8), continuity, delay, hops, and fallback.

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Cause, Code, ContinuityCheck, Medium};

use super::{Crossing, Outcome};
use crate::Services;
use crate::circuit::Marks;

const MAX_SATELLITES: u8 = 2;

impl Crossing<'_> {
    pub(super) fn extend_connection(&mut self) -> Outcome {
        let satellites =
            self.draft.message().field(f::SATELLITES).unwrap_or(0) + u8::from(self.to.satellite);
        self.draft.set_field(f::SATELLITES, satellites.min(MAX_SATELLITES));
        let awaits = self.marks.intersects(Marks::AWAITS_COT | Marks::AWAITS_BEARER);
        self.draft.set_field(
            f::CONTINUITY_CHECK,
            if awaits { ContinuityCheck::PREVIOUS_CIRCUIT } else { ContinuityCheck::NONE },
        );
        if self.is_gateway() && self.from.is_international() {
            self.draft.set_field(f::INTERNATIONAL_CALL, true);
        }
        self.fall_back()?;
        self.control_echo();
        self.add_delay()?;
        self.count_hop()
    }

    /// A call that only prefers 64 kbit/s goes on with its second choice, and the caller is told.
    fn fall_back(&mut self) -> Outcome {
        let message = self.draft.message();
        if message.field(f::MEDIUM) == Some(Medium::PREFERRED_64)
            && self.to.lacks(Services::FALLBACK)
        {
            let second = message.field(f::MEDIUM.of(Code::MEDIUM_REQUIREMENT_PRIME));
            let medium = second
                .filter(|&m| m == Medium::SPEECH || m == Medium::AUDIO)
                .ok_or(Cause::BEARER_NOT_IMPLEMENTED)?;
            self.draft.set_field(f::MEDIUM, medium);
            self.draft.remove(Code::MEDIUM_REQUIREMENT_PRIME);
            self.draft.remove(Code::USER_SERVICE_PRIME);
            self.tidings.medium_used = Some(medium);
        }
        Ok(())
    }

    fn control_echo(&mut self) {
        let message = self.draft.message();
        let may_echo = matches!(
            message.field(f::MEDIUM),
            Some(Medium::SPEECH | Medium::AUDIO | Medium::PREFERRED_64)
        );
        let was_included = message.flag(f::OUTGOING_ECHO_CONTROL);
        let has_devices = self.from.echo_control || self.to.echo_control;
        self.marks.set(Marks::ECHO, may_echo && was_included && has_devices);
        if may_echo && self.to.echo_control {
            self.draft.set_field(f::OUTGOING_ECHO_CONTROL, true);
        }
    }

    fn add_delay(&mut self) -> Outcome {
        if self.to.delay > 0 {
            let so_far =
                self.draft.message().get(Code::PROPAGATION_DELAY).and_then(<[u8]>::first_chunk);
            let delay = so_far.copied().map_or(0, u16::from_be_bytes).saturating_add(self.to.delay);
            self.draft.set(Code::PROPAGATION_DELAY, &delay.to_be_bytes())?;
        }
        Ok(())
    }

    fn count_hop(&mut self) -> Outcome {
        match (self.draft.message().field(f::HOPS), self.plan.settings.hop_counter) {
            (Some(0 | 1), _) => return Err(Cause::ROUTING_ERROR.into()),
            (Some(hops), _) => self.draft.set_field(f::HOPS, hops - 1),
            (None, Some(hops)) => self.draft.set(Code::HOP_COUNTER, &[hops])?,
            (None, None) => {}
        }
        Ok(())
    }
}
