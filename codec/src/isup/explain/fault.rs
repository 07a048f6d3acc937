//! Where a message is broken. The parser says only why, which is all that a node needs.

use crate::isup::MessageType;
use crate::isup::format::{Format, Tail};
use crate::isup::message::END_OF_OPTIONAL;

/// The offset of what made [`Message::parse`](crate::isup::Message::parse) refuse `bytes`: the
/// pointer or length that is wrong, or the end if the message stops short.
pub fn fault_offset(bytes: &[u8]) -> usize {
    walk(bytes).err().unwrap_or(bytes.len())
}

fn walk(bytes: &[u8]) -> Result<(), usize> {
    let format = Format::of(MessageType(*bytes.first().ok_or(0_usize)?));
    let mut end = format.header_len();
    if bytes.len() < end {
        return Err(bytes.len());
    }
    let follow = |pointer: usize, floor: usize| {
        let target = pointer + usize::from(bytes[pointer]);
        if (floor..bytes.len()).contains(&target) { Ok(target) } else { Err(pointer) }
    };
    let skip = |length: usize, least: u8| match bytes.get(length) {
        Some(&len) if len >= least && length + usize::from(len) < bytes.len() => {
            Ok(length + 1 + usize::from(len))
        }
        _ => Err(length),
    };
    for (pointer, &(_, least)) in (usize::from(format.pointers)..).zip(format.variable) {
        end = skip(follow(pointer, end)?, least)?;
    }
    if format.tail == Tail::Optional && bytes[format.optional_pointer()] != 0 {
        end = follow(format.optional_pointer(), end)?;
        while *bytes.get(end).ok_or(end)? != END_OF_OPTIONAL {
            end = skip(end + 1, 0)?;
        }
    }
    Ok(())
}
