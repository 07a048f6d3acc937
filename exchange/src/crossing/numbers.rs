//! Numbers between their national and international forms (Q.767 D.2.1.1.1 b, Figures 4 and 5).

use arrayvec::ArrayVec;
use trunkline_codec::isup::{
    Cause, Code, DigitString, NatureOfAddress as Nature, Number, NumberingPlan,
};

use super::{Crossing, Outcome};
use crate::{Plan, Route};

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

/// What goes before a number's digits to give its international form: the node's country code if
/// the number is a national one, and otherwise nothing.
#[inline]
fn country_before<'a>(plan: &'a Plan, number: &Number) -> &'a [u8] {
    let is_national = number.nature() == Nature::NATIONAL && number.plan() == NumberingPlan::E164;
    if is_national { plan.settings.country_code.signals() } else { &[] }
}

/// The digits that routes are matched against, without ST.
#[inline]
pub(crate) fn routed_digits<'a>(
    plan: &'a Plan,
    called: &Number<'a>,
) -> (usize, impl Iterator<Item = u8> + use<'a>) {
    let (country, digits) = (country_before(plan, called), called.digits.without_st());
    (country.len() + digits.len(), country.iter().copied().chain(digits.iter()))
}

/// The content of `number` with other digits. They are in international form if `is_whole`, and
/// then lose the code of the country `home`.
fn rewrite(
    number: &Number,
    digits: &[u8],
    is_whole: bool,
    home: &[u8],
) -> Option<ArrayVec<u8, 18>> {
    let national = digits.strip_prefix(home).filter(|_| !home.is_empty());
    let (nature, digits) = match national {
        _ if !is_whole => (number.nature(), digits),
        Some(national) => (Nature::NATIONAL, national),
        None => (Nature::INTERNATIONAL, digits),
    };
    Some(
        DigitString::collect(digits.iter().copied())
            .ok()?
            .encode(&[nature.0, number.indicators[1]]),
    )
}

impl Crossing<'_> {
    fn international_form(&self, number: &Number) -> Option<(DigitString, bool)> {
        let country = country_before(self.plan, number);
        let is_whole = !country.is_empty() || number.nature() == Nature::INTERNATIONAL;
        Some((
            DigitString::collect(country.iter().copied().chain(number.digits.iter())).ok()?,
            is_whole,
        ))
    }

    /// The called number loses its country code on the way into that country.
    pub(super) fn convert_called_number(&mut self, route: &Route) -> Outcome {
        let stays_national = !self.from.is_international() && !self.to.is_international();
        if stays_national && !route.edits_digits() || route.is_for_aesa {
            return Ok(());
        }
        let home = if self.to.is_international() {
            &self.to.country_code
        } else {
            &self.plan.settings.country_code
        };
        let converted = self.draft.message().called().and_then(|called| {
            let (digits, is_whole) = self.international_form(&called)?;
            let kept = digits.signals().iter().skip(route.strip.into());
            let edited =
                DigitString::collect(route.prepend.signals().iter().chain(kept).copied()).ok()?;
            rewrite(&called, edited.signals(), is_whole, home.signals())
        });
        Ok(self.draft.set(Code::CALLED_NUMBER, &converted.ok_or(Cause::ADDRESS_INCOMPLETE)?)?)
    }

    pub(super) fn convert_other_numbers(&mut self) -> Outcome {
        let country = self.plan.settings.country_code.signals();
        let present = NUMBERS.iter().any(|&(code, _)| self.has(code));
        if !self.is_gateway() || country.is_empty() || !present {
            return Ok(());
        }
        let home = if self.to.is_international() { &[] } else { country };
        // A generic number may come more than once, so the optional part is written anew.
        let original = self.draft.clone();
        self.draft.retain(|_| false);
        for parameter in original.message().optional() {
            let converted = NUMBERS.iter().find(|&&(code, _)| code == parameter.code).and_then(
                |&(_, before)| {
                    let (head, content) = parameter.value.split_at_checked(before)?;
                    let number =
                        Number::parse(content).filter(|number| !number.digits.is_empty())?;
                    let (digits, is_whole) = self.international_form(&number)?;
                    let content = rewrite(&number, digits.signals(), is_whole, home)?;
                    Some(head.iter().copied().chain(content).collect::<ArrayVec<u8, 19>>())
                },
            );
            self.draft.push(parameter.code, converted.as_deref().unwrap_or(parameter.value))?;
        }
        Ok(())
    }
}
