//! What call control asks of the bearer controller, and what that answers. The node carries no
//! speech itself.

use trunkline_codec::apm::bat::{BncId, Characteristics, Codec, Codecs, Nsap};
use trunkline_codec::isup::Medium;

use crate::call::{Circuits, Leg};

/// The end of a backbone bearer that waits for the other to set it up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Endpoint {
    /// Its name for the bearer.
    pub bnc_id: BncId,
    /// Its interworking function.
    pub address: Nsap,
    /// The bearer's technology.
    pub characteristics: Characteristics,
}

impl Default for Endpoint {
    fn default() -> Self {
        Self {
            bnc_id: BncId::default(),
            address: Nsap::default(),
            characteristics: Characteristics::NONE,
        }
    }
}

/// What to do with a circuit, or with the bearer of a BICC call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BearerAction {
    /// Connect it both ways to the incoming circuits of its call.
    Connect {
        /// Those circuits.
        from: Circuits,
        /// Whether the call is one that its echo control devices should be in.
        echo_control: bool,
    },
    /// Remove whatever is on it: a connection, a loop or a tone.
    Release,
    /// Send back what it receives, for the neighbour's continuity check.
    ApplyLoop,
    /// Stop doing so.
    RemoveLoop,
    /// Send the check tone, and answer whether it comes back.
    CheckContinuity,
    /// Take its connection away, and keep its bearer.
    Disconnect,
    /// Choose an interworking function, and answer what it is.
    Prepare {
        /// What the call carries.
        medium: Medium,
        /// The technology that the neighbour names, if it has.
        characteristics: Characteristics,
        /// Whether this end is to wait for the bearer, and so needs a name for it.
        receives: bool,
    },
    /// Set a bearer up.
    Establish {
        /// The other end.
        to: Endpoint,
        /// What the call carries.
        medium: Medium,
        /// Whether an idle bearer will do.
        may_reuse: bool,
    },
    /// Take the idle bearer that the other end has named.
    UseIdle(BncId),
    /// The other end says that the bearer is connected, as it was asked to.
    Connected,
    /// Use the codec that has been agreed.
    SetCodec(Codec),
    /// Answer whether it can change to this codec, and do so.
    ChangeCodec(Codec),
    /// Go on as before: the change that it wanted is refused.
    KeepCodec,
}

/// A request to the bearer controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BearerRequest {
    /// Who asks. An answer names it, so one that comes too late is harmless.
    pub leg: Leg,
    /// The circuits.
    pub circuits: Circuits,
    /// What to do with them.
    pub action: BearerAction,
}

/// What the bearer controller says of a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BearerAnswer {
    /// The check tone came back.
    CheckPassed,
    /// It did not.
    CheckFailed,
    /// The connection or the bearer could not be made, or is broken.
    Failed,
    /// To [`BearerAction::Prepare`].
    Prepared {
        /// This end.
        endpoint: Endpoint,
        /// Whether the other end must say when the bearer is connected.
        notify: bool,
        /// The codecs that it has.
        codecs: Codecs,
    },
    /// The bearer is there.
    Established,
    /// This idle bearer will do in place of a new one.
    Idle(BncId),
    /// It would like to change to this codec.
    WantsCodec(Codec),
    /// It has changed.
    CodecChanged,
    /// It cannot.
    CodecRefused,
}
