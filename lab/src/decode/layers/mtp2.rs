//! Signal units (Q.703 2.2 and Annex A). A capture does not say whether they end in their check
//! sequence, so the length indicator and the sequence itself have to.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use super::Stop;
use crate::decode::bounded::Bounded;
use crate::decode::{Frame, Summary};

const BASIC_LEN: usize = 3;
const EXTENDED_LEN: usize = 6;
const CHECK_LEN: usize = 2;
/// A smaller length indicator is that of a fill-in or link status unit.
const SHORTEST_MESSAGE: usize = 3;
/// The basic length indicator of this many octets or more.
const LONG: usize = 63;

const MAX_REMEMBERED: usize = 1 << 14;
/// A link fails if an acknowledgement takes longer (T7), so nothing is repeated later.
const REPEAT_WITHIN: Duration = Duration::from_secs(2);

/// A signal unit, and what the capture says of its link.
pub(in crate::decode) struct Unit<'a> {
    bytes: &'a [u8],
    /// The direction and the link's number.
    link: [u8; 3],
    is_extended: bool,
}

impl<'a> Unit<'a> {
    pub(super) fn bare(bytes: &'a [u8]) -> Self {
        Self { bytes, link: [0; 3], is_extended: false }
    }

    pub(super) fn with_header(frame: &'a [u8]) -> Result<Self, Stop<'a>> {
        let (&[sent, annex_a, high, low], bytes) =
            frame.split_first_chunk().ok_or(Stop::short("MTP2", frame))?;
        Ok(Self { bytes, link: [sent, high, low], is_extended: annex_a == 1 })
    }
}

/// The fields of a unit whose length indicator fits.
struct Fields<'a> {
    forward: u16,
    /// How many sequence numbers there are.
    modulus: u16,
    content: &'a [u8],
}

fn basic(unit: &[u8], has_check: bool) -> Option<Fields<'_>> {
    let (&[_, forward, indicator], rest) = unit.split_first_chunk::<BASIC_LEN>()?;
    let content = match usize::from(indicator) & LONG {
        LONG => rest.get(..rest.len().checked_sub(if has_check { CHECK_LEN } else { 0 })?),
        len => fitted(rest, len),
    }?;
    let fits = content.len().min(LONG) == usize::from(indicator) & LONG;
    fits.then_some(Fields { forward: u16::from(forward & 0x7f), modulus: 1 << 7, content })
}

fn extended(unit: &[u8]) -> Option<Fields<'_>> {
    let (&[_, _, a, b, c, d], rest) = unit.split_first_chunk::<EXTENDED_LEN>()?;
    let content = fitted(rest, usize::from(u16::from_le_bytes([c, d]) & 0x01ff))?;
    Some(Fields { forward: u16::from_le_bytes([a, b]) & 0x0fff, modulus: 1 << 12, content })
}

/// The first `len` octets, if no more than a check sequence follows them.
fn fitted(rest: &[u8], len: usize) -> Option<&[u8]> {
    (rest.len() == len || rest.len() == len + CHECK_LEN).then(|| &rest[..len])
}

/// Whether the unit ends in its check sequence: the remainder is then a constant (Q.703 4.2).
fn ends_in_check(unit: &[u8]) -> bool {
    const POLYNOMIAL: u16 = 0x8408;
    const REMAINDER: u16 = 0xf0b8;
    let shift = |crc: u16, _| crc >> 1 ^ if crc & 1 == 1 { POLYNOMIAL } else { 0 };
    unit.iter().fold(u16::MAX, |crc, &octet| (0..8).fold(crc ^ u16::from(octet), shift))
        == REMAINDER
}

/// A link and a direction, as far as they can be told apart: by the capture, and by the point codes.
type Direction = (u32, [u8; 3], u32);

#[derive(Clone, Copy)]
struct Sent {
    digest: u64,
    time: Duration,
}

pub(in crate::decode) struct Links {
    /// The interfaces whose units have been seen to end in a check sequence.
    checked: Bounded<u32, ()>,
    newest: Bounded<Direction, u16>,
    sent: Bounded<(Direction, u16), Sent>,
    forgotten: u64,
}

impl Links {
    pub(in crate::decode) fn new() -> Self {
        Self {
            checked: Bounded::new(MAX_REMEMBERED),
            newest: Bounded::new(MAX_REMEMBERED),
            sent: Bounded::new(MAX_REMEMBERED),
            forgotten: 0,
        }
    }

    /// The MTP3 message in a unit, and whether it is a retransmission.
    pub(in crate::decode) fn open<'a>(
        &mut self,
        frame: &Frame,
        unit: &Unit<'a>,
    ) -> Result<(&'a [u8], bool), Stop<'a>> {
        let (bytes, has_check) = (unit.bytes, ends_in_check(unit.bytes));
        let damaged = |offset, reason| Stop::damaged("MTP2", bytes, offset, reason);
        let fields = basic(bytes, has_check)
            .filter(|_| !unit.is_extended)
            .or_else(|| extended(bytes))
            .ok_or(damaged(bytes.len().min(2), "the length indicator does not fit the unit"))?;
        // One unit in 65,536 seems to end in a check sequence, so only a sure one is believed.
        if has_check && fields.content.len() < LONG && !is_last(fields.content, bytes) {
            let _ = self.checked.insert(frame.interface, ());
        } else if !has_check && self.checked.peek(&frame.interface).is_some() {
            return Err(damaged(bytes.len() - CHECK_LEN, "the check sequence is wrong"));
        }
        if fields.content.len() < SHORTEST_MESSAGE {
            return Err(Stop::other("MTP2 fill-in and link status"));
        }
        let label = fields.content[1..].first_chunk().map_or(0, |&label| u32::from_le_bytes(label));
        let direction = (frame.interface, unit.link, label << 4);
        let is_repeat = self.is_repeat(direction, &fields, frame.time.unwrap_or_default());
        Ok((fields.content, is_repeat))
    }

    /// A repeat has a number that is not ahead of the newest, and what that number last had.
    fn is_repeat(&mut self, direction: Direction, fields: &Fields, time: Duration) -> bool {
        let mut hasher = DefaultHasher::new();
        fields.content.hash(&mut hasher);
        let (digest, key) = (hasher.finish(), (direction, fields.forward));
        let is_recent = |sent: &Sent| time.saturating_sub(sent.time) <= REPEAT_WITHIN;
        let is_next = |newest: &u16| (newest + 1) % fields.modulus == fields.forward;
        if self.sent.peek(&key).is_some_and(|sent| sent.digest == digest && is_recent(sent))
            && !self.newest.peek(&direction).is_some_and(is_next)
        {
            return true;
        }
        let _ = self.newest.insert(direction, fields.forward);
        let oldest = self.sent.insert(key, Sent { digest, time });
        self.forgotten += u64::from(oldest.as_ref().is_some_and(is_recent));
        false
    }

    pub(in crate::decode) fn finish(&self, summary: &mut Summary) {
        summary.give_up("MTP2 units forgotten, whose retransmissions are unmarked", self.forgotten);
    }
}

/// Whether nothing of `unit` follows `content`.
fn is_last(content: &[u8], unit: &[u8]) -> bool {
    content.as_ptr_range().end == unit.as_ptr_range().end
}
