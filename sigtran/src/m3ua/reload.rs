//! Changing the links and relations of a transport while they carry traffic.

use std::mem::swap;

use trunkline_codec::Time;

use super::link::{Fill, Link};
use super::relation::Relation;
use super::{LinkId, RelationId, RelationStatus, Transport, Trouble};

impl Transport {
    /// Aborts a link's association, before [`Transport::reload`] replaces the link. Poll the link
    /// and flush before that, so that what it never sent is taken back.
    pub fn abort_for_reload(&mut self, id: LinkId) {
        self.links[id.index()].abort(
            Trouble::Reconfigured,
            b"the link is being changed",
            &mut self.tally,
        );
        self.touch(id);
    }

    /// Takes on the configuration of `next`, a new transport whose first links and relations stand
    /// for ours. The links that `is_kept` names go on as they are. What is left in `next` is waste.
    pub fn reload(&mut self, now: Time, next: &mut Self, is_kept: impl Fn(LinkId) -> bool) {
        swap(self, next);
        let old = next;
        swap(&mut self.tally, &mut old.tally);
        self.events.extend(old.events.drain(..));
        for (id, (link, old)) in (0..).map(LinkId).zip(self.links.iter_mut().zip(&mut old.links)) {
            if is_kept(id) {
                link.inherit(now, old);
                if link.config.is_retired && !std::mem::replace(&mut link.stopping, true) {
                    link.timers.reconnect = Time::NEVER;
                    link.association.shut_down(now, &mut self.tally);
                }
            }
        }
        self.full_links = self.links.iter().filter(|link| link.fill == Fill::Full).count();
        for (relation, old) in self.relations.iter_mut().zip(&mut old.relations) {
            relation.inherit(old, &is_kept);
        }
        (0..self.links.len() as u16).for_each(|id| self.review(now, LinkId(id)));
        (0..self.relations.len() as u16).for_each(|id| self.reroute(now, RelationId(id)));
    }

    /// What a relation's links last said of it.
    pub fn relation_status(&self, id: RelationId) -> RelationStatus {
        self.relations[id.index()].status
    }
}

impl Link {
    /// Becomes the running link, with our own timers and tables.
    fn inherit(&mut self, now: Time, old: &mut Self) {
        swap(self, old);
        swap(&mut self.config, &mut old.config);
        swap(&mut self.relations, &mut old.relations);
        self.contexts
            .iter_mut()
            .zip(&mut old.contexts)
            .for_each(|(ours, new)| swap(&mut ours.members, &mut new.members));
        self.association.retune(self.config.sctp.tuning);
        if self.config.beat != old.config.beat {
            self.timers.beat =
                self.config.beat.filter(|_| self.associated).map_or(Time::NEVER, |beat| now + beat);
        }
    }
}

impl Relation {
    fn inherit(&mut self, old: &mut Self, is_kept: impl Fn(LinkId) -> bool) {
        swap(&mut self.held, &mut old.held);
        (self.flow, self.status, self.overridden) = (old.flow, old.status, old.overridden);
        for (was, route) in (0..).zip(&old.routes).filter(|(_, route)| is_kept(route.link)) {
            let Some(place) = self
                .routes
                .iter()
                .position(|new| (new.link, new.context) == (route.link, route.context))
            else {
                continue;
            };
            self.routes[place] = *route;
            for (new, _) in self.sharing.iter_mut().zip(old.sharing).filter(|&(_, old)| old == was)
            {
                *new = place as u8;
            }
        }
    }
}
