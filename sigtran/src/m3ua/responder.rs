//! Answering the peer's ASP Up, Down, Active and Inactive (RFC 4666 4.3.4.1 to 4.3.4.4).

use trunkline_codec::m3ua::{Kind, Message, Tag, TrafficMode};

use super::MAX_CONTEXTS;
use super::inbound::Fault;
use super::link::{Link, Request};

impl Link {
    pub(super) fn on_up(&mut self) -> Result<(), Fault> {
        self.peer_up = true;
        self.send(Kind::ASP_UP_ACK, |_| {});
        let mut was_active = false;
        for context in &mut self.contexts {
            was_active |= std::mem::take(&mut context.peer_active);
            if !self.config.double_exchange && context.activation == Request::Acknowledged {
                (context.activation, was_active) = (Request::Unsent, true);
            }
        }
        if was_active { Err(Fault::Unexpected) } else { Ok(()) }
    }

    pub(super) fn on_down(&mut self) {
        self.on_down_ack();
        self.send(Kind::ASP_DOWN_ACK, |_| {});
    }

    /// Hands `overriding` the place of each context that the peer takes over from other processes.
    pub(super) fn on_active(
        &mut self,
        message: &Message,
        mut overriding: impl FnMut(usize),
    ) -> Result<(), Fault> {
        let asked = message.number(Tag::TRAFFIC_MODE)?.map(TrafficMode);
        let is_supported = |mode| match self.config.traffic_mode {
            Some(configured) => mode == configured,
            None => mode == TrafficMode::OVERRIDE || mode == TrafficMode::LOADSHARE,
        };
        if let Some(mode) = asked.filter(|&mode| !is_supported(mode)) {
            return Err(Fault::TrafficMode(mode));
        }
        let overrides = asked.or(self.config.traffic_mode) == Some(TrafficMode::OVERRIDE);
        self.set_peer_active(message, Kind::ASP_ACTIVE_ACK, asked, |place| {
            if overrides {
                overriding(place);
            }
        })
    }

    pub(super) fn on_inactive(&mut self, message: &Message) -> Result<(), Fault> {
        self.set_peer_active(message, Kind::ASP_INACTIVE_ACK, None, |_| {})
    }

    /// Changes and acknowledges the contexts that the link has, and refuses the first that it lacks.
    fn set_peer_active(
        &mut self,
        message: &Message,
        answer: Kind,
        mode: Option<TrafficMode>,
        mut changed: impl FnMut(usize),
    ) -> Result<(), Fault> {
        if !self.is_up() {
            return Err(Fault::Unexpected);
        }
        let mut ids = message.contexts()?;
        let mut known = arrayvec::ArrayVec::<[u8; 4], MAX_CONTEXTS>::new();
        for (place, context) in self.contexts.iter_mut().enumerate() {
            let named = ids.clone().find(|&id| context.peer_id() == Some(id));
            if ids.len() == 0 || named.is_some() {
                context.peer_active = answer == Kind::ASP_ACTIVE_ACK;
                // A single exchange is undone by either end, whichever made it (RFC 4666 5.6.1).
                // We ask again after T(ack).
                let undone = !context.peer_active && !self.config.double_exchange;
                if undone && context.activation == Request::Acknowledged {
                    context.activation = Request::Sent;
                }
                known.extend(named.map(|id| id.0.to_be_bytes()));
                changed(place);
            }
        }
        if ids.len() == 0 || !known.is_empty() {
            self.send(answer, |parameters| {
                parameters.put_u32(Tag::TRAFFIC_MODE.0, mode.map(|mode| mode.0));
                if !known.is_empty() {
                    parameters.put(Tag::ROUTING_CONTEXT.0, &[known.as_flattened()]);
                }
            });
        }
        ids.find(|id| !known.contains(&id.0.to_be_bytes()))
            .map_or(Ok(()), |id| Err(Fault::Context(id)))
    }
}
