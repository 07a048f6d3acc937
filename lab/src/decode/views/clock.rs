//! Times for people, in UTC.

use std::time::{Duration, SystemTime};

/// The end of the year 9999, beyond which a damaged time stamp has no date.
const LAST: Duration = Duration::from_secs(253_402_300_799);

/// Such as `2024-05-17T09:30:00.000250Z`.
pub(super) fn date_and_time(time: Duration) -> String {
    humantime::format_rfc3339_micros(SystemTime::UNIX_EPOCH + time.min(LAST)).to_string()
}

/// Such as `09:30:00.000250`.
pub(super) fn time_of_day(time: Duration) -> String {
    let (seconds, micros) = (time.as_secs(), time.subsec_micros());
    format!("{:02}:{:02}:{:02}.{micros:06}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60)
}
