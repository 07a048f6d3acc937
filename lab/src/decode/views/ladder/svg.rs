//! The ladder as a picture. It brings its own background, so it reads on a dark page too.

use std::fmt::{self, Write};

use super::diagram::{Arrow, Diagram};
use crate::decode::Stage;

/// In pixels.
const CHARACTER: usize = 8;
const NARROWEST: usize = 190;
const LEFT: usize = 130;
const RIGHT: usize = 170;
const TOP: usize = 78;
const ROW: usize = 30;

const FONT: &str = "ui-monospace, 'DejaVu Sans Mono', Menlo, Consolas, monospace";
const INK: &str = "#1f2328";
const FAINT: &str = "#6e7781";
const RULE: &str = "#afb8c1";

fn colour(stage: Stage) -> &'static str {
    match stage {
        Stage::Setup => "#0550ae",
        Stage::Answer => "#116329",
        Stage::Release | Stage::ReleaseComplete => "#a40e26",
        Stage::Reset(_) | Stage::Maintenance => "#7d4e00",
        Stage::AddressComplete | Stage::During => INK,
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

struct Sheet<'a> {
    diagram: &'a Diagram,
    pitch: usize,
    height: usize,
}

pub(in crate::decode::views) fn draw(diagram: &Diagram, out: &mut String) -> fmt::Result {
    let pitch = NARROWEST.max((diagram.longest_label() + 4) * CHARACTER);
    let sheet = Sheet { diagram, pitch, height: TOP + diagram.arrows.len() * ROW };
    let (width, height) = (sheet.last_x() + RIGHT, sheet.height);
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" "#)?;
    writeln!(out, r#"viewBox="0 0 {width} {height}" font-family="{FONT}" font-size="13">"#)?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    writeln!(out, r#"<text x="86" y="33" text-anchor="end" fill="{FAINT}">seconds</text>"#)?;
    (0..diagram.exchanges.len()).try_for_each(|column| sheet.exchange(column, out))?;
    for (row, arrow) in diagram.arrows.iter().enumerate() {
        sheet.margins(arrow, TOP + row * ROW, out)?;
        sheet.arrow(arrow, TOP + row * ROW, out)?;
    }
    writeln!(out, "</svg>")
}

impl Sheet<'_> {
    fn x(&self, column: usize) -> usize {
        LEFT + column * self.pitch
    }

    fn last_x(&self) -> usize {
        self.x(self.diagram.exchanges.len().saturating_sub(1))
    }

    fn exchange(&self, column: usize, out: &mut String) -> fmt::Result {
        let (x, code) = (self.x(column), self.diagram.exchanges[column]);
        writeln!(out, r#"<path d="M{x} 42V{}" stroke="{RULE}"/>"#, self.height - 12)?;
        write!(out, r#"<rect x="{}" y="14" width="72" height="28" rx="4" "#, x - 36)?;
        writeln!(out, r#"fill="white" stroke="{FAINT}"/>"#)?;
        write!(out, r#"<text x="{x}" y="33" text-anchor="middle" font-weight="bold" "#)?;
        writeln!(out, r#"fill="{INK}">{code}</text>"#)
    }

    fn margins(&self, arrow: &Arrow, y: usize, out: &mut String) -> fmt::Result {
        let (y, x, elapsed) = (y + 4, self.last_x() + 24, self.diagram.elapsed(arrow));
        writeln!(out, r#"<text x="94" y="{y}" text-anchor="end" fill="{FAINT}">{elapsed}</text>"#)?;
        writeln!(out, r#"<text x="{x}" y="{y}" fill="{FAINT}">{}</text>"#, escaped(&arrow.note))
    }

    fn arrow(&self, arrow: &Arrow, y: usize, out: &mut String) -> fmt::Result {
        let [from, to] = self.diagram.columns(arrow).map(|column| self.x(column));
        // A message to its own sender comes in from the side.
        let from = if from == to { to + 20 } else { from };
        let (colour, back) = (colour(arrow.stage), if from < to { -9 } else { 9 });
        let dashes = if arrow.is_retransmission { r#" stroke-dasharray="5 4""# } else { "" };
        writeln!(out, r#"<path d="M{from} {y}H{to}" stroke="{colour}"{dashes}/>"#)?;
        writeln!(out, r#"<path d="M{to} {y}l{back} -4v8z" fill="{colour}"/>"#)?;
        let (middle, above) = (from.midpoint(to), y - 6);
        write!(out, r#"<text x="{middle}" y="{above}" text-anchor="middle" fill="{colour}">"#)?;
        let detail = format!(" {}", escaped(&arrow.detail));
        writeln!(
            out,
            r#"<tspan font-weight="bold">{}</tspan>{}</text>"#,
            arrow.name,
            detail.trim_end()
        )
    }
}
