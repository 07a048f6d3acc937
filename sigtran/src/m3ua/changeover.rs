//! Moving a relation's traffic between links without changing its order.
//!
//! From a link that has failed, what was never sent is taken back and goes first on the link that
//! survives. What was sent and not acknowledged may or may not have arrived: it is counted and not
//! sent again, since a user part recovers from a lost message and not from a repeated one.
//! From a link that still works, traffic moves only when a fence shows that the peer has seen all
//! that went before. A link that does not get that far within its `stall` time is aborted.

use trunkline_codec::Time;
use trunkline_codec::m3ua::{Data, Kind, Message};
use trunkline_codec::mtp::{Label, Sls};

use super::link::Fill;
use super::relation::{Flow, Reachability, key};
use super::{Event, LinkId, Notice, RelationId, RelationStatus, Transport};
use crate::Count;

impl Transport {
    /// Takes the unsent messages of a failed link back into their relations, before any held there.
    pub(super) fn retrieve(&mut self, id: LinkId) {
        let link = &mut self.links[id.index()];
        self.held_before.clear();
        for &(_, relation, _) in &link.relations {
            let relation = &mut self.relations[relation.index()];
            self.held_before.push(relation.held.octets());
            for route in relation.routes.iter_mut().filter(|route| route.link == id) {
                (route.fence, route.used, route.reachability) =
                    (None, false, Reachability::Available);
            }
        }
        let mut diverted = 0;
        link.association.take_unsent(&mut self.tally, |bytes| {
            let message = Message::parse(bytes).ok().filter(|message| message.kind == Kind::DATA);
            let Some((Data { label, .. }, user)) = message.and_then(|m| Data::parse(m).ok()) else {
                return;
            };
            let key = key(&Label { opc: label.dpc, dpc: label.opc, ..label });
            if let Ok(index) = link.relations.binary_search_by_key(&key, |&(key, ..)| Some(key)) {
                let relation = &mut self.relations[link.relations[index].1.index()];
                relation.held.push(label.sls, user.len()).copy_from_slice(user);
                diverted += 1;
            }
        });
        self.tally.events.add(Count::Diverted, diverted);
        for (&(_, relation, _), &octets) in link.relations.iter().zip(&self.held_before) {
            self.relations[relation.index()].held.put_last(octets);
        }
    }

    /// Shares a relation's traffic among the links as they are now, and says what changed.
    pub(super) fn reroute(&mut self, now: Time, id: RelationId) {
        let relation = &mut self.relations[id.index()];
        for route in &mut relation.routes {
            route.template = route.current_template(&self.links, relation.config.label(Sls(0)));
            let link = &mut self.links[route.link.index()];
            route.fence.take_if(|fence| link.has_passed(fence, now));
            // Held traffic does not fill the link's send buffer, so its stall timer never starts.
            if route.fence.is_some_and(|fence| link.is_stuck_at(&fence, now)) {
                link.abort_stalled(&mut self.tally);
                self.work.touch(route.link);
            }
        }
        relation.flow = match (relation.choose(&self.links), relation.flow) {
            (Some(sharing), _) => {
                let old = std::mem::replace(&mut relation.sharing, sharing);
                for (from, _) in old.into_iter().zip(sharing).filter(|(from, to)| from != to) {
                    let route = &mut relation.routes[usize::from(from)];
                    if std::mem::take(&mut route.used) {
                        route.fence = Some(self.links[route.link.index()].fence(now));
                        self.work.touch(route.link);
                    }
                }
                relation.overridden = false;
                let is_moving = relation.routes.iter().any(|route| route.fence.is_some());
                if is_moving { Flow::Moving } else { Flow::Open }
            }
            (None, Flow::Open | Flow::Moving) => {
                let first = relation.routes.first().map(|route| &self.links[route.link.index()]);
                first.map_or(Flow::Closed, |first| Flow::Recovering(now + first.config.recovery))
            }
            (None, Flow::Recovering(until)) if now < until => relation.flow,
            (None, _) => Flow::Closed,
        };
        match relation.flow {
            Flow::Open | Flow::Closed => self.empty_hold(id),
            _ if !self.holding.contains(&id) => self.holding.push(id),
            _ => {}
        }
        self.report_status(id);
    }

    fn empty_hold(&mut self, id: RelationId) {
        let relation = &mut self.relations[id.index()];
        while let Some((sls, message)) = relation.held.front() {
            if relation.flow == Flow::Open {
                let route = &mut relation.routes[usize::from(relation.sharing[sls.index()])];
                route.transfer(&mut self.links, (&relation.config, sls), message.len(), |out| {
                    out.copy_from_slice(message)
                });
                self.work.touch(route.link);
                self.tally.count(Count::DataOut);
            } else {
                self.tally.count(Count::Unreachable);
            }
            relation.held.pop();
        }
    }

    fn report_status(&mut self, id: RelationId) {
        let relation = &mut self.relations[id.index()];
        let mut carriers =
            relation.sharing.iter().map(|&place| &relation.routes[usize::from(place)]);
        let status = match relation.flow {
            Flow::Recovering(_) | Flow::Closed => RelationStatus::Paused,
            _ if relation.held.octets() > relation.config.hold_limit / 2
                || carriers.any(|route| self.links[route.link.index()].fill > Fill::Clear) =>
            {
                RelationStatus::Backlogged
            }
            _ => RelationStatus::Available,
        };
        if std::mem::replace(&mut relation.status, status) != status {
            self.events.push_back(Event::Relation(id, Notice::Status(status)));
        }
        // With several links, the process that took over may be our own other link.
        if relation.overridden && (relation.routes.len() == 1 || relation.flow == Flow::Closed) {
            (relation.overridden, relation.flow) = (false, Flow::Closed);
            self.empty_hold(id);
            self.events.push_back(Event::Relation(id, Notice::Superseded));
        }
    }

    /// Looks again at each relation that holds its traffic. Returns when to look next.
    pub(super) fn tend_holding(&mut self, now: Time) -> Time {
        let (mut index, mut next) = (0, Time::NEVER);
        while let Some(&id) = self.holding.get(index) {
            self.reroute(now, id);
            let relation = &self.relations[id.index()];
            let fences = relation.routes.iter().filter_map(|route| route.fence);
            let timeout = fences.map(|fence| fence.deadline(now)).min();
            next = next.min(match relation.flow {
                Flow::Recovering(until) => until,
                Flow::Moving => timeout.unwrap_or(Time::NEVER),
                Flow::Open | Flow::Closed => {
                    self.holding.swap_remove(index);
                    continue;
                }
            });
            index += 1;
        }
        next
    }
}
