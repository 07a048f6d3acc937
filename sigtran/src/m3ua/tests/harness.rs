//! A transport driven as a worker drives it, and whatever is at the far end of its links.

use std::collections::BTreeMap;
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::m3ua::{Kind, RoutingContext};
use trunkline_codec::mtp::{NetworkIndicator, PointCode, ServiceIndicator, Sls};

pub(super) use super::messages::*;
use crate::sctp::Input;
use crate::sctp::tests::harness::{End, MAX_STEPS_AT_ONCE, Seen, Sent, config};
pub(super) use crate::sctp::tests::harness::{ms, number, numbered, seconds};
use crate::{
    ContextConfig, Count, Event, LinkConfig, LinkId, LinkState, Notice, Received, RelationConfig,
    RelationId, RelationStatus, Role, Scratch, Transport, Trouble,
};

pub(super) const AVAILABLE: Notice = Notice::Status(RelationStatus::Available);
pub(super) const PAUSED: Notice = Notice::Status(RelationStatus::Paused);
pub(super) const BACKLOGGED: Notice = Notice::Status(RelationStatus::Backlogged);

pub(super) fn context(id: u32) -> ContextConfig {
    ContextConfig { id: Some(RoutingContext(id)), remote_id: None, register: None }
}

pub(super) fn link(role: Role) -> LinkConfig {
    LinkConfig { contexts: vec![context(CONTEXT)], ..LinkConfig::new(role, config(1)) }
}

/// National ISUP over these links, each with the place of its context.
pub(super) fn relation((local, remote): (u32, u32), routes: &[(u16, usize)]) -> RelationConfig {
    RelationConfig {
        local: PointCode(local),
        remote: PointCode(remote),
        network: NetworkIndicator::NATIONAL,
        service: ServiceIndicator::ISUP,
        routes: routes.iter().map(|&(link, place)| (LinkId(link), place)).collect(),
        leaving: 0,
        hold_limit: 1 << 16,
    }
}

pub(super) struct Node {
    pub(super) transport: Transport,
    pub(super) room: bool,
    links: Vec<LinkConfig>,
    notices: Vec<(u16, Notice)>,
    received: Vec<(u16, Vec<u8>)>,
    scratch: Scratch,
}

impl Node {
    pub(super) fn new(links: Vec<LinkConfig>, relations: Vec<RelationConfig>) -> Self {
        Self {
            transport: Transport::new(
                links.clone(),
                relations.clone(),
                &relations[0].local.0.to_be_bytes(),
            ),
            room: true,
            links,
            notices: Vec::new(),
            received: Vec::new(),
            scratch: Scratch::default(),
        }
    }

    /// A node with one relation over all of its links.
    pub(super) fn between(point_codes: (u32, u32), links: Vec<LinkConfig>) -> Self {
        let routes: Vec<_> = (0..links.len() as u16).map(|link| (link, 0)).collect();
        Self::new(links, vec![relation(point_codes, &routes)])
    }

    pub(super) fn send_on(&mut self, relation: u16, sls: u8, user: &[u8]) {
        let fill = |out: &mut [u8]| out.copy_from_slice(user);
        self.transport.send(RelationId(relation), Sls(sls), user.len(), fill);
    }

    pub(super) fn send(&mut self, sls: u8, user: &[u8]) {
        self.send_on(0, sls, user);
    }

    /// The user parts' messages since the last look, each with its relation.
    pub(super) fn received_by_relation(&mut self) -> Vec<(u16, Vec<u8>)> {
        std::mem::take(&mut self.received)
    }

    pub(super) fn received(&mut self) -> Vec<Vec<u8>> {
        self.received.drain(..).map(|(_, user)| user).collect()
    }

    pub(super) fn notices_by_relation(&mut self) -> Vec<(u16, Notice)> {
        std::mem::take(&mut self.notices)
    }

    pub(super) fn notices(&mut self) -> Vec<Notice> {
        self.notices.drain(..).map(|(_, notice)| notice).collect()
    }

    pub(super) fn state(&self, link: u16) -> LinkState {
        self.transport.link_status(LinkId(link)).state
    }

    pub(super) fn trouble(&self, link: u16) -> Option<Trouble> {
        self.transport.link_status(LinkId(link)).trouble
    }

    pub(super) fn count(&self, count: Count) -> u64 {
        self.transport.tally().events[count]
    }

    fn deadline(&self) -> Time {
        self.transport.deadline(self.room)
    }

    fn read(&mut self, now: Time, link: LinkId, mut input: Input) {
        while let Some(step) =
            self.transport.poll(now, (link, &mut input), &mut self.scratch, self.room)
        {
            if let Received::Transfer(relation, user) = step {
                self.received.push((relation.0, user.to_vec()));
                if let Some(mut run) = self.transport.begin_run(link, &input) {
                    while let Some((relation, user)) = self.transport.next_in_run(&mut run) {
                        self.received.push((relation.0, user.to_vec()));
                    }
                    self.transport.end_run(run, &mut input);
                }
            }
        }
    }

    /// Does nothing before the transport's deadline, so that a late deadline fails a test.
    fn run(&mut self, now: Time) -> Vec<(usize, Sent)> {
        let mut sent = Vec::new();
        if now < self.deadline() {
            return sent;
        }
        self.transport.handle_timeout(now);
        for _ in 0..self.transport.waiting() {
            let link = self.transport.next_waiting().unwrap();
            self.read(now, link, Input::default());
        }
        self.transport.flush(now, &mut |link: LinkId, path, packet: &mut [u8]| {
            sent.push((link.index(), Sent { path, bytes: packet.to_vec() }));
        });
        while let Some(event) = self.transport.next_event() {
            if let Event::Relation(relation, notice) = event {
                self.notices.push((relation.0, notice));
            }
        }
        sent
    }
}

pub(super) struct Bench {
    pub(super) now: Time,
    pub(super) node: Node,
    /// A bare association for each link, unless there is a `far` node.
    pub(super) peers: Vec<End>,
    far: Option<Node>,
    /// The delay of each link; none if it is cut.
    pub(super) delays: Vec<Option<Duration>>,
    /// By arrival and then by order of sending; each with its link and whether it is for `node`.
    on_the_way: BTreeMap<(Time, u64), (usize, bool, Sent)>,
    packets: u64,
}

impl Bench {
    fn start(node: Node, peers: Vec<End>, far: Option<Node>) -> Self {
        let delays = vec![Some(Duration::ZERO); node.links.len()];
        let mut bench = Self {
            now: Time::ZERO,
            node,
            peers,
            far,
            delays,
            on_the_way: BTreeMap::new(),
            packets: 0,
        };
        bench.settle();
        bench
    }

    /// Each link associated with a scripted peer.
    pub(super) fn scripted(node: Node) -> Self {
        let peer = |(seed, link): (u64, &LinkConfig)| {
            let mut peer = End::new(link.sctp.clone(), seed);
            if link.role == Role::Server {
                peer.connect();
            }
            peer
        };
        let peers = (0..).zip(&node.links).map(peer).collect();
        Self::start(node, peers, None)
    }

    pub(super) fn of(links: impl Into<Vec<LinkConfig>>) -> Self {
        Self::scripted(Node::between((OURS, THEIRS), links.into()))
    }

    pub(super) fn joined(
        near: impl Into<Vec<LinkConfig>>,
        far: impl Into<Vec<LinkConfig>>,
    ) -> Self {
        let far = Node::between((THEIRS, OURS), far.into());
        Self::start(Node::between((OURS, THEIRS), near.into()), Vec::new(), Some(far))
    }

    /// Brings every link up with scripted peers that agree to anything, and forgets how.
    pub(super) fn activated(mut self) -> Self {
        for link in 0..self.peers.len() {
            let script = match self.node.links[link].requests {
                true => [Kind::ASP_UP_ACK, Kind::ASP_ACTIVE_ACK],
                false => [Kind::ASP_UP, Kind::ASP_ACTIVE],
            };
            script.into_iter().for_each(|kind| self.tell(link, &message(kind)));
            assert_eq!(self.node.state(link as u16), LinkState::Active);
        }
        (0..self.peers.len()).for_each(|link| drop(self.heard(link)));
        self.node.notices();
        self
    }

    pub(super) fn far(&mut self) -> &mut Node {
        self.far.as_mut().unwrap()
    }

    pub(super) fn tell(&mut self, link: usize, message: &Raw) {
        self.peers[link].send(&message.0);
        self.settle();
    }

    /// Has the node read a packet before it sends anything more.
    pub(super) fn hand_over(&mut self, link: u16, sent: &Sent) {
        self.node.read(self.now, LinkId(link), Input::new(sent.packet(), sent.path));
    }

    /// What the peer of a link has been sent since the last look.
    pub(super) fn heard(&mut self, link: usize) -> Vec<Raw> {
        self.settle();
        let messages = self.peers[link].seen().into_iter().filter_map(|seen| match seen {
            Seen::Message(bytes) => Some(Raw(bytes)),
            Seen::Up | Seen::Down(_) => None,
        });
        messages.collect()
    }

    #[track_caller]
    pub(super) fn expect<const N: usize>(&mut self, link: usize, messages: [Raw; N]) {
        assert_eq!(self.heard(link), messages);
    }

    /// The peer of the first link sends a message, and gets exactly these.
    #[track_caller]
    pub(super) fn exchange<const N: usize>(&mut self, message: &Raw, answers: [Raw; N]) {
        self.tell(0, message);
        self.expect(0, answers);
    }

    /// Nothing comes on the first link for `span`, and then exactly these.
    #[track_caller]
    pub(super) fn expect_after<const N: usize>(&mut self, span: Duration, messages: [Raw; N]) {
        self.advance(span - ms(1));
        self.expect(0, []);
        self.advance(ms(1));
        self.expect(0, messages);
    }

    pub(super) fn settle(&mut self) {
        self.advance(Duration::ZERO);
    }

    pub(super) fn advance(&mut self, span: Duration) {
        let (until, mut steps) = (self.now + span, 0);
        loop {
            self.step();
            let arrival = self.on_the_way.keys().next().map_or(Time::NEVER, |&(time, _)| time);
            let nodes = self.far.iter().chain([&self.node]).map(Node::deadline);
            let peers = self.peers.iter().map(|peer| peer.association.deadline());
            let next = nodes.chain(peers).fold(arrival, Time::min).max(self.now);
            steps = if next == self.now { steps + 1 } else { 0 };
            assert!(steps < MAX_STEPS_AT_ONCE, "a deadline stays in the past");
            self.now = next.min(until);
            self.peers.iter_mut().for_each(|peer| peer.now = self.now);
            if next > until {
                return;
            }
        }
    }

    fn step(&mut self) {
        let now = self.now;
        if let Some(entry) = self.on_the_way.first_entry().filter(|entry| entry.key().0 <= now) {
            let (link, for_node, sent) = entry.remove();
            match if for_node { Some(&mut self.node) } else { self.far.as_mut() } {
                Some(node) => {
                    node.read(now, LinkId(link as u16), Input::new(sent.packet(), sent.path))
                }
                None => self.peers[link].receive(&sent),
            }
        }
        let outward = self.node.run(now);
        let mut inward = self.far.as_mut().map_or(Vec::new(), |far| far.run(now));
        for (link, peer) in self.peers.iter_mut().enumerate() {
            inward.extend(peer.sent().into_iter().map(|sent| (link, sent)));
        }
        for (for_node, packets) in [(false, outward), (true, inward)] {
            for (link, sent) in packets {
                let Some(delay) = self.delays[link] else { continue };
                self.packets += 1;
                self.on_the_way.insert((now + delay, self.packets), (link, for_node, sent));
            }
        }
    }
}

/// One active link on which the node is the ASP.
pub(super) fn active_client() -> Bench {
    Bench::of([link(Role::Client)]).activated()
}
