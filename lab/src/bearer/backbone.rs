//! The bearers of the simulated backbone, and the switching nodes that carry them.

use std::collections::{BTreeMap, VecDeque};

use trunkline_codec::Time;
use trunkline_codec::isup::Medium;
use trunkline_control::bearer::Hex;

use super::Options;

/// An interworking function, by the order in which its node first came.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Function(pub(super) u16);

impl Function {
    /// An NSAP in the local format, which ends with the function's number.
    pub(super) fn address(self) -> Hex {
        Hex([&[0x49][..], &[0; 17], &self.0.to_be_bytes()].concat())
    }
}

/// The name that the end which waits for a bearer gives it. No two are alike in the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bnc(pub(super) u32);

impl Bnc {
    pub(super) fn hex(self) -> Hex {
        Hex(self.0.to_be_bytes().into())
    }

    pub(super) fn read(hex: &Hex) -> Option<Self> {
        Some(Self(u32::from_be_bytes(hex.0[..].try_into().ok()?)))
    }
}

/// What a bearer is for. An idle one is reused only for the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Purpose {
    /// The end that set it up, which alone may reuse it (TRQ.2140 6.10).
    pub(super) owner: Function,
    pub(super) to: Function,
    pub(super) medium: Medium,
}

impl Purpose {
    fn width(&self) -> u64 {
        self.medium.circuits().unwrap_or(1).into()
    }
}

#[derive(Debug)]
struct Bearer {
    purpose: Purpose,
    /// How many of its two ends have a call on it.
    users: u8,
    is_reusable: bool,
}

#[derive(Debug, Default)]
pub(super) struct Backbone {
    bearers: BTreeMap<Bnc, Bearer>,
    /// Each with when it is released, the oldest first.
    idle: VecDeque<(Time, Bnc)>,
    /// What each switching node carries, in 64 kbit/s.
    pub(super) load: u64,
}

impl Backbone {
    /// How many bearers have a call, and how many are idle.
    pub(super) fn counts(&self) -> (usize, usize) {
        (self.bearers.len() - self.idle.len(), self.idle.len())
    }

    /// Sets a bearer up for both its ends, if every switching node has room. Idle ones give way.
    pub(super) fn set_up(&mut self, options: &Options, name: Bnc, purpose: Purpose) -> bool {
        while options.switches.iter().any(|&capacity| self.load + purpose.width() > capacity) {
            let Some((_, oldest)) = self.idle.pop_front() else { return false };
            self.release(oldest);
        }
        self.load += purpose.width();
        self.bearers.insert(name, Bearer { purpose, users: 2, is_reusable: true });
        true
    }

    /// Takes an idle bearer for its owner's end.
    pub(super) fn reuse(&mut self, purpose: Purpose) -> Option<Bnc> {
        let place = self.idle.iter().position(|(_, name)| self.bearers[name].purpose == purpose)?;
        let (_, name) = self.idle.remove(place)?;
        self.bearers.get_mut(&name)?.users = 1;
        Some(name)
    }

    /// Takes it for the other end. Returns whether it is one that the owner has offered to that.
    pub(super) fn join(&mut self, name: Bnc, end: Function) -> bool {
        let offered = self
            .bearers
            .get_mut(&name)
            .filter(|bearer| bearer.purpose.to == end && bearer.users == 1);
        offered.map(|bearer| bearer.users += 1).is_some()
    }

    /// It is broken, or has a negotiated codec, so it ends with its call.
    pub(super) fn forbid_reuse(&mut self, name: Bnc) {
        self.bearers.entry(name).and_modify(|bearer| bearer.is_reusable = false);
    }

    /// One end's call is over.
    pub(super) fn leave(&mut self, options: &Options, now: Time, name: Bnc) {
        let Some(bearer) = self.bearers.get_mut(&name) else { return };
        bearer.users -= 1;
        match bearer.users {
            0 if bearer.is_reusable && self.idle.len() < options.idle => {
                self.idle.push_back((now + options.idle_time, name))
            }
            0 => self.release(name),
            _ => {}
        }
    }

    pub(super) fn deadline(&self) -> Time {
        self.idle.front().map_or(Time::NEVER, |&(until, _)| until)
    }

    /// Call control has no part in the release of an idle bearer (TRQ.2140 8.3).
    pub(super) fn release_idle(&mut self, now: Time) {
        while self.deadline() <= now
            && let Some((_, name)) = self.idle.pop_front()
        {
            self.release(name);
        }
    }

    fn release(&mut self, name: Bnc) {
        self.load -= self.bearers.remove(&name).map_or(0, |bearer| bearer.purpose.width());
    }
}
