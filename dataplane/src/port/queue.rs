//! What a worker needs of a port, whatever its driver.

use std::net::IpAddr;
use std::os::fd::BorrowedFd;
use std::sync::Arc;

use trunkline_codec::Time;

use super::ethernet::Neighbours;
use crate::Tally;

/// The most packets taken from a port at once.
pub(crate) const BURST: usize = 32;

/// The other end of a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Peer {
    /// Its address.
    pub address: IpAddr,
    /// Its UDP port. A port that carries SCTP directly on IP gives zero and ignores it.
    pub udp_port: u16,
}

/// The queues of one port, for the first so many workers. There is at least one.
pub type Queues = Vec<Box<dyn Port>>;

/// One worker's queue of a port. It checks and fills in the SCTP checksum, or has the NIC do so.
pub trait Port: Send {
    /// Hands `each` the SCTP packets of one burst. Returns how many frames came, of any kind.
    fn receive(&mut self, now: Time, each: &mut dyn FnMut(Peer, &[u8])) -> usize;

    /// Sends a packet whose checksum is zero, or counts why it could not.
    fn send(&mut self, now: Time, to: Peer, packet: &mut [u8]);

    /// What it has counted.
    fn tally(&self) -> &Tally;

    /// Whether [`Port::send`] would find room.
    fn has_room(&self) -> bool {
        true
    }

    /// Ends a step: passes on what was sent, and runs the port's timers. Returns whether the port
    /// has a carrier.
    fn flush(&mut self, _now: Time) -> bool {
        true
    }

    /// When [`Port::flush`] next has work.
    fn deadline(&self) -> Time {
        Time::NEVER
    }

    /// Whether other programs receive SCTP at the same address, so that a packet for a port that
    /// is not ours must be left alone.
    fn shares_address(&self) -> bool {
        false
    }

    /// Whether packets arrive with nothing to wake the worker.
    fn must_be_polled(&self) -> bool {
        false
    }

    /// What becomes readable when a packet arrives.
    fn socket(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    /// Its table of next hops, if it finds them itself.
    fn neighbours(&mut self) -> Option<&mut Arc<Neighbours>> {
        None
    }

    /// Called once by the thread that will use the queue.
    fn enter_thread(&mut self) {}
}
