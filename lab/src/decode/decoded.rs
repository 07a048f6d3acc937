//! What the decoder finds, in a form that is the same for every user part.

use std::ops::Range;
use std::time::Duration;
use std::{fmt, io};

use trunkline_codec::apm::Context;
use trunkline_codec::bisup::{self, Name, Sid};
use trunkline_codec::isup::{self, Cause, Cic, Code, Fields};
use trunkline_codec::mtp::{Label, NetworkIndicator, PointCode, ServiceIndicator};

use super::Summary;

/// A user part that is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Protocol {
    /// ITU ISUP.
    Isup,
    /// BICC.
    Bicc,
    /// B-ISUP, in the project's own encoding.
    Bisup,
}

impl Protocol {
    /// Its name on the command line and in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::Isup => "isup",
            Self::Bicc => "bicc",
            Self::Bisup => "bisup",
        }
    }

    /// Its name for people.
    pub fn name(self) -> &'static str {
        self.service().text().unwrap_or_default()
    }

    /// Its number in MTP.
    pub fn service(self) -> ServiceIndicator {
        match self {
            Self::Isup => ServiceIndicator::ISUP,
            Self::Bicc => ServiceIndicator::BICC,
            Self::Bisup => ServiceIndicator::BISUP,
        }
    }

    /// The fields of one of its parameters.
    pub fn explain(self, parameter: &Parameter, content: &[u8]) -> Fields {
        match self {
            Self::Isup | Self::Bicc => isup::explain(Code(parameter.code), content),
            Self::Bisup => bisup::explain(
                Name::ALL.into_iter().find(|name| Some(name.key()) == parameter.name),
                content,
            ),
        }
    }
}

/// Where something was seen. A message that is given on its own has none of this.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The frame, counted from 1. Of a reassembled message, the one that completed it.
    pub frame: Option<u64>,
    /// The time since the Unix epoch.
    pub time: Option<Duration>,
    /// The routing label.
    pub label: Option<Label>,
    /// Whether SCTP or MTP2 had sent it before.
    pub is_retransmission: bool,
}

/// What the messages of one call between two exchanges share, in both directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallKey {
    ends: [PointCode; 2],
    network: NetworkIndicator,
    service: ServiceIndicator,
    id: u64,
}

impl CallKey {
    /// The call that `id` names between the ends of `label`. In ISUP and BICC it is the CIC.
    pub fn new(label: &Label, id: u64) -> Self {
        let ends = [label.opc.min(label.dpc), label.opc.max(label.dpc)];
        Self { ends, network: label.network, service: label.service, id }
    }

    pub(super) fn plus(self, offset: u8) -> Self {
        Self { id: self.id.wrapping_add(offset.into()), ..self }
    }
}

/// What a message does to its call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// It begins one.
    Setup,
    /// It says that the address is complete.
    AddressComplete,
    /// It answers.
    Answer,
    /// It begins the release.
    Release,
    /// It ends the call.
    ReleaseComplete,
    /// It ends calls without a release: those whose keys follow its own by these offsets.
    Reset(isup::GroupStatus),
    /// It belongs to the call, and is none of the above.
    During,
    /// It is about circuits, and belongs to no call.
    Maintenance,
}

/// One parameter of a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// Its code.
    pub code: u8,
    /// Its name, if the code is known.
    pub name: Option<&'static str>,
    /// Where its content lies in [`Decoded::bytes`].
    pub content: Range<usize>,
}

/// An application's information, put together from its segments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Information {
    /// The application.
    pub context: Context,
    /// How many segments it came in.
    pub segments: u8,
    /// All of it.
    pub octets: Vec<u8>,
}

/// A well-formed message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Where it was seen.
    pub place: Place,
    /// Its user part.
    pub protocol: Protocol,
    /// Its type code.
    pub code: u8,
    /// The abbreviation of its type, such as `IAM`, or `unknown`.
    pub name: &'static str,
    /// Its type in words.
    pub title: &'static str,
    /// The type of the message inside a pass-along message, whose parameters are the ones listed.
    pub carries: Option<&'static str>,
    /// Its circuit.
    pub cic: Option<Cic>,
    /// On B-ISUP, the sender's identifier and the receiver's.
    pub sids: (Option<Sid>, Option<Sid>),
    /// Its call.
    pub call: Option<CallKey>,
    /// What it does to that call.
    pub stage: Stage,
    /// The called number's signals.
    pub called: Option<String>,
    /// Further signals of the called number, in overlap sending.
    pub subsequent: Option<String>,
    /// The calling number's signals.
    pub calling: Option<String>,
    /// The cause value, if it is in the ITU coding standard.
    pub cause: Option<Cause>,
    /// The user part's octets.
    pub bytes: Vec<u8>,
    /// Its parameters, in their order.
    pub parameters: Vec<Parameter>,
    /// Where the octets begin that follow the message's end, or whose layout is not known.
    pub understood: usize,
    /// The information whose last segment it carries.
    pub reassembled: Vec<Information>,
}

impl Decoded {
    /// The content of one of its parameters.
    pub fn content(&self, parameter: &Parameter) -> &[u8] {
        &self.bytes[parameter.content.clone()]
    }

    /// The octets that no parameter accounts for.
    pub fn rest(&self) -> &[u8] {
        &self.bytes[self.understood..]
    }
}

/// Something that should have been signalling, and cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damage<'a> {
    /// Where it was seen.
    pub place: Place,
    /// The protocol that is broken.
    pub layer: &'static str,
    /// That layer's octets.
    pub bytes: &'a [u8],
    /// Where among them the fault is, counted from 0.
    pub offset: usize,
    /// What is wrong.
    pub reason: &'static str,
}

impl fmt::Display for Damage<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// A whole narrowband message fits.
        const SHOWN: usize = 272;
        if let Some(frame) = self.place.frame {
            write!(f, "frame {frame}: ")?;
        }
        write!(f, "damaged {}", self.layer)?;
        if let Some(Label { opc, dpc, .. }) = self.place.label {
            write!(f, " from {opc} to {dpc}")?;
        }
        let shown = hex::encode(&self.bytes[..self.bytes.len().min(SHOWN)]);
        let more = if self.bytes.len() > SHOWN { "..." } else { "" };
        write!(f, " at offset {}: {} [{shown}{more}]", self.offset, self.reason)
    }
}

/// Takes what the decoder finds. An error from it stops the decoding.
pub trait Sink {
    /// Takes a message.
    fn message(&mut self, message: &Decoded) -> io::Result<()>;

    /// Takes what cannot be read.
    fn damage(&mut self, damage: &Damage) -> io::Result<()>;

    /// Writes out what is buffered, since the next frame may be long in coming.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Ends the output, and adds to `summary` what had to be left out.
    fn finish(&mut self, _summary: &mut Summary) -> io::Result<()> {
        self.flush()
    }
}
