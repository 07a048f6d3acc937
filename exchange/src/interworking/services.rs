//! Supplementary services toward a network that lacks them (Q.767 Table 12, Table E-1), and
//! restricted numbers toward one that is not trusted (Q.767 3.6).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{
    Cause, Code, CugCall, ElementId, MessageType as M, Parameter, Presentation,
};

use super::backward::NOT_AVAILABLE;
use super::defaults::UUI_DISCARDED;
use super::{CallServices, Interworking, Outcome, Refusal};
use crate::config::{Edits, Services, Trunk};
use crate::message::{Draft, Message, is_additional_calling, is_additional_connected};

/// The values of a service in the user-to-user indicators.
const ESSENTIAL: u8 = 3;
const NOT_ESSENTIAL: u8 = 2;
const NOT_PROVIDED: u8 = 1;

const SUBADDRESSES: [ElementId; 3] =
    [ElementId::CALLED_SUBADDRESS, ElementId::CALLING_SUBADDRESS, ElementId::CONNECTED_SUBADDRESS];

fn is_restricted(Parameter { code, value }: Parameter) -> bool {
    let field = match code {
        Code::CALLING_NUMBER | Code::CONNECTED_NUMBER | Code::LOCATION_NUMBER => f::PRESENTATION,
        Code::REDIRECTING_NUMBER | Code::ORIGINAL_CALLED_NUMBER | Code::CALL_TRANSFER_NUMBER => {
            f::PRESENTATION
        }
        Code::CALLED_IN_NUMBER | Code::ORIGINAL_CALLED_IN_NUMBER => f::PRESENTATION,
        Code::GENERIC_NUMBER => f::GENERIC_PRESENTATION,
        Code::GEODETIC_LOCATION => f::LOCATION_PRESENTATION,
        _ => return false,
    };
    // "Not available" with digits after it is taken for restricted, as Table 9 does.
    field.read(value).is_some_and(|shown| shown != Presentation::ALLOWED) && value != NOT_AVAILABLE
}

/// Whether a trunk has application transport, and room for a message's parameters of it. A release
/// goes through either way.
pub(crate) fn can_pass_applications(draft: &Draft, to: &Trunk) -> bool {
    let Message::Q763(message) = draft.message() else { return true };
    let others = message.optional().filter(|p| p.code != Code::APPLICATION_TRANSPORT);
    let least = message.bytes().len() - others.map(|p| 2 + p.value.len()).sum::<usize>();
    message.kind() == M::REL || to.carries_applications() && least <= to.profile().max_received
}

impl Interworking<'_, '_> {
    pub(super) fn withhold_services(&mut self, [calling, connected]: [bool; 2]) -> Outcome {
        if self.draft.message_type() == M::IAM {
            self.offer_closed_user_group()?;
            self.offer_user_to_user()?;
            let wants_colp = self.draft.wants_connected_number();
            self.findings.services.set(
                CallServices::LACKS_CONNECTED_NUMBER,
                wants_colp && self.to.lacks(Services::COLP),
            );
        }
        if self.to.lacks(Services::UUS)
            || self.findings.services.contains(CallServices::BARS_USER_TO_USER)
        {
            if self.draft.message_type() == M::USR {
                return Err(Refusal::Discard);
            }
            self.draft.remove(Code::USER_TO_USER_INFORMATION);
        }
        // A network that cannot present a number cannot restrict one either (Table 7, 4.2.2.3).
        if self.to.lacks(Services::CLIP) {
            let is_forward = self.draft.message_type() == M::IAM;
            self.draft.retain(|p| {
                !(p.code == Code::CALLING_NUMBER
                    || is_additional_calling(p)
                    || is_forward && is_restricted(p))
            });
            if calling {
                self.draft.remove_subaddresses(&[ElementId::CALLING_SUBADDRESS])?;
            }
        }
        if self.to.lacks(Services::COLP) {
            self.draft.retain(|p| p.code != Code::CONNECTED_NUMBER && !is_additional_connected(p));
            if connected {
                self.draft.remove_subaddresses(&[ElementId::CONNECTED_SUBADDRESS])?;
            }
        }
        if self.to.lacks(Services::SUBADDRESS) {
            self.draft.remove_subaddresses(&SUBADDRESSES)?;
        }
        let is_by_user =
            matches!(self.draft.message_type(), M::SUS | M::RES) && !self.draft.flag(f::BY_NETWORK);
        if is_by_user && self.to.lacks(Services::TERMINAL_PORTABILITY) {
            return Err(Refusal::Discard);
        }
        Ok(())
    }

    fn offer_closed_user_group(&mut self) -> Outcome {
        if self.to.lacks(Services::CUG) {
            if self.draft.field(f::CUG_CALL) == Some(CugCall::WITHOUT_OUTGOING_ACCESS) {
                return Err(Cause::NOT_IN_CUG.into());
            }
            self.draft.set_field(f::CUG_CALL, CugCall::NONE);
            self.draft.remove(Code::CUG_INTERLOCK);
        }
        Ok(())
    }

    /// Q.767 has only service 1, asked for by sending information in the IAM (Table 7, 2.2.1).
    fn offer_user_to_user(&mut self) -> Outcome {
        let is_lacking = self.to.lacks(Services::UUS);
        let has_information = self.draft.has(Code::USER_TO_USER_INFORMATION);
        let is_international = self.is_gateway() && self.edits.contains(Edits::SUBSET);
        self.findings
            .services
            .set(CallServices::BARS_USER_TO_USER, is_international && !has_information);
        if is_lacking && has_information {
            self.discard_user_to_user();
        }
        let request = self
            .draft
            .get(Code::USER_TO_USER_INDICATORS)
            .filter(|_| is_lacking || self.to.profile().subset.is_some());
        let Some(request) = request else { return Ok(()) };
        let mut response = [self.findings.indicators.user_to_user.unwrap_or(0)];
        f::UUS_RESPONSE.write(&mut response, true);
        for service in [f::UUS_SERVICE_1, f::UUS_SERVICE_2, f::UUS_SERVICE_3] {
            match service.read(request) {
                Some(ESSENTIAL) => return Err(Cause::FACILITY_REJECTED.into()),
                Some(NOT_ESSENTIAL) => service.write(&mut response, NOT_PROVIDED),
                _ => {}
            }
        }
        self.findings.indicators.user_to_user = Some(response[0]);
        self.draft.remove(Code::USER_TO_USER_INDICATORS);
        Ok(())
    }

    /// It is never cut short, and the caller is told if it was the IAM's.
    pub(super) fn discard_user_to_user(&mut self) {
        self.draft.remove(Code::USER_TO_USER_INFORMATION);
        if self.draft.message_type() == M::IAM {
            self.findings.indicators.user_to_user =
                Some(self.findings.indicators.user_to_user.unwrap_or(0) | UUI_DISCARDED);
            self.findings.services.insert(CallServices::BARS_USER_TO_USER);
        }
    }

    /// Whether the calling and the connected number are restricted, before anything removes them.
    pub(super) fn restricted_parties(&self) -> [bool; 2] {
        let may_withhold = self.edits.intersects(Edits::PRIVACY | Edits::SERVICES);
        let hides = |code| self.draft.any(|p| p.code == code && is_restricted(p));
        [Code::CALLING_NUMBER, Code::CONNECTED_NUMBER].map(|code| may_withhold && hides(code))
    }

    /// A subaddress is as restricted as its number (Q.767 3.6.2.1.2.4).
    pub(super) fn withhold_restricted_numbers(
        &mut self,
        [calling, connected]: [bool; 2],
    ) -> Outcome {
        // It may hold any number, in a message that is not ours to change.
        if self.draft.message_type() == M::PAM {
            return Err(Refusal::Discard);
        }
        // Its restriction may come in a later message, so it goes only with its permission.
        let redirection =
            self.draft.field(f::REDIRECTION_PRESENTATION) != Some(Presentation::ALLOWED);
        let had_connected = self.draft.has(Code::CONNECTED_NUMBER);
        self.draft
            .retain(|p| !(is_restricted(p) || redirection && p.code == Code::REDIRECTION_NUMBER));
        self.draft.withhold_addresses_of_unknown_parties()?;
        if calling {
            self.draft.remove_subaddresses(&[ElementId::CALLING_SUBADDRESS])?;
        }
        if connected {
            self.draft.remove_subaddresses(&[ElementId::CONNECTED_SUBADDRESS])?;
        }
        if connected && had_connected {
            self.draft.set(Code::CONNECTED_NUMBER, &NOT_AVAILABLE)?;
        }
        Ok(())
    }
}
