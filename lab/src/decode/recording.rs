//! Writing frames, or decoded messages, to a pcapng file.

use std::io::{self, Write};
use std::time::Duration;

use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketBlock;
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};
use pcap_file::{DataLink, PcapError};

use super::{Damage, Decoded, LinkType, Place, Sink};

/// Times are in nanoseconds.
const RESOLUTION: u8 = 9;

/// A pcapng file of one interface. As a [`Sink`] it writes each message as an MTP3 frame.
pub struct Recording<W: Write>(PcapNgWriter<W>);

fn io_error(error: PcapError) -> io::Error {
    match error {
        PcapError::IoError(error) => error,
        other => io::Error::other(other),
    }
}

impl<W: Write> Recording<W> {
    /// Begins a file whose frames are all of one type.
    pub fn new(out: W, link: LinkType) -> io::Result<Self> {
        let mut writer = PcapNgWriter::new(out).map_err(io_error)?;
        let interface = InterfaceDescriptionBlock {
            linktype: DataLink::from(u32::from(link.0)),
            snaplen: 0,
            options: vec![InterfaceDescriptionOption::IfTsResol(RESOLUTION)],
        };
        writer.write_pcapng_block(interface).map_err(io_error)?;
        Ok(Self(writer))
    }

    /// Adds a frame, with its time since the Unix epoch.
    pub fn frame(&mut self, timestamp: Duration, frame: &[u8]) -> io::Result<()> {
        let (original_len, data) = (frame.len() as u32, frame.into());
        let packet =
            EnhancedPacketBlock { interface_id: 0, timestamp, original_len, data, options: vec![] };
        self.0.write_pcapng_block(packet).map(|_| ()).map_err(io_error)
    }

    fn user_part(&mut self, place: &Place, bytes: &[u8]) -> io::Result<()> {
        let Some(label) = place.label else { return Ok(()) };
        self.frame(place.time.unwrap_or_default(), &[&label.to_mtp3()[..], bytes].concat())
    }
}

impl<W: Write> Sink for Recording<W> {
    fn message(&mut self, message: &Decoded) -> io::Result<()> {
        self.user_part(&message.place, &message.bytes)
    }

    fn damage(&mut self, damage: &Damage) -> io::Result<()> {
        self.user_part(&damage.place, damage.bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.get_mut().flush()
    }
}
