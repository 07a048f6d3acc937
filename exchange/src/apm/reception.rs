//! Which node a received parameter is for (Q.765 10.2.2), and calling the users.

use arrayvec::ArrayVec;
use trunkline_codec::apm::{Context, Envelope, Reason, Segment};
use trunkline_codec::isup::{Code, Draft, Message, MessageType as M, Number};

use super::carrier::{Carrier, Transport};
use super::errors::Errors;
use super::{Apm, ApmLeg, ApmUser};
use crate::Count;
use crate::call::Slot;
use crate::routing::{Called, party_number};

/// What this node is for one parameter.
enum Role {
    PassOn,
    Addressed,
    /// It is the addressed or the last node, and cannot deliver it.
    DeadEnd,
}

/// The contents of a message's application transport parameters.
pub(super) fn parameters<'a>(message: &Message<'a>) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    message.optional().filter(|p| p.code == Code::APPLICATION_TRANSPORT).map(|p| p.value)
}

/// The bit of a context of 1998, which a leg may pass on for the whole call.
pub(super) fn pass_on_bit(context: Context) -> u8 {
    if let 1..=3 = context.0 { 1 << context.0 } else { 0 }
}

impl<'a, C: Carrier<'a>> Transport<'_, C> {
    /// Delivers what is for this node, and returns the rest of the message if the call goes on.
    pub(super) fn take_applications(&mut self, slot: Slot, message: &Message) -> Option<Draft> {
        self.apm_state(slot).get_or_insert_default();
        let mut errors = Errors::new();
        let mut passes = ArrayVec::<bool, { Draft::CAPACITY / 2 }>::new();
        for content in parameters(message) {
            let role = self.role(slot, message, content);
            passes.push(matches!(role, Role::PassOn));
            match (role, Segment::parse(content)) {
                (Role::PassOn, _) => {}
                (_, Err(reason)) => self.tally.malformed.count(reason),
                (Role::DeadEnd, Ok(segment)) => errors.undeliverable(&segment),
                (Role::Addressed, Ok(segment)) => {
                    self.on_segment(slot, message.kind(), &segment, &mut errors)
                }
            }
        }
        let (mut rest, mut passes) = (Draft::copy_of(message).ok()?, passes.into_iter());
        rest.retain(|p| p.code != Code::APPLICATION_TRANSPORT || passes.next() == Some(true));
        let passed = Segment::whole(Envelope::new(Context::UCEH), &errors.passed).encode();
        if passed
            .filter(|_| !errors.passed.is_empty())
            .is_some_and(|p| rest.push(Code::APPLICATION_TRANSPORT, &p).is_err())
        {
            self.count(Count::ParametersDropped);
        }
        if message.kind() == M::IAM {
            self.acknowledge_sequences(slot);
        }
        self.handle_errors(slot, &errors);
        self.settle(slot).then_some(rest)
    }

    /// A node that passes a parameter on does not check it, so only what decides that is read.
    fn role(&mut self, slot: Slot, message: &Message, content: &[u8]) -> Role {
        let Some((context, _)) = Context::split(content) else { return Role::PassOn };
        let (config, trunk) = (self.config, self.trunk_of(slot));
        let address = &config.settings.address;
        let from = config.side(self.own(slot).trunk);
        if context.is_of_1998()
            && context != Context::UCEH
            && message.kind() == M::IAM
            && !trunk.terminates
        {
            let called = Called::read(config, from, &crate::message::Message::Q763(*message));
            let is_ours = |called: Called| called.number.signals().starts_with(address.signals());
            if address.signals().is_empty() || !called.is_some_and(is_ours) {
                self.own_state(slot).passed |= pass_on_bit(context);
                return Role::PassOn;
            }
            return if self.has_user(slot, context) { Role::Addressed } else { Role::DeadEnd };
        }
        let destination =
            Segment::parse(content).map(|segment| segment.envelope.destination).unwrap_or_default();
        let is_named = |mut number: Number| {
            number.digits = number.digits.without_st();
            party_number(config, from, &number).is_some_and(|number| number.digits == *address)
        };
        let is_for_us = destination.is_empty() || destination.number().is_some_and(is_named);
        let is_ours =
            matches!(context, Context::UCEH | Context::EUCEH) || self.has_user(slot, context);
        // Bearer information from outside the backbone must not meet our own.
        let is_misplaced = is_for_us
            && context == Context::BAT
            && self.apm().reserves_bat
            && self.users().1.is_none();
        if is_for_us && is_ours && !is_misplaced {
            Role::Addressed
        } else if trunk.terminates || is_misplaced {
            Role::DeadEnd
        } else {
            Role::PassOn
        }
    }

    /// Whether the node has the application, and does not pass it on in this call.
    pub(super) fn has_user(&mut self, slot: Slot, context: Context) -> bool {
        let is_passed = self.own_state(slot).passed & pass_on_bit(context) != 0;
        let apm = self.apm();
        context == Context::BAT && apm.reserves_bat
            || !is_passed && apm.users.iter().any(|user| user.context() == context)
    }

    /// Calls each user, or the one of a context. [`Transport::settle`] does what they ask for.
    pub(super) fn call_users(
        &mut self,
        slot: Slot,
        context: Option<Context>,
        mut call: impl FnMut(&mut dyn ApmUser, &mut ApmLeg),
    ) {
        let (id, trunk) = (self.leg_id(slot), self.trunk_of(slot));
        let is_outgoing = self.state(slot).is_outgoing();
        let (Apm { users, outbox, .. }, own) = self.users();
        let mut leg = ApmLeg { id, is_outgoing, trunk, outbox };
        let others = users.iter_mut().map(|user| &mut **user as &mut dyn ApmUser);
        let mut all = own.map(|own| own as &mut dyn ApmUser).into_iter().chain(others);
        match context {
            Some(context) => all
                .find(|user| user.context() == context)
                .into_iter()
                .for_each(|user| call(user, &mut leg)),
            None => all.for_each(|user| call(user, &mut leg)),
        }
    }

    pub(super) fn deliver_information(
        &mut self,
        slot: Slot,
        envelope: &Envelope,
        information: &[u8],
        errors: &mut Errors,
    ) {
        if envelope.context == Context::UCEH {
            return self.on_notifications(slot, information, |passed| {
                passed.encode().for_each(|octet| _ = errors.passed.try_push(octet));
            });
        }
        self.count(Count::ApplicationsIn);
        if envelope.context == Context::EUCEH {
            return self.on_notifications(slot, information, |_| {});
        }
        self.call_users(slot, Some(envelope.context), |user, leg| {
            user.on_information(leg, envelope, information)
        });
        // Each piece may be answered, however many one message has.
        self.send_payloads(slot, M::APM);
    }

    pub(super) fn tell_user(&mut self, slot: Slot, context: Context, reason: Reason) {
        self.call_users(slot, Some(context), |user, leg| user.on_error(leg, reason));
    }

    /// Does what the users have asked for. Returns whether the leg still has its call.
    pub(crate) fn settle(&mut self, slot: Slot) -> bool {
        let leg = self.leg_id(slot);
        self.send_payloads(slot, M::APM);
        let release = self.apm().outbox.release.take();
        self.on_users_done(slot, release.is_none());
        release.inspect(|&cause| self.release_in_any_phase(slot, cause));
        self.leg_id(slot) == leg
    }

    /// The leg's call is over. `sends_rel` says that REL is about to go.
    #[inline(never)]
    pub(crate) fn end(&mut self, slot: Slot, sends_rel: bool) {
        self.apm().buffers.free_all(slot);
        self.call_users(slot, None, |user, leg| user.on_end(leg));
        if sends_rel {
            self.send_payloads(slot, M::PRI);
        }
        self.apm().outbox.clear();
    }
}
