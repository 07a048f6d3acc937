//! The blocks of pcapng. `pcap_file` frames them, and their bodies are read here: it takes every
//! time stamp for nanoseconds, and refuses a whole block for one odd option.

use std::time::Duration;

use byteorder::{BigEndian, ByteOrder, LittleEndian};
use pcap_file::PcapError;
use pcap_file::pcapng::RawBlock;
use pcap_file::pcapng::blocks::{
    ENHANCED_PACKET_BLOCK, INTERFACE_DESCRIPTION_BLOCK, PACKET_BLOCK, SECTION_HEADER_BLOCK,
    SIMPLE_PACKET_BLOCK,
};
use trunkline_codec::padded;

use super::record::Record;
use crate::decode::{Frame, LinkType};

const MAX_INTERFACES: usize = 1 << 16;
/// The type and the length.
const BLOCK_HEADER_LEN: usize = 8;
const BIG_ENDIAN_MAGIC: [u8; 4] = [0x1a, 0x2b, 0x3c, 0x4d];
const TIME_RESOLUTION: u16 = 9;
const TIME_OFFSET: u16 = 14;
const NANOSECONDS: u128 = 1_000_000_000;

struct Interface {
    link: LinkType,
    ticks_a_second: u64,
    offset_seconds: i64,
}

impl Interface {
    fn read<B: ByteOrder>(body: &[u8]) -> Option<Self> {
        let (fixed, mut options) = body.split_at_checked(8)?;
        let link = LinkType(B::read_u16(fixed));
        let mut interface = Self { link, ticks_a_second: 1_000_000, offset_seconds: 0 };
        while let Some((header, rest)) = options.split_at_checked(4) {
            let len = usize::from(B::read_u16(&header[2..]));
            match (B::read_u16(header), rest.get(..len)) {
                (TIME_RESOLUTION, Some(&[power])) => {
                    let base: u64 = if power & 0x80 == 0 { 10 } else { 2 };
                    interface.ticks_a_second = base.saturating_pow((power & 0x7f).into());
                }
                (TIME_OFFSET, Some(value)) if len == 8 => {
                    interface.offset_seconds = B::read_i64(value);
                }
                _ => {}
            }
            options = rest.get(padded(len)..).unwrap_or_default();
        }
        Some(interface)
    }

    fn time(&self, ticks: u64) -> Duration {
        let seconds = (ticks / self.ticks_a_second).saturating_add_signed(self.offset_seconds);
        let fraction = u128::from(ticks % self.ticks_a_second) * NANOSECONDS;
        Duration::new(seconds, (fraction / u128::from(self.ticks_a_second)) as u32)
    }
}

#[derive(Default)]
pub(super) struct Section {
    is_big_endian: bool,
    interfaces: Vec<Interface>,
}

impl Section {
    pub(super) fn next<'a>(&mut self, bytes: &'a [u8], number: u64) -> Record<'a> {
        if self.is_big_endian {
            self.next_in::<BigEndian>(bytes, number)
        } else {
            self.next_in::<LittleEndian>(bytes, number)
        }
    }

    fn next_in<'a, B: ByteOrder>(&mut self, bytes: &'a [u8], number: u64) -> Record<'a> {
        let (rest, block) = RawBlock::from_slice::<B>(bytes)?;
        let body = &bytes[BLOCK_HEADER_LEN..][..block.body.len()];
        match block.type_ {
            SECTION_HEADER_BLOCK => {
                self.is_big_endian = body.starts_with(&BIG_ENDIAN_MAGIC);
                self.interfaces.clear();
            }
            INTERFACE_DESCRIPTION_BLOCK => {
                let interface = Interface::read::<B>(body)
                    .filter(|_| self.interfaces.len() < MAX_INTERFACES)
                    .ok_or(PcapError::InvalidField("an interface is cut short, or one too many"))?;
                self.interfaces.push(interface);
            }
            ENHANCED_PACKET_BLOCK | PACKET_BLOCK | SIMPLE_PACKET_BLOCK => {
                let reason = "a frame does not fit its block, or has no interface";
                let frame = self.frame::<B>(block.type_, body, number);
                return Ok((rest, Some(frame.ok_or(PcapError::InvalidField(reason))?)));
            }
            _ => {}
        }
        Ok((rest, None))
    }

    fn frame<'a, B: ByteOrder>(&self, kind: u32, body: &'a [u8], number: u64) -> Option<Frame<'a>> {
        if kind == SIMPLE_PACKET_BLOCK {
            let (len, data) = body.split_at_checked(4)?;
            let bytes = &data[..data.len().min(B::read_u32(len) as usize)];
            let link = self.interfaces.first()?.link;
            return Some(Frame { link, interface: 0, number, time: None, bytes });
        }
        let (fixed, data) = body.split_at_checked(20)?;
        let word = |index: usize| B::read_u32(&fixed[4 * index..]);
        let id = if kind == PACKET_BLOCK { B::read_u16(fixed).into() } else { word(0) };
        let interface = self.interfaces.get(id as usize)?;
        let time = Some(interface.time(u64::from(word(1)) << 32 | u64::from(word(2))));
        let bytes = data.get(..word(3) as usize)?;
        Some(Frame { link: interface.link, interface: id, number, time, bytes })
    }
}
