//! Answers to out-of-the-blue packets (RFC 9260 8.4).

use arrayvec::ArrayVec;
use trunkline_codec::Time;
use trunkline_codec::sctp::Header;

use crate::PortIndex;
use crate::port::{Peer, Port};

/// The most strays that are answered in one step.
const MAX_ANSWERS: usize = 4;

/// Answers to packets that fit no link, kept until their port has been read.
pub(super) struct StrayAnswers {
    pub(super) answers: ArrayVec<(PortIndex, Peer, [u8; Header::LEN + 4]), MAX_ANSWERS>,
    /// Looking for the link that a stray was meant for reads every link, so it is done seldom.
    pub(super) next_diagnosis: Time,
}

impl StrayAnswers {
    pub(super) const DIAGNOSIS_INTERVAL: std::time::Duration = std::time::Duration::from_millis(10);

    pub(super) fn new() -> Self {
        Self { answers: ArrayVec::new(), next_diagnosis: Time::ZERO }
    }

    #[inline]
    pub(super) fn send(&mut self, now: Time, ports: &mut [Option<Box<dyn Port>>]) {
        while let Some((port, to, mut packet)) = self.answers.pop() {
            if let Some(port) = &mut ports[port.index()] {
                port.send(now, to, &mut packet);
            }
        }
    }
}
