//! Ethernet, ARP, IP, ICMP, SCTP and M3UA. What is read is written, and must read the same.

use std::net::{IpAddr, Ipv6Addr};

use trunkline_codec::net::ethernet::{self, EtherType, Mac, Vlan};
use trunkline_codec::net::ip::{self, Dscp, Protocol};
use trunkline_codec::net::{arp, icmp};
use trunkline_codec::sctp::{self, Chunk, ChunkType, Chunks, Init, Packet, Sack};
use trunkline_codec::{Tlv, TlvWriter, Tlvs, m3ua, padded};
use trunkline_sigtran::sctp::answer_out_of_the_blue;

use crate::input::Input;
use crate::samples::{self, octets};

const LAYERS: [fn(&[u8]); 3] = [frame, sctp_packet, m3ua_message];

pub(crate) fn run(input: &[u8]) {
    let mut input = Input(input);
    input.choose(&LAYERS)(input.0);
}

fn frame(bytes: &[u8]) {
    let Ok((header, start)) = ethernet::Header::parse(bytes) else { return };
    // A second tag after one of priority only is nothing that we write.
    if header.ether_type != EtherType::VLAN {
        let mut out = [0; ethernet::Header::MAX_LEN];
        let len = header.write(&mut out);
        assert_eq!(ethernet::Header::parse(&out[..len]), Ok((header, len)));
    }
    let payload = &bytes[start..];
    if let Ok(packet) = arp::Packet::parse(payload) {
        assert!(payload.starts_with(&packet.encode()));
    }
    ip_packet(payload);
    if let Some(header) =
        payload.first().and_then(|first| payload.get(..usize::from(first % 16) * 4))
    {
        ip_packet(&[&with_checksum(&[], header, 10), &payload[header.len()..]].concat());
    }
}

/// `bytes` with the Internet checksum, over `before` and themselves, at an offset.
fn with_checksum(before: &[u8], bytes: &[u8], offset: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let Some(field) = bytes.get_mut(offset..offset + 2) else { return bytes };
    field.fill(0);
    let word = |pair: &[u8]| u32::from(pair[0]) << 8 | u32::from(*pair.get(1).unwrap_or(&0));
    let sum = before.chunks(2).chain(bytes.chunks(2)).map(word).sum::<u32>() % 0xffff;
    bytes[offset..offset + 2].copy_from_slice(&(!(sum as u16)).to_be_bytes());
    bytes
}

fn ip_packet(bytes: &[u8]) {
    let Ok((header, payload)) = ip::Header::parse(bytes) else { return };
    let payload = &bytes[payload];
    let written = over_ip(&header, payload);
    assert_eq!(
        ip::Header::parse(&written),
        Ok((header, written.len() - payload.len()..written.len()))
    );

    let mut pseudo_header = Vec::new();
    if let (IpAddr::V6(source), IpAddr::V6(destination)) = (header.source, header.destination) {
        let [high, low] = (payload.len() as u16).to_be_bytes();
        let rest = [high, low, 0, Protocol::ICMPV6.0];
        pseudo_header = [&source.octets()[..], &destination.octets(), &rest].concat();
    }
    icmp_message(&header, payload.to_vec());
    icmp_message(&header, with_checksum(&pseudo_header, payload, 2));
}

fn over_ip(header: &ip::Header, payload: &[u8]) -> Vec<u8> {
    let mut out = [0; ip::Header::MAX_LEN];
    let len = header.write(payload.len(), &mut out);
    [&out[..len], payload].concat()
}

fn icmp_message(header: &ip::Header, mut bytes: Vec<u8>) {
    use icmp::Message as M;
    let Ok(message) = M::parse(header, &bytes) else { return };
    let (written, expected) = match message {
        M::EchoRequest => {
            icmp::make_echo_reply(header, &mut bytes);
            (bytes, M::Other)
        }
        M::Solicitation { target, mac: Some(mac) } => {
            (icmp::solicitation(header, target, mac).to_vec(), message)
        }
        M::Advertisement { target, mac: Some(mac) } => {
            (icmp::advertisement(header, target, mac).to_vec(), message)
        }
        _ => return,
    };
    assert_eq!(M::parse(header, &written), Ok(expected));
}

fn contents(tlvs: Tlvs<'_>) -> Vec<(u16, &[u8])> {
    tlvs.map(|tlv| (tlv.tag, tlv.value)).collect()
}

fn sctp_packet(bytes: &[u8]) {
    let Ok(packet) = Packet::parse(bytes) else { return };
    let mut written = vec![0; padded(bytes.len())];
    let mut out = packet.header.write(&mut written);
    for chunk in packet.chunks {
        assert!(out.put(chunk.kind.with_flags(chunk.flags), &[chunk.value]));
        sctp_chunk(chunk);
    }
    sctp::seal(&mut written);
    assert_eq!(sctp::verify(&mut written), Ok(()));
    assert_eq!(sctp::Header::parse(&written), Ok(packet.header));
    let [before, after] = [bytes, &written].map(|bytes| Tlvs::new(&bytes[sctp::Header::LEN..]));
    assert_eq!(contents(before), contents(after));

    // Two nodes with no association must not keep each other talking.
    if let Some(answer) = answer_out_of_the_blue(packet) {
        let answer = Packet::parse(&answer).expect("a well-formed answer");
        assert_eq!(answer_out_of_the_blue(answer), None);
    }
}

fn sctp_chunk(chunk: Chunk) {
    if let Ok((data, user)) = sctp::Data::parse(chunk) {
        let written = [&data.header(user.len())[..], user].concat();
        assert_eq!(Chunks::new(&written).next().map(sctp::Data::parse), Some(Ok((data, user))));
    }
    if let Ok((init, _)) = Init::parse(chunk.value) {
        assert!(chunk.value.starts_with(&init.encode()));
    }
    if let Ok(sack) = Sack::parse(chunk.value) {
        let mut written = vec![0; Tlv::HEADER_LEN + chunk.value.len()];
        assert!(sack.write(&mut TlvWriter::new(&mut written)));
        let value = Tlvs::new(&written).get(ChunkType::SACK.tag()).expect("a SACK");
        assert!(chunk.value.starts_with(value) && Sack::parse(value).is_ok());
    }
}

fn m3ua_message(bytes: &[u8]) {
    let Ok(message) = m3ua::Message::parse(bytes) else { return };
    let mut room = vec![0; padded(bytes.len())];
    let written = m3ua::write(&mut room, message.kind, |out| {
        message.parameters().for_each(|tlv| assert!(out.put(tlv.tag, &[tlv.value])));
    });
    let again = m3ua::Message::parse(written).expect("a well-formed message");
    let read = |message: m3ua::Message<'_>| {
        let contexts = message.contexts().map(Vec::from_iter);
        (message.kind, contexts, message.affected().map(Vec::from_iter), message.user_cause())
    };
    assert_eq!(contents(again.parameters()), contents(message.parameters()));
    assert_eq!(read(again), read(message));

    if let Ok((data, user)) = m3ua::Data::parse(message) {
        let recognised =
            m3ua::HeaderTemplate::of(&data).and_then(|template| template.user_part(bytes));
        assert!(recognised.is_none_or(|recognised| recognised == user));
        let mut written = vec![0xff; data.encoded_len(user.len())];
        data.write(user.len(), &mut written).copy_from_slice(user);
        assert_eq!(m3ua::Message::parse(&written).and_then(m3ua::Data::parse), Ok((data, user)));
    }
}

fn frames() -> [Vec<u8>; 5] {
    let (mac, target) = (Mac([2; 6]), Ipv6Addr::LOCALHOST);
    let header = |address: IpAddr, protocol| ip::Header {
        source: address,
        destination: address,
        protocol,
        dscp: Dscp(0),
        hop_limit: icmp::DISCOVERY_HOP_LIMIT,
    };
    let (v4, v6) =
        (header([192, 0, 2, 1].into(), Protocol::ICMP), header(target.into(), Protocol::ICMPV6));
    let payloads = [
        (EtherType::ARP, octets("000108000604 0001 020202020202 c0000201 000000000000 c0000202")),
        (EtherType::IPV4, over_ip(&v4, &octets("08000000 00010001"))),
        (EtherType::IPV6, over_ip(&v6, &octets("80000000 00010001"))),
        (EtherType::IPV6, over_ip(&v6, &icmp::solicitation(&v6, target, mac))),
        (EtherType::IPV6, over_ip(&v6, &icmp::advertisement(&v6, target, mac))),
    ];
    payloads.map(|(ether_type, payload)| {
        let mut out = [0; ethernet::Header::MAX_LEN];
        ethernet::Header { destination: mac, source: mac, vlan: Some(Vlan(5)), ether_type }
            .write(&mut out);
        [&out[..], &payload].concat()
    })
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let packets =
        samples::CHUNKS.map(|chunk| octets(&format!("0b590b59 00000007 00000000 {chunk}")));
    let layers = [frames().to_vec(), packets.to_vec(), samples::m3ua_messages()];
    let of_layer = |(layer, all): (u8, Vec<Vec<u8>>)| {
        all.into_iter().map(move |bytes| [vec![layer], bytes].concat())
    };
    (0..).zip(layers).flat_map(of_layer).collect()
}
