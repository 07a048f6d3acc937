//! What a gateway does with values that it does not recognise: Q.767 Table 9 for what a `q767`
//! trunk sends or is to get, and Q.763 Table A.1 for what an `isup` trunk sends.

use std::ops::RangeInclusive;

use trunkline_codec::bisup::neutral::BROADBAND;
use trunkline_codec::isup::field::{self as f, Field, FieldValue};
use trunkline_codec::isup::{
    CalledStatus, Category, Cause, Code, CugCall, InitialAddress, Location, Medium,
    MessageType as M, NatureOfAddress, Number, NumberingPlan, Presentation, Screening,
};

use super::{Interworking, Outcome, Refusal};
use crate::config::Subset;
use crate::message::Draft;

/// The natures of address, and the categories, that Q.763 leaves to each country.
const NATIONAL_NATURES: RangeInclusive<u8> = 0x70..=0x7e;
pub(super) const NATIONAL_CATEGORIES: RangeInclusive<u8> = 0xe0..=0xfe;
/// The spare code of a field of two bits.
const SPARE: u8 = 3;
const CHARGE: u8 = 2;
/// Of the optional indicators, Q.767 uses the closed user group and COLP bits, and in-band.
const Q767_FORWARD_BITS: u8 = 0x83;
const Q767_BACKWARD_BITS: u8 = 0x01;
/// Its one user-to-user indicator: a response that the network discarded the information.
pub(super) const UUI_DISCARDED: u8 = 0x81;

/// Why an IAM cannot be routed at all, whatever kind of exchange the node turns out to be.
#[inline]
pub(crate) fn unusable(address: &InitialAddress, strict: bool) -> Option<Cause> {
    let (nature, plan) = (address.called.nature(), address.called.plan());
    let is_usual = matches!(nature, NatureOfAddress::NATIONAL | NatureOfAddress::INTERNATIONAL)
        && plan == NumberingPlan::E164;
    let is_known = || {
        (nature.text().is_some() || NATIONAL_NATURES.contains(&nature.0)) && plan.text().is_some()
    };
    if !is_usual && (strict || !is_known()) {
        return Some(Cause::ADDRESS_INCOMPLETE);
    }
    let is_basic =
        matches!(address.medium, Medium::SPEECH | Medium::AUDIO | Medium::UNRESTRICTED_64);
    if !is_basic && (strict || address.medium.circuits().is_none() && address.medium != BROADBAND) {
        return Some(Cause::BEARER_NOT_IMPLEMENTED);
    }
    (!strict && address.preference.text().is_none()).then_some(Cause::PROTOCOL_ERROR)
}

fn default<T: FieldValue>(
    draft: &mut Draft,
    field: Field<T>,
    is_known: impl Fn(T) -> bool,
    default: T,
) {
    if draft.field(field).is_some_and(|value| !is_known(value)) {
        draft.set_field(field, default);
    }
}

impl Interworking<'_, '_> {
    /// With a subset, the values are strictly those of Q.767.
    pub(super) fn apply_defaults(&mut self, subset: Option<&Subset>) -> Outcome {
        let (message, strict) = (self.draft.message(), subset.is_some());
        if let Some(address) = message.address() {
            let unknown_preference =
                address.preference.text().is_none().then_some(Cause::PROTOCOL_ERROR);
            if let Some(cause) = unusable(&address, strict).or(unknown_preference) {
                return Err(cause.into());
            }
            forward_defaults(self.draft, strict);
        } else if !strict
            && message.message_type() == M::CPG
            && message.field(f::EVENT).is_some_and(|e| e.text().is_none())
        {
            return Err(Refusal::Discard);
        }
        backward_defaults(self.draft, strict);
        let location = if strict || self.from.is_international() {
            Location::INTERNATIONAL
        } else {
            Location::BEYOND_INTERWORKING
        };
        if !(self.from.is_bisup() && self.to.is_bisup()) {
            cause_defaults(self.draft, subset, location)?;
        }
        for code in [
            Code::CALLING_NUMBER,
            Code::CONNECTED_NUMBER,
            Code::REDIRECTING_NUMBER,
            Code::ORIGINAL_CALLED_NUMBER,
        ] {
            number_defaults(self.draft, code, strict);
        }
        Ok(())
    }
}

fn forward_defaults(draft: &mut Draft, strict: bool) {
    let is_national =
        |category: Category| matches!(category, Category::UNKNOWN | Category::NATIONAL_OPERATOR);
    let is_known = |category: Category| match strict {
        true => category.text().is_some() && !is_national(category),
        false => category.text().is_some() || NATIONAL_CATEGORIES.contains(&category.0),
    };
    default(draft, f::CATEGORY, is_known, Category::ORDINARY);
    default(draft, f::CUG_CALL, |call| call.text().is_some(), CugCall::NONE);
    if strict {
        draft.set_field(f::FORWARD_END_TO_END_METHOD, 0);
        draft.set_field(f::FORWARD_END_TO_END_INFORMATION, false);
        draft.set_field(f::FORWARD_SCCP_METHOD, 0);
        draft.set_field(f::FORWARD_NATIONAL_USE, 0);
        if let Some([bits, ..]) = draft.get_mut(Code::OPTIONAL_FORWARD_INDICATORS) {
            *bits &= Q767_FORWARD_BITS;
        }
    }
}

fn backward_defaults(draft: &mut Draft, strict: bool) {
    default(draft, f::CHARGE, |charge| charge != SPARE, CHARGE);
    default(draft, f::CALLED_CATEGORY, |category| category != SPARE, 0);
    let last_status = if strict { CalledStatus::FREE } else { CalledStatus::CONNECT_WHEN_FREE };
    default(draft, f::CALLED_STATUS, |status| status <= last_status, CalledStatus::NO_INDICATION);
    if !strict {
        return;
    }
    draft.set_field(f::BACKWARD_END_TO_END_METHOD, 0);
    draft.set_field(f::BACKWARD_END_TO_END_INFORMATION, false);
    draft.set_field(f::HOLDING, false);
    draft.set_field(f::BACKWARD_SCCP_METHOD, 0);
    if let Some([bits, ..]) = draft.get_mut(Code::OPTIONAL_BACKWARD_INDICATORS) {
        *bits &= Q767_BACKWARD_BITS;
    }
    if let Some([indicators, ..]) = draft.get_mut(Code::USER_TO_USER_INDICATORS) {
        *indicators = UUI_DISCARDED;
    }
}

fn cause_defaults(
    draft: &mut Draft,
    subset: Option<&Subset>,
    unknown_location: Location,
) -> Outcome {
    let message = draft.message();
    let (Some(cause), Some(location)) = (message.cause(), message.field(f::LOCATION)) else {
        return Ok(());
    };
    let strict = subset.is_some();
    let known_cause = subset.map_or(cause.text().is_some(), |subset| (subset.has_cause)(cause));
    let known_location = match location {
        // Seen from abroad, the local user is the remote one (Q.767 4.1.2.2).
        Location::LOCAL_PRIVATE if strict => Location::REMOTE_PRIVATE,
        Location::LOCAL_PUBLIC if strict => Location::REMOTE_PUBLIC,
        known if known.text().is_some() => known,
        _ => unknown_location,
    };
    if strict || !known_cause {
        let cause = if known_cause { cause } else { cause.unspecified() };
        draft.set(Code::CAUSE, &cause.encode(known_location))?;
    } else {
        draft.set_field(f::LOCATION, known_location);
        draft.set_field(f::CODING_STANDARD, 0);
    }
    Ok(())
}

fn number_defaults(draft: &mut Draft, code: Code, strict: bool) {
    let Some(content) = draft.get(code) else { return };
    let Some(number) = Number::parse(content) else { return draft.remove(code) };
    let presentation = f::PRESENTATION.read(content);
    if presentation == Some(Presentation::UNAVAILABLE) && number.digits.is_empty() {
        // Q.767 has this for the connected number alone.
        if strict && code != Code::CONNECTED_NUMBER {
            draft.remove(code);
        }
        return;
    }
    let (nature, plan) = (number.nature(), number.plan());
    let is_known = if strict {
        let is_screened =
            matches!(f::SCREENING.read(content), Some(Screening::VERIFIED | Screening::NETWORK));
        let is_whole = code != Code::CALLING_NUMBER || f::INCOMPLETE.read(content) == Some(false);
        nature == NatureOfAddress::INTERNATIONAL
            && plan == NumberingPlan::E164
            && is_screened
            && is_whole
    } else {
        let is_form =
            (NatureOfAddress::SUBSCRIBER..=NatureOfAddress::INTERNATIONAL).contains(&nature);
        (is_form || NATIONAL_NATURES.contains(&nature.0)) && plan.text().is_some()
    };
    if is_known {
        default(
            draft,
            f::PRESENTATION.of(code),
            |shown| shown <= Presentation::RESTRICTED,
            Presentation::RESTRICTED,
        );
    } else {
        draft.remove(code);
    }
}
