//! Putting an application's information together from its segments (Q.765 10.2.4.2).

use trunkline_codec::apm::{self, Context, Segment};
use trunkline_codec::isup::Code;
use trunkline_codec::mtp::PointCode;
use trunkline_codec::{Counter, Malformed};

use super::found::range_in;
use crate::decode::bounded::Bounded;
use crate::decode::{CallKey, Decoded, Information, Summary};

const MAX_SEQUENCES: usize = 4096;

/// The call and the sender, the application, and the segmentation local reference.
type Key = (Option<(CallKey, PointCode)>, Context, Option<u8>);

struct Sequence {
    information: Information,
    following: u8,
}

pub(super) struct Sequences {
    open: Bounded<Key, Sequence>,
    unfinished: u64,
    strays: u64,
}

impl Sequences {
    pub(super) fn new() -> Self {
        Self { open: Bounded::new(MAX_SEQUENCES), unfinished: 0, strays: 0 }
    }

    /// Takes the segments of `message`, and gives it the information that they complete. Returns
    /// the offset and reason of the first fault in an application transport parameter.
    pub(super) fn take_from(&mut self, message: &mut Decoded) -> Option<(usize, &'static str)> {
        let sender = message.call.zip(message.place.label.map(|label| label.opc));
        let mut damage = None;
        for parameter in &message.parameters {
            if Code(parameter.code) != Code::APPLICATION_TRANSPORT {
                continue;
            }
            let fault = match Segment::parse(&message.bytes[parameter.content.clone()]) {
                Err(reason) => Some((parameter.content.start, reason.meaning())),
                Ok(segment) if segment.is_first && segment.following == 0 => {
                    let start = range_in(&message.bytes, segment.information).start;
                    bat_fault(&segment).map(|at| (start + at, Malformed::Bat.meaning()))
                }
                Ok(_) if message.place.is_retransmission => None,
                Ok(segment) => {
                    let key = (sender, segment.envelope.context, segment.reference);
                    message.reassembled.extend(self.add(key, &segment));
                    None
                }
            };
            damage = damage.or(fault);
        }
        damage
    }

    fn add(&mut self, key: Key, segment: &Segment) -> Option<Information> {
        let earlier = self.open.remove(&key);
        let mut information = match earlier {
            Some(sequence) if !segment.is_first && segment.following + 1 == sequence.following => {
                sequence.information
            }
            _ => {
                self.unfinished += u64::from(earlier.is_some());
                if !segment.is_first || segment.following > apm::MAX_FOLLOWING {
                    self.strays += 1;
                    return None;
                }
                Information { context: segment.envelope.context, segments: 0, octets: Vec::new() }
            }
        };
        information.segments += 1;
        information.octets.extend(segment.information);
        if segment.following == 0 {
            return Some(information);
        }
        let oldest = self.open.insert(key, Sequence { information, following: segment.following });
        self.unfinished += u64::from(oldest.is_some());
        None
    }

    pub(super) fn finish(&mut self, summary: &mut Summary) {
        let unfinished = self.unfinished + self.open.drain().count() as u64;
        summary.give_up("APM sequences that were never completed", unfinished);
        summary.give_up("APM segments out of sequence", self.strays);
    }
}

fn bat_fault(segment: &Segment) -> Option<usize> {
    (segment.envelope.context == Context::BAT)
        .then(|| apm::bat_fault_offset(segment.information))?
}
