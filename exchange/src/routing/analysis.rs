//! What the digits so far say of a call (Q.767 D.2.1.1, D.2.1.2, D.2.2.5).

use super::called::Called;
use super::screening::Calling;
use crate::config::{CallingAction, ExchangeConfig, MinuteOfWeek, Route, RouteId, Side, TrunkId};
use crate::message::{Address, Category, DigitString, Medium, Message, NatureOfAddress as Nature};

/// The address signals that Q.763 3.9 leaves spare.
const SPARE_SIGNALS: [u8; 3] = [0x0a, 0x0d, 0x0e];
/// No international number is this short, so such a number is a service's, such as 112.
const MAX_SHORT_NUMBER: usize = 6;
/// The most first digits that a trunk's format leaves out: a country code and an area code.
const MAX_OMITTED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Analysis {
    Route(RouteId),
    /// The number has all the digits that its route allows, so ST can follow them (D.2.1.2.1 b).
    Whole,
    MoreDigits,
    NoRoute,
    Invalid,
    /// Its calling number may not come on its trunk.
    Screened,
}

/// Why a route whose prefix matches does not take a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mismatch {
    /// It is for calls from other trunks.
    Trunk,
    /// It is for other media.
    Medium,
    /// It is for other calling numbers.
    Calling,
    /// It is for other natures of address.
    Nature,
    /// It is for other categories.
    Category,
    /// It is for calls that select a transit network, or another one.
    TransitNetwork,
    /// It is for other times.
    Time,
    /// The number is a local one, and the prefix begins with a country code.
    LocalNumber,
}

/// All that routes ask of a call.
pub(crate) struct Request {
    pub(crate) called: Called,
    /// The digits that routes match.
    pub(crate) matched: DigitString,
    pub(crate) calling: Calling,
    pub(crate) category: Category,
    from: TrunkId,
    medium: Medium,
    nature: Nature,
    transit_network: Option<DigitString>,
    time: MinuteOfWeek,
}

impl Request {
    /// None if the called number has more digits than a number may.
    pub(crate) fn read(
        config: &ExchangeConfig,
        from: Side,
        set_up: &Message,
        time: MinuteOfWeek,
    ) -> Option<Self> {
        let (address, called) = (set_up.address()?, Called::read(config, from, set_up)?);
        let mut request = Self {
            matched: called.with_routing_number(config)?,
            called,
            calling: Calling::read(config, from, set_up),
            category: from.policy.category(address.category),
            from: from.id,
            medium: address.medium,
            nature: address.called.nature(),
            transit_network: set_up
                .transit_network()
                .and_then(|digits| DigitString::collect(digits.iter()).ok()),
            time,
        };
        if request.called.routing_number.is_some() {
            request.weigh_routing_number(config);
        }
        Some(request)
    }

    /// A routing number counts only where a route is for it, and opens no number that is barred.
    fn weigh_routing_number(&mut self, config: &ExchangeConfig) {
        let has_route = self.find(config).0.is_some_and(|(_, len)| len > config.country().len());
        let ported = std::mem::replace(&mut self.matched, self.called.number.digits.clone());
        let is_barred =
            self.find(config).0.is_some_and(|(id, _)| config.routes().get(id).trunks.is_empty());
        if has_route && !is_barred {
            self.matched = ported;
        }
    }

    /// Why the route of a prefix of `len` digits does not take the call, if it does not.
    pub(crate) fn mismatch(
        &self,
        config: &ExchangeConfig,
        id: RouteId,
        len: usize,
    ) -> Option<Mismatch> {
        fn lacks<T: PartialEq>(wanted: &[T], value: Option<&T>) -> bool {
            !wanted.is_empty() && !value.is_some_and(|value| wanted.contains(value))
        }
        let (route, policy) = (config.routes().get(id), config.routes().policy(id));
        let calling = self.calling.number.as_ref();
        let digits = self.matched.signals().len();
        let is_short = digits <= MAX_SHORT_NUMBER && (digits == len || self.called.is_complete);
        let reads_as_country =
            self.called.is_local(config) && policy.natures.is_empty() && len > 0 && !is_short;
        Some(match () {
            _ if lacks(&route.from, Some(&self.from)) => Mismatch::Trunk,
            _ if !route.takes(self.from, self.medium) => Mismatch::Medium,
            _ if reads_as_country => Mismatch::LocalNumber,
            _ if lacks(&policy.natures, Some(&self.nature)) => Mismatch::Nature,
            _ if lacks(&policy.categories, Some(&self.category)) => Mismatch::Category,
            _ if lacks(&policy.transit_networks, self.transit_network.as_ref()) => {
                Mismatch::TransitNetwork
            }
            _ if !policy.is_in_force(self.time) => Mismatch::Time,
            _ if policy.calling.is_empty() => return None,
            _ if calling.is_some_and(|number| policy.calling.contains(number.signals())) => {
                return None;
            }
            _ => Mismatch::Calling,
        })
    }

    /// The route with the length of its prefix, and whether more digits could find another.
    pub(crate) fn find(&self, config: &ExchangeConfig) -> (Option<(RouteId, usize)>, bool) {
        let mut found = None;
        let could_grow = config.routes().walk(self.matched.signals(), |len, ids| {
            let mut taking = ids.filter(|&id| self.mismatch(config, id, len).is_none());
            found = taking.next().map(|id| (id, len)).or(found);
        });
        (found, could_grow)
    }

    /// `timed_out` says that no more digits will come.
    pub(crate) fn analyse(&self, config: &ExchangeConfig, timed_out: bool) -> Analysis {
        let called = &self.called;
        if self.calling.action == Some(CallingAction::Refuse) {
            return Analysis::Screened;
        }
        let (found, could_grow) = self.find(config);
        let (found, len) = (found.map(|(id, _)| id), called.number.signals().len());
        // What is to be stripped or left out must have come, and a digit after it (Q.767 Table C-16).
        let leaves_nothing = found.is_some_and(|id| {
            let route = config.routes().get(id);
            let mut trunks = route.trunks.iter();
            len < route.strip.into()
                || len <= usize::from(route.strip) + MAX_OMITTED
                    && called.number.may_go_abroad() | (len <= route.strip.into())
                    && trunks.any(|&to| called.addressing(config, id, config.side(to)).is_none())
        });
        // A trunk's format may leave out a country code of which only a part has come.
        let begins_country = |id| {
            let mut codes =
                config.routes().get(id).trunks.iter().map(|&to| match config.trunk(to) {
                    to if to.is_international() => to.country_code.signals(),
                    _ => config.country(),
                });
            codes.any(|code| len < code.len() && code.starts_with(called.number.signals()))
        };
        let leaves_nothing = leaves_nothing
            || len < 3
                && called.number.nature == Nature::INTERNATIONAL
                && found.is_some_and(begins_country);
        let gap_could_grow = config.gap(called.number.signals()).1;
        let wants_more = called.awaits_more || leaves_nothing || gap_could_grow;
        if wants_more && !called.is_complete && !timed_out {
            return Analysis::MoreDigits;
        }
        let is_strange =
            || called.number.signals().iter().any(|signal| SPARE_SIGNALS.contains(signal));
        match len {
            0 if called.is_complete || timed_out => Analysis::Invalid,
            _ => judge(
                config,
                (found, could_grow),
                len,
                (!called.is_complete, timed_out),
                is_strange,
            ),
        }
    }
}

#[inline(always)]
fn judge(
    config: &ExchangeConfig,
    (found, could_grow): (Option<RouteId>, bool),
    len: usize,
    (is_open, timed_out): (bool, bool),
    is_strange: impl FnOnce() -> bool,
) -> Analysis {
    let route = found.map(|id| config.routes().get(id));
    let is_short = route.is_some_and(|route| len < route.min_digits.into());
    let most =
        route.and_then(|route| route.max_digits).map_or(DigitString::CAPACITY - 1, usize::from);
    match found {
        _ if (could_grow || is_short) && is_open && !timed_out => Analysis::MoreDigits,
        Some(_) if is_short || len > most => Analysis::Invalid,
        Some(_) if len == most && is_open => Analysis::Whole,
        Some(route) => Analysis::Route(route),
        None if could_grow || is_strange() => Analysis::Invalid,
        None => Analysis::NoRoute,
    }
}

/// The analysis of a number that is its own normal form, on a trunk with no policy. It needs no
/// copy of the digits. None if the call needs a [`Request`].
#[inline(always)]
pub(crate) fn analyse_in_place(
    config: &ExchangeConfig,
    from: TrunkId,
    address: &Address,
    timed_out: bool,
) -> Option<Analysis> {
    let (digits, bare) = (address.called.digits, address.called.digits.without_st());
    if address.called.nature() != Nature::INTERNATIONAL && !config.country().is_empty()
        || config.analyses_fully(from)
    {
        return None;
    }
    let (mut word, len) = (bare.word()?, bare.len());
    let signals = (0..len).map(|_| {
        let signal = word as u8 & 0x0f;
        word >>= 4;
        signal
    });
    let found = config.routes().find(signals, from, address.medium);
    if found.0.is_some_and(|id| len <= usize::from(config.routes().get(id).strip) + MAX_OMITTED) {
        return None;
    }
    let is_strange = || digits.iter().any(|signal| SPARE_SIGNALS.contains(&signal));
    Some(judge(config, found, len, (len == digits.len(), timed_out), is_strange))
}

/// For a call whose number has no digits, and which has an end system address (Q.2764 2.2.2.2.2).
#[cold]
pub(crate) fn analyse_aesa(config: &ExchangeConfig, request: &Request, aesa: &[u8]) -> Analysis {
    if request.calling.action == Some(CallingAction::Refuse) {
        return Analysis::Screened;
    }
    let digits = aesa.iter().flat_map(|octet| [octet >> 4, octet & 0x0f]);
    let signals = arrayvec::ArrayVec::<u8, 41>::from_iter([Route::AESA].into_iter().chain(digits));
    let mut found = None;
    config.routes().walk(&signals, |_, mut ids| {
        found = Iterator::find(&mut ids, |&id| request.mismatch(config, id, 0).is_none()).or(found);
    });
    let found = found.filter(|&id| config.routes().get(id).is_for_aesa);
    found.map_or(Analysis::NoRoute, Analysis::Route)
}
