//! How one file writes its dates and rates, by the node file's settings or else by its own cells.

use std::collections::BTreeSet;

use super::amounts::{self, DOLLAR};
use super::columns::Columns;
use super::dates::Written;
use super::keys::{DateOrder, DecimalMark, RateSheet};
use crate::config::table::{CellKind, Header, Row, Rows};

/// Enough to show that a file has more than one, though `$` and a code may be the same.
const MAX_CURRENCIES: usize = 3;

pub(super) struct Notation {
    pub(super) date_order: Option<DateOrder>,
    pub(super) decimal: Option<DecimalMark>,
    /// Those that the file names.
    pub(super) currencies: BTreeSet<String>,
}

/// The values that cells have shown. One that is alone holds for the whole file.
struct Shown<T>(Vec<T>);

impl<T: Copy + PartialEq> Shown<T> {
    fn add(&mut self, value: Option<T>) {
        self.0.extend(value.filter(|value| !self.0.contains(value)));
    }

    fn only(&self) -> Option<T> {
        self.0.first().copied().filter(|_| self.0.len() == 1)
    }
}

impl Notation {
    /// Looks at every row, since 13/02/2026 on the last explains 01/02/2026 on the first.
    pub(super) fn find(header: &Header, rows: Rows, columns: &Columns, sheet: &RateSheet) -> Self {
        let (mut orders, mut marks) = (Shown(Vec::new()), Shown(Vec::new()));
        let mut currencies =
            BTreeSet::from_iter(amounts::currencies_in(header.row.cell(columns.rate)));
        let mut last_date = String::new();
        let look = |row: &Row| {
            for date in [columns.effective, columns.expires].into_iter().flatten() {
                if row.cell(date) != last_date {
                    row.cell(date).clone_into(&mut last_date);
                    orders.add(Written::order_shown(&last_date));
                }
            }
            let (figure, unit) = amounts::split(row.cell(columns.rate));
            let mark = amounts::mark_shown(figure);
            if [DecimalMark::Point, DecimalMark::Comma]
                .into_iter()
                .any(|mark| amounts::value(figure, Some(mark)).is_ok())
            {
                marks.add(mark.filter(|_| row.kind(columns.rate) == CellKind::Text));
                let named = [&*unit, columns.currency.map_or("", |column| row.cell(column))];
                if currencies.len() < MAX_CURRENCIES {
                    currencies.extend(named.into_iter().filter_map(amounts::currency));
                }
            }
            Ok(())
        };
        // The faults of rows are found when they are read.
        let _ = rows.for_each(|_| false, look);
        if sheet.currency.is_none() && currencies.iter().all(|code| code == DOLLAR) {
            let of_title = BTreeSet::from_iter(amounts::currencies_in(&header.preamble));
            if of_title.iter().filter(|code| *code != DOLLAR).count() <= 1 {
                currencies.extend(of_title);
            }
        }
        Self {
            date_order: sheet.date_order.or(orders.only()),
            decimal: sheet.decimal.or(marks.only()),
            currencies,
        }
    }
}
