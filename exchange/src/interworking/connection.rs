//! What an IAM says of the connection so far, as one more circuit is added: satellites, echo
//! control (Q.767 D.2.8), continuity, delay, hops, and fallback.

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Cause, Code, ContinuityCheck, Medium};

use super::{CallServices, Interworking, Outcome};
use crate::Services;

pub(super) const MAX_SATELLITES: u8 = 2;

impl Interworking<'_, '_> {
    pub(super) fn extend_connection(&mut self) -> Outcome {
        let satellites = self.draft.field(f::SATELLITES).unwrap_or(0) + u8::from(self.to.satellite);
        self.draft.set_field(f::SATELLITES, satellites.min(MAX_SATELLITES));
        let awaits = self.progress.awaits_continuity;
        self.draft.set_field(
            f::CONTINUITY_CHECK,
            if awaits { ContinuityCheck::PREVIOUS_CIRCUIT } else { ContinuityCheck::NONE },
        );
        if self.is_gateway() && self.from.is_international() {
            self.draft.set_international()?;
        }
        self.fall_back()?;
        self.control_echo();
        self.add_delay()?;
        self.count_hop()
    }

    fn medium(&self) -> Option<Medium> {
        self.draft.message().address().map(|address| address.medium)
    }

    /// A call that only prefers 64 kbit/s goes on with its second choice, and the caller is told.
    fn fall_back(&mut self) -> Outcome {
        if self.to.lacks(Services::FALLBACK) && self.medium() == Some(Medium::PREFERRED_64) {
            let second = self.draft.field(f::MEDIUM.of(Code::MEDIUM_REQUIREMENT_PRIME));
            let medium = second
                .filter(|&m| m == Medium::SPEECH || m == Medium::AUDIO)
                .ok_or(Cause::BEARER_NOT_IMPLEMENTED)?;
            self.draft.set_field(f::MEDIUM, medium);
            self.draft.remove(Code::MEDIUM_REQUIREMENT_PRIME);
            self.draft.remove(Code::USER_SERVICE_PRIME);
            self.findings.indicators.medium_used = Some(medium);
        }
        Ok(())
    }

    fn control_echo(&mut self) {
        if !self.from.echo_control && !self.to.echo_control {
            return;
        }
        let may_echo =
            matches!(self.medium(), Some(Medium::SPEECH | Medium::AUDIO | Medium::PREFERRED_64));
        let was_included = self.draft.flag(f::OUTGOING_ECHO_CONTROL);
        self.findings.services.set(CallServices::CONTROLS_ECHO, may_echo && was_included);
        if may_echo && self.to.echo_control {
            self.draft.set_field(f::OUTGOING_ECHO_CONTROL, true);
        }
    }

    fn add_delay(&mut self) -> Outcome {
        if self.to.delay > 0 {
            let so_far = self.draft.get(Code::PROPAGATION_DELAY).and_then(<[u8]>::first_chunk);
            let delay = so_far.copied().map_or(0, u16::from_be_bytes).saturating_add(self.to.delay);
            self.draft.set(Code::PROPAGATION_DELAY, &delay.to_be_bytes())?;
        }
        Ok(())
    }

    fn count_hop(&mut self) -> Outcome {
        match (self.draft.field(f::HOPS), self.config.settings.hop_counter) {
            (Some(0 | 1), _) => return Err(Cause::ROUTING_ERROR.into()),
            (Some(hops), _) => self.draft.set_field(f::HOPS, hops - 1),
            (None, Some(hops)) => self.draft.set(Code::HOP_COUNTER, &[hops])?,
            (None, None) => {}
        }
        Ok(())
    }
}
