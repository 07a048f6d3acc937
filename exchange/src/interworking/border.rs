//! What has a meaning only within one country does not cross a gateway (Q.2764 4.1.2, note).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Category, Code, Codes, MessageType as M};

use super::defaults::NATIONAL_CATEGORIES;
use super::{Interworking, Outcome, Refusal};

/// The optional parameters that Q.763 Table 5 marks for national use.
const NATIONAL_USE: Codes = Codes::of(&[
    Code::CALL_REFERENCE,
    Code::CALLED_DIRECTORY_NUMBER,
    Code::CHARGED_PARTY,
    Code::GENERIC_DIGITS,
    Code::NETWORK_ROUTING_NUMBER,
    Code::NETWORK_SPECIFIC_FACILITY,
    Code::NUMBER_PORTABILITY,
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

/// From these on, the codes of parameters and messages are each country's own (Q.763 1.11, Table 4).
const FIRST_NATIONAL_PARAMETER: Code = Code(0xc1);
const FIRST_NATIONAL_MESSAGE: M = M(0xe0);

impl Interworking<'_, '_> {
    pub(super) fn keep_national_use_at_home(&mut self) -> Outcome {
        let (kind, is_bisup) = (self.draft.message_type(), self.from.is_bisup());
        if matches!(kind, M::PAM | M::CRG | M::SDM) || kind >= FIRST_NATIONAL_MESSAGE && !is_bisup {
            return Err(Refusal::Discard);
        }
        let is_national =
            |code: Code| NATIONAL_USE.contains(code) || code >= FIRST_NATIONAL_PARAMETER;
        if self.draft.any(|parameter| is_national(parameter.code)) {
            self.draft.retain(|parameter| !is_national(parameter.code));
        }
        self.draft.set_field(f::FORWARD_NATIONAL_USE, 0);
        if self
            .draft
            .field(f::CATEGORY)
            .is_some_and(|category| NATIONAL_CATEGORIES.contains(&category.0))
        {
            self.draft.set_field(f::CATEGORY, Category::ORDINARY);
        }
        Ok(())
    }
}
