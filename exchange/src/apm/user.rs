//! What an application sees of the mechanism (Q.765 11).

use arrayvec::ArrayVec;
use trunkline_codec::apm::{Context, Envelope, MAX_INFORMATION, Reason};
use trunkline_codec::isup::Cause;

use crate::call::Leg;
use crate::config::{Protocol, Trunk};

/// How many pieces of information the users may send on one occasion.
pub(super) const OUTBOX: usize = 8;

/// An application. Its methods run in a worker, so they must not block.
pub trait ApmUser: Send {
    /// The context that it serves.
    fn context(&self) -> Context;

    /// The IAM of an outgoing leg is about to leave. What is sent now begins in it.
    fn on_call(&mut self, _leg: &mut ApmLeg) {}

    /// Information has come, whole. The message that it began in waits until this returns.
    fn on_information(&mut self, leg: &mut ApmLeg, envelope: &Envelope, information: &[u8]);

    /// Another node says that it could not deliver our information.
    fn on_error(&mut self, _leg: &mut ApmLeg, _reason: Reason) {}

    /// The leg's call has ended. If the node is about to send REL on it, what is sent now goes
    /// before that in PRI; otherwise it is discarded.
    fn on_end(&mut self, _leg: &mut ApmLeg) {}
}

/// Why information was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SendError {
    /// It has more than [`MAX_INFORMATION`] octets.
    TooLong,
    /// Eight pieces have already been sent on this occasion.
    TooMany,
    /// The leg's trunk has no application transport.
    NotCarried,
}

pub(super) struct Payload {
    pub(super) envelope: Envelope,
    pub(super) information: ArrayVec<u8, MAX_INFORMATION>,
}

/// What the users have asked for. It is done when they have returned, so none is ever re-entered.
pub(super) struct Outbox {
    pub(super) payloads: Vec<Payload>,
    pub(super) release: Option<Cause>,
}

impl Outbox {
    pub(super) fn new() -> Self {
        Self { payloads: Vec::with_capacity(OUTBOX), release: None }
    }

    pub(super) fn clear(&mut self) {
        self.payloads.clear();
        self.release = None;
    }

    pub(super) fn post(&mut self, envelope: Envelope, information: &[u8]) -> Result<(), SendError> {
        if self.payloads.len() == OUTBOX {
            return Err(SendError::TooMany);
        }
        self.payloads.push(Payload {
            envelope,
            information: information.try_into().map_err(|_| SendError::TooLong)?,
        });
        Ok(())
    }
}

/// One leg of a call, for as long as one of a user's methods runs.
pub struct ApmLeg<'a> {
    pub(crate) id: Leg,
    pub(crate) is_outgoing: bool,
    pub(crate) trunk: &'a Trunk,
    pub(super) outbox: &'a mut Outbox,
}

impl ApmLeg<'_> {
    /// Names the leg until its call ends.
    pub fn id(&self) -> Leg {
        self.id
    }

    /// Whether the node sent the leg's IAM.
    pub fn is_outgoing(&self) -> bool {
        self.is_outgoing
    }

    /// The name of its trunk.
    pub fn trunk(&self) -> &str {
        &self.trunk.name
    }

    /// The protocol of its trunk.
    pub fn protocol(&self) -> Protocol {
        self.trunk.protocol
    }

    /// Sends information toward the leg's neighbour, in segments if it must be.
    pub fn send(&mut self, envelope: Envelope, information: &[u8]) -> Result<(), SendError> {
        if !self.trunk.carries_applications() {
            return Err(SendError::NotCarried);
        }
        self.outbox.post(envelope, information)
    }

    /// Releases the call, after what was sent.
    pub fn release(&mut self, cause: Cause) {
        self.outbox.release.get_or_insert(cause);
    }
}
