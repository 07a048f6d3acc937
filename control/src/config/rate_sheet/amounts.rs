//! Rates and currencies as carriers write them.

use rust_decimal::Decimal;

use super::keys::DecimalMark;
use crate::config::table::quoted;

/// The currencies that are recognised in a heading or a title.
const CURRENCIES: [&str; 24] = [
    "USD", "EUR", "GBP", "CHF", "JPY", "CNY", "CAD", "AUD", "NZD", "HKD", "SGD", "INR", "BRL",
    "MXN", "ZAR", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "RUB", "AED", "SDR",
];
/// The longest figure. A decimal holds 28 digits.
const MAX_FIGURE: usize = 40;
/// The sign of many currencies. It means USD unless a sheet says otherwise.
pub(super) const DOLLAR: &str = "$";
const SIGNS: [(&str, &str); 6] = [
    ("US$", "USD"),
    ("€", "EUR"),
    ("EURO", "EUR"),
    ("EUROS", "EUR"),
    ("£", "GBP"),
    (DOLLAR, DOLLAR),
];

/// The code of a currency, from its code or its sign.
pub(super) fn currency(word: &str) -> Option<String> {
    let word = word.trim().to_uppercase();
    let is_code = word.len() == 3 && word.bytes().all(|octet| octet.is_ascii_uppercase());
    let signed = SIGNS.iter().find(|(sign, _)| *sign == word).map(|(_, code)| (*code).to_owned());
    signed.or(is_code.then_some(word))
}

/// The well-known currencies that a text names.
pub(super) fn currencies_in(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| !c.is_alphabetic() && !"$€£".contains(c));
    words.filter_map(currency).filter(|code| code == DOLLAR || CURRENCIES.contains(&&**code))
}

/// A cell's figure, and what stands before or after it.
pub(super) fn split(cell: &str) -> (&str, String) {
    let cell = cell.trim_matches(['\'', '=', '"']);
    let cell = cell.strip_suffix("/min").unwrap_or(cell);
    let is_unit = |c: char| !c.is_ascii_digit() && !matches!(c, '.' | ',' | '-');
    let after = cell.trim_start_matches(is_unit);
    let figure = after.trim_end_matches(is_unit);
    (figure, [cell[..cell.len() - after.len()].trim(), after[figure.len()..].trim()].concat())
}

/// The decimal mark of a figure, unless it has none or may be a whole number such as `1,234`.
pub(super) fn mark_shown(figure: &str) -> Option<DecimalMark> {
    let (whole, fraction) = figure.rsplit_once(['.', ','])?;
    let may_be_grouped = (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && fraction.bytes().all(|octet| octet.is_ascii_digit());
    let is_comma = figure.as_bytes()[whole.len()] == b',';
    (!may_be_grouped).then_some(if is_comma { DecimalMark::Comma } else { DecimalMark::Point })
}

/// The value of a figure in a sheet with this decimal mark, if that is known.
pub(super) fn value(figure: &str, mark: Option<DecimalMark>) -> Result<Decimal, String> {
    if figure.len() > MAX_FIGURE {
        return Err(format!("{} is too long for a rate; round it", quoted(figure)));
    }
    let mark = match mark.or(mark_shown(figure)) {
        Some(mark) => mark,
        None if !figure.contains(',') => DecimalMark::Point,
        None => {
            return Err(format!(
                "the comma of {} may be a decimal mark or set thousands apart; set decimal = \",\" \
                 for the first, or decimal = \".\" for the second",
                quoted(figure)
            ));
        }
    };
    let (point, separator) = if mark == DecimalMark::Comma { (',', '.') } else { ('.', ',') };
    let (whole, fraction) = figure.split_once(point).unwrap_or((figure, ""));
    let groups = Vec::from_iter(whole.split([separator, ' ', '\u{a0}', '\u{202f}', '\'']));
    let is_grouped_well = groups.len() == 1
        || !whole.starts_with('0') && groups[1..].iter().all(|group| group.len() == 3);
    let plain = match fraction {
        "" => groups.concat(),
        _ => format!("{}.{fraction}", groups.concat()),
    };
    let value = match plain.contains(['e', 'E']) {
        true => Decimal::from_scientific(&plain),
        false => plain.parse(),
    };
    match value {
        Ok(value) if value.is_sign_negative() => Err("the rate is below zero; correct it".into()),
        Ok(value) if is_grouped_well && !plain.contains('_') => Ok(value),
        _ => Err(format!("{} is no rate; write one such as 0{point}0125", quoted(figure))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cell: &str, mark: Option<DecimalMark>) -> Result<String, String> {
        value(split(cell).0, mark).map(|value| value.normalize().to_string())
    }

    #[test]
    fn every_usual_form_gives_the_same_rate() {
        for cell in
            ["0.0045", "0,00450", ".0045", "$0.0045", "0,0045 €", "4.5E-03", "USD 0.0045/min"]
        {
            assert_eq!(read(cell, None).as_deref(), Ok("0.0045"), "{cell}");
        }
        for cell in ["1,234.5", "1.234,5", "1 234,50"] {
            assert_eq!(read(cell, None).as_deref(), Ok("1234.5"), "{cell}");
        }
    }

    #[test]
    fn a_mark_with_two_readings_needs_the_sheets() {
        assert!(read("1,234", None).unwrap_err().contains("set decimal"));
        assert_eq!(read("1,234", Some(DecimalMark::Comma)).as_deref(), Ok("1.234"));
        assert_eq!(read("1,234", Some(DecimalMark::Point)).as_deref(), Ok("1234"));
        for cell in [
            "0,123",
            "1,5",
            "-0.1",
            "0.1-0.2",
            "1e99",
            "1e4000000000",
            "1.5e-4294967295",
            "1e-9223372036854775807",
            "0.1.2",
            "",
        ] {
            assert!(read(cell, Some(DecimalMark::Point)).is_err(), "{cell}");
        }
    }
}
