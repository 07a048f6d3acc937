//! Packets that belong to no association (RFC 9260 8.4).

use trunkline_codec::TlvWriter;
use trunkline_codec::sctp::{Chunk, ChunkType, ErrorCause, Header, Init, Packet, Tag};

/// The one chunk that answers such a packet.
pub(super) struct Answer {
    pub(super) header: Header,
    chunk: u16,
}

impl Answer {
    pub(super) fn to(packet: Packet) -> Option<Self> {
        let mut answer = Self {
            header: Header {
                source: packet.header.destination,
                destination: packet.header.source,
                tag: packet.header.tag,
            },
            chunk: ChunkType::ABORT.with_flags(Chunk::TAG_REFLECTED),
        };
        for chunk in packet.chunks {
            match chunk.kind {
                ChunkType::ABORT | ChunkType::SHUTDOWN_COMPLETE | ChunkType::COOKIE_ACK => {
                    return None;
                }
                ChunkType::ERROR if chunk.causes().any(|c| c == ErrorCause::STALE_COOKIE) => {
                    return None;
                }
                ChunkType::SHUTDOWN_ACK => {
                    answer.chunk = ChunkType::SHUTDOWN_COMPLETE.with_flags(Chunk::TAG_REFLECTED);
                }
                // Only a lone INIT may have no tag (RFC 9260 8.5.1 A).
                ChunkType::INIT if packet.header.tag == Tag::NONE && packet.chunks.count() == 1 => {
                    answer.header.tag = Init::parse(chunk.value).ok()?.0.tag;
                    answer.chunk = ChunkType::ABORT.tag();
                }
                _ => {}
            }
        }
        (answer.header.tag != Tag::NONE).then_some(answer)
    }

    pub(super) fn write(&self, chunks: &mut TlvWriter) {
        chunks.put(self.chunk, &[]);
    }
}

/// The answer to a packet for ports that no link has, with a zero checksum, if it gets one.
pub fn answer_out_of_the_blue(packet: Packet) -> Option<[u8; Header::LEN + 4]> {
    let (answer, mut out) = (Answer::to(packet)?, [0; _]);
    answer.write(&mut answer.header.write(&mut out));
    Some(out)
}
