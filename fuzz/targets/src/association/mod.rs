//! Two SCTP associations with their M3UA links. A true peer talks to the node, and the input
//! loses, changes and forges its packets. Afterwards a peer that restarts must get service.

mod end;
mod forger;

use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::mtp::{PointCode, Sls};
use trunkline_sigtran::sctp::PathId;
use trunkline_sigtran::{LinkId, LinkState, Role};

use self::end::{End, LINKS, Sent, registers};
use self::forger::Forger;
use crate::input::{Input, script};
use crate::samples::{self, octets};

const NODE: PointCode = PointCode(1);
const PEER: PointCode = PointCode(2);
const MAX_STEPS: usize = 64;
/// More rounds than this at one moment mean that something never comes to rest.
const MAX_ROUNDS: usize = 10_000;
/// The seconds in which the links must be back.
const RECOVERY: usize = 60;

#[derive(Clone, Copy)]
enum Step {
    /// Time passes, with packets going both ways.
    Talk,
    /// Time passes, and every packet is lost.
    Lose,
    /// One packet's way there and back, with some of the peer's octets changed.
    Tamper,
    Chunks,
    Message,
    NodeSends,
    PeerSends,
    ToggleRoom,
    RestartPeer,
    ClosePeer,
}

const STEPS: [Step; 10] = {
    use Step::*;
    [Talk, Lose, Tamper, Chunks, Message, NodeSends, PeerSends, ToggleRoom, RestartPeer, ClosePeer]
};

struct Bench {
    now: Time,
    options: u8,
    restarts: u8,
    node: End,
    peer: End,
    forgers: [Forger; LINKS.len()],
}

impl Bench {
    fn roles(options: u8) -> [Role; 2] {
        if options & 1 == 0 { [Role::Server, Role::Client] } else { [Role::Client, Role::Server] }
    }

    fn new(options: u8) -> Self {
        let [ours, theirs] = Self::roles(options);
        let node = End::new(ours, [NODE, PEER], options, b"node");
        let peer = End::new(theirs, [PEER, NODE], options, b"peer");
        Self { now: Time::ZERO, options, restarts: 0, node, peer, forgers: Default::default() }
    }

    fn restart_peer(&mut self) {
        self.restarts += 1;
        self.peer =
            End::new(Self::roles(self.options)[1], [PEER, NODE], self.options, &[self.restarts]);
    }

    /// Gives each end one step. `change` may alter the peer's packets.
    fn round(&mut self, is_connected: bool, change: impl Fn(&mut Vec<u8>)) {
        for sent in self.node.step(self.now) {
            self.forgers[sent.link.index()].watch(&sent.bytes, true);
            if is_connected {
                self.peer.receive(self.now, &sent);
            }
        }
        for mut sent in self.peer.step(self.now).into_iter().filter(|_| is_connected) {
            change(&mut sent.bytes);
            self.deliver(&sent);
        }
    }

    fn deliver(&mut self, sent: &Sent) {
        self.forgers[sent.link.index()].watch(&sent.bytes, false);
        self.node.receive(self.now, sent);
    }

    fn advance(&mut self, duration: Duration, is_connected: bool) {
        let (end, mut rounds) = (self.now + duration, 0);
        loop {
            self.round(is_connected, |_| {});
            let next = self.node.deadline().min(self.peer.deadline());
            rounds = if next <= self.now { rounds + 1 } else { 0 };
            assert!(rounds < MAX_ROUNDS, "the links do not come to rest");
            self.now = next.clamp(self.now, end);
            if next > end {
                return;
            }
        }
    }

    /// The step is what to do, a link and a path, and the details.
    fn play(&mut self, mut step: Input) {
        let (what, place) = (step.choose(&STEPS), step.octet());
        let has_two_paths = self.options & 2 != 0;
        let (link, path) =
            (LinkId((place % 2).into()), PathId((has_two_paths && place & 2 != 0).into()));
        let forger = &mut self.forgers[link.index()];
        match what {
            Step::Talk => self.advance(step.duration() / 4, true),
            Step::Lose => self.advance(step.duration() / 4, false),
            Step::Tamper => self.round(true, |bytes| {
                bytes
                    .iter_mut()
                    .skip(place.into())
                    .zip(step.0)
                    .for_each(|(octet, bits)| *octet ^= bits);
            }),
            Step::Chunks => {
                let bytes = forger.chunks(step.0);
                self.deliver(&Sent { link, path, bytes });
            }
            Step::Message => {
                let bytes = forger.message(step.0);
                self.deliver(&Sent { link, path, bytes });
            }
            Step::NodeSends => send_many(&mut self.node, step),
            Step::PeerSends => send_many(&mut self.peer, step),
            Step::ToggleRoom => self.node.has_room ^= true,
            Step::RestartPeer => self.restart_peer(),
            Step::ClosePeer => self.peer.transport.shut_down(self.now),
        }
    }

    /// Whether both links are active, and a message goes each way on each.
    fn is_in_service(&mut self) -> bool {
        let stamp = self.now.0.to_be_bytes();
        self.node.is_in(LinkState::Active)
            && self.peer.is_in(LinkState::Active)
            && [Sls(0), Sls(1), Sls(15)].into_iter().all(|sls| {
                let message = [&stamp[..], &[sls.0]].concat();
                self.node.send(sls, &message);
                self.peer.send(sls, &message);
                self.advance(Duration::ZERO, true);
                self.node.received == message && self.peer.received == message
            })
    }
}

/// The step is how many messages, and their length in units of 16 octets.
fn send_many(end: &mut End, mut step: Input) {
    let (count, message) = (step.index(32), vec![0; 1 + 16 * usize::from(step.octet())]);
    (0..=count).for_each(|number| end.send(Sls(number as u8 % 16), &message));
}

pub(crate) fn run(input: &[u8]) {
    let mut input = Input(input);
    let mut bench = Bench::new(input.octet());
    input.steps().take(MAX_STEPS).for_each(|step| bench.play(step));

    bench.node.has_room = true;
    bench.restart_peer();
    let recovers = (0..RECOVERY).any(|_| {
        bench.advance(Duration::from_secs(1), true);
        if registers(bench.options) {
            bench.node.is_in(LinkState::Inactive)
        } else {
            bench.is_in_service()
        }
    });
    assert!(recovers, "{:#?}", LINKS.map(|link| bench.node.transport.link_status(link)));
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let step = |what: Step, details: &[u8]| [&[what as u8, 0], details].concat();
    let chunks = samples::CHUNKS.map(|chunk| step(Step::Chunks, &octets(chunk)));
    let messages =
        samples::m3ua_messages().into_iter().map(|message| step(Step::Message, &message));
    let others = STEPS.map(|what| step(what, &[20, 90]));
    let options = (0..).map(|number: u32| (number * 37) as u8);
    let seed = |(middle, options): (Vec<u8>, u8)| {
        let (talk, traffic) = (step(Step::Talk, &[40]), step(Step::NodeSends, &[9, 9]));
        script(&[options], &[talk.clone(), traffic, step(Step::Lose, &[0]), middle, talk])
    };
    let handshake = script(&[1], &vec![step(Step::Tamper, &[0; 8]); 6]);
    let steps: Vec<_> = chunks.into_iter().chain(messages).chain(others).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mixture = |options: u8| {
        let mut any = || {
            if random.bool() {
                step(random.choice(STEPS).expect("a step"), &[random.u8(..), random.u8(..)])
            } else {
                steps[random.usize(..steps.len())].clone()
            }
        };
        script(&[options.wrapping_mul(37)], &[(); 40].map(|()| any()))
    };
    let mixtures: Vec<_> = (0..16).map(mixture).collect();
    steps.into_iter().zip(options).map(seed).chain(mixtures).chain([handshake]).collect()
}
