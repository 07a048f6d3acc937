//! SCTP packets and chunks (RFC 9260 3).

mod data;
mod init;
mod numbers;
mod packet;
mod sack;

pub use data::{Data, DataFlags};
pub use init::Init;
pub use numbers::{
    ChunkType, ErrorCause, ParameterType, PayloadProtocol, Port, Ssn, Stream, Tag, Tsn, Unknown,
};
pub use packet::{Chunk, Chunks, Header, Packet, seal, verify};
pub use sack::{Gap, Sack};
