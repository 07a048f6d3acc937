//! A flow diagram: a column an exchange, and an arrow a message.

pub(super) mod svg;
pub(super) mod text;

use std::fmt;
use std::time::Duration;

use trunkline_codec::mtp::PointCode;

use super::Render;
use super::text::{details, identity};
use crate::decode::{Decoded, Stage, Summary};

const MAX_ARROWS: usize = 2000;
const MAX_EXCHANGES: usize = 16;
const MAX_DETAIL: usize = 56;

pub(super) struct Arrow {
    frame: Option<u64>,
    time: Duration,
    ends: [PointCode; 2],
    stage: Stage,
    is_retransmission: bool,
    name: &'static str,
    detail: String,
    /// The protocol and the circuit.
    note: String,
}

impl Arrow {
    fn label(&self) -> String {
        format!("{} {}", self.name, self.detail).trim_end().to_owned()
    }
}

/// The exchanges from left to right, and the arrows from top to bottom.
pub(super) struct Diagram {
    exchanges: Vec<PointCode>,
    arrows: Vec<Arrow>,
}

impl Diagram {
    /// The columns of an arrow's sender and receiver.
    fn columns(&self, arrow: &Arrow) -> [usize; 2] {
        arrow.ends.map(|end| self.exchanges.iter().position(|&it| it == end).unwrap_or(0))
    }

    /// The seconds since the first arrow.
    fn elapsed(&self, arrow: &Arrow) -> String {
        format!("{:.6}", arrow.time.saturating_sub(self.arrows[0].time).as_secs_f64())
    }

    fn longest_label(&self) -> usize {
        self.arrows.iter().map(|arrow| arrow.label().len()).max().unwrap_or(0)
    }

    /// Puts the arrows in the order of time, and the exchanges in the order that calls reach them.
    fn arrange(&mut self) {
        self.arrows.sort_by_key(|arrow| (arrow.time, arrow.frame));
        let setups = self.arrows.iter().filter(|arrow| arrow.stage == Stage::Setup);
        self.exchanges.clear();
        for arrow in setups.chain(&self.arrows) {
            let [from, to] = arrow.ends;
            if !self.exchanges.contains(&from) {
                let before = self.exchanges.iter().position(|&it| it == to);
                self.exchanges.insert(before.unwrap_or(self.exchanges.len()), from);
            }
            if !self.exchanges.contains(&to) {
                self.exchanges.push(to);
            }
        }
    }
}

type Draw = fn(&Diagram, &mut String) -> fmt::Result;

pub(super) struct Ladder {
    diagram: Diagram,
    draw: Draw,
    left_out: u64,
}

impl Ladder {
    pub(super) fn new(draw: Draw) -> Self {
        Self { diagram: Diagram { exchanges: Vec::new(), arrows: Vec::new() }, draw, left_out: 0 }
    }
}

impl Render for Ladder {
    fn message(&mut self, message: &Decoded, _out: &mut String) -> fmt::Result {
        let Some(label) = message.place.label else { return Ok(()) };
        let (Diagram { exchanges, arrows }, ends) = (&mut self.diagram, [label.opc, label.dpc]);
        let new: Vec<_> = ends.into_iter().filter(|end| !exchanges.contains(end)).collect();
        if arrows.len() == MAX_ARROWS || exchanges.len() + new.len() > MAX_EXCHANGES {
            self.left_out += 1;
            return Ok(());
        }
        exchanges.extend(new);
        let mut detail = details(message, false).join(", ");
        if let Some((end, _)) = detail.char_indices().nth(MAX_DETAIL) {
            detail.replace_range(end.., "...");
        }
        arrows.push(Arrow {
            frame: message.place.frame,
            time: message.place.time.unwrap_or_default(),
            ends,
            stage: message.stage,
            is_retransmission: message.place.is_retransmission,
            name: message.name,
            detail,
            note: format!("{} {}", message.protocol.name(), identity(message)),
        });
        Ok(())
    }

    fn finish(&mut self, summary: &mut Summary, out: &mut String) -> fmt::Result {
        summary.give_up("messages that the ladder has no room for; use a filter", self.left_out);
        self.diagram.arrange();
        (self.draw)(&self.diagram, out)
    }
}
