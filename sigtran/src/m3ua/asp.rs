//! Our own requests: ASP Up, registration and ASP Active (RFC 4666 4.3.4, 4.4.1), and BEAT.

use trunkline_codec::m3ua::{
    ErrorCode, Kind, Message, RegistrationStatus, RoutingContext, Status, Tag, TrafficMode,
};
use trunkline_codec::{Malformed, Time};

use super::Trouble;
use super::inbound::Fault;
use super::link::{Context, Link, Request};
use crate::Tally;

impl Link {
    /// Sends whichever requests the state calls for and that are not out yet.
    pub(super) fn request(&mut self, now: Time) {
        if !self.associated || !self.config.requests {
            return;
        }
        if self.up == Request::Unsent {
            self.up = Request::Sent;
            let id = self.config.asp_id;
            self.send(Kind::ASP_UP, |parameters| parameters.put_u32(Tag::ASP_IDENTIFIER.0, id));
        }
        if self.up == Request::Acknowledged || self.peer_up_suffices() {
            (0..self.contexts.len()).for_each(|place| self.request_context(place));
        }
        let timer = self.timers.acknowledgement.min(now + self.config.acknowledgement);
        self.timers.acknowledgement = self.outstanding().map_or(Time::NEVER, |_| timer);
    }

    /// Whether the peer's ASP Up stands for ours. In double exchange it does not (4.3.4.1.2).
    fn peer_up_suffices(&self) -> bool {
        self.peer_up && !self.config.double_exchange
    }

    fn request_context(&mut self, place: usize) {
        let mode = self.config.traffic_mode.map(|mode| mode.0);
        let appearance = self.config.appearance.map(|appearance| appearance.0);
        let context = &mut self.contexts[place];
        let id = context.id.map(|id| id.0);
        match (context.config.register, context.registration, context.activation) {
            (Some(point_code), Request::Unsent, _) => {
                context.registration = Request::Sent;
                self.send(Kind::REG_REQ, |parameters| {
                    parameters.nest(Tag::ROUTING_KEY.0, &[], |key| {
                        key.put_u32(Tag::LOCAL_KEY_ID.0, Some(place as u32 + 1));
                        key.put_u32(Tag::ROUTING_CONTEXT.0, id);
                        key.put_u32(Tag::TRAFFIC_MODE.0, mode);
                        key.put_u32(Tag::DESTINATION_POINT_CODE.0, Some(point_code.0));
                        key.put_u32(Tag::NETWORK_APPEARANCE.0, appearance);
                    });
                });
            }
            (Some(_), Request::Sent, _) => {}
            (_, _, Request::Unsent) if !context.standing_by => {
                context.activation = Request::Sent;
                self.send(Kind::ASP_ACTIVE, |parameters| {
                    parameters.put_u32(Tag::TRAFFIC_MODE.0, mode);
                    parameters.put_u32(Tag::ROUTING_CONTEXT.0, id);
                });
            }
            _ => {}
        }
    }

    /// The earliest kind of request that waits for its answer.
    fn outstanding(&self) -> Option<Kind> {
        let any =
            |of: fn(&Context) -> Request| self.contexts.iter().any(|c| of(c) == Request::Sent);
        if self.up == Request::Sent && !self.peer_up_suffices() {
            Some(Kind::ASP_UP)
        } else if any(|context| context.registration) {
            Some(Kind::REG_REQ)
        } else {
            any(|context| context.activation).then_some(Kind::ASP_ACTIVE)
        }
    }

    /// T(ack): what was not answered is asked again.
    pub(super) fn on_acknowledgement_timeout(&mut self) {
        self.timers.acknowledgement = Time::NEVER;
        let up = (!self.peer_up_suffices()).then_some(&mut self.up);
        let contexts = self.contexts.iter_mut();
        let requests = contexts.flat_map(|c| [&mut c.registration, &mut c.activation]).chain(up);
        requests.filter(|request| **request == Request::Sent).for_each(|r| *r = Request::Unsent);
    }

    /// RFC 4666 4.3.4.1. An answer that was not asked for leaves the ASP inactive, and we ask again.
    pub(super) fn on_up_ack(&mut self) -> Result<(), Fault> {
        if std::mem::replace(&mut self.up, Request::Acknowledged) != Request::Acknowledged {
            return Ok(());
        }
        let mut was_active = false;
        for context in self.contexts.iter_mut().filter(|c| c.activation == Request::Acknowledged) {
            (context.activation, was_active) = (Request::Unsent, true);
        }
        if was_active { Err(Fault::Unexpected) } else { Ok(()) }
    }

    /// The contexts of ours that a message names, with their places; all if it names none.
    fn named(
        &mut self,
        message: &Message,
    ) -> Result<impl Iterator<Item = (usize, &mut Context)>, Fault> {
        let ids = message.contexts()?;
        Ok(self.contexts.iter_mut().enumerate().filter(move |(_, context)| {
            // With no routing context of our own, the peer may tell us the one that it uses.
            ids.len() == 0 || context.id.is_none_or(|id| ids.clone().any(|named| named == id))
        }))
    }

    pub(super) fn on_active_ack(&mut self, message: &Message) -> Result<(), Fault> {
        self.check_contexts(message)?;
        for (_, context) in self.named(message)?.filter(|(_, c)| c.activation == Request::Sent) {
            context.activation = Request::Acknowledged;
        }
        Ok(())
    }

    /// We never send ASP Inactive, so the peer has deactivated us. We ask again after T(ack).
    pub(super) fn on_inactive_ack(&mut self, message: &Message) -> Result<(), Fault> {
        let double_exchange = self.config.double_exchange;
        for (_, context) in
            self.named(message)?.filter(|(_, c)| c.activation == Request::Acknowledged)
        {
            context.activation = Request::Sent;
            context.peer_active &= double_exchange;
        }
        Ok(())
    }

    /// We never send ASP Down, so the peer has taken us down. We ask again after T(ack).
    pub(super) fn on_down_ack(&mut self) {
        self.take_down();
        if self.config.requests {
            self.up = Request::Sent;
        }
    }

    pub(super) fn on_registration(&mut self, message: &Message) -> Result<(), Fault> {
        for result in message.parameters().filter(|p| p.tag == Tag::REGISTRATION_RESULT.0) {
            let result = Message { body: result.value, ..*message };
            let place = result.required_number(Tag::LOCAL_KEY_ID)?.wrapping_sub(1) as usize;
            let status = RegistrationStatus(result.required_number(Tag::REGISTRATION_STATUS)?);
            let context = self.contexts.get_mut(place).ok_or(Fault::Unexpected)?;
            if context.registration != Request::Sent {
                continue;
            }
            match status {
                RegistrationStatus::REGISTERED | RegistrationStatus::ALREADY_REGISTERED => {
                    context.id =
                        Some(RoutingContext(result.required_number(Tag::ROUTING_CONTEXT)?));
                    context.registration = Request::Acknowledged;
                }
                refused => self.trouble = Some(Trouble::NotRegistered(refused)),
            }
        }
        Ok(())
    }

    /// RFC 4666 4.3.4.5. Hands `superseded` the place of each context that another process serves.
    pub(super) fn on_notify(
        &mut self,
        message: &Message,
        mut superseded: impl FnMut(usize),
    ) -> Result<(), Fault> {
        let status = Status(message.required_number(Tag::STATUS)?);
        let overrides = self.config.traffic_mode == Some(TrafficMode::OVERRIDE);
        let requests = self.config.requests;
        for (place, context) in self.named(message)?.filter(|_| requests) {
            match status {
                Status::ALTERNATE_ASP_ACTIVE => {
                    (context.activation, context.standing_by) = (Request::Unsent, true);
                    superseded(place);
                }
                // The server was active without us, while we were away.
                Status::AS_ACTIVE if overrides && context.activation != Request::Acknowledged => {
                    superseded(place);
                }
                Status::AS_PENDING | Status::AS_INACTIVE | Status::INSUFFICIENT_RESOURCES => {
                    context.standing_by = false;
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn on_error(&mut self, message: &Message) -> Result<(), Malformed> {
        let code = ErrorCode(message.required_number(Tag::ERROR_CODE)?);
        let context = message.contexts()?.next();
        self.trouble = Some(match self.outstanding() {
            Some(request) => Trouble::Refused(request, code, context),
            None => Trouble::PeerError(code),
        });
        Ok(())
    }

    pub(super) fn on_beat_ack(&mut self, message: &Message) {
        let data = message.parameters().get(Tag::HEARTBEAT_DATA.0);
        if let Some(number) = data.and_then(|data| data.try_into().ok()).map(u64::from_be_bytes) {
            self.beats_answered = self.beats_answered.max(number.min(self.beats_sent));
        }
    }

    /// T(beat) (RFC 4666 4.3.4.6). A peer whose messages we hold back is not silent.
    pub(super) fn on_beat_timeout(&mut self, now: Time, tally: &mut Tally) {
        let Some(interval) = self.config.beat else { return };
        self.timers.beat = now + interval;
        if now > self.last_heard + interval * 2 && !self.association.has_deliveries() {
            self.abort(Trouble::Silent, b"no answer to BEAT", tally);
        } else {
            self.send_beat();
        }
    }
}
