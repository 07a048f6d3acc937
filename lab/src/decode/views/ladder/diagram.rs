//! The columns and arrows of a flow diagram, however it is drawn.

use std::time::Duration;

use trunkline_codec::mtp::PointCode;

use crate::decode::Stage;

pub(super) struct Arrow {
    pub(super) frame: Option<u64>,
    pub(super) time: Duration,
    pub(super) ends: [PointCode; 2],
    pub(super) stage: Stage,
    pub(super) is_retransmission: bool,
    pub(super) name: &'static str,
    pub(super) detail: String,
    /// The protocol and the circuit.
    pub(super) note: String,
}

impl Arrow {
    pub(super) fn label(&self) -> String {
        format!("{} {}", self.name, self.detail).trim_end().to_owned()
    }
}

/// The exchanges from left to right, and the arrows from top to bottom.
pub(in crate::decode::views) struct Diagram {
    pub(super) exchanges: Vec<PointCode>,
    pub(super) arrows: Vec<Arrow>,
}

impl Diagram {
    /// The columns of an arrow's sender and receiver.
    pub(super) fn columns(&self, arrow: &Arrow) -> [usize; 2] {
        arrow.ends.map(|end| self.exchanges.iter().position(|&it| it == end).unwrap_or(0))
    }

    /// The seconds since the first arrow.
    pub(super) fn elapsed(&self, arrow: &Arrow) -> String {
        format!("{:.6}", arrow.time.saturating_sub(self.arrows[0].time).as_secs_f64())
    }

    pub(super) fn longest_label(&self) -> usize {
        self.arrows.iter().map(|arrow| arrow.label().len()).max().unwrap_or(0)
    }

    /// Puts the arrows in the order of time, and the exchanges in the order that calls reach them.
    pub(super) fn arrange(&mut self) {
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
