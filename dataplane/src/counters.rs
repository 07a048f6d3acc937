//! What ports and workers count.

use trunkline_codec::{Counters, Malformed};

trunkline_codec::counters! {
    /// The counters of ports and workers.
    pub enum Count {
        FramesIn = "port_frames_in", "frames or datagrams received";
        FramesOut = "port_frames_out", "frames or datagrams sent";
        Pings = "port_pings", "echo requests answered";
        Solicitations = "port_solicitations", "ARP requests and neighbour solicitations sent";
        NeighboursExpired = "port_neighbours_expired", "next hops that stopped answering";
        AddressConflicts = "port_address_conflicts", "announcements of our address by another station";
        CarrierLosses = "port_carrier_losses", "times that a port lost its carrier";
        HandedOff = "packets_handed_off", "packets that arrived on a worker that does not own the link";
        Stalls = "worker_stalls", "times that a full ring or send buffer closed the receive windows";
        RecordsLost = "records_lost", "call records that found their queue full";
        NotForUs = "drop_not_for_us", "frames for another station, VLAN, address or protocol";
        Fragments = "drop_ip_fragment", "IP fragments, which are not reassembled";
        Oversize = "drop_oversize", "frames longer than the port's buffers";
        UnknownPeer = "drop_unknown_peer", "packets whose addresses and ports fit no link";
        NoNeighbour = "drop_no_neighbour", "packets whose next hop did not answer";
        SendFailed = "drop_send_failed", "packets that the NIC or the kernel did not take";
        ReceiveFailed = "drop_receive_failed", "errors in reading a socket";
        HandOffFull = "drop_hand_off_full", "unacknowledged packets for a worker that is behind";
    }
}

/// Everything that one port queue or worker has counted.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// Traffic and drops.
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
