//! The state of the peer's application servers, and telling their processes (RFC 4666 4.3.2,
//! 4.3.4.5). The links of one trunk lead to the processes of one application server.

use trunkline_codec::Time;
use trunkline_codec::m3ua::{Kind, Status, Tag};

use super::link::Link;
use super::{LinkId, Transport};

impl Link {
    fn notify(&mut self, place: usize, status: Status) {
        let id = self.contexts[place].peer_id().map(|id| id.0);
        self.send(Kind::NTFY, |parameters| {
            parameters.put_u32(Tag::STATUS.0, Some(status.0));
            parameters.put_u32(Tag::ROUTING_CONTEXT.0, id);
        });
    }
}

impl Transport {
    fn member(&self, (link, place): (LinkId, usize), index: usize) -> Option<(LinkId, usize)> {
        self.links[link.index()].contexts[place].members.get(index).copied()
    }

    /// Makes every other process of the server inactive, and tells it so (RFC 4666 4.3.4.3).
    pub(super) fn override_others(&mut self, now: Time, winner: (LinkId, usize)) {
        for index in 0.. {
            let Some((id, place)) = self.member(winner, index) else { break };
            let link = &mut self.links[id.index()];
            if id != winner.0 && std::mem::take(&mut link.contexts[place].peer_active) {
                // What it sent before it hears of this has been acknowledged, so it is delivered.
                link.contexts[place].grace = now + link.config.recovery;
                link.notify(place, Status::ALTERNATE_ASP_ACTIVE);
                self.review(now, id);
            }
        }
    }

    /// Works out the state of one server, and notifies each process that has not heard it.
    pub(super) fn notify_members(&mut self, now: Time, of: (LinkId, usize)) {
        let link = &self.links[of.0.index()];
        let context = &link.contexts[of.1];
        let is_active =
            |&(id, place): &(LinkId, usize)| self.links[id.index()].contexts[place].peer_active;
        let server = match context.server {
            _ if context.members.iter().any(is_active) => (Status::AS_ACTIVE, Time::NEVER),
            (Status::AS_ACTIVE, _) => (Status::AS_PENDING, now + link.config.recovery),
            (Status::AS_PENDING, until) if now < until => context.server,
            _ => (Status::AS_INACTIVE, Time::NEVER),
        };
        for index in 0.. {
            let Some((id, place)) = self.member(of, index) else { break };
            let link = &mut self.links[id.index()];
            let context = &mut link.contexts[place];
            context.server = server;
            link.timers.recovery = link.timers.recovery.min(server.1);
            let has_asked = link.peer_up || context.peer_active;
            if has_asked && context.notified.replace(server.0) != Some(server.0) {
                link.notify(place, server.0);
            }
            self.touch(id);
        }
    }
}
