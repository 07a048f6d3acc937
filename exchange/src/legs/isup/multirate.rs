//! The time slots of a call on several circuits of one 2048 kbit/s path (Q.763 1.2, Table 3, 3.69).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Cic, Code, Draft, Message};

use super::{Extension, IsupLeg};
use crate::call::{Slot, members};
use crate::config::BLOCK;
use crate::routing::{USABLE_TIME_SLOTS, lowest};
use crate::{Count, Output};

const PATH_2048: u8 = 2;

/// The time slots that an IAM on `cic` asks for: zero for that circuit alone, and none if they
/// are not on its path. Without a map they follow one another.
pub(super) fn time_slots_of(cic: Cic, iam: &Message, count: Option<u8>) -> Option<u32> {
    let (count, first) = (count?, cic.0 % BLOCK);
    let time_slots = match iam.get(Code::CIRCUIT_ASSIGNMENT_MAP) {
        _ if count == 1 => return Some(0),
        None => lowest(USABLE_TIME_SLOTS >> first << first, count)?,
        Some(&[_, a, b, c, d]) if iam.field(f::MAP_TYPE) == Some(PATH_2048) => {
            u32::from_le_bytes([a, b, c, d]) << 1
        }
        Some(_) => return None,
    };
    (time_slots.count_ones() == count.into() && time_slots.trailing_zeros() == first)
        .then_some(time_slots)
}

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    pub(super) fn has_blocked_member(&self, leader: Slot) -> bool {
        members(leader, self.own(leader).time_slots).any(|slot| !self.blocks(slot).is_empty())
    }

    /// The map of the circuits before is replaced by that of ours, if they need one.
    pub(super) fn write_assignment_map(&mut self, slot: Slot, iam: &mut Draft) {
        iam.remove(Code::CIRCUIT_ASSIGNMENT_MAP);
        let time_slots = self.own(slot).time_slots;
        if time_slots != 0
            && iam.message().field(f::MEDIUM).is_some_and(|medium| medium.text().is_none())
        {
            let [a, b, c, d] = (time_slots >> 1).to_le_bytes();
            if iam.push(Code::CIRCUIT_ASSIGNMENT_MAP, &[PATH_2048, a, b, c, d]).is_err() {
                self.count(Count::ParametersDropped);
            }
        }
    }
}
