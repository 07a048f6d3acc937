//! What each format of capture file gives for one record.

use pcap_file::PcapError;

use crate::decode::Frame;

/// What follows a record, and the frame in it if it has one.
pub(super) type Record<'a> = Result<(&'a [u8], Option<Frame<'a>>), PcapError>;
