//! Packets that the node takes for its peer's, because they have the right tag and numbers.

use trunkline_codec::sctp::{
    ChunkType, Data, DataFlags, Header, Init, Packet, PayloadProtocol, Port, Sack, Ssn, Stream,
    Tag, Tsn,
};
use trunkline_codec::{Tlvs, padded};

/// What the node's own packets on a link have shown.
#[derive(Clone, Copy, Default)]
pub(super) struct Forger {
    tag: Tag,
    /// The next TSN that the node expects.
    expected: Tsn,
    /// The last that it has sent.
    sent: Tsn,
}

impl Forger {
    pub(super) fn watch(&mut self, bytes: &[u8], is_from_node: bool) {
        for chunk in Packet::parse(bytes).map(|packet| packet.chunks).unwrap_or_default() {
            match (chunk.kind, is_from_node) {
                (ChunkType::INIT | ChunkType::INIT_ACK, _) => {
                    let Ok((init, _)) = Init::parse(chunk.value) else { continue };
                    if is_from_node {
                        (self.tag, self.sent) = (init.tag, init.first_tsn.previous());
                    } else {
                        self.expected = init.first_tsn;
                    }
                }
                (ChunkType::SACK, true) => {
                    self.expected = Sack::parse(chunk.value).expect("a SACK").cumulative.plus(1);
                }
                (ChunkType::DATA, true) => self.sent = Data::parse(chunk).expect("DATA").0.tsn,
                _ => {}
            }
        }
    }

    fn packet(&self, tag: Tag, chunks: &[u8]) -> Vec<u8> {
        let mut header = [0; Header::LEN];
        Header { source: Port(2905), destination: Port(2905), tag }.write(&mut header);
        [&header, chunks].concat()
    }

    /// Any chunks. The TSN of DATA counts from the next that is expected, and that of SACK and
    /// SHUTDOWN back from the last that was sent.
    pub(super) fn chunks(&self, chunks: &[u8]) -> Vec<u8> {
        let (mut mended, mut start) = (chunks.to_vec(), 0);
        for chunk in Tlvs::new(chunks) {
            let number = chunk.value.first_chunk().copied().map(u32::from_be_bytes);
            let tsn = match ChunkType(chunks[start]) {
                ChunkType::DATA => number.map(|number| self.expected.plus(number)),
                ChunkType::SACK | ChunkType::SHUTDOWN => {
                    number.map(|number| self.sent.plus(number.wrapping_neg()))
                }
                _ => None,
            };
            tsn.inspect(|tsn| mended[start + 4..][..4].copy_from_slice(&tsn.0.to_be_bytes()));
            start += padded(4 + chunk.value.len());
        }
        let is_init = chunks.first() == Some(&ChunkType::INIT.0);
        self.packet(if is_init { Tag::NONE } else { self.tag }, &mended)
    }

    /// An M3UA message, with its length mended, as the next DATA.
    pub(super) fn message(&mut self, message: &[u8]) -> Vec<u8> {
        let mut message = message.to_vec();
        let len = (message.len() as u32).to_be_bytes();
        if let Some(field) = message.get_mut(4..8) {
            field.copy_from_slice(&len);
        }
        let data = Data {
            flags: DataFlags::piece(true, true),
            tsn: self.expected,
            stream: Stream(1),
            ssn: Ssn(0),
            protocol: PayloadProtocol::M3UA,
        };
        self.expected = self.expected.plus(1);
        self.packet(self.tag, &[&data.header(message.len())[..], &message].concat())
    }
}
