//! Reading a link: DATA goes to its relation's user part, and the rest to its procedure.

use arrayvec::ArrayVec;
use trunkline_codec::m3ua::{
    Data, ErrorCode, HeaderTemplate, Kind, Message, NetworkAppearance, RoutingContext, Tag,
    TrafficMode,
};
use trunkline_codec::mtp::Label;
use trunkline_codec::{Malformed, Time};

use super::config::MAX_USER_MESSAGE;
use super::link::{Fill, Link, Request};
use super::relation::key;
use super::{LinkId, MAX_CONTEXTS, RelationId, Transport, Trouble};
use crate::Count;
use crate::sctp::{Delivery, Ending, Input, MAX_MESSAGE, State};

/// Room for a message that did not come whole and in order.
#[derive(Debug)]
pub struct Scratch(Box<[u8]>);

impl Default for Scratch {
    fn default() -> Self {
        Self(vec![0; MAX_MESSAGE].into())
    }
}

/// One step of reading a link.
#[derive(Debug)]
pub enum Received<'a> {
    /// MTP-TRANSFER: a message for the user part of a relation.
    Transfer(RelationId, &'a [u8]),
    /// Something that the link dealt with. It may have left events.
    Handled,
}

/// Why a message is refused.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    Malformed(Malformed),
    Unsupported(Kind),
    Unexpected,
    Value,
    Context(RoutingContext),
    NoContext,
    TrafficMode(TrafficMode),
    Appearance(NetworkAppearance),
    Label(Label),
}

impl From<Malformed> for Fault {
    fn from(reason: Malformed) -> Self {
        Self::Malformed(reason)
    }
}

impl Link {
    #[inline]
    fn check_appearance(&self, named: Option<NetworkAppearance>) -> Result<(), Fault> {
        match named {
            Some(named) if self.config.appearance.is_some_and(|ours| ours != named) => {
                Err(Fault::Appearance(named))
            }
            _ => Ok(()),
        }
    }

    /// Refuses a message that names routing contexts, none of which can be the link's.
    pub(super) fn check_contexts(&self, message: &Message) -> Result<(), Fault> {
        let mut named = message.contexts()?;
        let is_ours = |id| self.contexts.iter().any(|c| c.id.is_none() || c.is_named(id));
        match named.clone().next() {
            Some(first) if !named.any(is_ours) => Err(Fault::Context(first)),
            _ => Ok(()),
        }
    }

    #[inline]
    fn on_data<'a>(&mut self, now: Time, message: Message<'a>) -> Result<Received<'a>, Fault> {
        let (data, user) = Data::parse(message)?;
        if user.len() > MAX_USER_MESSAGE {
            return Err(Fault::Value);
        }
        self.check_appearance(data.appearance)?;
        let key = key(&data.label).ok_or(Fault::Label(data.label))?;
        let found = self.relations.binary_search_by_key(&key, |&(key, ..)| key);
        let (_, relation, place) = self.relations[found.map_err(|_| Fault::Label(data.label))?];
        let context = &self.contexts[place];
        // The peer may send as soon as it has our ASP Active (RFC 4666 4.3.4.3).
        let is_active = context.peer_active || context.activation != Request::Unsent;
        match data.context {
            Some(id) if context.id.is_some() && !context.is_named(id) => {
                return Err(Fault::Context(id));
            }
            None if self.contexts.len() > 1 => return Err(Fault::NoContext),
            _ if is_active => self.header_cache.note(&data, relation),
            _ if now < context.grace => {}
            _ => return Err(Fault::Unexpected),
        }
        (self.received, self.last_sls) = (self.received + 1, data.label.sls);
        Ok(Received::Transfer(relation, user))
    }
}

impl Transport {
    /// Reads on in `input`, a packet of this link or none, until there is something to return.
    /// Call it until it returns `None`, and take the events after each [`Received::Handled`].
    ///
    /// With no `room`, messages stay in the association and its window closes; the link then
    /// shows in [`Transport::next_waiting`].
    #[inline]
    pub fn poll<'p: 'd, 'd>(
        &mut self,
        now: Time,
        (id, input): (LinkId, &mut Input<'p>),
        scratch: &'d mut Scratch,
        room: bool,
    ) -> Option<Received<'d>> {
        let link = &mut self.links[id.index()];
        // Measured afresh, since the answers to one window of messages can be many times as long.
        let room = room && link.measure_fill() < Fill::Choked;
        let delivery = link.association.poll(now, input, (&mut scratch.0, room), &mut self.tally);
        let Some(delivery) = delivery else {
            self.finish_reading(now, id);
            return None;
        };
        let Delivery::Message(bytes) = delivery else {
            self.on_association(now, id, &delivery);
            return Some(Received::Handled);
        };
        link.last_heard = now;
        let (Some((relation, user)), Some((_, sls))) =
            (link.header_cache.find(bytes), HeaderTemplate::peek(bytes))
        else {
            return Some(self.on_message(now, id, bytes));
        };
        (link.received, link.last_sls) = (link.received + 1, sls);
        self.tally.count(Count::DataIn);
        Some(Received::Transfer(relation, user))
    }

    #[inline(never)]
    fn on_message<'d>(&mut self, now: Time, id: LinkId, bytes: &'d [u8]) -> Received<'d> {
        let link = &mut self.links[id.index()];
        let outcome = match Message::parse(bytes) {
            Ok(message) if message.kind == Kind::DATA => link.on_data(now, message),
            Ok(message) => self.on_management(now, id, &message).map(|()| Received::Handled),
            Err(reason) => Err(reason.into()),
        };
        match outcome {
            Ok(Received::Handled) => self.review(now, id),
            Ok(transfer) => {
                self.tally.count(Count::DataIn);
                return transfer;
            }
            Err(fault) => self.refuse(now, id, fault, bytes),
        }
        Received::Handled
    }

    #[inline]
    fn finish_reading(&mut self, now: Time, id: LinkId) {
        self.touch(id);
        // A peer that is shutting down takes no new message, so traffic leaves the link.
        let link = &self.links[id.index()];
        if link.associated && link.association.state() != State::Established {
            self.review(now, id);
        }
    }

    #[cold]
    fn on_association(&mut self, now: Time, id: LinkId, delivery: &Delivery) {
        let link = &mut self.links[id.index()];
        link.restart(now, *delivery == Delivery::Up);
        match (delivery, link.trouble) {
            (
                Delivery::Down(Ending::Aborted(_)),
                Some(Trouble::Stalled | Trouble::Silent | Trouble::Reconfigured),
            ) => {}
            (&Delivery::Down(ending), _) => link.trouble = Some(Trouble::Ended(ending)),
            _ => link.trouble = None,
        }
        if !link.associated {
            self.retrieve(id);
        } else if link.stopping {
            link.association.shut_down(now, &mut self.tally);
        }
        self.review(now, id);
    }

    #[cold]
    fn on_management(&mut self, now: Time, id: LinkId, message: &Message) -> Result<(), Fault> {
        let link = &mut self.links[id.index()];
        if message.kind == Kind::ERR {
            self.tally.count(Count::ErrorsIn);
            return Ok(link.on_error(message)?);
        }
        if !message.parameters().is_well_formed() {
            return Err(Malformed::M3uaParameter.into());
        }
        link.check_appearance(message.number(Tag::NETWORK_APPEARANCE)?.map(NetworkAppearance))?;
        let mut places = ArrayVec::<usize, MAX_CONTEXTS>::new();
        match message.kind {
            Kind::ASP_UP => link.on_up()?,
            Kind::ASP_UP_ACK if link.config.requests => link.on_up_ack()?,
            Kind::ASP_DOWN => link.on_down(),
            Kind::ASP_DOWN_ACK => link.on_down_ack(),
            Kind::ASP_ACTIVE => {
                let outcome = link.on_active(message, |place| places.push(place));
                places.into_iter().for_each(|place| self.override_others(now, (id, place)));
                outcome?;
            }
            Kind::ASP_ACTIVE_ACK => link.on_active_ack(message)?,
            Kind::ASP_INACTIVE => link.on_inactive(message)?,
            Kind::ASP_INACTIVE_ACK => link.on_inactive_ack(message)?,
            Kind::REG_RSP => link.on_registration(message)?,
            Kind::BEAT => link.send(Kind::BEAT_ACK, |parameters| {
                for echoed in message.parameters() {
                    parameters.put(echoed.tag, &[echoed.value]);
                }
            }),
            Kind::BEAT_ACK => link.on_beat_ack(message),
            Kind::NTFY => {
                link.on_notify(message, |place| places.push(place))?;
                for (_, relation, _) in link.relations.iter().filter(|r| places.contains(&r.2)) {
                    self.relations[relation.index()].overridden = true;
                }
            }
            Kind::DUNA | Kind::DAVA | Kind::DRST | Kind::SCON | Kind::DUPU if link.is_up() => {
                self.on_destination_state(now, id, message)?;
            }
            Kind::DAUD if link.is_up() => self.on_audit(id, message)?,
            Kind::REG_REQ | Kind::DEREG_REQ => return Err(Fault::Unsupported(message.kind)),
            known if known.text().is_some() => return Err(Fault::Unexpected),
            unknown => return Err(Fault::Unsupported(unknown)),
        }
        Ok(())
    }

    /// Counts a refused message, notes it for the operator, and answers it (RFC 4666 3.8.1).
    #[cold]
    fn refuse(&mut self, now: Time, id: LinkId, fault: Fault, offending: &[u8]) {
        let link = &mut self.links[id.index()];
        let (count, trouble) = fault.account();
        match count {
            Ok(count) => self.tally.count(count),
            Err(reason) => self.tally.malformed.count(reason),
        }
        link.trouble = trouble.or(link.trouble);
        let is_error = offending.get(2..4) == Some(&Kind::ERR.0.to_be_bytes());
        if let Some((code, named)) = fault.answer().filter(|_| !is_error) {
            link.send_error(code, named, offending, &mut self.tally);
        }
        self.review(now, id);
    }
}

impl Fault {
    /// Its counter, and what the operator should be shown.
    fn account(self) -> (Result<Count, Malformed>, Option<Trouble>) {
        match self {
            Self::Malformed(reason) => (Err(reason), None),
            Self::Value => (Err(Malformed::M3uaParameter), None),
            Self::Unsupported(_) => (Ok(Count::Unsupported), None),
            Self::Unexpected => (Ok(Count::Unexpected), None),
            Self::Context(id) => (Ok(Count::WrongContext), Some(Trouble::WrongContext(id))),
            Self::NoContext => (Ok(Count::WrongContext), Some(Trouble::MissingContext)),
            Self::TrafficMode(mode) => {
                (Ok(Count::Unsupported), Some(Trouble::WrongTrafficMode(mode)))
            }
            Self::Appearance(id) => {
                (Ok(Count::WrongAppearance), Some(Trouble::WrongAppearance(id)))
            }
            Self::Label(label) => (Ok(Count::WrongLabel), Some(Trouble::WrongLabel(label))),
        }
    }

    /// The code of its Error, and the parameter that this must name.
    fn answer(self) -> Option<(ErrorCode, Option<(Tag, u32)>)> {
        let code = match self {
            Self::Malformed(Malformed::M3uaVersion) => ErrorCode::INVALID_VERSION,
            Self::Malformed(Malformed::M3uaParameter) => ErrorCode::PARAMETER_FIELD_ERROR,
            Self::Malformed(Malformed::M3uaMissing) | Self::NoContext => {
                ErrorCode::MISSING_PARAMETER
            }
            Self::Malformed(_) => ErrorCode::PROTOCOL_ERROR,
            Self::Unsupported(kind) if kind.class_is_mandatory() => ErrorCode::UNSUPPORTED_TYPE,
            Self::Unsupported(_) => ErrorCode::UNSUPPORTED_CLASS,
            Self::Unexpected => ErrorCode::UNEXPECTED_MESSAGE,
            Self::Value => ErrorCode::INVALID_PARAMETER_VALUE,
            Self::TrafficMode(_) => ErrorCode::UNSUPPORTED_TRAFFIC_MODE,
            Self::Context(id) => {
                return Some((
                    ErrorCode::INVALID_ROUTING_CONTEXT,
                    Some((Tag::ROUTING_CONTEXT, id.0)),
                ));
            }
            Self::Appearance(id) => {
                let named = Some((Tag::NETWORK_APPEARANCE, id.0));
                return Some((ErrorCode::INVALID_NETWORK_APPEARANCE, named));
            }
            Self::Label(_) => return None,
        };
        Some((code, None))
    }
}
