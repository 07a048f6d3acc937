//! What becomes of a message as it crosses from one trunk to another.
//!
//! The leg that receives a message converts it, since it knows both trunks and is the one to
//! answer what it does not recognise. Between plain trunks on one side of the node, a message with
//! nothing unusual crosses as the same octets and none of this runs.

mod broadband;
mod compatibility;
mod connection;
mod defaults;
mod numbers;
pub(crate) mod q767;
mod services;

use arrayvec::ArrayVec;
use trunkline_codec::bisup::neutral;
use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{
    Cause, Code, Codes, Draft, Location, Message, MessageType as M, TooLong,
};

pub(crate) use self::broadband::{Exchange, judge};
pub(crate) use self::defaults::unusable;
pub(crate) use self::numbers::routed_digits;
pub(crate) use self::services::NOT_AVAILABLE;
use crate::circuit::{Call, Marks, Phase, Slot, State};
use crate::isup::{ADDRESS_INCLUDED, ADDRESS_NOT_AVAILABLE};
use crate::setups::Tidings;
use crate::{Count, Output, Plan, Route, Step, Trunk, WorkerId};

/// The optional parameters that cross between plain trunks untouched.
const UNTOUCHED: Codes = Codes::KNOWN.without(&[Code::HOP_COUNTER, Code::CONGESTION_LEVEL]);

const UNTOUCHED_ON_BROADBAND: Codes = UNTOUCHED.with(neutral::PRIVATE).without(&[neutral::STRANGE]);

/// The optional parameters that Q.763 Table 5 marks for national use.
const NATIONAL_USE: Codes = Codes::of(&[
    Code::CALL_REFERENCE,
    Code::CALLED_DIRECTORY_NUMBER,
    Code::CHARGED_PARTY,
    Code::GENERIC_DIGITS,
    Code::NETWORK_ROUTING_NUMBER,
    Code::NETWORK_SPECIFIC_FACILITY,
    Code::PIVOT_STATUS,
    Code::REDIRECT_BACKWARD,
    Code::REDIRECT_CAPABILITY,
    Code::REDIRECT_COUNTER,
    Code::REDIRECT_FORWARD,
    Code::REDIRECT_STATUS,
    Code::REMOTE_OPERATIONS,
    Code::POINT_CODE,
    Code::TRANSIT_NETWORK,
]);

/// A cause, with the names of what it is about.
#[derive(Clone, Debug)]
pub(crate) struct Complaint {
    pub(crate) cause: Cause,
    pub(crate) diagnostic: ArrayVec<u8, 16>,
}

impl From<Cause> for Complaint {
    fn from(cause: Cause) -> Self {
        Self { cause, diagnostic: ArrayVec::new() }
    }
}

impl Complaint {
    pub(crate) fn about(cause: Cause, names: &[u8]) -> Self {
        Self { cause, diagnostic: names.iter().copied().collect() }
    }

    /// A message of this type that carries it.
    pub(crate) fn in_message(&self, kind: M, location: Location) -> Draft {
        let content: ArrayVec<u8, 18> = self
            .cause
            .encode(location)
            .into_iter()
            .chain(self.diagnostic.iter().copied())
            .collect();
        Draft::with(kind, &[(Code::CAUSE, &content)]).unwrap_or_else(|_| Draft::new(kind))
    }
}

/// Why a message does not cross.
#[derive(Clone, Debug)]
pub(crate) enum Refusal {
    Discard,
    Release(Complaint),
}

impl From<Cause> for Refusal {
    fn from(cause: Cause) -> Self {
        Self::Release(cause.into())
    }
}

impl From<TooLong> for Refusal {
    fn from(_: TooLong) -> Self {
        Cause::NORMAL_UNSPECIFIED.into()
    }
}

pub(crate) type Outcome = Result<(), Refusal>;

/// One message on its way between two trunks.
pub(crate) struct Crossing<'a> {
    plan: &'a Plan,
    from: &'a Trunk,
    to: &'a Trunk,
    /// The receiving leg's.
    phase: Phase,
    pub(crate) marks: Marks,
    pub(crate) draft: &'a mut Draft,
    /// What to tell the sender.
    pub(crate) confusion: Option<Complaint>,
    pub(crate) tidings: Tidings,
}

impl Crossing<'_> {
    fn kind(&self) -> M {
        self.draft.message().kind()
    }

    fn has(&self, code: Code) -> bool {
        self.draft.message().optional_codes().contains(code)
    }

    /// An incoming or outgoing international exchange, which is of type A (Q.2764 4.1.2).
    fn is_gateway(&self) -> bool {
        self.from.is_international() != self.to.is_international()
    }

    /// What has a meaning only within one country does not cross a gateway (Q.2764 4.1.2, note).
    fn keep_national_use_at_home(&mut self) -> Outcome {
        if matches!(self.kind(), M::PAM | M::CRG | M::SDM) {
            return Err(Refusal::Discard);
        }
        if self.draft.message().optional_codes().intersects(&NATIONAL_USE) {
            self.draft.retain(|parameter| !NATIONAL_USE.contains(parameter.code));
        }
        Ok(())
    }

    /// `route` is that of an IAM.
    pub(crate) fn convert(&mut self, route: Option<&Route>) -> Outcome {
        let restricted = self.restricted_parties();
        match self.kind() {
            _ if self.from.is_bisup() => self.follow_broadband_instructions()?,
            _ if !self.from.is_q767() => self.follow_instructions()?,
            // It is our own answer, in the place of a neighbour that has none.
            M::INF => {}
            _ => q767::keep_what_it_uses(self.draft),
        }
        if self.from.is_bisup() != self.to.is_bisup() {
            // The other leg acts on a release's rerouting, and does not send it.
            let kept =
                (self.from.is_bisup() && self.kind() == M::REL).then_some(neutral::REROUTING);
            self.draft.retain(|p| !neutral::PRIVATE.contains(p.code) || Some(p.code) == kept);
        }
        if self.is_gateway() {
            self.keep_national_use_at_home()?;
            self.apply_defaults(self.from.is_q767())?;
        }
        self.draft.remove(Code::CONGESTION_LEVEL);
        if let Some(route) = route {
            self.extend_connection()?;
            self.convert_called_number(route)?;
            self.pass_broadband_gateway()?;
        }
        self.convert_other_numbers()?;
        self.withhold_services()?;
        if !self.to.trusted {
            self.withhold_restricted_numbers(restricted)?;
        }
        if self.kind() == M::INF
            && !self.has(Code::CALLING_NUMBER)
            && self.draft.message().field(f::ADDRESS_RESPONSE) == Some(ADDRESS_INCLUDED)
        {
            self.draft.set_field(f::ADDRESS_RESPONSE, ADDRESS_NOT_AVAILABLE);
        }
        if self.to.is_q767() {
            self.restrict_to_q767()?;
        }
        Ok(())
    }
}

impl<'a, O: Output> Step<'a, O> {
    /// Whether a message goes to the other leg as it came.
    #[inline(always)]
    pub(crate) fn crosses_untouched(&self, slot: Slot, call: &Call, message: &Message) -> bool {
        let circuit = self.circuit(slot);
        self.plan.is_plain(circuit.own.trunk, circuit.far.trunk)
            && message.optional_codes().is_within(if circuit.is_broadband {
                &UNTOUCHED_ON_BROADBAND
            } else {
                &UNTOUCHED
            })
            || call.peer.is_some_and(|peer| peer.worker == WorkerId::APPLICATION)
    }

    /// Converts a message that the leg in `slot` received, and returns what to tell its sender.
    #[inline(never)]
    pub(crate) fn convert(
        &mut self,
        slot: Slot,
        draft: &mut Draft,
        route: Option<&Route>,
    ) -> (Outcome, Option<Complaint>) {
        let has_applications =
            draft.message().optional_codes().contains(Code::APPLICATION_TRANSPORT)
                && !self.trunk_of(slot).is_q767();
        if has_applications
            && !self.can_pass_applications(slot, &draft.message())
            && draft.message().kind() != M::REL
            && let Err(refusal) = self.be_end_node(slot, draft)
        {
            return (Err(refusal), None);
        }
        let circuit = self.circuit(slot);
        let (State::Incoming(call) | State::Outgoing(call)) = circuit.state else {
            return (Err(Refusal::Discard), None);
        };
        let (plan, before) = (self.plan, draft.message().optional().count());
        let mut crossing = Crossing {
            plan,
            from: plan.trunk(circuit.own.trunk),
            to: plan.trunk(circuit.far.trunk),
            phase: call.phase,
            marks: call.marks,
            draft,
            confusion: None,
            tidings: Tidings::default(),
        };
        let outcome = crossing.convert(route);
        let Crossing { marks, confusion, tidings, .. } = crossing;
        if let Some(setup) = call.setup.filter(|_| route.is_some()) {
            self.shard.setups.get(setup).tidings = tidings;
        }
        self.update(slot, Call { marks, ..call });
        let dropped = before.saturating_sub(draft.message().optional().count());
        self.shard.tally.events.add(Count::ParametersDropped, dropped as u64);
        (outcome, confusion)
    }

    /// The message as the other trunk is to get it, in `spare` if it had to change. If it does not
    /// cross, it has been dealt with, and the call may be gone.
    #[inline]
    pub(crate) fn cross<'m>(
        &mut self,
        slot: Slot,
        call: &Call,
        message: &Message<'m>,
        spare: &'m mut Option<Draft>,
    ) -> Option<Message<'m>> {
        if self.crosses_untouched(slot, call, message) {
            return Some(*message);
        }
        self.cross_changed(slot, message, spare)
    }

    #[inline(never)]
    pub(crate) fn cross_changed<'m>(
        &mut self,
        slot: Slot,
        message: &Message,
        spare: &'m mut Option<Draft>,
    ) -> Option<Message<'m>> {
        let draft = spare.insert(Draft::copy_of(message).ok()?);
        let (outcome, confusion) = self.convert(slot, draft, None);
        confusion.inspect(|complaint| self.send_confusion(slot, complaint));
        match outcome {
            Ok(()) => return Some(draft.message()),
            Err(Refusal::Discard) => self.count(Count::NotPassed),
            Err(Refusal::Release(complaint)) => self.refuse(slot, &complaint),
        }
        None
    }

    pub(crate) fn send_confusion(&mut self, slot: Slot, complaint: &Complaint) {
        self.count(Count::Confusions);
        self.send(slot, complaint.in_message(M::CFN, self.plan.location()).message().bytes());
    }
}
