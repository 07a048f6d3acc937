//! Why bytes are not a message.

use std::fmt;

use crate::Counter;

crate::counters! {
    /// Why a packet or message could not be decoded. Each reason is also a counter.
    pub enum Malformed {
        EthernetShort = "malformed_ethernet_short", "the frame is shorter than its header";
        Arp = "malformed_arp", "the ARP packet is cut short or is not for IPv4 on Ethernet";
        IpHeader = "malformed_ip_header", "the IP version or header length is wrong";
        IpLength = "malformed_ip_length", "the IP length does not fit the frame";
        IpChecksum = "malformed_ip_checksum", "the IP header checksum is wrong";
        Icmp = "malformed_icmp", "the ICMP message is cut short or its checksum is wrong";
        SctpShort = "malformed_sctp_short", "the SCTP packet holds no chunk";
        SctpChecksum = "malformed_sctp_checksum", "the SCTP checksum is wrong";
        SctpChunkLength = "malformed_sctp_chunk_length", "a chunk's length does not fit the packet";
        SctpChunk = "malformed_sctp_chunk", "a chunk is too short for its type";
        SctpParameter = "malformed_sctp_parameter", "a parameter's length does not fit its chunk";
        M3uaVersion = "malformed_m3ua_version", "the M3UA version is not 1";
        M3uaLength = "malformed_m3ua_length", "the M3UA length differs from the message's";
        M3uaParameter = "malformed_m3ua_parameter", "an M3UA parameter has a wrong length";
        M3uaMissing = "malformed_m3ua_missing_parameter", "a mandatory M3UA parameter is missing";
        IsupShort = "malformed_isup_short", "the message ends inside its mandatory part";
        IsupLong = "malformed_isup_long", "the message is longer than its protocol allows";
        IsupPointer = "malformed_isup_pointer", "a pointer leads outside the message";
        IsupLength = "malformed_isup_length", "a parameter runs past the end of the message";
        IsupParameter = "malformed_isup_parameter", "a mandatory parameter is too short";
        IsupUnterminated = "malformed_isup_unterminated", "the optional part has no end marker";
        IsupRange = "malformed_isup_range", "a group message's range or status is not allowed";
        Application = "malformed_application_transport", "the parameter ends inside its header";
        Bisup = "malformed_bisup", "a length does not fit the message";
        Bat = "malformed_bearer_information", "an element has a wrong length";
    }
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.meaning())
    }
}

impl std::error::Error for Malformed {}
