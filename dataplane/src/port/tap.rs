//! Watching a port's frames.

use std::net::IpAddr;

use trunkline_codec::Time;
use trunkline_codec::net::ethernet::{self, Mac};
use trunkline_codec::net::ip::{self, Dscp, Protocol};

/// Is shown each Ethernet frame of a port, in the worker's thread, until it returns false.
/// It may allocate and write files, so it is for the lab and not for a node that carries traffic.
pub type Tap = Box<dyn FnMut(Time, &[u8]) -> bool + Send>;

#[inline]
pub(super) fn show(tap: &mut Option<Tap>, now: Time, frame: &[u8]) {
    tap.take_if(|tap| !tap(now, frame));
}

/// A frame made up around an SCTP packet whose own headers were never seen, as on a kernel port.
pub fn frame_around(source: IpAddr, destination: IpAddr, packet: &[u8]) -> Vec<u8> {
    let (protocol, hop_limit) = (Protocol::SCTP, ip::Header::HOP_LIMIT);
    let ip = ip::Header { source, destination, protocol, dscp: Dscp(0), hop_limit };
    let (mac, ether_type) = (Mac::default(), ip.ether_type());
    let mut frame = vec![0; ethernet::Header::MAX_LEN + ip::Header::MAX_LEN];
    let at = ethernet::Header { destination: mac, source: mac, vlan: None, ether_type }
        .write(&mut frame);
    let len = at + ip.write(packet.len(), &mut frame[at..]);
    frame.truncate(len);
    frame.extend(packet);
    frame
}
