//! What the digits so far say of a call (Q.767 D.2.1.1, D.2.1.2, D.2.2.5).

use super::numbers::routed_digits;
use crate::config::{ExchangeConfig, Route, RouteId, TrunkId};
use crate::message::{Address, DigitString, Medium, Number};

/// The address signals that Q.763 3.9 leaves spare.
const SPARE_SIGNALS: [u8; 3] = [0x0a, 0x0d, 0x0e];

pub(crate) enum Analysis {
    Route(RouteId),
    /// The number has all the digits that its route allows, so ST can follow them (D.2.1.2.1 b).
    Whole,
    MoreDigits,
    NoRoute,
    Invalid,
}

/// `timed_out` says that no more digits will come.
#[inline]
pub(crate) fn analyse(
    config: &ExchangeConfig,
    from: TrunkId,
    address: &Address,
    timed_out: bool,
) -> Analysis {
    let (routes, digits) = (config.routes(), address.called.digits);
    let ((len, signals), bare) = (routed_digits(config, &address.called), digits.without_st());
    // Most numbers are routed as they stand, and then the walk is a plainer loop.
    let (found, could_grow) = match bare.word().filter(|_| len == bare.len()) {
        Some(mut word) => {
            let signals = (0..len).map(|_| {
                let signal = word as u8 & 0x0f;
                word >>= 4;
                signal
            });
            routes.find(signals, from, address.medium)
        }
        None => routes.find(signals, from, address.medium),
    };
    let route = found.map(|id| routes.get(id));
    let is_short = route.is_some_and(|route| len < route.min_digits.into());
    let most =
        route.and_then(|route| route.max_digits).map_or(DigitString::CAPACITY - 1, usize::from);
    let is_open = bare.len() == digits.len();
    match found {
        _ if (could_grow || is_short) && is_open && !timed_out => Analysis::MoreDigits,
        Some(_) if is_short || len > most => Analysis::Invalid,
        Some(_) if len == most && is_open => Analysis::Whole,
        Some(route) => Analysis::Route(route),
        None if could_grow || digits.iter().any(|signal| SPARE_SIGNALS.contains(&signal)) => {
            Analysis::Invalid
        }
        None => Analysis::NoRoute,
    }
}

/// For a call whose number has no digits, and which has an end system address (Q.2764 2.2.2.2.2).
#[cold]
pub(crate) fn analyse_aesa(
    config: &ExchangeConfig,
    from: TrunkId,
    medium: Medium,
    aesa: &[u8],
) -> Analysis {
    let digits = aesa.iter().flat_map(|octet| [octet >> 4, octet & 0x0f]);
    match config.routes().find([Route::AESA].into_iter().chain(digits), from, medium) {
        (Some(route), _) if config.routes().get(route).is_for_aesa => Analysis::Route(route),
        _ => Analysis::NoRoute,
    }
}

/// Whether digits that came after a call was routed make its number longer than its route allows.
pub(crate) fn is_too_long(config: &ExchangeConfig, route: RouteId, called: &Number) -> bool {
    let most = config.routes().get(route).max_digits;
    most.is_some_and(|most| routed_digits(config, called).0 > most.into())
}
