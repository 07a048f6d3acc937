//! The local time that routes go by.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use toml::Spanned;
use trunkline_exchange::{ExchangeConfig, MinuteOfWeek};

use crate::config::fault::Fault;
use crate::config::source::Source;

pub(super) fn check(
    source: &Source,
    name: &Option<Spanned<String>>,
) -> Result<Option<String>, Fault> {
    let Some(name) = name else { return Ok(None) };
    match TimeZone::get(name.get_ref()) {
        Ok(_) => Ok(Some(name.get_ref().clone())),
        Err(_) => {
            Err(source
                .fault(name, "there is no such time zone; write one such as \"Europe/London\""))
        }
    }
}

pub(crate) fn zone_of(exchange: &ExchangeConfig) -> TimeZone {
    let named = exchange.policy().time_zone.as_deref();
    named.and_then(|name| TimeZone::get(name).ok()).unwrap_or(TimeZone::UTC)
}

pub(crate) fn local_time(exchange: &ExchangeConfig, time: Timestamp) -> MinuteOfWeek {
    let local = zone_of(exchange).to_datetime(time);
    let minute = local.hour() as u16 * 60 + local.minute() as u16;
    MinuteOfWeek::new(local.weekday().to_monday_zero_offset() as u8, minute)
}

/// Tells the workers the time. It is called many times a minute.
pub(crate) fn set_clock(exchange: &ExchangeConfig) {
    exchange.set_local_time(local_time(exchange, Timestamp::now()));
}
