//! The way of a frame through the layers, to the sink.

use std::io;

use trunkline_codec::bisup::Profile;
use trunkline_codec::mtp::Label;
use trunkline_codec::sctp::{self, ChunkType, Chunks};
use trunkline_codec::{Counter, Tlv, padded};

use super::frame::Frame;
use super::layers::link::{self, Carried};
use super::layers::sctp::{Associations, Delivery, Flow};
use super::layers::{Stop, adaptation, ip, mtp2, mtp3};
use super::parts::UserParts;
use super::parts::found::Found;
use super::{Damage, Place, Protocol, Sink, Summary};

/// Finds the call control messages in a stream of frames.
pub struct Decoder<'s> {
    sink: Box<dyn Sink + 's>,
    summary: Summary,
    datagrams: ip::Reassembly,
    associations: Associations,
    signalling_links: mtp2::Links,
    parts: UserParts,
}

impl<'s> Decoder<'s> {
    /// A decoder that hands what it finds to `sink`.
    pub fn new(sink: Box<dyn Sink + 's>) -> Self {
        Self {
            sink,
            summary: Summary::default(),
            datagrams: ip::Reassembly::new(),
            associations: Associations::new(),
            signalling_links: mtp2::Links::new(),
            parts: UserParts::new(),
        }
    }

    /// Reads B-ISUP by other codes than the usual ones.
    pub fn set_codes(&mut self, profile: Profile) {
        self.parts.set_profile(profile);
    }

    /// Decodes a frame. The only errors are the sink's.
    pub fn frame(&mut self, frame: &Frame) -> io::Result<()> {
        self.summary.frames += 1;
        let place = Place { frame: Some(frame.number), time: frame.time, ..Place::default() };
        match link::open(frame.link, frame.bytes) {
            Ok(Carried::Ip(packet)) => self.ip(place, packet),
            Ok(Carried::Sctp(packet)) => self.sctp(place, None, packet),
            Ok(Carried::Mtp2(unit)) => match self.signalling_links.open(frame, &unit) {
                Ok((message, is_retransmission)) => {
                    self.mtp3(Place { is_retransmission, ..place }, message)
                }
                Err(stop) => self.stop(place, stop),
            },
            Ok(Carried::Mtp3(message)) => self.mtp3(place, message),
            Err(stop) => self.stop(place, stop),
        }
    }

    /// Decodes what MTP delivers to a user part. The only errors are the sink's.
    pub fn user(&mut self, place: Place, label: Label, bytes: &[u8]) -> io::Result<()> {
        let place = Place { label: Some(label), ..place };
        let outcome = self.parts.decode(place, label.service, bytes);
        self.deliver(place, outcome)
    }

    /// Decodes a user part's message that has no label. The only errors are the sink's.
    pub fn bare(&mut self, protocol: Protocol, bytes: &[u8]) -> io::Result<()> {
        let outcome = self.parts.decode(Place::default(), protocol.service(), bytes);
        self.deliver(Place::default(), outcome)
    }

    /// Writes out what the sink has buffered.
    pub fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }

    /// Ends the output, and gives the account.
    pub fn finish(mut self) -> io::Result<Summary> {
        self.datagrams.finish(&mut self.summary);
        self.associations.finish(&mut self.summary);
        self.signalling_links.finish(&mut self.summary);
        self.parts.finish(&mut self.summary);
        self.sink.finish(&mut self.summary)?;
        Ok(self.summary)
    }

    fn ip(&mut self, place: Place, packet: &[u8]) -> io::Result<()> {
        let datagram = match self.datagrams.open(packet) {
            Ok(Some(datagram)) => datagram,
            Ok(None) => return Ok(()),
            Err(stop) => return self.stop(place, stop),
        };
        match datagram.sctp() {
            Ok(packet) => self.sctp(place, Some(datagram.ends), packet),
            Err(stop) => self.stop(place, stop),
        }
    }

    fn sctp(&mut self, place: Place, ends: Option<ip::Ends>, packet: &[u8]) -> io::Result<()> {
        let damaged = |offset, reason| Stop::damaged("SCTP", packet, offset, reason);
        let Ok(header) = sctp::Header::parse(packet) else {
            return self.stop(place, damaged(packet.len(), "the packet ends inside its header"));
        };
        let flow = Flow::new(header, ends);
        let (mut offset, mut has_data) = (sctp::Header::LEN, false);
        for chunk in Chunks::new(&packet[offset..]) {
            if chunk.kind == ChunkType::DATA {
                has_data = true;
                match sctp::Data::parse(chunk) {
                    Ok((data, user)) => self.data(place, flow, &data, user)?,
                    Err(reason) => self.stop(place, damaged(offset, reason.meaning()))?,
                }
            } else {
                self.associations.on_control(flow, &chunk);
            }
            offset += padded(Tlv::HEADER_LEN + chunk.value.len());
        }
        if offset < packet.len() {
            self.stop(place, damaged(offset, "a chunk runs past the end of what was captured"))
        } else if has_data {
            Ok(())
        } else {
            self.stop(place, Stop::other("SCTP packets with no DATA"))
        }
    }

    fn data(&mut self, place: Place, flow: Flow, data: &sctp::Data, user: &[u8]) -> io::Result<()> {
        let Some(Delivery { message, is_retransmission }) =
            self.associations.on_data(flow, data, user)
        else {
            return Ok(());
        };
        let place = Place { is_retransmission, ..place };
        match adaptation::open(data.protocol, &message) {
            Ok((label, bytes)) => self.user(place, label, bytes),
            Err(stop) => self.stop(place, stop),
        }
    }

    fn mtp3(&mut self, place: Place, message: &[u8]) -> io::Result<()> {
        match mtp3::open(message) {
            Ok((label, bytes)) => self.user(place, label, bytes),
            Err(stop) => self.stop(place, stop),
        }
    }

    fn deliver(&mut self, place: Place, outcome: Result<Found, Stop>) -> io::Result<()> {
        match outcome {
            Ok(Found { message, damage }) => {
                self.summary.messages += 1;
                self.summary.retransmissions += u64::from(place.is_retransmission);
                self.sink.message(&message)?;
                damage.map_or(Ok(()), |damage| self.stop(place, damage))
            }
            Err(stop) => self.stop(place, stop),
        }
    }

    fn stop(&mut self, place: Place, stop: Stop) -> io::Result<()> {
        match stop {
            Stop::Other(traffic) => {
                *self.summary.not_decoded.entry(traffic).or_default() += 1;
                Ok(())
            }
            Stop::Damaged { layer, bytes, offset, reason } => {
                self.summary.damaged += 1;
                self.sink.damage(&Damage { place, layer, bytes, offset, reason })
            }
        }
    }
}
