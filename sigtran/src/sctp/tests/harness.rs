//! One end that a script drives, and two ends joined by a network that can misbehave.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use fastrand::Rng;
use trunkline_codec::sctp::{
    Chunk, ChunkType, Data, DataFlags, ErrorCause, Gap, Header, Packet, PayloadProtocol, Port,
    Sack, Ssn, Stream, Tag, Tsn,
};
use trunkline_codec::{Time, TlvWriter};

use crate::sctp::{
    Association, Config, Delivery, Ending, Input, MAX_MESSAGE, MAX_PACKET, PathId, PathState,
    PathStatus, State,
};
use crate::{Count, Tally};

pub(crate) const MTU: usize = 1480;
/// So many steps with no time passing mean that a deadline is stuck in the past.
pub(crate) const MAX_STEPS_AT_ONCE: u32 = 20_000;
const PORT: Port = Port(2905);

pub(crate) const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

pub(crate) const fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

/// The same configuration serves both ends, since packets here carry a path and no address.
pub(crate) fn config(paths: u8) -> Config {
    let addresses = (0..paths).map(|path| IpAddr::from([192, 0, 2, path + 1]));
    Config {
        local_port: PORT,
        remote_port: PORT,
        listed_addresses: addresses.clone().filter(|_| paths > 1).collect(),
        remote_addresses: addresses.collect(),
        max_packet: MTU,
        tuning: Default::default(),
    }
}

/// A message of `len` octets, at least four, that [`number`] knows again.
pub(crate) fn numbered(number: u32, len: usize) -> Vec<u8> {
    number.to_be_bytes().into_iter().chain((4..len).map(|at| (at as u32 ^ number) as u8)).collect()
}

pub(crate) fn number(message: &[u8]) -> u32 {
    let number = u32::from_be_bytes(*message.first_chunk().unwrap());
    assert!(message == numbered(number, message.len()), "message {number} is damaged");
    number
}

/// Changes a few octets, and sometimes the length.
pub(crate) fn mutate(bytes: &mut Vec<u8>, from: usize, rng: &mut Rng) {
    for _ in 0..rng.u8(1..4) {
        let at = rng.usize(from..bytes.len());
        let choices = [0, 1, 4, 0x7f, 0x80, 0xff, bytes[at].wrapping_add(1), rng.u8(..)];
        bytes[at] = choices[rng.usize(..choices.len())];
    }
    if rng.u8(..10) == 0 {
        bytes.truncate(rng.usize(from + 1..=bytes.len()));
    }
}

/// A packet on its way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sent {
    pub(crate) path: PathId,
    pub(crate) bytes: Vec<u8>,
}

impl Sent {
    pub(super) fn build(tag: Tag, write: impl FnOnce(&mut TlvWriter)) -> Self {
        let mut bytes = vec![0; MAX_PACKET];
        let mut chunks = Header { source: PORT, destination: PORT, tag }.write(&mut bytes);
        write(&mut chunks);
        let len = Header::LEN + chunks.len();
        bytes.truncate(len);
        Self { path: PathId::PRIMARY, bytes }
    }

    pub(super) fn of(tag: Tag, kind: ChunkType, flags: u8, value: &[u8]) -> Self {
        Self::build(tag, |chunks| assert!(chunks.put(kind.with_flags(flags), &[value])))
    }

    /// This packet with the chunks of `other` after its own.
    pub(super) fn and(mut self, other: &Self) -> Self {
        self.bytes.extend(&other.bytes[Header::LEN..]);
        self
    }

    pub(super) fn with_tag(mut self, tag: Tag) -> Self {
        self.bytes[4..8].copy_from_slice(&tag.0.to_be_bytes());
        self
    }

    pub(crate) fn packet(&self) -> Packet<'_> {
        Packet::parse(&self.bytes).unwrap()
    }

    pub(super) fn tag(&self) -> Tag {
        self.packet().header.tag
    }

    pub(super) fn kinds(&self) -> Vec<ChunkType> {
        self.packet().chunks.map(|chunk| chunk.kind).collect()
    }

    pub(super) fn first(&self) -> Chunk<'_> {
        self.packet().chunks.next().unwrap()
    }

    pub(super) fn causes(&self) -> Vec<ErrorCause> {
        self.first().causes().collect()
    }

    pub(super) fn sack(&self) -> Sack<'_> {
        assert_eq!(self.first().kind, ChunkType::SACK);
        Sack::parse(self.first().value).unwrap()
    }

    pub(super) fn data(&self) -> Vec<Data> {
        let chunks = self.packet().chunks.filter(|chunk| chunk.kind == ChunkType::DATA);
        chunks.map(|chunk| Data::parse(chunk).unwrap().0).collect()
    }
}

/// What an association has handed to its owner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Seen {
    Up,
    Down(Ending),
    Message(Vec<u8>),
}

pub(crate) struct End {
    pub(crate) association: Association,
    pub(crate) tally: Tally,
    pub(crate) now: Time,
    pub(crate) room: bool,
    seen: Vec<Seen>,
    /// What was taken back when associations ended.
    pub(super) unsent: Vec<Vec<u8>>,
    scratch: Vec<u8>,
}

impl End {
    pub(crate) fn new(config: Config, seed: u64) -> Self {
        Self {
            association: Association::new(config, &seed.to_be_bytes()),
            tally: Tally::default(),
            now: Time::ZERO,
            room: true,
            seen: Vec::new(),
            unsent: Vec::new(),
            scratch: vec![0; MAX_MESSAGE],
        }
    }

    /// Forgets everything but the time.
    pub(crate) fn restart(&mut self, seed: u64) {
        *self = Self { now: self.now, ..Self::new(self.association.config.clone(), seed) };
    }

    pub(crate) fn connect(&mut self) {
        self.association.connect(self.now, &mut self.tally);
    }

    pub(crate) fn shut_down(&mut self) {
        self.association.shut_down(self.now, &mut self.tally);
    }

    pub(crate) fn abort(&mut self) {
        self.association.abort(ErrorCause::USER_ABORT, &[], &mut self.tally);
    }

    pub(crate) fn send(&mut self, message: &[u8]) {
        self.association.send(Stream(0), message);
    }

    pub(super) fn send_numbered(&mut self, numbers: std::ops::Range<u32>, len: usize) {
        numbers.for_each(|number| self.send(&numbered(number, len)));
    }

    /// Takes in a packet. One that does not parse is dropped, as a port would drop it.
    pub(crate) fn receive(&mut self, sent: &Sent) {
        if let Ok(packet) = Packet::parse(&sent.bytes) {
            self.read(Input::new(packet, sent.path));
        }
    }

    fn read(&mut self, mut input: Input) {
        while let Some(delivery) = self.association.poll(
            self.now,
            &mut input,
            (&mut self.scratch, self.room),
            &mut self.tally,
        ) {
            self.seen.push(match delivery {
                Delivery::Up => Seen::Up,
                Delivery::Message(message) => Seen::Message(message.to_vec()),
                Delivery::Down(ending) => {
                    self.association.take_unsent(&mut self.tally, |m| self.unsent.push(m.to_vec()));
                    Seen::Down(ending)
                }
            });
        }
    }

    /// Runs the timers that are due, and returns all that there is to send.
    pub(crate) fn sent(&mut self) -> Vec<Sent> {
        if self.association.deadline() <= self.now {
            self.association.handle_timeout(self.now, &mut self.tally);
        }
        self.read(Input::default());
        let (mut out, mut sent) = ([0; MAX_PACKET], Vec::new());
        while let Some((path, len)) =
            self.association.poll_transmit(self.now, &mut out, &mut self.tally)
        {
            assert!(len <= self.association.config.max_packet && len % 4 == 0, "{len} octets");
            sent.push(Sent { path, bytes: out[..len].to_vec() });
        }
        sent
    }

    /// The one packet that there is to send, which begins with this chunk.
    #[track_caller]
    pub(super) fn expect(&mut self, kind: ChunkType) -> Sent {
        let mut sent = self.sent();
        let firsts: Vec<_> = sent.iter().map(|packet| packet.first().kind).collect();
        assert_eq!(firsts, [kind]);
        sent.remove(0)
    }

    #[track_caller]
    pub(super) fn answer(&mut self, packet: &Sent, kind: ChunkType) -> Sent {
        self.receive(packet);
        self.expect(kind)
    }

    #[track_caller]
    pub(super) fn ignore(&mut self, packet: &Sent) {
        self.receive(packet);
        assert_eq!(self.sent(), []);
    }

    /// Lets time pass, with no answer from the peer, until there is something to send.
    pub(super) fn wait(&mut self) -> Vec<Sent> {
        loop {
            let (sent, deadline) = (self.sent(), self.association.deadline());
            if !sent.is_empty() || deadline == Time::NEVER {
                return sent;
            }
            self.now = self.now.max(deadline);
        }
    }

    pub(crate) fn seen(&mut self) -> Vec<Seen> {
        self.read(Input::default());
        std::mem::take(&mut self.seen)
    }

    /// The messages since the last look, between which the association neither began nor ended.
    #[track_caller]
    pub(crate) fn messages(&mut self) -> Vec<Vec<u8>> {
        let message = |seen| match seen {
            Seen::Message(message) => message,
            other => panic!("expected a message, saw {other:?}"),
        };
        self.seen().into_iter().map(message).collect()
    }

    #[track_caller]
    pub(super) fn expect_numbers(&mut self, expected: impl IntoIterator<Item = u32>) {
        let numbers: Vec<_> = self.messages().iter().map(|message| number(message)).collect();
        assert_eq!(numbers, Vec::from_iter(expected));
    }

    pub(crate) fn state(&self) -> State {
        self.association.state()
    }

    pub(super) fn count(&self, count: Count) -> u64 {
        self.tally.events[count]
    }

    pub(super) fn path(&self, index: usize) -> PathStatus {
        self.association.paths().nth(index).unwrap()
    }

    pub(super) fn path_states(&self) -> Vec<PathState> {
        self.association.paths().map(|path| path.state).collect()
    }

    /// The tag that this end expects.
    pub(super) fn tag(&self) -> Tag {
        self.association.local.tag
    }

    /// A packet for this end.
    pub(super) fn chunk(&self, kind: ChunkType, value: &[u8]) -> Sent {
        Sent::of(self.tag(), kind, 0, value)
    }

    /// DATA for this end, as the peer's chunk number `index`.
    pub(super) fn piece(&self, index: u32, flags: DataFlags, stream: u16, user: &[u8]) -> Sent {
        let tsn = self.association.peer.first_tsn.plus(index);
        let (stream, protocol) = (Stream(stream), PayloadProtocol::M3UA);
        let header = Data { flags, tsn, stream, ssn: Ssn(0), protocol }.header(user.len());
        Sent::of(self.tag(), ChunkType::DATA, flags.0, &[&header[4..], user].concat())
    }

    /// DATA for this end that holds the message numbered `index`.
    pub(super) fn data(&self, index: u32) -> Sent {
        self.piece(index, DataFlags::piece(true, true), 1, &numbered(index, 8))
    }

    /// The TSN that acknowledges this end's first `count` chunks.
    pub(super) fn cumulative(&self, count: u32) -> Tsn {
        self.association.local.first_tsn.plus(count).previous()
    }

    /// A SACK for this end's first `count` chunks.
    pub(super) fn sack(&self, count: u32, gaps: &[(u16, u16)]) -> Sent {
        let gaps: Vec<_> = gaps.iter().map(|&(first, last)| Gap::new(first, last)).collect();
        let cumulative = self.cumulative(count);
        let sack = Sack { cumulative, window: 1 << 20, gaps: &gaps, duplicates: &[] };
        Sent::build(self.tag(), |chunks| assert!(sack.write(chunks)))
    }

    /// The places, among this end's chunks, of the DATA in `sent`.
    pub(super) fn indexes(&self, sent: &[Sent]) -> Vec<i32> {
        let first = self.association.local.first_tsn;
        sent.iter().flat_map(Sent::data).map(|data| data.tsn.since(first)).collect()
    }
}

/// Gives the delay of each copy of a packet that arrives.
type Network = Box<dyn FnMut(&mut Sent) -> Vec<Duration>>;

pub(super) struct Pair {
    pub(super) client: End,
    pub(super) server: End,
    pub(super) network: Network,
    /// By arrival and then by order of sending; each with whether it is for the server.
    on_the_way: BTreeMap<(Time, u64), (bool, Sent)>,
    packets: u64,
}

impl Pair {
    pub(super) fn new(config: Config, seed: u64) -> Self {
        Self {
            client: End::new(config.clone(), 2 * seed),
            server: End::new(config, 2 * seed + 1),
            network: Box::new(|_| vec![ms(1)]),
            on_the_way: BTreeMap::new(),
            packets: 0,
        }
    }

    pub(super) fn established(config: Config) -> Self {
        let mut pair = Self::new(config, 0);
        pair.client.connect();
        pair.advance(ms(10));
        assert_eq!([pair.client.seen(), pair.server.seen()], [[Seen::Up], [Seen::Up]]);
        pair
    }

    pub(super) fn lose(&mut self, mut is_lost: impl FnMut(&Sent) -> bool + 'static) {
        self.network = Box::new(move |sent| if is_lost(sent) { vec![] } else { vec![ms(1)] });
    }

    pub(super) fn restore(&mut self) {
        self.lose(|_| false);
    }

    pub(super) fn advance(&mut self, span: Duration) {
        let mut now = self.client.now.max(self.server.now);
        let (until, mut steps) = (now + span, 0);
        loop {
            self.step(now);
            let arrival = self.on_the_way.keys().next().map_or(Time::NEVER, |&(time, _)| time);
            let timer = self.client.association.deadline().min(self.server.association.deadline());
            let next = arrival.min(timer).max(now);
            if next > until {
                return (self.client.now, self.server.now) = (until, until);
            }
            steps = if next == now { steps + 1 } else { 0 };
            assert!(steps < MAX_STEPS_AT_ONCE, "a deadline stays in the past");
            now = next;
        }
    }

    fn step(&mut self, now: Time) {
        (self.client.now, self.server.now) = (now, now);
        if let Some(entry) = self.on_the_way.first_entry().filter(|entry| entry.key().0 <= now) {
            let (for_server, sent) = entry.remove();
            if for_server { &mut self.server } else { &mut self.client }.receive(&sent);
        }
        for (for_server, packets) in [(true, self.client.sent()), (false, self.server.sent())] {
            for mut sent in packets {
                for delay in (self.network)(&mut sent) {
                    self.packets += 1;
                    self.on_the_way.insert((now + delay, self.packets), (for_server, sent.clone()));
                }
            }
        }
    }

    /// Checks that a message passes each way.
    #[track_caller]
    pub(super) fn expect_traffic(&mut self) {
        self.client.send(b"east");
        self.server.send(b"west");
        self.advance(seconds(3));
        assert_eq!([self.server.messages(), self.client.messages()], [[b"east"], [b"west"]]);
    }
}

/// A single-homed client and server with no association.
pub(super) fn closed() -> (End, End) {
    let pair = Pair::new(config(1), 0);
    (pair.client, pair.server)
}

/// One end of a single-homed association, for a script to play the other.
pub(super) fn established() -> End {
    Pair::established(config(1)).client
}

/// Takes a handshake as far as the client's COOKIE ECHO.
pub(super) fn cookie_echo(client: &mut End, server: &mut End) -> Sent {
    client.connect();
    let init_ack = server.answer(&client.expect(ChunkType::INIT), ChunkType::INIT_ACK);
    client.answer(&init_ack, ChunkType::COOKIE_ECHO)
}
