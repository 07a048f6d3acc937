//! Dates and times as carriers write them.

use jiff::civil::{Date, Time};
use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ToSpan};

use super::keys::DateOrder;
use crate::config::table::quoted;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// The serial numbers that a spreadsheet gives the days from 2000 to 2099.
const SERIALS: std::ops::RangeInclusive<i32> = 36_526..=73_050;
const SERIAL_ZERO: Date = Date::constant(1899, 12, 30);

/// A date, with as much of a time as was written.
pub(super) struct Written {
    date: Date,
    time: Option<Time>,
    zone: Option<TimeZone>,
}

impl Written {
    /// With no `order`, a date such as 01/02/2026 is refused.
    pub(super) fn parse(cell: &str, order: Option<DateOrder>) -> Result<Self, String> {
        let read = |order| Self::read(cell, order);
        let no_date = || format!("{} is no date; write it as 2026-03-31 23:00", quoted(cell));
        let is_dotted = cell.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.');
        match (order, read(DateOrder::Dmy), read(DateOrder::Mdy)) {
            (Some(DateOrder::Dmy), found, _) | (Some(DateOrder::Mdy), _, found) => {
                found.ok_or_else(no_date)
            }
            // No country writes the month first with dots.
            (None, Some(first), _) if is_dotted => Ok(first),
            (None, Some(first), Some(second)) if first.date != second.date => Err(format!(
                "{} may be {} or {}; set date_order = \"dmy\" for the first, or \"mdy\" for \
                 the second",
                quoted(cell),
                first.date,
                second.date
            )),
            (None, first, second) => first.or(second).ok_or_else(no_date),
        }
    }

    /// The order of day and month, if a cell has only one reading.
    pub(super) fn order_shown(cell: &str) -> Option<DateOrder> {
        match [DateOrder::Dmy, DateOrder::Mdy].map(|order| Self::read(cell, order).is_some()) {
            [true, false] => Some(DateOrder::Dmy),
            [false, true] => Some(DateOrder::Mdy),
            _ => None,
        }
    }

    /// Whether a cell is a date, and could not be a number or billing increments such as `6/6/30`.
    pub(super) fn is_plain(cell: &str) -> bool {
        let reads = |order| Self::read(cell, order).is_some();
        cell.len() >= "1/1/2026".len()
            && cell.contains(['-', '/', '.', ' '])
            && (reads(DateOrder::Dmy) || reads(DateOrder::Mdy))
    }

    /// When it begins. `zone` applies unless it names its own.
    pub(super) fn start(&self, zone: &TimeZone) -> Timestamp {
        let time = self.date.to_datetime(self.time.unwrap_or_default());
        self.zone.as_ref().unwrap_or(zone).to_timestamp(time).unwrap_or(Timestamp::MAX)
    }

    /// The first moment after it. A day, or the last minute of one, is included whole.
    pub(super) fn end(self, zone: &TimeZone) -> Timestamp {
        match self.time.filter(|time| (time.hour(), time.minute()) != (23, 59)) {
            Some(_) => self.start(zone),
            None => self.date.tomorrow().map_or(Timestamp::MAX, |date| {
                Self { date, time: None, zone: self.zone }.start(zone)
            }),
        }
    }

    fn read(cell: &str, order: DateOrder) -> Option<Self> {
        let cell = cell.trim_matches(['\'', '=', '"']).to_lowercase();
        let Some(colon) = cell.find(':') else {
            let day = cell.trim_end_matches("utc").trim_end_matches("gmt");
            let zone = (day.len() < cell.len()).then_some(TimeZone::UTC);
            return Some(Self { date: date(day.trim(), order)?, time: None, zone });
        };
        let day = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let (time, zone) = time(&cell[day.len()..])?;
        let day = day.trim_end().trim_end_matches(" at").trim_end_matches(['t', ',']);
        Some(Self { date: date(day, order)?, time: Some(time), zone })
    }
}

fn date(text: &str, order: DateOrder) -> Option<Date> {
    let parts = Vec::from_iter(text.split(['-', '/', '.', ',', ' ']).filter(|p| !p.is_empty()));
    let named = |part: &str| {
        MONTHS
            .iter()
            .position(|month| part.len() >= 3 && month.starts_with(part))
            .map(|at| at as i8 + 1)
    };
    let (year, month, day) = match parts[..] {
        [all] if all.len() == 8 && all.is_ascii() => (&all[..4], &all[4..6], &all[6..]),
        [serial] => {
            let days = serial.parse().ok().filter(|days| SERIALS.contains(days))?;
            return SERIAL_ZERO.checked_add(days.days()).ok();
        }
        [year, month, day] if year.len() == 4 && year.parse::<u16>().is_ok() => (year, month, day),
        [month, day, year] if named(month).is_some() => (year, month, day),
        [day, month, year] if named(month).is_some() => (year, month, day),
        // Such as 26-03-01, which may begin with the year too.
        [_, _, year] if year.len() == 2 && text.contains('-') => return None,
        [day, month, year] if order == DateOrder::Dmy => (year, month, day),
        [month, day, year] => (year, month, day),
        _ => return None,
    };
    let year = match year.len() {
        2 => 2000 + i16::from(year.parse::<u8>().ok()?),
        4 => year.parse().ok()?,
        _ => return None,
    };
    let day = ["st", "nd", "rd", "th"].iter().find_map(|end| day.strip_suffix(end)).unwrap_or(day);
    Date::new(year, named(month).or_else(|| month.parse().ok())?, day.parse().ok()?).ok()
}

fn time(text: &str) -> Option<(Time, Option<TimeZone>)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, ':' | '.'));
    let (clock, rest) = (&text[..text.len() - rest.len()], rest.trim());
    let mut parts = clock.split('.').next()?.split(':').map(|part| part.parse::<i8>().ok());
    let (hour, minute, second) = (parts.next()??, parts.next()??, parts.next().unwrap_or(Some(0))?);
    let (hour, rest) = match (rest.strip_prefix("am"), rest.strip_prefix("pm")) {
        (Some(rest), _) if hour <= 12 => (hour % 12, rest.trim()),
        (_, Some(rest)) if hour <= 12 => (hour % 12 + 12, rest.trim()),
        _ => (hour, rest),
    };
    let zone = if rest.is_empty() { None } else { Some(fixed_zone(rest)?) };
    Some((Time::new(hour, minute, second, 0).ok()?, zone))
}

/// UTC, or an offset from it such as `+01:00` or `GMT-5`.
pub(super) fn fixed_zone(text: &str) -> Option<TimeZone> {
    let text = text.to_lowercase().replace([' ', '(', ')'], "");
    let offset = ["utc", "gmt", "z"].iter().find_map(|name| text.strip_prefix(name));
    if offset == Some("") {
        return Some(TimeZone::UTC);
    }
    let (sign, digits) = offset.unwrap_or(&text).split_at_checked(1)?;
    let (hours, minutes) = match digits.split_once(':') {
        Some(both) => both,
        None if digits.len() == 4 => digits.split_at_checked(2)?,
        None => (digits, "0"),
    };
    let [hours, minutes] = [hours, minutes].map(|part| part.parse::<u8>().ok().map(i32::from));
    let seconds = 3600 * hours? + 60 * minutes.filter(|&minutes| minutes < 60)?;
    let sign = match sign {
        "+" => 1,
        "-" => -1,
        _ => return None,
    };
    Offset::from_seconds(sign * seconds).ok().map(TimeZone::fixed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start(cell: &str) -> Result<String, String> {
        Written::parse(cell, None).map(|date| date.start(&TimeZone::UTC).to_string())
    }

    #[test]
    fn every_usual_form_gives_the_same_moment() {
        for cell in [
            "2026-08-31",
            "2026/8/31",
            "20260831",
            "31/08/2026",
            "8/31/26",
            "31.08.2026",
            "31-Aug-26",
            "August 31, 2026",
            "31st Aug 2026 12:00 AM",
            "46265",
            "2026-08-31 GMT",
            "2026-08-31T00:00:00.000Z",
            "2026-08-31 02:00 +02:00",
            "8/30/2026 7:00:00 PM GMT-5",
        ] {
            assert_eq!(start(cell).as_deref(), Ok("2026-08-31T00:00:00Z"), "{cell}");
        }
        assert_eq!(start("01.02.2026").as_deref(), Ok("2026-02-01T00:00:00Z"));
    }

    #[test]
    fn what_has_two_readings_or_none_is_refused() {
        assert!(start("01/02/2026").unwrap_err().contains("2026-02-01 or 2026-01-02"));
        for cell in [
            "2026-02-30",
            "soon",
            "26-03-01",
            "2026-01-01 25:00",
            "2026-01-01 00:00 CST",
            "7",
            "é:é",
            ":",
        ] {
            assert!(start(cell).unwrap_err().contains("is no date"), "{cell}");
        }
    }
}
