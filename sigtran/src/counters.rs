//! What SCTP and M3UA count.

use trunkline_codec::{Counters, Malformed};

trunkline_codec::counters! {
    /// The counters of SCTP and M3UA.
    pub enum Count {
        PacketsIn = "sctp_packets_in", "packets received on a link";
        PacketsOut = "sctp_packets_out", "packets sent on a link";
        Established = "sctp_established", "associations that came up";
        Ended = "sctp_ended", "associations that ended";
        Restarts = "sctp_peer_restarts", "associations replaced because the peer restarted";
        Timeouts = "sctp_timeouts", "expiries of the retransmission timer";
        Retransmitted = "sctp_retransmitted", "DATA chunks sent again";
        FastRetransmitted = "sctp_fast_retransmitted", "DATA chunks found lost by gap reports";
        Duplicates = "sctp_duplicates", "DATA chunks received twice";
        PathFailures = "sctp_path_failures", "times that a path stopped answering";
        WrongTag = "drop_sctp_wrong_tag", "packets with a wrong verification tag";
        OutOfTheBlue = "drop_sctp_out_of_the_blue", "packets for a link with no association";
        BadInit = "drop_sctp_bad_init", "INIT or INIT ACK chunks that were refused";
        BadCookie = "drop_sctp_bad_cookie", "cookies that were not ours or fitted no state";
        StaleCookie = "drop_sctp_stale_cookie", "cookies that came too late or a second time";
        UnexpectedChunk = "drop_sctp_unexpected_chunk", "chunks that did not fit the state";
        UnknownChunk = "drop_sctp_unknown_chunk", "chunks of an unknown type";
        NoWindow = "drop_sctp_no_window", "DATA chunks left unacknowledged for lack of room";
        BadStream = "drop_sctp_bad_stream", "DATA chunks on a stream that does not exist";
        BadFragments = "drop_sctp_bad_fragments", "messages too long, or with pieces missing";
        ReplyQueueFull = "drop_sctp_reply_queue_full", "control packets not sent in a flood";
        PeerErrors = "sctp_errors_in", "ERROR chunks received";
        Unacknowledged = "lost_unacknowledged", "DATA chunks unacknowledged when a link failed";
        DataIn = "m3ua_data_in", "DATA messages delivered";
        DataOut = "m3ua_data_out", "DATA messages queued on a link";
        ErrorsIn = "m3ua_errors_in", "Error messages received";
        ErrorsOut = "m3ua_errors_out", "Error messages sent";
        Diverted = "m3ua_diverted", "unsent messages taken back from a failed link";
        Unsupported = "drop_m3ua_unsupported", "messages of an unsupported class or type";
        Unexpected = "drop_m3ua_unexpected", "messages that did not fit the ASP's state";
        WrongContext = "drop_m3ua_routing_context", "messages with a wrong routing context";
        WrongAppearance = "drop_m3ua_network_appearance", "messages for another network appearance";
        WrongLabel = "drop_m3ua_label", "DATA whose point codes, network or user fit no trunk";
        Unreachable = "lost_unreachable", "messages for a neighbour that no link reached in time";
    }
}

/// Everything that one [`Transport`](crate::Transport) has counted.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// Traffic, faults and drops.
    pub events: Counters<Count>,
    /// What could not be decoded.
    pub malformed: Counters<Malformed>,
}

impl Tally {
    #[inline]
    pub(crate) fn count(&mut self, count: Count) {
        self.events.count(count);
    }
}
