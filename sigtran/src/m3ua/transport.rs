//! The links and relations of one owner, and their timers.

use std::collections::VecDeque;

use trunkline_codec::Time;
use trunkline_codec::mtp::{Label, Sls};
use trunkline_codec::sctp::Packet;

use super::header_cache::HeaderCache;
use super::link::{Fill, Link};
use super::relation::{Relation, key};
use super::{
    Event, LinkConfig, LinkId, LinkState, LinkStatus, RelationConfig, RelationId, Trouble,
};
use crate::Tally;
use crate::sctp::{MAX_PACKET, PathId, State};

/// A queue in which each link stands at most once.
#[derive(Debug)]
pub(super) struct LinkQueue {
    order: VecDeque<LinkId>,
    queued: Vec<bool>,
}

impl LinkQueue {
    fn new(links: usize) -> Self {
        Self { order: VecDeque::with_capacity(links), queued: vec![false; links] }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.order.len()
    }

    #[inline]
    pub(super) fn push(&mut self, id: LinkId) {
        if !std::mem::replace(&mut self.queued[id.index()], true) {
            self.order.push_back(id);
        }
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<LinkId> {
        self.order.pop_front().inspect(|id| self.queued[id.index()] = false)
    }
}

/// The links that need attention, so that idle ones cost nothing.
#[derive(Debug)]
pub(super) struct Work {
    /// They may have something to send, or a new deadline.
    pub(super) touched: LinkQueue,
    /// They have something to deliver.
    pub(super) waiting: LinkQueue,
}

impl Work {
    #[inline]
    pub(super) fn touch(&mut self, id: LinkId) {
        self.touched.push(id);
    }
}

/// Some links, and the relations that they serve. All links of a relation are in one transport,
/// so that its traffic moves between them in one thread.
pub struct Transport {
    pub(super) links: Vec<Link>,
    pub(super) relations: Vec<Relation>,
    pub(super) work: Work,
    /// The relations that hold their traffic back.
    pub(super) holding: Vec<RelationId>,
    /// Room to note how much each relation held before a link's messages were taken back.
    pub(super) held_before: Vec<usize>,
    pub(super) full_links: usize,
    pub(super) deadlines: Vec<Time>,
    /// No deadline is before this.
    pub(super) earliest: Time,
    pub(super) events: VecDeque<Event>,
    pub(super) packet: Box<[u8]>,
    pub(super) tally: Tally,
}

impl Transport {
    /// `secret` signs cookies and seeds verification tags, so it must be unpredictable.
    pub fn new(links: Vec<LinkConfig>, relations: Vec<RelationConfig>, secret: &[u8]) -> Self {
        let links = (0u16..).zip(links);
        let mut links: Vec<Link> = links
            .map(|(id, link)| Link::new(link, &[secret, &id.to_be_bytes()].concat()))
            .collect();
        let relations: Vec<Relation> = relations.into_iter().map(Relation::new).collect();
        for (id, relation) in (0..).map(RelationId).zip(&relations) {
            let label = relation.config.label(Sls(0));
            let key = key(&Label { opc: label.dpc, dpc: label.opc, ..label });
            for &(link, place) in &relation.config.routes {
                let link = &mut links[link.index()];
                link.relations.extend(key.map(|key| (key, id, place)));
                let members = &mut link.contexts[place].members;
                members.extend(&relation.config.routes);
                members.sort_by_key(|&(link, place)| (link.0, place));
                members.dedup();
            }
        }
        links.iter_mut().for_each(|link| link.relations.sort_by_key(|&(key, ..)| key));
        Self {
            work: Work {
                touched: LinkQueue::new(links.len()),
                waiting: LinkQueue::new(links.len()),
            },
            holding: Vec::with_capacity(relations.len()),
            held_before: Vec::with_capacity(relations.len()),
            full_links: 0,
            deadlines: links.iter().map(Link::deadline).collect(),
            earliest: Time::ZERO,
            events: VecDeque::with_capacity(4 * (links.len() + relations.len())),
            packet: vec![0; MAX_PACKET].into(),
            tally: Tally::default(),
            links,
            relations,
        }
    }

    /// The next change to hear of.
    #[inline]
    pub fn next_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// What has been counted.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// What an operator sees of a link.
    pub fn link_status(&self, id: LinkId) -> LinkStatus {
        self.links[id.index()].status()
    }

    /// The link selection of the message that [`Transport::poll`] has just given.
    pub fn last_sls(&self, id: LinkId) -> Sls {
        self.links[id.index()].last_sls
    }

    /// How many links have something to deliver without a new packet.
    #[inline]
    pub fn waiting(&self) -> usize {
        self.work.waiting.len()
    }

    /// The next such link. Poll it with no packet; it queues again if it still waits.
    #[inline]
    pub fn next_waiting(&mut self) -> Option<LinkId> {
        self.work.waiting.pop()
    }

    /// When there is next something to do, given whether there is `room` for messages.
    pub fn deadline(&self, room: bool) -> Time {
        let can_deliver = |id: &LinkId| {
            let link = &self.links[id.index()];
            link.association.is_ending() || room && link.fill < Fill::Choked
        };
        let is_busy = self.work.touched.len() > 0 || !self.events.is_empty();
        if is_busy || self.work.waiting.order.iter().any(can_deliver) {
            return Time::ZERO;
        }
        self.earliest
    }

    /// Runs the timers that are due.
    #[inline]
    pub fn handle_timeout(&mut self, now: Time) {
        if now < self.earliest {
            return;
        }
        self.earliest = Time::NEVER;
        for index in 0..self.links.len() {
            if self.deadlines[index] <= now {
                self.on_link_timeout(now, LinkId(index as u16));
            } else {
                self.earliest = self.earliest.min(self.deadlines[index]);
            }
        }
    }

    fn on_link_timeout(&mut self, now: Time, id: LinkId) {
        let (link, tally) = (&mut self.links[id.index()], &mut self.tally);
        self.work.touch(id);
        link.association.handle_timeout(now, tally);
        if link.timers.reconnect <= now {
            link.timers.reconnect = Time::NEVER;
            link.association.connect(now, tally);
        }
        if link.timers.beat <= now {
            link.on_beat_timeout(now, tally);
        }
        if link.timers.stall <= now {
            link.timers.stall = Time::NEVER;
            link.abort_stalled(tally);
        }
        let timers = &mut link.timers;
        let needs_review = timers.acknowledgement.min(timers.recovery).min(timers.telling) <= now;
        if timers.recovery <= now {
            timers.recovery = Time::NEVER;
        }
        if timers.acknowledgement <= now {
            link.on_acknowledgement_timeout();
        }
        if link.timers.audit <= now {
            self.audit(now, id);
        }
        if needs_review {
            self.review(now, id);
        }
    }

    /// Closes every association in order, and makes no new one.
    pub fn shut_down(&mut self, now: Time) {
        for id in (0..self.links.len() as u16).map(LinkId) {
            let link = &mut self.links[id.index()];
            (link.stopping, link.timers.reconnect) = (true, Time::NEVER);
            link.association.shut_down(now, &mut self.tally);
            self.review(now, id);
        }
    }

    /// Whether no association is left.
    pub fn is_closed(&self) -> bool {
        self.links.iter().all(|link| link.association.state() == State::Closed)
    }

    /// Whether a packet may change the UDP port that a link answers to: while there is an
    /// association, only one with its tag may (RFC 6951 5.4).
    pub fn may_move(&self, id: LinkId, packet: &Packet) -> bool {
        self.links[id.index()].association.would_take(packet.header.tag)
    }

    /// Leaves a path at once, because its port has lost its carrier.
    pub fn avoid_path(&mut self, now: Time, id: LinkId, path: PathId) {
        self.links[id.index()].association.avoid_path(now, path);
        self.touch(id);
    }

    /// Notes what may be the reason why a link that is down stays down.
    pub fn suspect(&mut self, now: Time, id: LinkId, trouble: Trouble) {
        let link = &mut self.links[id.index()];
        if link.state() == LinkState::Down && link.trouble.replace(trouble) != Some(trouble) {
            self.review(now, id);
        }
    }

    #[inline]
    pub(super) fn touch(&mut self, id: LinkId) {
        self.work.touch(id);
    }

    /// Draws the consequences of whatever changed on a link.
    pub(super) fn review(&mut self, now: Time, id: LinkId) {
        self.touch(id);
        let link = &mut self.links[id.index()];
        link.header_cache = HeaderCache::NONE;
        link.request(now);
        self.events.extend(
            link.status_change(now).map(|(state, trouble)| Event::Link(id, state, trouble)),
        );
        for place in 0..link.contexts.len() {
            self.notify_members(now, (id, place));
        }
        self.reroute_relations(now, id);
    }

    pub(super) fn reroute_relations(&mut self, now: Time, id: LinkId) {
        for index in 0..self.links[id.index()].relations.len() {
            self.reroute(now, self.links[id.index()].relations[index].1);
        }
    }
}
