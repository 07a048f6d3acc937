//! What has a meaning only within one country does not cross a gateway (Q.2764 4.1.2, note).

use trunkline_codec::isup::{Code, Codes, MessageType as M};

use super::{Interworking, Outcome, Refusal};

/// The optional parameters that Q.763 Table 5 marks for national use.
const NATIONAL_USE: Codes = Codes::of(&[
    Code::CALL_REFERENCE,
    Code::CALLED_DIRECTORY_NUMBER,
    Code::CHARGED_PARTY,
    Code::GENERIC_DIGITS,
    Code::NETWORK_ROUTING_NUMBER,
    Code::NETWORK_SPECIFIC_FACILITY,
    Code::PIVOT_STATUS,
    Code::REDIRECT_BACKWARD,
    Code::REDIRECT_CAPABILITY,
    Code::REDIRECT_COUNTER,
    Code::REDIRECT_FORWARD,
    Code::REDIRECT_STATUS,
    Code::REMOTE_OPERATIONS,
    Code::POINT_CODE,
    Code::TRANSIT_NETWORK,
]);

impl Interworking<'_, '_> {
    pub(super) fn keep_national_use_at_home(&mut self) -> Outcome {
        if matches!(self.draft.message_type(), M::PAM | M::CRG | M::SDM) {
            return Err(Refusal::Discard);
        }
        if self.draft.codes().intersects(&NATIONAL_USE) {
            self.draft.retain(|parameter| !NATIONAL_USE.contains(parameter.code));
        }
        Ok(())
    }
}
