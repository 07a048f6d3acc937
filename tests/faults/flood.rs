//! Junk and INITs on the port of a node that carries calls.

use std::net::UdpSocket;
use std::time::Duration;

use trunkline_codec::sctp;

use crate::load::{Peak, assert_no_call_failed, roomy, steady, text_of, wait_for_calls};
use crate::support::File;

const ROUNDS: u64 = 2000;
/// How many packets of each kind a round has. A round fits the node's socket.
const EACH: u64 = 8;
const INIT_ACK: u8 = 2;
/// The neighbour's SCTP port on the east link, and on one that has no association.
const LIVE: u16 = 2906;
const SPARE: u16 = 2908;

fn packet(source: u16, tag: u32, chunks: &[u8]) -> Vec<u8> {
    let ports = [source, 2905].map(u16::to_be_bytes).concat();
    let mut packet = [&ports[..], &tag.to_be_bytes(), &[0; 4], chunks].concat();
    sctp::seal(&mut packet);
    packet
}

fn chunk(kind: u8, value: &[u8]) -> Vec<u8> {
    [&[kind, 0][..], &(4 + value.len() as u16).to_be_bytes(), value].concat()
}

fn init(source: u16, random: &mut fastrand::Rng) -> Vec<u8> {
    let (tag, window, streams, tsn) = (random.u32(1..), 1 << 16, 17 << 16 | 17, random.u32(..));
    packet(source, 0, &chunk(1, &[tag, window, streams, tsn].map(u32::to_be_bytes).concat()))
}

fn junk(random: &mut fastrand::Rng) -> Vec<u8> {
    (0..4 * random.usize(4..64)).map(|_| random.u8(..)).collect()
}

/// A socket at `host` that sends to the node of `file`.
fn sender(file: &File, host: &str) -> UdpSocket {
    let text = text_of(file);
    let node = text.split('"').find(|value| value.starts_with("127.0.0.1:")).unwrap();
    let socket = UdpSocket::bind((host, 0)).unwrap();
    socket.connect(node).unwrap();
    socket
}

/// Returns how many INITs were answered. Waiting for that paces the flood.
fn round(impostor: &UdpSocket, unknown_peer: &UdpSocket, random: &mut fastrand::Rng) -> u64 {
    for _ in 0..EACH {
        let (tag, kind) = (random.u32(1..), random.u8(3..16));
        unknown_peer.send(&init(LIVE, random)).unwrap();
        impostor.send(&junk(random)).unwrap();
        impostor.send(&packet(LIVE, tag, &chunk(kind, &junk(random)))).unwrap();
        impostor.send(&init(LIVE, random)).unwrap();
        impostor.send(&init(SPARE, random)).unwrap();
    }
    let mut reply = [0; 2048];
    impostor.set_nonblocking(false).unwrap();
    let _ = impostor.peek(&mut reply);
    impostor.set_nonblocking(true).unwrap();
    let kinds = std::iter::from_fn(|| impostor.recv(&mut reply).ok().map(|_| reply[12]));
    kinds.filter(|&kind| kind == INIT_ACK).count() as u64
}

#[test]
fn a_flood_even_from_a_neighbours_address_fails_no_call_and_takes_no_memory() {
    let neighbours = roomy("", "");
    // The east link takes any UDP port, so what comes from its address reaches its association.
    let text = text_of(&neighbours).replacen(", udp_port = ", " } # ", 1);
    let file = File::new(&format!(
        "{text}[[link]]\nname = 'spare'\nport = 'loopback'\nrole = 'server'\n\
         remote = {{ addresses = '127.0.0.2', sctp_port = {SPARE} }}"
    ));
    let node = file.run();
    let generator = steady(&neighbours, &["--held", "50"]);
    wait_for_calls(&file, 100);
    let (peak, mut random) = (Peak::of(&node), fastrand::Rng::with_seed(1));
    let (impostor, unknown_peer) = (sender(&file, "127.0.0.2"), sender(&file, "127.0.0.9"));
    impostor.set_read_timeout(Some(Duration::from_millis(50))).unwrap();

    let answered: u64 = (0..ROUNDS).map(|_| round(&impostor, &unknown_peer, &mut random)).sum();
    // What is said on the live link goes to the real neighbour.
    assert!((1..=ROUNDS * EACH).contains(&answered), "{answered}");
    wait_for_calls(&file, 20);
    unknown_peer.set_nonblocking(true).unwrap();
    assert!(unknown_peer.recv(&mut [0; 64]).is_err(), "a stranger was answered");
    // The kernel may have dropped some.
    for name in ["drop_unknown_peer", "malformed_sctp_checksum", "drop_sctp_wrong_tag"] {
        assert!((1..=ROUNDS * EACH).contains(&file.counter(name)), "{name}");
    }
    assert_eq!(["sctp_established", "sctp_ended"].map(|name| file.counter(name)), [2, 0]);
    peak.assert_kept(&node);
    assert_no_call_failed(generator);
}
