//! What becomes of a message between two trunks that differ.
//!
//! The leg that receives a message has it edited, since that leg is the one to answer what is not
//! recognised. [`Edits`] says which steps it needs. They change one copy, in the encoding that it
//! came in. Only between different protocols is it converted, and then always to or from Q.763.

mod backward;
mod bisup;
mod border;
mod compatibility;
mod connection;
mod defaults;
mod information;
mod numbers;
mod screening;
mod services;
mod subset;

use trunkline_codec::isup::{Code, ContinuityCheck};

pub(crate) use self::backward::{BackwardIndicators, CallServices, without_user_to_user};
pub(crate) use self::bisup::{ExchangeType, for_application, judge};
pub(crate) use self::defaults::unusable;
pub(crate) use self::information::answer_query;
pub(crate) use self::services::can_pass_applications;
use crate::config::{Edits, ExchangeConfig, RouteId, Side};
use crate::message::{Address, CauseIndicators, Draft, Message, Refusal};
use crate::routing::Called;

/// The network management controls of a call on a temporary alternative route (Q.763 3.92).
const DIVERTED: u8 = 0x81;

pub(crate) type Outcome = Result<(), Refusal>;

/// What a set-up needs on any trunk of its route, beside what it and the two trunks ask for.
#[inline]
pub(crate) fn edits_of_route(config: &ExchangeConfig, route: RouteId, address: &Address) -> Edits {
    let extends = config.settings.hop_counter.is_some()
        || address.continuity != ContinuityCheck::NONE
        || address.satellites > connection::MAX_SATELLITES;
    Edits::CONNECTION.when(extends) | Edits::CALLED_NUMBER.when(config.routes().edits_number(route))
}

/// The edits of a message after the set-up, less those of policy that would find nothing in it.
#[inline(never)]
pub(crate) fn without_needless(edits: Edits, message: &Message) -> Edits {
    let has_numbers = match message {
        Message::Q763(message) => {
            message.optional_codes().intersects(&numbers::SCREENED_OR_TRANSLATED)
        }
        Message::Bisup(_) => true,
    };
    edits
        - (Edits::NUMBERS | Edits::SCREENING).when(!has_numbers)
        - Edits::CAUSE.when(message.cause().is_none())
}

/// What the edits need to know of the leg that received a message.
#[derive(Clone, Copy)]
pub(crate) struct Progress {
    /// Nothing has come back yet.
    pub(crate) is_calling: bool,
    pub(crate) is_alerting: bool,
    pub(crate) awaits_continuity: bool,
}

/// What the edits leave for the call, beside the message.
#[derive(Default)]
pub(crate) struct Findings {
    /// What to tell the sender.
    pub(crate) confusion: Option<CauseIndicators>,
    pub(crate) indicators: BackwardIndicators,
    pub(crate) services: CallServices,
    /// How many parameters were left out.
    pub(crate) dropped: usize,
}

/// What routing has made of a set-up.
#[derive(Clone, Copy)]
pub(crate) struct Routed<'a> {
    pub(crate) route: RouteId,
    /// Its called number, unless that is its own normal form.
    pub(crate) called: Option<&'a Called>,
}

/// One message on its way between two trunks.
pub(crate) struct Interworking<'a, 'm> {
    pub(crate) config: &'a ExchangeConfig,
    pub(crate) from: Side<'a>,
    pub(crate) to: Side<'a>,
    pub(crate) edits: Edits,
    pub(crate) progress: Progress,
    pub(crate) draft: &'a mut Draft<'m>,
    pub(crate) findings: &'a mut Findings,
}

impl Interworking<'_, '_> {
    /// An incoming or outgoing international exchange, which is of type A (Q.2764 4.1.2).
    fn is_gateway(&self) -> bool {
        self.edits.contains(Edits::BORDER)
    }

    /// Only a set-up is `routed`.
    pub(crate) fn apply(&mut self, routed: Option<Routed>) -> Outcome {
        let restricted = self.restricted_parties();
        self.follow_bisup_instructions()?;
        if self.edits.contains(Edits::TEMPORARY_ROUTE)
            && self.draft.set(Code::NETWORK_MANAGEMENT_CONTROLS, &[DIVERTED]).is_err()
        {
            self.findings.dropped += 1;
        }
        let before = self.draft.count();
        let outcome = self.apply_in_order(routed, restricted);
        self.findings.dropped += before.saturating_sub(self.draft.count());
        outcome
    }

    fn apply_in_order(&mut self, routed: Option<Routed>, mut restricted: [bool; 2]) -> Outcome {
        let needs = self.edits;
        if needs.intersects(Edits::COMPATIBILITY | Edits::SUBSET) {
            self.follow_instructions()?;
        }
        if needs.contains(Edits::CONVERSION) {
            self.remove_annex();
        }
        if needs.contains(Edits::CAUSE) {
            self.map_cause()?;
        }
        let calling = needs.contains(Edits::SCREENING).then(|| self.read_calling()).flatten();
        // A routing number is for national use. So is what the node adds on the way in, and what it
        // reads on the way out.
        if self.is_gateway() && self.from.is_international() {
            self.keep_national_use_at_home()?;
        }
        if needs.contains(Edits::BORDER) {
            self.apply_defaults(self.from.profile().subset)?;
        }
        self.draft.remove(Code::CONGESTION_LEVEL);
        if let Some(routed) = routed {
            if needs.contains(Edits::CONNECTION) {
                self.extend_connection()?;
            }
            if needs.contains(Edits::CALLED_NUMBER) {
                self.convert_called_number(routed)?;
            }
            self.pass_bisup_gateway()?;
        }
        if self.is_gateway() && self.to.is_international() {
            self.keep_national_use_at_home()?;
        }
        if needs.intersects(Edits::BORDER | Edits::NUMBERS) {
            self.convert_other_numbers()?;
        }
        if let Some(calling) = calling {
            self.write_calling(&calling)?;
            restricted[0] |= self.restricted_parties()[0];
        }
        if needs.contains(Edits::SERVICES) {
            self.withhold_services(restricted)?;
        }
        if needs.contains(Edits::PRIVACY) {
            self.withhold_restricted_numbers(restricted)?;
        }
        self.correct_information_indicators();
        self.to.profile().subset.map_or(Ok(()), |subset| self.restrict_to(subset))
    }
}
