//! The called number of a set-up, with the routing number of a ported one: how it is read, and how
//! it leaves.

use super::numbers::{Content, Dialling, TypedNumber, after};
use crate::config::{
    ExchangeConfig, NumberFormat, Portability, RouteId, RoutingNumberForm as Form, Side,
};
use crate::message::{
    DigitString, Digits, Message, NatureOfAddress as Nature, Number, NumberingPlan,
};

/// What a set-up says of the party that it is for.
#[derive(Clone, Debug)]
pub(crate) struct Called {
    /// The directory number, in its normal form.
    pub(crate) number: TypedNumber,
    pub(crate) routing_number: Option<DigitString>,
    /// More digits could change how those so far are read.
    pub(super) awaits_more: bool,
    pub(super) is_complete: bool,
    /// The second octet of its parameter.
    indicators: u8,
    /// In another numbering plan the node knows nothing of its parts.
    is_e164: bool,
}

/// The parameters in which a called number leaves.
pub(crate) struct Addressing {
    pub(crate) called: Content,
    pub(crate) directory_number: Option<Content>,
    pub(crate) routing_number: Option<DigitString>,
    pub(crate) is_ported: bool,
}

fn signals_of(digits: Digits) -> Option<DigitString> {
    DigitString::unpack(digits.without_st()).ok()
}

impl Called {
    /// That of a set-up whose number is its own normal form.
    pub(crate) fn as_it_came(set_up: &Message) -> Option<Self> {
        let came = set_up.called()?;
        Some(Self {
            number: TypedNumber { digits: signals_of(came.digits)?, nature: came.nature() },
            routing_number: None,
            awaits_more: false,
            is_complete: came.digits.is_complete(),
            indicators: came.indicators[1],
            is_e164: came.plan() == NumberingPlan::E164,
        })
    }

    /// Adds signals that have come since it was read. None if they are too many.
    pub(crate) fn extend(&mut self, more: &[u8]) -> Option<()> {
        let digits = more.strip_suffix(&[Digits::ST]).unwrap_or(more);
        self.is_complete |= digits.len() < more.len();
        self.number = TypedNumber::join(self.number.nature, &[self.number.signals(), digits])?;
        Some(())
    }

    /// None if it has more digits than a number may.
    pub(crate) fn read(config: &ExchangeConfig, from: Side, set_up: &Message) -> Option<Self> {
        let mut called = Self::as_it_came(set_up)?;
        called.remove_prefix(from.policy.dialling.technical_prefix.signals())?;
        if !called.is_e164 {
            return Some(called);
        }
        let portability = config.policy().portability.as_deref();
        let form = from.routing_number_form();
        if let Some(table) = portability {
            called.take_routing_number(table, form, set_up)?;
        }
        let dialling = Dialling { plan: &from.policy.dialling, country: config.country() };
        let TypedNumber { digits, nature } = &called.number;
        called.awaits_more |= dialling.awaits_more(*nature, digits.signals());
        called.number = dialling.normalise(*nature, digits.signals())?;
        // No number of another country is ported here.
        let is_foreign =
            !config.country().is_empty() && called.number.within(config.country()).is_none();
        if form == Form::Omitted || is_foreign {
            called.routing_number = None;
        }
        let is_asked = called.routing_number.is_some()
            || form != Form::Omitted && set_up.is_known_not_ported();
        if let Some(table) = portability.filter(|_| !is_asked && called.number.may_go_abroad()) {
            let (routing_number, could_grow) = table.find(called.number.signals());
            called.routing_number = routing_number.cloned();
            called.awaits_more |= could_grow;
        }
        Some(called)
    }

    fn remove_prefix(&mut self, prefix: &[u8]) -> Option<()> {
        let digits = self.number.signals();
        self.awaits_more |= prefix.len() > digits.len() && prefix.starts_with(digits);
        if let Some(rest) = after(prefix, digits) {
            self.number = TypedNumber::join(self.number.nature, &[rest])?;
        }
        Some(())
    }

    /// Any form is understood, but a plain prefix only where it is agreed: it may be a number's own.
    fn take_routing_number(
        &mut self,
        table: &Portability,
        form: Form,
        set_up: &Message,
    ) -> Option<()> {
        let (nature, digits) = (self.number.nature, self.number.digits.clone());
        if let Nature::ROUTING_NATIONAL | Nature::ROUTING_NETWORK_SPECIFIC = nature
            && let Some(directory) = set_up.directory_number()
        {
            self.number =
                TypedNumber { digits: signals_of(directory.digits)?, nature: directory.nature() };
            self.routing_number = Some(digits);
            self.is_complete |= directory.digits.is_complete();
        } else if nature == Nature::ROUTING_CONCATENATED
            || nature == Nature::NATIONAL && form == Form::Prefix
        {
            let (len, could_grow) = table.routing_number_in(digits.signals());
            self.awaits_more |= could_grow;
            if let Some((routing, rest)) = len.map(|len| digits.signals().split_at(len)) {
                self.routing_number = DigitString::collect(routing.iter().copied()).ok();
                self.number = TypedNumber::join(Nature::NATIONAL, &[rest])?;
            }
        }
        if let Some(digits) = set_up.routing_number().filter(|digits| !digits.is_empty()) {
            self.routing_number = Some(signals_of(digits)?);
        }
        Some(())
    }

    /// Its digits, with any routing number between the country code and the rest.
    pub(crate) fn with_routing_number(&self, config: &ExchangeConfig) -> Option<DigitString> {
        let (country, digits) = (config.country(), self.number.signals());
        let number = match (&self.routing_number, self.number.within(country)) {
            (Some(routing), Some(national)) => {
                TypedNumber::national(country, [routing.signals(), national])
            }
            (Some(routing), None) => {
                TypedNumber::join(self.number.nature, &[routing.signals(), digits])
            }
            // Its routing number is not known, so it cannot be told from the directory number.
            (None, _)
                if self.number.nature == Nature::ROUTING_CONCATENATED
                    && config.policy().portability.is_some() =>
            {
                TypedNumber::national(country, [&[], digits])
            }
            (None, _) => Some(self.number.clone()),
        };
        number.map(|number| number.digits)
    }

    /// Whether it is a subscriber number that no area code has completed, in a node whose routes
    /// begin with country codes.
    pub(super) fn is_local(&self, config: &ExchangeConfig) -> bool {
        self.number.nature == Nature::SUBSCRIBER && !config.country().is_empty()
    }

    /// How it leaves by a route on a trunk. None if it cannot be written for that trunk.
    pub(crate) fn addressing(
        &self,
        config: &ExchangeConfig,
        id: RouteId,
        to: Side,
    ) -> Option<Addressing> {
        let (route, stated) = (config.routes().get(id), config.routes().policy(id).nature);
        let mut number = self.number.edited(route, stated, config.country())?;
        let is_abroad = to.trunk.is_international();
        // The nature "unknown" is for national use, so abroad a prefix with a 0 does not bring it.
        if is_abroad && number.nature == Nature::UNKNOWN && stated.is_none() {
            number.nature = self.number.nature;
        }
        let is_for_home =
            !matches!(number.nature, Nature::UNKNOWN | Nature::NATIONAL | Nature::INTERNATIONAL);
        if is_abroad && is_for_home && !config.country().is_empty() {
            return None;
        }
        let country = if is_abroad { to.trunk.country_code.signals() } else { config.country() };
        let format = if self.is_e164 {
            to.policy.called_format.unwrap_or_default()
        } else {
            NumberFormat::International
        };
        let written = Dialling { plan: &to.policy.dialling, country }.write(&number, format)?;
        let end: &[u8] = if self.is_complete { &[Digits::ST] } else { &[] };
        let encode = |nature, [first, second]: [&[u8]; 2]| {
            let parts = [to.policy.outgoing_prefix.signals(), first, second, end];
            TypedNumber::join(nature, &parts).map(|number| number.encode(self.indicators))
        };
        let plain = Addressing {
            called: encode(written.nature, [&[], written.signals()])?,
            directory_number: None,
            routing_number: None,
            is_ported: false,
        };
        let Some(routing) = &self.routing_number else { return Some(plain) };
        let national = number.within(config.country()).unwrap_or(number.signals());
        let with_prefix = |nature| encode(nature, [routing.signals(), national]);
        Some(match to.routing_number_form() {
            Form::Omitted => plain,
            Form::Parameter => {
                Addressing { routing_number: Some(routing.clone()), is_ported: true, ..plain }
            }
            Form::Prefix => Addressing { called: with_prefix(Nature::NATIONAL)?, ..plain },
            Form::Concatenated => Addressing {
                called: with_prefix(Nature::ROUTING_CONCATENATED)?,
                is_ported: true,
                ..plain
            },
            Form::Separate => Addressing {
                called: encode(Nature::ROUTING_NATIONAL, [routing.signals(), &[]])?,
                directory_number: Some(written.encode(Number::E164)),
                is_ported: true,
                ..plain
            },
        })
    }
}
