//! Numbers between their national and international forms (Q.767 D.2.1.1.1 b, Figures 4 and 5).

use arrayvec::ArrayVec;

use crate::config::{ExchangeConfig, Route, Trunk};
use crate::message::{DigitString, NatureOfAddress as Nature, Number, NumberingPlan};

/// The content of a number parameter.
type Content = ArrayVec<u8, 18>;

/// What goes before a number's digits to give its international form: the node's country code if
/// the number is a national one, and otherwise nothing.
#[inline]
fn country_before<'a>(config: &'a ExchangeConfig, number: &Number) -> &'a [u8] {
    let is_national = number.nature() == Nature::NATIONAL && number.plan() == NumberingPlan::E164;
    if is_national { config.settings.country_code.signals() } else { &[] }
}

/// The digits that routes are matched against, without ST.
#[inline]
pub(crate) fn routed_digits<'a>(
    config: &'a ExchangeConfig,
    called: &Number<'a>,
) -> (usize, impl Iterator<Item = u8> + use<'a>) {
    let (country, digits) = (country_before(config, called), called.digits.without_st());
    (country.len() + digits.len(), country.iter().copied().chain(digits.iter()))
}

fn international_form(config: &ExchangeConfig, number: &Number) -> Option<(DigitString, bool)> {
    let country = country_before(config, number);
    let is_whole = !country.is_empty() || number.nature() == Nature::INTERNATIONAL;
    let digits = DigitString::collect(country.iter().copied().chain(number.digits.iter())).ok()?;
    Some((digits, is_whole))
}

/// The content of `number` with other digits. They are in international form if `is_whole`, and
/// then lose the code of the country `home`.
fn rewrite(number: &Number, digits: &[u8], is_whole: bool, home: &[u8]) -> Option<Content> {
    let national = digits.strip_prefix(home).filter(|_| !home.is_empty());
    let (nature, digits) = match national {
        _ if !is_whole => (number.nature(), digits),
        Some(national) => (Nature::NATIONAL, national),
        None => (Nature::INTERNATIONAL, digits),
    };
    let digits = DigitString::collect(digits.iter().copied()).ok()?;
    Some(digits.encode(&[nature.0, number.indicators[1]]))
}

/// The called number as a route sends it. It loses its country code on the way into that country.
pub(crate) fn outgoing_called(
    config: &ExchangeConfig,
    (route, to): (&Route, &Trunk),
    called: &Number,
) -> Option<Content> {
    let home = if to.is_international() { &to.country_code } else { &config.settings.country_code };
    let (digits, is_whole) = international_form(config, called)?;
    let kept = digits.signals().iter().skip(route.strip.into());
    let edited = DigitString::collect(route.prepend.signals().iter().chain(kept).copied()).ok()?;
    rewrite(called, edited.signals(), is_whole, home.signals())
}

/// Any other number, on its way between the national and the international side.
pub(crate) fn across_border(
    config: &ExchangeConfig,
    to: &Trunk,
    number: &Number,
) -> Option<Content> {
    let home = if to.is_international() { &[] } else { config.settings.country_code.signals() };
    let (digits, is_whole) = international_form(config, number)?;
    rewrite(number, digits.signals(), is_whole, home)
}
