//! Which parameters are numbers, and when each is translated.

use arrayvec::ArrayVec;
use trunkline_codec::isup::{Cause, Code, Codes, Number, Parameter};

use super::{Interworking, Outcome, Routed};
use crate::config::{Edits, NumberFormat, Side};
use crate::message::NatureOfAddress as Nature;
use crate::routing::{Addressing, Called, Dialling, TypedNumber, party_number};

/// The numbers beside the called one, and how many octets come before each.
const NUMBERS: [(Code, usize); 11] = [
    (Code::CALLING_NUMBER, 0),
    (Code::CONNECTED_NUMBER, 0),
    (Code::REDIRECTING_NUMBER, 0),
    (Code::REDIRECTION_NUMBER, 0),
    (Code::ORIGINAL_CALLED_NUMBER, 0),
    (Code::LOCATION_NUMBER, 0),
    (Code::CALL_TRANSFER_NUMBER, 0),
    (Code::CALLED_IN_NUMBER, 0),
    (Code::ORIGINAL_CALLED_IN_NUMBER, 0),
    (Code::HTR_INFORMATION, 0),
    (Code::GENERIC_NUMBER, 1),
];

/// Those numbers, and the category.
pub(super) const SCREENED_OR_TRANSLATED: Codes = {
    let (mut all, mut place) = (Codes::of(&[Code::CALLING_CATEGORY]), 0);
    while place < NUMBERS.len() {
        all = all.with(Codes::of(&[NUMBERS[place].0]));
        place += 1;
    }
    all
};

/// The first octet of a network routing number: E.164, in the national format (Q.763 3.90).
const NATIONAL_ROUTING_NUMBER: u8 = 0x11;
/// The query is done, and the number is ported (Q.763 3.101).
const PORTED: u8 = 0x83;

/// A parameter's number, and the octets before that.
fn number_in<'m>(parameter: Parameter<'m>) -> Option<(&'m [u8], Number<'m>)> {
    let &(_, before) = NUMBERS.iter().find(|&&(code, _)| code == parameter.code)?;
    let (head, content) = parameter.value.split_at_checked(before)?;
    Some((head, Number::parse(content).filter(|number| !number.digits.is_empty())?))
}

/// Any number but the called one, as a trunk is to get it.
pub(super) fn write_party(number: &TypedNumber, to: Side, country: &[u8]) -> Option<TypedNumber> {
    let (country, usual) = match to.trunk.is_international() {
        true => (to.trunk.country_code.signals(), NumberFormat::International),
        false => (country, NumberFormat::National),
    };
    Dialling { plan: &to.policy.dialling, country }
        .write(number, to.policy.calling_format.unwrap_or(usual))
}

impl Interworking<'_, '_> {
    pub(super) fn convert_called_number(
        &mut self,
        Routed { route: id, called }: Routed,
    ) -> Outcome {
        let (config, routes) = (self.config, self.config.routes());
        let has_portability = config.policy().portability.is_some()
            || called.is_some_and(|called| called.routing_number.is_some());
        let is_as_it_came = !self.from.is_international()
            && !self.to.is_international()
            && !routes.edits_number(id)
            && !self.edits.contains(Edits::NUMBERS);
        if routes.get(id).is_for_aesa || is_as_it_came && !has_portability {
            return Ok(());
        }
        let plain = called.is_none().then(|| Called::as_it_came(&self.draft.message())).flatten();
        let called = called.or(plain.as_ref()).ok_or(Cause::ADDRESS_INCOMPLETE)?;
        if is_as_it_came
            && called.routing_number.is_none()
            && !self.draft.message().has_routing_number()
        {
            return Ok(());
        }
        let addressing = called.addressing(config, id, self.to).ok_or(Cause::ADDRESS_INCOMPLETE)?;
        self.draft.set(Code::CALLED_NUMBER, &addressing.called)?;
        match has_portability {
            true => self.signal_routing_number(&addressing),
            false => Ok(()),
        }
    }

    fn signal_routing_number(&mut self, addressing: &Addressing) -> Outcome {
        if self.draft.message().has_routing_number() {
            let parts = [
                Code::NETWORK_ROUTING_NUMBER,
                Code::CALLED_DIRECTORY_NUMBER,
                Code::NUMBER_PORTABILITY,
            ];
            self.draft.retain(|parameter| !parts.contains(&parameter.code));
        }
        if let Some(digits) = &addressing.routing_number {
            self.draft
                .set(Code::NETWORK_ROUTING_NUMBER, &digits.encode(&[NATIONAL_ROUTING_NUMBER]))?;
        }
        if let Some(content) = &addressing.directory_number {
            self.draft.set(Code::CALLED_DIRECTORY_NUMBER, content)?;
        }
        if addressing.is_ported {
            self.draft.set(Code::NUMBER_PORTABILITY, &[PORTED])?;
        }
        Ok(())
    }

    pub(super) fn convert_other_numbers(&mut self) -> Outcome {
        if !self.draft.codes().intersects(&SCREENED_OR_TRANSLATED) {
            return Ok(());
        }
        let (config, from, to) = (self.config, self.from, self.to);
        if self.is_gateway() && to.is_international() {
            let stays_at_home = |(_, number): (&[u8], Number)| {
                let nature =
                    party_number(config, from, &number).map_or(number.nature(), |n| n.nature);
                !matches!(nature, Nature::NATIONAL | Nature::INTERNATIONAL)
            };
            self.draft.retain(|parameter| !number_in(parameter).is_some_and(stays_at_home));
        }
        Ok(self.draft.replace(|parameter| {
            let (head, number) = number_in(parameter)?;
            let written = write_party(&party_number(config, from, &number)?, to, config.country())?;
            let content = written.encode(number.indicators[1]);
            Some(head.iter().copied().chain(content).collect::<ArrayVec<u8, 19>>())
        })?)
    }
}
