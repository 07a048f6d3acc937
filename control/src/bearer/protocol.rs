//! The lines between a node and its bearer controller. The field names are the JSON keys.

use serde::{Deserialize, Serialize};
use trunkline_codec::apm::bat::{BncId, Characteristics, Codec, MAX_CODECS, Nsap, Octets};
use trunkline_codec::bisup::Sid;
use trunkline_exchange::{
    BearerAction, BearerAnswer, Circuits, Endpoint, ExchangeConfig, Leg, WorkerId,
};

/// The version of the protocol.
pub const VERSION: u32 = 1;

/// Names the call that a request is for. An event repeats that of its circuit's latest request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Token(pub u64);

impl Token {
    /// With these widths it stays exact in a language whose numbers are doubles.
    const SLOT_BITS: u32 = 24;
    const WORKER_SHIFT: u32 = Self::SLOT_BITS + u16::BITS;

    /// Stands for the worker in the token of a consistency check.
    const CONTROL: u64 = 0xfff << Self::WORKER_SHIFT;

    pub(super) fn of_check(sid: Sid) -> Self {
        Self(Self::CONTROL | u64::from(sid.0))
    }

    pub(super) fn check(self) -> Option<Sid> {
        (self.0 ^ Self::CONTROL).try_into().ok().map(Sid)
    }

    pub(super) fn of(leg: Leg) -> Self {
        let (worker, generation) = (u64::from(leg.worker.0), u64::from(leg.generation));
        Self(worker << Self::WORKER_SHIFT | generation << Self::SLOT_BITS | u64::from(leg.slot))
    }

    pub(super) fn leg(self, exchange: &ExchangeConfig) -> Option<Leg> {
        let worker = WorkerId((self.0 >> Self::WORKER_SHIFT).try_into().ok()?);
        let (generation, slot) =
            ((self.0 >> Self::SLOT_BITS) as u16, self.0 as u32 % (1 << Self::SLOT_BITS));
        (worker.index() < exchange.workers().len()).then_some(Leg { worker, generation, slot })
    }
}

/// Octets, written in hexadecimal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Hex(#[serde(with = "hex")] pub Vec<u8>);

impl Hex {
    fn fit<const N: usize>(&self, name: &str) -> Result<Octets<N>, String> {
        self.0[..].try_into().map_err(|_| format!("{name} has more than {N} octets"))
    }

    fn codec(&self) -> Result<Codec, String> {
        if self.0.len() < 2 {
            return Err("a codec needs its organisation and its type".into());
        }
        self.fit("a codec").map(Codec)
    }
}

/// A circuit, a call instance code of BICC, or a B-ISUP association.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Circuit {
    /// Its trunk's name.
    pub trunk: String,
    /// Its code. On B-ISUP, a number that no other association of the trunk has meanwhile.
    pub cic: u32,
    /// In a multirate call, a bit for each time slot of its path that the call takes.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub time_slots: u32,
    /// On B-ISUP, its path, once that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vpci: Option<u16>,
    /// Its channel there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vci: Option<u16>,
}

fn is_zero(number: &u32) -> bool {
    *number == 0
}

impl Circuit {
    pub(super) fn new(exchange: &ExchangeConfig, circuits: Circuits) -> Self {
        let channel = circuits.channel(exchange);
        Self {
            trunk: exchange.trunk(circuits.trunk).name.clone(),
            cic: circuits.cic.0,
            time_slots: if channel.is_some() { 0 } else { circuits.time_slots },
            vpci: channel.map(|channel| channel.vpci.0),
            vci: channel.map(|channel| channel.vci.0),
        }
    }
}

/// A line from the node.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "request", rename_all = "snake_case")]
pub enum Request {
    /// The first. [`Action::Holding`] follows for each circuit in use, and then [`Request::Ready`].
    Hello {
        /// The protocol's.
        version: u32,
        /// The node's name.
        node: String,
    },
    /// Release whatever the node has not said that it holds.
    Ready,
    /// Answer with [`Event::Pong`], after taking every earlier request.
    Ping,
    /// Something about one circuit.
    #[serde(untagged)]
    Order(Order),
    /// Something about one virtual path.
    #[serde(untagged)]
    Path(PathRequest),
}

/// A request of a VPCI consistency check.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PathRequest {
    /// What to do.
    pub request: PathAction,
    /// The name of the path's trunk.
    pub trunk: String,
    /// The path.
    pub vpci: u16,
    /// For which check.
    pub token: Token,
}

/// What to do with a path. [`Event::Failed`] says that it cannot be done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PathAction {
    /// Send loopback cells (I.610), and say [`Event::CheckPassed`] or [`Event::CheckFailed`].
    LoopPath,
    /// Watch for the neighbour's, in place of any other path of the trunk, and say [`Event::Established`].
    WatchPath,
    /// Stop watching, and say whether any came, as for [`PathAction::LoopPath`].
    EndWatch,
}

/// A request about one circuit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Order {
    /// What to do.
    #[serde(flatten)]
    pub action: Action,
    /// To what.
    pub circuit: Circuit,
    /// For which call.
    pub token: Token,
}

/// What to do with a circuit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "request", rename_all = "snake_case")]
pub enum Action {
    /// The node believes that it is in use. Say [`Event::Failed`] if it is not.
    Holding {
        /// Whether it has a connection.
        connected: bool,
    },
    /// Connect it both ways to the incoming circuit of its call.
    Connect {
        /// That circuit.
        from: Circuit,
        /// Whether echo control devices should be in.
        echo_control: bool,
    },
    /// Take its connection away, and keep its bearer.
    Disconnect,
    /// Remove whatever is on it.
    Release,
    /// Send back what it receives.
    ApplyLoop,
    /// Stop doing so.
    RemoveLoop,
    /// Send the check tone, and say whether it comes back.
    CheckContinuity,
    /// Choose an interworking function, and say [`Event::Prepared`].
    Prepare {
        /// The transmission medium requirement (Q.763 3.54).
        medium: u8,
        /// The bearer technology that the neighbour names, or zero.
        characteristics: u8,
        /// Whether this end waits for the bearer, and so needs a name for it.
        receives: bool,
    },
    /// Set a bearer up, and say [`Event::Established`] or [`Event::Idle`].
    Establish {
        /// The other end's interworking function.
        address: Hex,
        /// Its name for the bearer.
        bnc_id: Hex,
        /// The bearer technology, or zero.
        characteristics: u8,
        /// The transmission medium requirement.
        medium: u8,
        /// Whether an idle bearer will do.
        may_reuse: bool,
    },
    /// Take an idle bearer in place of the one that it waits for, and say [`Event::Established`].
    UseIdle {
        /// The idle bearer's name.
        bnc_id: Hex,
    },
    /// Use a codec that has been agreed.
    SetCodec {
        /// The codec.
        codec: Hex,
    },
    /// Change to a codec, and say [`Event::CodecChanged`] or [`Event::CodecRefused`].
    ChangeCodec {
        /// The codec.
        codec: Hex,
    },
    /// The other end says that the bearer is connected. It comes only where `notify` asked for it.
    Connected,
    /// The change that the controller wanted is refused.
    KeepCodec,
}

impl Action {
    pub(super) fn new(exchange: &ExchangeConfig, action: BearerAction) -> Self {
        use BearerAction as A;
        match action {
            A::Connect { from, echo_control } => {
                Self::Connect { from: Circuit::new(exchange, from), echo_control }
            }
            A::Disconnect => Self::Disconnect,
            A::Release => Self::Release,
            A::ApplyLoop => Self::ApplyLoop,
            A::RemoveLoop => Self::RemoveLoop,
            A::CheckContinuity => Self::CheckContinuity,
            A::Prepare { medium, characteristics, receives } => {
                Self::Prepare { medium: medium.0, characteristics: characteristics.0, receives }
            }
            A::Establish { to, medium, may_reuse } => Self::Establish {
                address: Hex(to.address.0.to_vec()),
                bnc_id: Hex(to.bnc_id.0.to_vec()),
                characteristics: to.characteristics.0,
                medium: medium.0,
                may_reuse,
            },
            A::UseIdle(bnc_id) => Self::UseIdle { bnc_id: Hex(bnc_id.0.to_vec()) },
            A::SetCodec(codec) => Self::SetCodec { codec: Hex(codec.0.to_vec()) },
            A::ChangeCodec(codec) => Self::ChangeCodec { codec: Hex(codec.0.to_vec()) },
            A::Connected => Self::Connected,
            A::KeepCodec => Self::KeepCodec,
        }
    }
}

/// What the controller says, beside the `token` of a call if it is about one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum Event {
    /// Its first line.
    Hello {
        /// The protocol's.
        version: u32,
    },
    /// To [`Request::Ping`].
    Pong,
    /// The check tone came back.
    CheckPassed,
    /// It did not.
    CheckFailed,
    /// The connection or the bearer could not be made, or is broken.
    Failed,
    /// To [`Action::Prepare`].
    Prepared {
        /// This end's interworking function. An end that waits for the bearer must give it.
        #[serde(default)]
        address: Hex,
        /// This end's name for the bearer, likewise.
        #[serde(default)]
        bnc_id: Hex,
        /// The bearer technology.
        #[serde(default)]
        characteristics: u8,
        /// Whether the other end must say when a forward bearer is connected.
        #[serde(default)]
        notify: bool,
        /// The codecs that this end has, the most wanted first. The first eight count.
        #[serde(default)]
        codecs: Vec<Hex>,
    },
    /// The bearer is there.
    Established,
    /// An idle bearer will do in place of a new one.
    Idle {
        /// The other end's name for it.
        bnc_id: Hex,
    },
    /// The controller would like another codec.
    WantsCodec {
        /// That codec.
        codec: Hex,
    },
    /// To [`Action::ChangeCodec`].
    CodecChanged,
    /// Likewise.
    CodecRefused,
}

#[derive(Serialize, Deserialize)]
pub(super) struct EventLine {
    #[serde(flatten)]
    pub(super) event: Event,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) token: Option<Token>,
}

impl Event {
    /// Appends its line.
    pub fn write(self, token: Option<Token>, out: &mut Vec<u8>) {
        write_line(&EventLine { event: self, token }, out);
    }

    pub(super) fn answer(&self) -> Result<BearerAnswer, String> {
        Ok(match self {
            Self::Hello { .. } | Self::Pong => return Err("the event is out of turn".into()),
            Self::CheckPassed => BearerAnswer::CheckPassed,
            Self::CheckFailed => BearerAnswer::CheckFailed,
            Self::Failed => BearerAnswer::Failed,
            Self::Prepared { address, bnc_id, characteristics, notify, codecs } => {
                BearerAnswer::Prepared {
                    endpoint: Endpoint {
                        bnc_id: BncId(bnc_id.fit("bnc_id")?),
                        address: Nsap(address.fit("address")?),
                        characteristics: Characteristics(*characteristics),
                    },
                    notify: *notify,
                    codecs: codecs
                        .iter()
                        .take(MAX_CODECS)
                        .map(Hex::codec)
                        .collect::<Result<_, _>>()?,
                }
            }
            Self::Established => BearerAnswer::Established,
            Self::Idle { bnc_id } => BearerAnswer::Idle(BncId(bnc_id.fit("bnc_id")?)),
            Self::WantsCodec { codec } => BearerAnswer::WantsCodec(codec.codec()?),
            Self::CodecChanged => BearerAnswer::CodecChanged,
            Self::CodecRefused => BearerAnswer::CodecRefused,
        })
    }
}

pub(super) fn write_line(value: &impl Serialize, out: &mut Vec<u8>) {
    serde_json::to_writer(&mut *out, value).expect("memory takes any line");
    out.push(b'\n');
}
