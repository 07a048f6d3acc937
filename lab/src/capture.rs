//! Writing frames to a capture file, and finding the call control messages in them.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;
use std::time::{Duration, SystemTime};

use pcap_file::pcap::{PcapPacket, PcapWriter};
use serde::Serialize;
use trunkline_codec::bisup::{self, Profile, neutral};
use trunkline_codec::mtp::ServiceIndicator;
use trunkline_codec::net::{ethernet, ip};
use trunkline_codec::sctp::{self, ChunkType};
use trunkline_codec::{Time, isup, m3ua};

#[allow(deprecated)]
pub use crate::deprecated::{Sighting, sightings};

/// A pcap file of Ethernet frames.
pub struct Capture {
    writer: PcapWriter<BufWriter<File>>,
    /// The wall clock's reading when the node's clock read zero.
    epoch: Duration,
}

impl Capture {
    /// Creates the file, for a node whose clock starts about now.
    pub fn create(path: &Path) -> io::Result<Self> {
        let writer =
            PcapWriter::new(BufWriter::new(File::create(path)?)).map_err(io::Error::other)?;
        Ok(Self { writer, epoch: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default() })
    }

    /// Adds a frame.
    pub fn write(&mut self, time: Time, frame: &[u8]) -> io::Result<()> {
        let packet = PcapPacket::new(self.epoch + (time - Time::ZERO), frame.len() as u32, frame);
        self.writer.write_packet(&packet).map(|_| ()).map_err(io::Error::other)
    }

    /// Writes out what is buffered.
    pub fn finish(self) -> io::Result<()> {
        self.writer.into_writer().into_inner().map(|_| ()).map_err(Into::into)
    }
}

/// A call control message that was seen on the wire.
#[derive(Clone, Debug, Serialize)]
pub struct CapturedMessage {
    /// When it was seen.
    #[serde(skip)]
    pub time: Time,
    /// The sender.
    pub opc: u32,
    /// The receiver.
    pub dpc: u32,
    /// The message, from its type onward.
    #[serde(skip)]
    pub octets: Vec<u8>,
    /// The circuit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cic: Option<u32>,
    /// On B-ISUP, the sender's signalling identifier.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub osid: Option<u32>,
    /// And the receiver's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dsid: Option<u32>,
    /// The message type, such as `IAM`.
    pub message: &'static str,
    /// The called number of an IAM.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub called: Option<String>,
    /// The cause of a REL.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<u8>,
}

/// The call control messages in a frame. B-ISUP is read by its usual codes.
pub fn captured_messages(time: Time, frame: &[u8]) -> Vec<CapturedMessage> {
    let chunks = || {
        let (_, start) = ethernet::Header::parse(frame).ok()?;
        let (header, range) = ip::Header::parse(&frame[start..]).ok()?;
        let packet = sctp::Packet::parse(&frame[start..][range]).ok();
        packet.filter(|_| header.protocol == ip::Protocol::SCTP).map(|packet| packet.chunks)
    };
    let data = chunks().into_iter().flatten().filter(|chunk| chunk.kind == ChunkType::DATA);
    data.filter_map(|chunk| captured_message(time, sctp::Data::parse(chunk).ok()?.1)).collect()
}

fn captured_message(time: Time, bytes: &[u8]) -> Option<CapturedMessage> {
    let (data, user) = m3ua::Data::parse(m3ua::Message::parse(bytes).ok()?).ok()?;
    let (cic, body) = isup::split_cic(data.label.service, user).ok()?;
    let seen = |name, message: &isup::Message| CapturedMessage {
        time,
        opc: data.label.opc.0,
        dpc: data.label.dpc.0,
        octets: body.to_vec(),
        cic: Some(cic.0),
        osid: None,
        dsid: None,
        message: name,
        called: message.called().map(|called| called.digits.to_string()),
        cause: message.cause().map(|cause| cause.0),
    };
    if data.label.service != ServiceIndicator::BISUP {
        let message = isup::Message::parse(body).ok()?;
        return Some(seen(message.kind().symbol()?, &message));
    }
    let profile = Profile::default();
    let message = bisup::Message::parse(&profile, body).ok()?;
    let (form, (osid, dsid)) = (neutral::form(&message, false).ok()?, message.sids());
    Some(CapturedMessage {
        cic: None,
        osid: osid.map(|sid| sid.0),
        dsid: dsid.map(|sid| sid.0),
        cause: message.cause().map(|(cause, _)| cause.0),
        ..seen(message.kind().map_or("unknown", bisup::Kind::key), &form.message())
    })
}
