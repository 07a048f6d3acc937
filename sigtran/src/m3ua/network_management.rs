//! The availability and congestion of destinations (RFC 4666 3.4, 4.5).

use trunkline_codec::Time;
use trunkline_codec::m3ua::{Affected, Kind, Message, Tag};
use trunkline_codec::mtp::PointCode;

use super::inbound::Fault;
use super::link::Link;
use super::relation::Reachability;
use super::{Event, LinkId, Notice, Transport};

/// The most point codes of one DAUD that are answered, so that one message cannot fill the link.
const MAX_AUDITED: usize = 256;

impl Link {
    fn send_about(&mut self, kind: Kind, context: Option<u32>, affected: Affected) {
        let appearance = self.config.appearance.map(|appearance| appearance.0);
        self.send(kind, |parameters| {
            parameters.put_u32(Tag::NETWORK_APPEARANCE.0, appearance);
            parameters.put_u32(Tag::ROUTING_CONTEXT.0, context);
            parameters.put_u32(Tag::AFFECTED_POINT_CODE.0, Some(affected.encode()));
        });
    }
}

fn exactly(point_code: PointCode) -> Affected {
    Affected { mask: 0, point_code }
}

impl Transport {
    /// Says something of a destination as a gateway would, with one further parameter or none.
    pub fn announce(&mut self, id: LinkId, kind: Kind, about: PointCode, more: Option<(Tag, u32)>) {
        self.links[id.index()].send(kind, |parameters| {
            parameters.put_u32(Tag::AFFECTED_POINT_CODE.0, Some(exactly(about).encode()));
            more.inspect(|&(tag, value)| parameters.put_u32(tag.0, Some(value)));
        });
        self.touch(id);
    }

    /// DUNA, DAVA, DRST, SCON and DUPU.
    pub(super) fn on_destination_state(
        &mut self,
        now: Time,
        id: LinkId,
        message: &Message,
    ) -> Result<(), Fault> {
        self.links[id.index()].check_contexts(message)?;
        let (affected, contexts) = (message.affected()?, message.contexts()?);
        let user = (message.kind == Kind::DUPU).then(|| message.user_cause()).transpose()?;
        if user.is_some() && affected.clone().any(|affected| affected.mask != 0) {
            return Err(Fault::Value);
        }
        // The international method has no levels; level 0 says that congestion has ended.
        let congested = message.number(Tag::CONGESTION)?.is_none_or(|level| level as u8 != 0);
        for index in 0..self.links[id.index()].relations.len() {
            let link = &mut self.links[id.index()];
            let (_, relation_id, place) = link.relations[index];
            let (relation, context) =
                (&mut self.relations[relation_id.index()], &link.contexts[place]);
            let in_context = contexts.len() == 0
                || context.id.is_none()
                || contexts.clone().any(|named| context.is_named(named));
            if !in_context || !affected.clone().any(|a| a.covers(relation.config.remote)) {
                continue;
            }
            let reachability = match message.kind {
                Kind::DAVA => Reachability::Available,
                Kind::DRST => Reachability::Restricted,
                Kind::DUNA => Reachability::Unavailable,
                _ => {
                    let notice = match user {
                        Some((cause, service)) => (service == relation.config.service)
                            .then_some(Notice::UserUnavailable(cause)),
                        None => congested.then_some(Notice::Congestion),
                    };
                    self.events.extend(notice.map(|notice| Event::Relation(relation_id, notice)));
                    continue;
                }
            };
            let is_reached =
                relation.routes.iter().all(|route| route.reachability == Reachability::Available);
            if reachability == Reachability::Available && is_reached {
                self.events.push_back(Event::Relation(relation_id, Notice::Reachable));
            }
            relation.set_reach(id, reachability);
            if reachability != Reachability::Available {
                link.timers.audit = link.timers.audit.min(now + link.config.audit);
            }
        }
        Ok(())
    }

    /// Answers DAUD: our own point codes are available, and nothing is reached through us.
    pub(super) fn on_audit(&mut self, id: LinkId, message: &Message) -> Result<(), Fault> {
        let context = message.contexts()?.next().map(|context| context.0);
        let link = &mut self.links[id.index()];
        link.check_contexts(message)?;
        for affected in message.affected()?.take(MAX_AUDITED) {
            // The lowest of our point codes in the range that is above `last`.
            let next = |link: &Link, last: Option<PointCode>| {
                let relations = link.relations.iter().map(|(_, id, _)| &self.relations[id.index()]);
                let locals = relations.map(|relation| relation.config.local);
                locals.filter(|&local| affected.covers(local) && Some(local) > last).min()
            };
            let mut ours = next(link, None);
            if ours.is_none() || affected.mask != 0 {
                link.send_about(Kind::DUNA, context, affected);
            }
            while let Some(point_code) = ours {
                link.send_about(Kind::DAVA, context, exactly(point_code));
                ours = next(link, ours);
            }
        }
        Ok(())
    }

    /// Asks after each destination that the link does not reach fully (RFC 4666 4.5.3).
    pub(super) fn audit(&mut self, now: Time, id: LinkId) {
        let link = &mut self.links[id.index()];
        link.timers.audit = Time::NEVER;
        for index in 0..link.relations.len() {
            let (_, relation, place) = link.relations[index];
            let relation = &self.relations[relation.index()];
            if relation
                .routes
                .iter()
                .any(|r| r.link == id && r.reachability != Reachability::Available)
            {
                link.timers.audit = now + link.config.audit;
                if link.carries(place) {
                    let context = link.contexts[place].id.map(|context| context.0);
                    link.send_about(Kind::DAUD, context, exactly(relation.config.remote));
                }
            }
        }
    }
}
