//! Which parameters are numbers, and when each is translated.

use arrayvec::ArrayVec;
use trunkline_codec::isup::{Cause, Code, Number};

use super::{Interworking, Outcome};
use crate::config::Route;
use crate::routing;

/// The numbers that change their form at a gateway, and how many octets come before each.
const NUMBERS: [(Code, usize); 8] = [
    (Code::CALLING_NUMBER, 0),
    (Code::CONNECTED_NUMBER, 0),
    (Code::REDIRECTING_NUMBER, 0),
    (Code::REDIRECTION_NUMBER, 0),
    (Code::ORIGINAL_CALLED_NUMBER, 0),
    (Code::LOCATION_NUMBER, 0),
    (Code::CALL_TRANSFER_NUMBER, 0),
    (Code::GENERIC_NUMBER, 1),
];

impl Interworking<'_, '_> {
    pub(super) fn convert_called_number(&mut self, route: &Route) -> Outcome {
        let stays_national = !self.from.is_international() && !self.to.is_international();
        if stays_national && !route.edits_digits() || route.is_for_aesa {
            return Ok(());
        }
        let called = self.draft.called();
        let converted = called
            .and_then(|called| routing::outgoing_called(self.config, (route, self.to), &called));
        Ok(self.draft.set(Code::CALLED_NUMBER, &converted.ok_or(Cause::ADDRESS_INCOMPLETE)?)?)
    }

    pub(super) fn convert_other_numbers(&mut self) -> Outcome {
        let has_any = NUMBERS.iter().any(|&(code, _)| self.draft.has(code));
        if self.config.settings.country_code.signals().is_empty() || !has_any {
            return Ok(());
        }
        Ok(self.draft.replace(|parameter| {
            let &(_, before) = NUMBERS.iter().find(|&&(code, _)| code == parameter.code)?;
            let (head, content) = parameter.value.split_at_checked(before)?;
            let number = Number::parse(content).filter(|number| !number.digits.is_empty())?;
            let content = routing::across_border(self.config, self.to, &number)?;
            Some(head.iter().copied().chain(content).collect::<ArrayVec<u8, 19>>())
        })?)
    }
}
