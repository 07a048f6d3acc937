//! Supplementary services toward a network that lacks them (Q.767 Table 12, Table E-1), and
//! restricted numbers toward one that is not trusted (Q.767 3.6).

use arrayvec::ArrayVec;
use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{
    Cause, Code, CugCall, ElementId, MessageType as M, Parameter, Presentation, elements,
};

use super::defaults::UUI_DISCARDED;
use super::{Crossing, Outcome, Refusal};
use crate::Services;
use crate::circuit::Marks;

/// A connected number that says "address not available" (Q.763 3.16).
pub(crate) const NOT_AVAILABLE: [u8; 2] = [0x00, 0x0b];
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

impl Crossing<'_> {
    pub(super) fn withhold_services(&mut self) -> Outcome {
        if self.kind() == M::IAM {
            self.offer_closed_user_group()?;
            self.offer_user_to_user()?;
            let wants_colp = self.draft.message().flag(f::CONNECTED_LINE_REQUEST);
            self.marks.set(Marks::NO_COLP, wants_colp && self.to.lacks(Services::COLP));
        }
        if self.to.lacks(Services::UUS) || self.marks.contains(Marks::UUI_BARRED) {
            if self.kind() == M::USR {
                return Err(Refusal::Discard);
            }
            self.draft.remove(Code::USER_TO_USER_INFORMATION);
        }
        if self.to.lacks(Services::CLIP) {
            self.draft.remove(Code::CALLING_NUMBER);
        }
        if self.to.lacks(Services::COLP) {
            self.draft.remove(Code::CONNECTED_NUMBER);
        }
        if self.to.lacks(Services::SUBADDRESS) {
            self.remove_elements(&SUBADDRESSES)?;
        }
        let is_by_user =
            matches!(self.kind(), M::SUS | M::RES) && !self.draft.message().flag(f::BY_NETWORK);
        if is_by_user && self.to.lacks(Services::TERMINAL_PORTABILITY) {
            return Err(Refusal::Discard);
        }
        Ok(())
    }

    fn offer_closed_user_group(&mut self) -> Outcome {
        if self.to.lacks(Services::CUG) {
            if self.draft.message().field(f::CUG_CALL) == Some(CugCall::WITHOUT_OUTGOING_ACCESS) {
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
        let has_information = self.has(Code::USER_TO_USER_INFORMATION);
        let is_international = self.is_gateway() && (self.from.is_q767() || self.to.is_q767());
        self.marks.set(Marks::UUI_BARRED, is_international && !has_information);
        if is_lacking && has_information {
            self.discard_user_to_user();
        }
        let request = self
            .draft
            .message()
            .get(Code::USER_TO_USER_INDICATORS)
            .filter(|_| is_lacking || self.to.is_q767());
        let Some(request) = request else { return Ok(()) };
        let mut response = [self.tidings.user_to_user.unwrap_or(0)];
        f::UUS_RESPONSE.write(&mut response, true);
        for service in [f::UUS_SERVICE_1, f::UUS_SERVICE_2, f::UUS_SERVICE_3] {
            match service.read(request) {
                Some(ESSENTIAL) => return Err(Cause::FACILITY_REJECTED.into()),
                Some(NOT_ESSENTIAL) => service.write(&mut response, NOT_PROVIDED),
                _ => {}
            }
        }
        self.tidings.user_to_user = Some(response[0]);
        self.draft.remove(Code::USER_TO_USER_INDICATORS);
        Ok(())
    }

    /// It is never cut short, and the caller is told if it was the IAM's.
    pub(super) fn discard_user_to_user(&mut self) {
        self.draft.remove(Code::USER_TO_USER_INFORMATION);
        if self.kind() == M::IAM {
            self.tidings.user_to_user =
                Some(self.tidings.user_to_user.unwrap_or(0) | UUI_DISCARDED);
            self.marks.insert(Marks::UUI_BARRED);
        }
    }

    /// Whether the calling and the connected number are restricted, before anything removes them.
    pub(super) fn restricted_parties(&self) -> [bool; 2] {
        let hides =
            |code| self.draft.message().optional().any(|p| p.code == code && is_restricted(p));
        [Code::CALLING_NUMBER, Code::CONNECTED_NUMBER].map(|code| !self.to.trusted && hides(code))
    }

    /// A subaddress is as restricted as its number (Q.767 3.6.2.1.2.4).
    pub(super) fn withhold_restricted_numbers(
        &mut self,
        [calling, connected]: [bool; 2],
    ) -> Outcome {
        // It may hold any number, in a message that is not ours to change.
        if self.kind() == M::PAM {
            return Err(Refusal::Discard);
        }
        // Its restriction may come in a later message, so it goes only with its permission.
        let redirection =
            self.draft.message().field(f::REDIRECTION_PRESENTATION) != Some(Presentation::ALLOWED);
        let had_connected = self.has(Code::CONNECTED_NUMBER);
        self.draft
            .retain(|p| !(is_restricted(p) || redirection && p.code == Code::REDIRECTION_NUMBER));
        if calling {
            self.remove_elements(&[ElementId::CALLING_SUBADDRESS])?;
        }
        if connected {
            self.remove_elements(&[ElementId::CONNECTED_SUBADDRESS])?;
        }
        if connected && had_connected {
            self.draft.set(Code::CONNECTED_NUMBER, &NOT_AVAILABLE)?;
        }
        Ok(())
    }

    fn remove_elements(&mut self, unwanted: &[ElementId]) -> Outcome {
        let Some(content) = self.draft.message().get(Code::ACCESS_TRANSPORT) else { return Ok(()) };
        let kept = elements(content).filter(|(id, _)| !unwanted.contains(id));
        let kept: ArrayVec<u8, 255> = kept.flat_map(|(_, element)| element).copied().collect();
        if kept.is_empty() {
            self.draft.remove(Code::ACCESS_TRANSPORT);
            return Ok(());
        }
        Ok(self.draft.set(Code::ACCESS_TRANSPORT, &kept)?)
    }
}
