//! Messages, and each layer around them, written out octet by octet.

use trunkline_codec::{padded, sctp};

pub(crate) const ISUP: u8 = 5;
pub(crate) const BICC: u8 = 13;
pub(crate) const M3UA: u32 = 3;
pub(crate) const WHOLE: u8 = 3;

/// From the message type on. The IAM calls 4420123F from 3312.
pub(crate) const IAM: &str = "01 0020010a00 0208 06 0410440221f3 0a04 04133321 00";
pub(crate) const ACM: &str = "06 1614 00";
pub(crate) const ANM: &str = "09 00";
pub(crate) const REL: &str = "0c 0200 02 8090";
pub(crate) const BUSY: &str = "0c 0200 02 8091";
pub(crate) const RLC: &str = "10 00";

pub(crate) fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

pub(crate) fn isup(cic: u16, message: &str) -> Vec<u8> {
    [&cic.to_le_bytes()[..], &bytes(message)].concat()
}

/// An APM message of BICC with one application transport parameter.
pub(crate) fn apm(cic: u32, content: &str) -> Vec<u8> {
    let content = bytes(content);
    [&cic.to_le_bytes()[..], &[0x41, 1, 0x78, content.len() as u8], &content, &[0]].concat()
}

pub(crate) fn mtp3(service: u8, opc: u32, dpc: u32, user: &[u8]) -> Vec<u8> {
    [&[0x80 | service][..], &(opc << 14 | dpc).to_le_bytes(), user].concat()
}

pub(crate) fn mtp2(forward: u8, message: &[u8]) -> Vec<u8> {
    [&[0x80, 0x80 | forward, message.len().min(63) as u8][..], message].concat()
}

pub(crate) fn with_check(unit: &[u8]) -> Vec<u8> {
    let bits = unit.iter().flat_map(|octet| (0..8).map(move |bit| u16::from(octet >> bit & 1)));
    let step = |crc: u16, bit| if crc >> 15 == bit { crc << 1 } else { crc << 1 ^ 0x1021 };
    [unit, &(!bits.fold(0xffff, step)).reverse_bits().to_le_bytes()].concat()
}

pub(crate) fn tlv(tag: u16, value: &[u8]) -> Vec<u8> {
    let mut tlv = [&tag.to_be_bytes()[..], &(value.len() as u16 + 4).to_be_bytes(), value].concat();
    tlv.resize(padded(tlv.len()), 0);
    tlv
}

pub(crate) fn sigtran(class: u8, kind: u8, body: &[u8]) -> Vec<u8> {
    [&[1, 0, class, kind][..], &(body.len() as u32 + 8).to_be_bytes(), body].concat()
}

pub(crate) fn m3ua(service: u8, opc: u32, dpc: u32, user: &[u8]) -> Vec<u8> {
    let data = [&opc.to_be_bytes()[..], &dpc.to_be_bytes(), &[service, 2, 0, 0], user].concat();
    sigtran(1, 1, &tlv(0x0210, &data))
}

pub(crate) fn m2ua(message: &[u8]) -> Vec<u8> {
    sigtran(6, 1, &[tlv(1, &[0, 0, 0, 1]), tlv(0x0300, message)].concat())
}

pub(crate) fn m2pa(message: &[u8]) -> Vec<u8> {
    sigtran(11, 1, &[&[0, 0, 0, 1, 0, 0, 0, 2, 0][..], message].concat())
}

pub(crate) fn data(flags: u8, tsn: u32, protocol: u32, user: &[u8]) -> Vec<u8> {
    let fields = [&tsn.to_be_bytes()[..], &[0, 1, 0, 0], &protocol.to_be_bytes(), user];
    tlv(flags.into(), &fields.concat())
}

pub(crate) fn sctp(tag: u32, chunks: &[Vec<u8>]) -> Vec<u8> {
    let mut packet =
        [&bytes("0b59 0b59")[..], &tag.to_be_bytes(), &[0; 4], &chunks.concat()].concat();
    sctp::seal(&mut packet);
    packet
}

/// An SCTP packet with one message, from 1 to 2.
pub(crate) fn packet(tsn: u32, user: &[u8]) -> Vec<u8> {
    sctp(7, &[data(WHOLE, tsn, M3UA, &m3ua(ISUP, 1, 2, user))])
}

pub(crate) fn udp(port: u16, payload: &[u8]) -> Vec<u8> {
    let header = [port, port, payload.len() as u16 + 8, 0].map(u16::to_be_bytes);
    [header.as_flattened(), payload].concat()
}

/// Its checksum is zero, as that of a packet captured before the NIC filled it in.
pub(crate) fn ipv4_piece(protocol: u8, id: u16, fragment: u16, payload: &[u8]) -> Vec<u8> {
    let words = [0x4500, payload.len() as u16 + 20, id, fragment].map(u16::to_be_bytes);
    [words.as_flattened(), &[64, protocol], &bytes("0000 c0000201 c0000202"), payload].concat()
}

pub(crate) fn ipv4(protocol: u8, payload: &[u8]) -> Vec<u8> {
    ipv4_piece(protocol, 0, 0x4000, payload)
}

pub(crate) fn ipv6(next: u8, payload: &[u8]) -> Vec<u8> {
    let len = (payload.len() as u16).to_be_bytes();
    [&[0x60, 0, 0, 0][..], &len, &[next, 64], &[0x20; 16], &[0x21; 16], payload].concat()
}

pub(crate) fn after(header: &str, payload: &[u8]) -> Vec<u8> {
    [&bytes(header), payload].concat()
}

pub(crate) fn ethernet(types: &str, payload: &[u8]) -> Vec<u8> {
    after(&format!("020000000002 020000000001 {types}"), payload)
}

/// A pcap file whose frames are a second apart, and 250 microseconds after the second.
pub(crate) fn pcap(link: u16, frames: &[Vec<u8>]) -> Vec<u8> {
    let header = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65535, link.into()].map(u32::to_le_bytes);
    let mut file = header.concat();
    for (second, frame) in (0..).zip(frames) {
        let len = frame.len() as u32;
        file.extend([second, 250, len, len].map(u32::to_le_bytes).as_flattened());
        file.extend(frame);
    }
    file
}

/// A block of pcapng, whose body is 32-bit words and then octets.
pub(crate) fn block(order: fn(u32) -> [u8; 4], kind: u32, words: &[u32], rest: &[u8]) -> Vec<u8> {
    let mut body: Vec<u8> = words.iter().flat_map(|&word| order(word)).collect();
    body.extend(rest);
    body.resize(padded(body.len()), 0);
    let len = order(body.len() as u32 + 12);
    [&order(kind)[..], &len, &body, &len].concat()
}

pub(crate) fn section(order: fn(u32) -> [u8; 4]) -> Vec<u8> {
    block(order, 0x0a0d_0d0a, &[0x1a2b_3c4d, 0x0001_0001, u32::MAX, u32::MAX], &[])
}

/// A little-endian pcapng file with an interface for each frame.
pub(crate) fn pcapng(frames: &[(u16, Vec<u8>)]) -> Vec<u8> {
    let mut file = section(u32::to_le_bytes);
    for (id, (link, frame)) in (0..).zip(frames) {
        let len = frame.len() as u32;
        file.extend(block(u32::to_le_bytes, 1, &[(*link).into(), 0], &bytes("0900 0100 03")));
        file.extend(block(u32::to_le_bytes, 6, &[id, 0, 1500, len, len], frame));
    }
    file
}
