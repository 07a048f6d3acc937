//! The signed state cookie, and the unpredictable numbers of a handshake (RFC 9260 5.1.3, 5.3.1).

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use trunkline_codec::Time;
use trunkline_codec::sctp::Init;
use zerocopy::network_endian::U64;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::PathId;

const SIGNATURE_LEN: usize = 32;

/// Everything that an association is made from, so that answering INIT keeps no state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cookie {
    pub(super) created: Time,
    pub(super) serial: u64,
    pub(super) tie: u64,
    pub(super) local: Init,
    pub(super) peer: Init,
    /// The paths whose addresses the peer listed, one bit each.
    pub(super) listed: u8,
    /// The path that INIT ACK was sent on. The cookie's return confirms it.
    pub(super) origin: PathId,
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Wire {
    created: U64,
    serial: U64,
    tie: U64,
    local: [u8; Init::LEN],
    peer: [u8; Init::LEN],
    listed: u8,
    origin: u8,
    padding: [u8; 2],
}

pub(super) struct Keys {
    signer: Hmac<Sha256>,
    /// How many numbers have been drawn. It also dates cookies against each other.
    serial: u64,
    /// Cookies up to this serial were made before the last association came up. Taking one again
    /// would let a copy of an old packet deliver its messages twice.
    spent: u64,
}

impl Keys {
    pub(super) fn new(secret: &[u8]) -> Self {
        let signer = Hmac::new_from_slice(secret).expect("HMAC takes a key of any length");
        Self { signer, serial: 0, spent: 0 }
    }

    /// A number that nobody without the secret can guess. Neither half is zero.
    pub(super) fn draw(&mut self) -> u64 {
        self.serial += 1;
        let digest = self.sign(&self.serial.to_be_bytes());
        let (halves, _) = digest.as_chunks::<4>();
        let [high, low] = [halves[0], halves[1]].map(|half| u32::from_be_bytes(half).max(1));
        u64::from(high) << 32 | u64::from(low)
    }

    pub(super) fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    pub(super) fn spend_cookies(&mut self) {
        self.spent = self.serial;
    }

    pub(super) fn is_spent(&self, cookie: &Cookie) -> bool {
        cookie.serial <= self.spent
    }

    pub(super) fn seal(&self, cookie: &Cookie) -> [u8; size_of::<Wire>() + SIGNATURE_LEN] {
        let wire = Wire {
            created: cookie.created.0.into(),
            serial: cookie.serial.into(),
            tie: cookie.tie.into(),
            local: cookie.local.encode(),
            peer: cookie.peer.encode(),
            listed: cookie.listed,
            origin: cookie.origin.0,
            padding: [0; 2],
        };
        let mut sealed = [0; _];
        let (body, signature) = sealed.split_at_mut(size_of::<Wire>());
        body.copy_from_slice(wire.as_bytes());
        signature.copy_from_slice(&self.sign(body));
        sealed
    }

    pub(super) fn open(&self, sealed: &[u8]) -> Option<Cookie> {
        let (wire, signature) = Wire::ref_from_prefix(sealed).ok()?;
        self.signer.clone().chain_update(wire.as_bytes()).verify_slice(signature).ok()?;
        Some(Cookie {
            created: Time(wire.created.get()),
            serial: wire.serial.get(),
            tie: wire.tie.get(),
            local: Init::decode(wire.local),
            peer: Init::decode(wire.peer),
            listed: wire.listed,
            origin: PathId(wire.origin),
        })
    }

    fn sign(&self, bytes: &[u8]) -> [u8; SIGNATURE_LEN] {
        self.signer.clone().chain_update(bytes).finalize().into_bytes().into()
    }
}
