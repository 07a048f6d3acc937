//! The ladder for a terminal. It is ASCII, so that it survives being pasted into a ticket.

use std::fmt::{self, Write};

use super::diagram::{Arrow, Diagram};
use crate::decode::views::render::or_dash;

const NARROWEST: usize = 22;
/// What an arrow needs beside its label: dashes, spaces, the head and the line.
const TRIM: usize = 8;
/// The width of the frame and time columns.
const MARGIN: usize = 21;

pub(in crate::decode::views) fn draw(diagram: &Diagram, out: &mut String) -> fmt::Result {
    if diagram.arrows.is_empty() {
        return Ok(());
    }
    let pitch = NARROWEST.max(diagram.longest_label() + TRIM);
    let mut heading = format!("{:>6} {:>11}", "frame", "seconds");
    for (column, exchange) in diagram.exchanges.iter().enumerate() {
        let name = exchange.to_string();
        let start = MARGIN + column * pitch - name.len().min(5) / 2;
        heading = format!("{heading:start$}{name}");
    }
    writeln!(out, "{heading}")?;
    for arrow in &diagram.arrows {
        let when = format!("{:>6} {:>11}", or_dash(arrow.frame), diagram.elapsed(arrow));
        writeln!(out, "{when:MARGIN$}{}  {}", rung(diagram, arrow, pitch), arrow.note)?;
    }
    Ok(())
}

fn rung(diagram: &Diagram, arrow: &Arrow, pitch: usize) -> String {
    let [from, to] = diagram.columns(arrow);
    let mut rung = vec!["|"; diagram.exchanges.len()].join(&" ".repeat(pitch - 1));
    let label = format!(" {} ", arrow.label());
    if from == to {
        return format!("{rung} {label}to itself");
    }
    let (left, right) = (from.min(to) * pitch + 1, from.max(to) * pitch);
    let shaft = format!("{label:-^width$}", width = right - left - 1);
    rung.replace_range(left..right, &if from < to { shaft + ">" } else { format!("<{shaft}") });
    rung
}
