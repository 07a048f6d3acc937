//! Seeded runs over a network that loses, copies, reorders and damages packets.

use fastrand::Rng;
use trunkline_codec::sctp::{ChunkType, Header};

use super::harness::*;
use crate::Count;
use crate::sctp::State;

fn random_pair(seed: u64, rng: &mut Rng) -> Pair {
    let mut config = config(rng.u8(1..=2));
    config.tuning.receive_window = if rng.bool() { 16_384 } else { 1 << 18 };
    config.max_packet = if rng.bool() { 548 } else { MTU };
    Pair::new(config, seed)
}

fn random_len(rng: &mut Rng) -> usize {
    if rng.u8(..10) == 0 { rng.usize(4..4000) } else { rng.usize(4..100) }
}

/// What one end has sent and received. A message's number is its epoch, which is new for each
/// association, in the high half, and its place in that association in the low half.
#[derive(Default)]
struct MessageLog {
    next_to_send: u32,
    /// None until the first message of an association.
    last_received: Option<u32>,
    epochs_received: Vec<u32>,
    delivered: u64,
}

impl MessageLog {
    fn send(&mut self, end: &mut End, len: usize) {
        if end.state() == State::Established {
            end.send(&numbered(self.next_to_send, len));
            self.next_to_send += 1;
        }
    }

    fn check(&mut self, end: &mut End, seed: u64) {
        for seen in end.seen() {
            let Seen::Message(message) = seen else {
                self.next_to_send = (self.next_to_send | 0xffff) + 1;
                self.last_received = None;
                continue;
            };
            let number = number(&message);
            if let Some(last) = self.last_received.replace(number) {
                assert_eq!(number, last + 1, "seed {seed}");
            } else {
                assert_eq!(number & 0xffff, 0, "seed {seed}: the first message is missing");
                assert!(!self.epochs_received.contains(&number), "seed {seed}: a replay");
                self.epochs_received.push(number);
            }
            self.delivered += 1;
        }
    }
}

/// Lets some time pass, checks what came, and has the client connect if it must.
fn turn(pair: &mut Pair, logs: &mut [MessageLog; 2], span: u64, seed: u64) {
    pair.client.connect();
    pair.advance(ms(span));
    logs[0].check(&mut pair.client, seed);
    logs[1].check(&mut pair.server, seed);
}

#[test]
fn each_message_is_delivered_once_and_in_order_within_an_association() {
    let (mut delivered, mut restarts, mut duplicates) = (0, 0, 0);
    for seed in 0..250 {
        let mut rng = Rng::with_seed(seed);
        let (mut pair, mut logs) = (random_pair(seed, &mut rng), <[MessageLog; 2]>::default());
        let (mut random, loss, jitter) = (rng.fork(), rng.u8(..25), rng.u64(2..80));
        pair.network = Box::new(move |_| {
            let copies = usize::from(random.u8(..100) >= loss) + usize::from(random.u8(..10) == 0);
            let longest = if random.u8(..30) == 0 { 3000 } else { jitter };
            (0..copies).map(|_| ms(random.u64(1..longest))).collect()
        });
        for _ in 0..150 {
            let side = rng.usize(..2);
            let end = if side == 0 { &mut pair.client } else { &mut pair.server };
            match rng.u8(..100) {
                0..2 => end.restart(rng.u64(..)),
                2 => end.connect(),
                3 if rng.bool() => end.shut_down(),
                4..12 => end.room = rng.bool(),
                _ => (0..rng.u8(..12)).for_each(|_| logs[side].send(end, random_len(&mut rng))),
            }
            turn(&mut pair, &mut logs, rng.u64(..100), seed);
        }

        pair.restore();
        (pair.client.room, pair.server.room) = (true, true);
        (0..30).for_each(|_| turn(&mut pair, &mut logs, 1000, seed));
        logs[0].send(&mut pair.client, 4);
        logs[1].send(&mut pair.server, 4);
        turn(&mut pair, &mut logs, 100, seed);
        for (sender, receiver) in [(&logs[0], &logs[1]), (&logs[1], &logs[0])] {
            assert_eq!(receiver.last_received, Some(sender.next_to_send - 1), "seed {seed}");
            delivered += receiver.delivered;
        }
        restarts += pair.server.count(Count::Restarts);
        duplicates += pair.server.count(Count::Duplicates);
    }
    assert!(delivered > 50_000 && restarts > 50 && duplicates > 1000, "the runs were too tame");
}

/// Whatever was done to the pair, a new client gets an association that works.
fn expect_recovery(pair: &mut Pair) {
    pair.restore();
    pair.client.restart(u64::MAX);
    (pair.client.room, pair.server.room) = (true, true);
    for _ in 0..20 {
        pair.client.connect();
        pair.advance(seconds(1));
    }
    pair.client.seen();
    pair.server.seen();
    pair.expect_traffic();
}

#[test]
fn mutated_packets_never_panic_or_hang() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (mut pair, mut random) = (random_pair(seed, &mut rng), rng.fork());
        pair.network = Box::new(move |sent| {
            if random.u8(..5) == 0 {
                mutate(&mut sent.bytes, Header::LEN, &mut random);
            }
            vec![ms(random.u64(1..20))]
        });
        for _ in 0..100 {
            pair.client.connect();
            let end = if rng.bool() { &mut pair.client } else { &mut pair.server };
            end.room = rng.u8(..5) > 0;
            match (end.state(), rng.u8(..40)) {
                (State::Established, 0) => end.shut_down(),
                (State::Established, _) => end.send_numbered(0..4, random_len(&mut rng)),
                _ => {}
            }
            pair.advance(ms(rng.u64(..200)));
        }
        expect_recovery(&mut pair);
    }
}

#[test]
fn random_chunks_with_the_right_tag_never_panic_or_hang() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let mut pair = Pair::established(config(2));
        pair.server.send_numbered(0..60, 20);
        pair.server.sent();
        for _ in 0..200 {
            let end = &mut pair.server;
            let gaps: Vec<_> = (0..rng.u8(..4)).map(|_| (rng.u16(..70), rng.u16(..70))).collect();
            let noise: Vec<_> = (0..rng.u8(1..60)).map(|_| rng.u8(..)).collect();
            let flags = trunkline_codec::sctp::DataFlags(rng.u8(..));
            let packet = match rng.u8(..20) {
                0 => end.chunk(ChunkType(rng.u8(..)), &noise),
                1 => end.chunk(ChunkType(rng.u8(..15)), &noise),
                2..10 => end.piece(rng.u32(..100), flags, rng.u16(..20), &noise),
                _ => end.sack(rng.u32(..4), &gaps),
            };
            end.room = rng.bool();
            end.receive(&packet);
            if rng.u8(..8) == 0 {
                end.now += ms(rng.u64(..300));
                end.sent();
            }
        }
        expect_recovery(&mut pair);
    }
}
