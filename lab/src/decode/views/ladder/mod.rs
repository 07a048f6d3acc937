//! A flow diagram: a column an exchange, and an arrow a message.

mod diagram;
pub(super) mod svg;
pub(super) mod text;

use std::fmt;

use self::diagram::{Arrow, Diagram};
use super::render::Render;
use super::text::{details, identity};
use crate::decode::{Decoded, Summary};

const MAX_ARROWS: usize = 2000;
const MAX_EXCHANGES: usize = 16;
const MAX_DETAIL: usize = 56;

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
