//! The Ethernet addresses of a port's next hops.
//!
//! The next hops are known from the node file, so a table never grows. An answer may arrive on
//! any queue, so all share it; it is written only when a neighbour answers, about twice a minute.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use trunkline_codec::Time;
use trunkline_codec::net::ethernet::Mac;

use crate::port::Interface;

/// Set beside the six octets of an address that is known.
const KNOWN: u64 = 1 << 63;

#[derive(Debug)]
pub(super) struct Neighbour {
    pub(super) address: IpAddr,
    mac: AtomicU64,
    last_seen: AtomicU64,
    /// When it may next be asked for its address.
    pub(super) next_asking: AtomicU64,
}

impl Neighbour {
    #[inline]
    pub(super) fn mac(&self) -> Option<Mac> {
        let word = self.mac.load(Relaxed);
        let [_, _, octets @ ..] = word.to_be_bytes();
        (word & KNOWN != 0).then_some(Mac(octets))
    }

    pub(super) fn last_seen(&self) -> Time {
        Time(self.last_seen.load(Relaxed))
    }

    pub(super) fn forget(&self) {
        self.mac.store(0, Relaxed);
    }
}

/// The next hops of a port's peers.
#[derive(Debug)]
pub struct Neighbours {
    interface: Interface,
    pub(super) all: Vec<Arc<Neighbour>>,
    /// For each peer and each next hop, the place of the next hop.
    places: FxHashMap<IpAddr, usize>,
}

impl Neighbours {
    pub(super) fn new(interface: &Interface, peers: &[IpAddr]) -> Self {
        Self { interface: *interface, all: Vec::new(), places: FxHashMap::default() }
            .with_peers(peers)
    }

    /// The table for other peers. It shares what is known of the next hops that both have.
    pub(crate) fn with_peers(&self, peers: &[IpAddr]) -> Self {
        let mut table =
            Self { interface: self.interface, all: Vec::new(), places: FxHashMap::default() };
        for &peer in peers {
            let Some(address) = self.interface.next_hop(peer) else { continue };
            let place = *table.places.entry(address).or_insert(table.all.len());
            if place == table.all.len() {
                let known = self.places.get(&address).map(|&place| self.all[place].clone());
                table.all.push(known.unwrap_or_else(|| {
                    Arc::new(Neighbour {
                        address,
                        mac: 0.into(),
                        last_seen: 0.into(),
                        next_asking: 0.into(),
                    })
                }));
            }
            table.places.insert(peer, place);
        }
        table
    }

    /// Where frames for a peer go, if its next hop has answered.
    #[inline]
    pub(super) fn mac_for(&self, peer: IpAddr) -> Option<Mac> {
        self.all[*self.places.get(&peer)?].mac()
    }

    /// Notes where a station is, if it is a next hop.
    pub(super) fn learn(&self, now: Time, address: IpAddr, mac: Mac) {
        let neighbour = self.places.get(&address).map(|&place| &self.all[place]);
        if let Some(neighbour) = neighbour.filter(|n| n.address == address && !mac.is_group()) {
            let [a, b, c, d, e, f] = mac.0;
            neighbour.last_seen.store(now.0, Relaxed);
            neighbour.mac.store(KNOWN | u64::from_be_bytes([0, 0, a, b, c, d, e, f]), Relaxed);
        }
    }
}
