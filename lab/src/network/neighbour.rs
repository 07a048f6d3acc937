//! Scripted neighbours: real SCTP and M3UA, with a test in place of call control.

use std::collections::VecDeque;

use trunkline_codec::bisup;
use trunkline_codec::isup::{Cic, Draft, Group, MessageType, split_cic};
use trunkline_codec::m3ua::{Kind, Tag};
use trunkline_codec::mtp::ServiceIndicator;
use trunkline_exchange::TrunkId;
use trunkline_sigtran::{LinkId, RelationId, Scratch, Transport};

use super::neighbour_links::{Inner, Neighbours};
use super::{Arrived, Network, Node, ports};
use crate::mirror::mirror;

/// The exchange at the far end of one trunk. Each of its methods first lets the network settle.
pub struct Neighbour {
    network: Network,
    index: usize,
    trunk: TrunkId,
    relation: RelationId,
    service: ServiceIndicator,
    name: String,
}

impl Neighbour {
    pub(super) fn start_all(
        network: &Network,
        node: &Node,
        plays: impl Fn(&str) -> bool,
    ) -> Vec<Self> {
        let dataplane = node
            .with(|host, _| mirror(&host.config.blueprint, plays))
            .unwrap_or_else(|problem| panic!("{problem}"));
        let (world, exchange) = (&mut *network.0.borrow_mut(), dataplane.plan.clone());
        let (mut relations, index) = (Vec::<TrunkId>::new(), world.neighbours.len());
        let neighbours = exchange.trunks().map(|(id, trunk)| {
            let shared =
                relations.iter().position(|&first| exchange.trunk(first).has_relation_of(trunk));
            relations.extend(shared.is_none().then_some(id));
            let relation = RelationId(shared.unwrap_or(relations.len() - 1) as u16);
            Self {
                network: network.clone(),
                index,
                trunk: id,
                relation,
                service: trunk.protocol.service(),
                name: trunk.name.clone(),
            }
        });
        let neighbours: Vec<_> = neighbours.collect();
        let links = dataplane.links.iter().map(|link| link.config.clone()).collect();
        let configs =
            relations.iter().map(|&trunk| dataplane.relation(&[trunk], |link| LinkId(link.0)));
        let inner = Inner {
            transport: Transport::new(
                links,
                configs.collect(),
                &world.random.u64(..).to_be_bytes(),
            ),
            scratch: Scratch::default(),
            relations,
            inboxes: vec![VecDeque::new(); neighbours.len()],
            paused: vec![false; dataplane.links.len()],
        };
        let (queues, _) = ports::open(&dataplane, None, &mut world.wire, &mut world.random);
        world.neighbours.push(Some(Neighbours {
            ports: queues.into_iter().flatten().collect(),
            dataplane,
            inner,
        }));
        neighbours
    }

    fn with<T>(&self, action: impl FnOnce(&mut Neighbours) -> T) -> T {
        action(self.network.0.borrow_mut().neighbours[self.index].as_mut().expect("it runs"))
    }

    /// Ends it, and the neighbours that were started with it, with no word to the node.
    pub fn kill(self) {
        self.network.0.borrow_mut().neighbours[self.index] = None;
    }

    /// Queues a message from its CIC onward, whatever it holds, without letting the network run.
    /// Messages that are queued together go in one packet.
    pub fn queue_bytes(&self, bytes: &[u8]) {
        let sls = split_cic(self.service, bytes).map(|(cic, _)| cic.sls()).unwrap_or_default();
        self.with(|all| {
            all.inner
                .transport
                .send(self.relation, sls, bytes.len(), |out| out.copy_from_slice(bytes))
        });
    }

    /// Queues a message without letting the network run.
    pub fn queue(&self, cic: u32, message: Draft) {
        let mut bytes = vec![0; Cic::len_in(self.service) + message.message().bytes().len()];
        Cic(cic).write(message.message().bytes(), &mut bytes);
        self.queue_bytes(&bytes);
    }

    /// Sends a message.
    pub fn send(&self, cic: u32, message: Draft) {
        self.queue(cic, message);
        self.network.settle();
    }

    /// Sends what was queued.
    pub fn send_queued(&self) {
        self.network.settle();
    }

    /// Sends a message given in hexadecimal from its CIC onward.
    pub fn send_hex(&self, text: &str) {
        self.queue_bytes(&hex::decode(text).expect("hexadecimal"));
        self.network.settle();
    }

    /// Sends a network management message about this neighbour, as an STP before it would.
    pub fn announce(&self, kind: Kind, more: Option<(Tag, u32)>) {
        self.with(|all| {
            let (link, _) = all.dataplane.trunk_links[self.trunk.index()][0];
            let about = all.dataplane.plan.trunk(self.trunk).local;
            all.inner.transport.announce(LinkId(link.0), kind, about, more);
        });
        self.network.settle();
    }

    /// Stops or resumes reading from the trunk's links. Their windows close meanwhile.
    pub fn pause_reading(&self, paused: bool) {
        self.with(|all| {
            let links = &all.dataplane.trunk_links[self.trunk.index()];
            links.iter().for_each(|(link, _)| all.inner.paused[link.index()] = paused);
        });
    }

    /// Takes every message that has come.
    pub fn take_all(&self) -> Vec<Arrived> {
        std::iter::from_fn(|| self.take_octets())
            .map(|(cic, octets)| Arrived::new(cic, &octets))
            .collect()
    }

    /// Takes the next message, whatever its protocol.
    pub fn take_octets(&self) -> Option<(Cic, Vec<u8>)> {
        let next = || self.with(|all| all.inner.inboxes[self.trunk.index()].pop_front());
        next().or_else(|| {
            self.network.settle();
            next()
        })
    }

    /// Takes the next message, which must be of this type.
    #[track_caller]
    pub fn expect(&self, kind: MessageType) -> Arrived {
        self.network.settle();
        match self.take_octets().map(|(cic, octets)| Arrived::new(cic, &octets)) {
            Some(arrived) if arrived.kind() == kind => arrived,
            other => panic!("{} expected {kind:?}, and got {other:?}", self.name),
        }
    }

    /// Takes the next message, which must be of this type and on this circuit.
    #[track_caller]
    pub fn expect_on(&self, cic: u32, kind: MessageType) -> Arrived {
        let arrived = self.expect(kind);
        assert_eq!(arrived.cic, cic, "{} got {arrived:?} on another circuit", self.name);
        arrived
    }

    /// Panics if any message has come.
    #[track_caller]
    pub fn expect_nothing(&self) {
        let arrived = self.take_octets().map(|(cic, octets)| (cic.0, hex::encode(octets)));
        assert!(arrived.is_none(), "{} expected nothing, and got {arrived:?}", self.name);
    }

    /// Acknowledges the resets that have come. There must be some, and nothing else.
    #[track_caller]
    pub fn acknowledge_resets(&self) {
        if self.service == ServiceIndicator::BISUP {
            return self.acknowledge_path_resets();
        }
        let resets = self.take_all();
        assert!(!resets.is_empty(), "{} expected a reset", self.name);
        for reset in resets {
            let kind = match reset.kind() {
                MessageType::GRS => MessageType::GRA,
                MessageType::RSC => MessageType::RLC,
                _ => panic!("{} expected a reset, and got {reset:?}", self.name),
            };
            self.queue(
                reset.cic,
                Group { kind, status: Default::default(), ..reset.group() }.draft(),
            );
        }
        self.network.settle();
    }

    #[track_caller]
    fn acknowledge_path_resets(&self) {
        let exchange = self.with(|all| all.dataplane.plan.clone());
        let profile = &exchange.settings.broadband.profile;
        for _ in &exchange.trunk(self.trunk).broadband.paths {
            let (_, octets) = self.take_octets().expect("a reset of each path");
            let reset = bisup::Message::parse(profile, &octets).expect("a well-formed message");
            assert_eq!(reset.kind(), Some(bisup::Kind::Rsm));
            self.queue_bytes(
                bisup::Writer::new(profile, bisup::Kind::Ram).sids(None, reset.sids().0).octets(),
            );
        }
        self.network.settle();
    }
}
