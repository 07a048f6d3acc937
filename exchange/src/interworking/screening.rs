//! What a trunk's policy does to the calling number, the category and the cause in its messages.

use arrayvec::ArrayVec;
use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{
    Cause, Code, ElementId, MessageType as M, Number, Presentation, Screening,
};

use super::numbers::write_party;
use super::{Interworking, Outcome};
use crate::config::CallingAction;
use crate::message::is_additional_calling;
use crate::routing::Calling;

impl Interworking<'_, '_> {
    /// Screens what a set-up says of the caller, or the answer to a query. The number is read from
    /// the message as it came, and is written after the other numbers have been.
    pub(super) fn read_calling(&mut self) -> Option<Calling> {
        if let Some(category) = self.draft.field(f::CATEGORY) {
            self.draft.set_field(f::CATEGORY, self.from.policy.category(category));
        }
        // Only the first is screened, and the next exchange might read the last.
        let mut is_first = true;
        let is_second =
            |code, is_first: &mut bool| code == Code::CALLING_NUMBER && !std::mem::take(is_first);
        if self.draft.any(|parameter| is_second(parameter.code, &mut is_first)) {
            is_first = true;
            self.draft.retain(|parameter| !is_second(parameter.code, &mut is_first));
        }
        let states_caller =
            self.draft.message_type() == M::IAM || self.draft.has(Code::CALLING_NUMBER);
        states_caller.then(|| Calling::read(self.config, self.from, &self.draft.message()))
    }

    pub(super) fn write_calling(&mut self, calling: &Calling) -> Outcome {
        let mut indicators =
            [0, self.draft.message().calling().map_or(Number::E164, |n| n.indicators[1])];
        match calling.action {
            None if !calling.is_rewritten => return Ok(()),
            None => {}
            Some(CallingAction::Refuse) => return Err(Cause::CALL_REJECTED.into()),
            Some(CallingAction::Restrict) => return self.restrict_calling(calling),
            Some(CallingAction::Anonymise | CallingAction::Replace) => {
                self.draft.retain(|p| p.code != Code::CALLING_NUMBER && !is_additional_calling(p));
                self.draft.remove_subaddresses(&[ElementId::CALLING_SUBADDRESS])?;
                // A caller who asked not to be shown is not shown by another number either.
                let is_restricted =
                    f::PRESENTATION.read(&indicators) == Some(Presentation::RESTRICTED);
                indicators[1] = Number::E164;
                f::SCREENING.write(&mut indicators, Screening::NETWORK);
                if is_restricted {
                    f::PRESENTATION.write(&mut indicators, Presentation::RESTRICTED);
                }
            }
        }
        self.set_calling(calling, indicators[1])
    }

    fn set_calling(&mut self, calling: &Calling, indicators: u8) -> Outcome {
        let number = calling.number.as_ref();
        match number.and_then(|number| write_party(number, self.to, self.config.country())) {
            Some(number) => Ok(self.draft.set(Code::CALLING_NUMBER, &number.encode(indicators))?),
            None => Ok(()),
        }
    }

    fn restrict_calling(&mut self, calling: &Calling) -> Outcome {
        if let Some(indicators) = self.draft.message().calling().map(|number| number.indicators[1])
        {
            self.set_calling(calling, indicators)?;
        }
        Ok(self.draft.replace(|parameter| {
            let field = match parameter.code {
                Code::CALLING_NUMBER if parameter.value.len() > 2 => f::PRESENTATION,
                _ if is_additional_calling(parameter) => f::GENERIC_PRESENTATION,
                _ => return None,
            };
            let mut content = ArrayVec::<u8, 255>::try_from(parameter.value).ok()?;
            field.write(&mut content, Presentation::RESTRICTED);
            Some(content)
        })?)
    }

    /// A diagnostic belongs to the cause that it came with, and does not go with another.
    pub(super) fn map_cause(&mut self) -> Outcome {
        let message = self.draft.message();
        let (M::REL, Some((cause, location))) =
            (message.message_type(), message.cause_and_location())
        else {
            return Ok(());
        };
        match self.to.policy.causes_out.apply(self.from.policy.causes_in.apply(cause)) {
            mapped if mapped == cause => Ok(()),
            mapped => Ok(self.draft.set(Code::CAUSE, &mapped.encode(location))?),
        }
    }
}
