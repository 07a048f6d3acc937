//! Whatever a writer is given, its parser reads back. The values come from a fixed seed.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use fastrand::Rng;
use trunkline_codec::apm::bat::{self, Bat};
use trunkline_codec::apm::{Address, Context, Envelope, Notification, Reason, Segment};
use trunkline_codec::bisup::traffic::{Item, MAX_VALUE, Traffic, Way};
use trunkline_codec::bisup::{
    self, Channel, Kind, Name, Profile, Resource, Sid, Vpci, Writer, neutral,
};
use trunkline_codec::isup::{
    self, Cic, Code, DigitString, Draft, Group, MessageType, Number, Supervision,
};
use trunkline_codec::mtp::{Label, NetworkIndicator, PointCode, ServiceIndicator, Sls};
use trunkline_codec::net::ethernet::{self, EtherType, Mac, Vlan};
use trunkline_codec::net::{arp, icmp, ip};
use trunkline_codec::sctp::{self, ChunkType, Gap, Init, Packet, Sack, Tsn};
use trunkline_codec::{TlvWriter, m3ua, padded};

const CASES: usize = 2000;

fn for_any(mut property: impl FnMut(&mut Rng)) {
    let mut random = Rng::with_seed(1);
    (0..CASES).for_each(|_| property(&mut random));
}

fn octets(random: &mut Rng, len: std::ops::RangeInclusive<usize>) -> Vec<u8> {
    (0..random.usize(len)).map(|_| random.u8(..)).collect()
}

fn mac(random: &mut Rng) -> Mac {
    Mac(std::array::from_fn(|_| random.u8(..)))
}

fn digits(random: &mut Rng) -> DigitString {
    DigitString::collect(octets(random, 0..=DigitString::CAPACITY)).unwrap()
}

fn ip_header(random: &mut Rng, is_v6: bool) -> ip::Header {
    let [source, destination] = [(); 2].map(|()| match is_v6 {
        true => IpAddr::V6(random.u128(..).into()),
        false => IpAddr::V4(random.u32(..).into()),
    });
    let (protocol, dscp) = (ip::Protocol(random.u8(..)), ip::Dscp(random.u8(..64)));
    ip::Header { source, destination, protocol, dscp, hop_limit: random.u8(..) }
}

#[test]
fn ethernet_headers() {
    for_any(|random| {
        let header = ethernet::Header {
            destination: mac(random),
            source: mac(random),
            vlan: random.bool().then(|| Vlan(random.u16(1..4095))),
            ether_type: random.choice([EtherType::IPV4, EtherType::IPV6, EtherType::ARP]).unwrap(),
        };
        let mut frame = [0; ethernet::Header::MAX_LEN];
        let len = header.write(&mut frame);
        assert_eq!(ethernet::Header::parse(&frame[..len]), Ok((header, len)));
    });
}

#[test]
fn arp_packets() {
    for_any(|random| {
        let [sender, target] = [(); 2].map(|()| Ipv4Addr::from(random.u32(..)));
        let (operation, sender_mac, target_mac) =
            (arp::Operation(random.u16(..)), mac(random), mac(random));
        let packet = arp::Packet { operation, sender_mac, sender, target_mac, target };
        assert_eq!(arp::Packet::parse(&packet.encode()), Ok(packet));
    });
}

#[test]
fn ip_headers() {
    for_any(|random| {
        let (is_v6, payload) = (random.bool(), random.usize(..9000));
        let (header, mut packet) =
            (ip_header(random, is_v6), vec![0; ip::Header::MAX_LEN + payload]);
        let len = header.write(payload, &mut packet);
        assert_eq!(ip::Header::parse(&packet), Ok((header, len..len + payload)));
    });
}

#[test]
fn neighbour_discovery() {
    use icmp::Message as M;
    for_any(|random| {
        let (protocol, hop_limit) = (ip::Protocol::ICMPV6, icmp::DISCOVERY_HOP_LIMIT);
        let header = ip::Header { protocol, hop_limit, ..ip_header(random, true) };
        let (target, own) = (Ipv6Addr::from(random.u128(..)), mac(random));
        let [asked, told] =
            [icmp::solicitation, icmp::advertisement].map(|write| write(&header, target, own));
        assert_eq!(M::parse(&header, &asked), Ok(M::Solicitation { target, mac: Some(own) }));
        assert_eq!(M::parse(&header, &told), Ok(M::Advertisement { target, mac: Some(own) }));
    });
}

fn data(random: &mut Rng) -> sctp::Data {
    sctp::Data {
        flags: sctp::DataFlags(random.u8(..)),
        tsn: Tsn(random.u32(..)),
        stream: sctp::Stream(random.u16(..)),
        ssn: sctp::Ssn(random.u16(..)),
        protocol: sctp::PayloadProtocol(random.u32(..)),
    }
}

/// Has `write` put one chunk in a packet, and gives `check` the chunk that is read from it.
fn with_chunk(
    random: &mut Rng,
    write: impl FnOnce(&mut TlvWriter) -> bool,
    check: impl FnOnce(sctp::Chunk),
) {
    let [source, destination] = [(); 2].map(|()| sctp::Port(random.u16(..)));
    let (header, mut room) =
        (sctp::Header { source, destination, tag: sctp::Tag(random.u32(..)) }, [0xff; 512]);
    let mut out = header.write(&mut room);
    assert!(write(&mut out));
    let len = sctp::Header::LEN + out.len();
    sctp::seal(&mut room[..len]);
    assert_eq!(sctp::verify(&mut room[..len]), Ok(()));
    let mut packet = Packet::parse(&room[..len]).unwrap();
    assert_eq!((packet.header, packet.chunks.count()), (header, 1));
    check(packet.chunks.next().unwrap());
}

#[test]
fn sctp_data() {
    for_any(|random| {
        let (data, user) = (data(random), octets(random, 0..=300));
        let mut chunk = [&data.header(user.len())[..], &user].concat();
        chunk.resize(padded(chunk.len()), 0);
        with_chunk(
            random,
            |out| out.put_encoded(&chunk),
            |chunk| {
                assert_eq!(sctp::Data::parse(chunk), Ok((data, &user[..])));
            },
        );
    });
}

#[test]
fn sctp_init() {
    for_any(|random| {
        let init = Init {
            tag: sctp::Tag(random.u32(..)),
            window: random.u32(..),
            outbound_streams: random.u16(..),
            inbound_streams: random.u16(..),
            first_tsn: Tsn(random.u32(..)),
        };
        let values = [(); 3].map(|()| octets(random, 0..=40));
        let write = |out: &mut TlvWriter| {
            out.nest(ChunkType::INIT.tag(), &[&init.encode()], |inner| {
                values.iter().for_each(|value| assert!(inner.put(7, &[value])))
            })
        };
        with_chunk(random, write, |chunk| {
            let (read, parameters) = Init::parse(chunk.value).unwrap();
            assert_eq!(
                (read, parameters.map(|tlv| tlv.value.to_vec()).collect()),
                (init, values.to_vec())
            );
        });
    });
}

#[test]
fn sctp_sack() {
    let fields = |sack: Sack| {
        let gaps: Vec<_> = sack.gaps.iter().map(|gap| (gap.first(), gap.last())).collect();
        (sack.cumulative, sack.window, gaps, sack.duplicates.to_vec())
    };
    for_any(|random| {
        let gaps: Vec<_> =
            (0..random.u8(..9)).map(|_| Gap::new(random.u16(..), random.u16(..))).collect();
        let duplicates: Vec<_> =
            (0..random.u8(..9)).map(|_| random.u32(..).to_be_bytes()).collect();
        let sack = Sack {
            cumulative: Tsn(random.u32(..)),
            window: random.u32(..),
            gaps: &gaps,
            duplicates: &duplicates,
        };
        with_chunk(
            random,
            |out| sack.write(out),
            |chunk| {
                assert_eq!(Sack::parse(chunk.value).map(fields), Ok(fields(sack)));
            },
        );
    });
}

#[test]
fn m3ua_data() {
    for_any(|random| {
        let label = Label {
            opc: PointCode(random.u32(..)),
            dpc: PointCode(random.u32(..)),
            service: ServiceIndicator(random.u8(..)),
            network: NetworkIndicator(random.u8(..)),
            sls: Sls(random.u8(..)),
        };
        let appearance = random.bool().then(|| m3ua::NetworkAppearance(random.u32(..)));
        let context = random.bool().then(|| m3ua::RoutingContext(random.u32(..)));
        let (data, user) = (m3ua::Data { appearance, context, label }, octets(random, 0..=300));
        let mut bytes = vec![0xff; data.encoded_len(user.len())];
        data.write(user.len(), &mut bytes).copy_from_slice(&user);
        assert_eq!(m3ua::Message::parse(&bytes).and_then(m3ua::Data::parse), Ok((data, &user[..])));
    });
}

#[test]
fn m3ua_management() {
    for_any(|random| {
        let (kind, text, mut room) =
            (m3ua::Kind(random.u16(..)), octets(random, 0..=40), [0xff; 128]);
        let affected =
            m3ua::Affected { mask: random.u8(..), point_code: PointCode(random.u32(..1 << 24)) };
        let bytes = m3ua::write(&mut room, kind, |out| {
            out.put(m3ua::Tag::INFO_STRING.0, &[&text]);
            out.put_u32(m3ua::Tag::AFFECTED_POINT_CODE.0, Some(affected.encode()));
        });
        let message = m3ua::Message::parse(bytes).unwrap();
        assert_eq!(
            (message.kind, message.parameters().get(m3ua::Tag::INFO_STRING.0)),
            (kind, Some(&text[..]))
        );
        assert_eq!(message.affected().map(Vec::from_iter), Ok(vec![affected]));
    });
}

#[test]
fn numbers() {
    for_any(|random| {
        let (digits, indicators) = (digits(random), [random.u8(..0x80), random.u8(..)]);
        let value = digits.encode(&indicators);
        let number = Number::parse(&value).unwrap();
        assert_eq!(
            (number.digits.to_string().parse(), number.nature().0),
            (Ok(digits), indicators[0])
        );
    });
}

#[test]
fn groups_of_isup_and_bicc() {
    for_any(|random| {
        let (service, last) = random
            .choice([(ServiceIndicator::ISUP, 4000), (ServiceIndicator::BICC, u32::MAX - 255)])
            .unwrap();
        let status = octets(random, 0..=31).into_iter().chain([0]).collect();
        let group = Group::blocking(
            random.bool(),
            Supervision(random.u8(..2)),
            Cic(random.u32(..last)),
            status,
        );
        let draft = group.draft();
        let mut bytes = vec![0; Cic::len_in(service) + draft.message().bytes().len()];
        group.cic.write(draft.message().bytes(), &mut bytes);
        let (cic, body) = isup::split_cic(service, &bytes).unwrap();
        assert_eq!(Group::parse(cic, &isup::Message::parse(body).unwrap()), Ok(group));
    });
}

#[test]
fn application_transport() {
    for_any(|random| {
        let context = Context(if random.bool() { random.u16(..8) } else { random.u16(..1 << 14) });
        let mut envelope =
            Envelope { release: random.bool(), notify: random.bool(), ..Envelope::new(context) };
        if !context.is_of_1998() {
            [envelope.origin, envelope.destination] =
                [(); 2].map(|()| Address::new(&digits(random)));
        }
        let (information, reference) =
            (&octets(random, 0..=200), random.bool().then(|| random.u8(..0x80)));
        let segment = Segment {
            envelope,
            is_first: random.bool(),
            following: random.u8(..10),
            reference,
            information,
        };
        assert_eq!(Segment::parse(&segment.encode().unwrap()), Ok(segment));

        let notification = Notification { context, reason: Reason(random.u8(..)) };
        let twice: Vec<u8> = notification.encode().chain(notification.encode()).collect();
        assert_eq!(Vec::from_iter(Notification::all(&twice)), [notification; 2]);
    });
}

#[test]
fn bearer_association() {
    let codec = |random: &mut Rng| bat::Codec(octets(random, 2..=6).into_iter().collect());
    for_any(|random| {
        let bat = Bat {
            bnc_id: bat::BncId(octets(random, 0..=4).into_iter().collect()),
            address: bat::Nsap(octets(random, 0..=20).into_iter().collect()),
            characteristics: bat::Characteristics(random.u8(..)),
            codec: random.bool().then(|| codec(random)),
            codecs: (0..random.usize(..=bat::MAX_CODECS)).map(|_| codec(random)).collect(),
            ..Bat::new(bat::Action(random.u8(..14)))
        };
        assert_eq!(Bat::parse(&bat.encode()), Ok(bat));
    });
}

#[test]
fn bisup_messages() {
    let profile = Profile::default();
    for_any(|random| {
        let kind = random.choice(Kind::ALL).unwrap();
        let parameters: Vec<_> = (0..random.u8(..12))
            .map(|_| (random.choice(Name::ALL), octets(random, 0..=50)))
            .collect();
        let mut out = Writer::new(&profile, kind);
        parameters.iter().for_each(|(name, content)| _ = out.put(name.unwrap(), content));
        let message = bisup::Message::parse(&profile, out.octets()).unwrap();
        let read =
            message.parameters().map(|parameter| (parameter.name, parameter.content.to_vec()));
        assert_eq!((message.kind(), read.collect()), (Some(kind), parameters));
    });
}

#[test]
fn bisup_traffic_and_resources() {
    let profile = Profile::default();
    for_any(|random| {
        let (mut traffic, mut out) = (Traffic::default(), Writer::new(&profile, Kind::Iam));
        traffic.is_best_effort = random.bool();
        for _ in 0..random.u8(..12) {
            let items = [
                Item::PEAK,
                Item::PEAK_CLP0,
                Item::SUSTAINABLE,
                Item::BURST,
                Item::MINIMUM,
                Item::MANAGEMENT,
            ];
            traffic.set(
                random.choice(Way::BOTH).unwrap(),
                random.choice(items).unwrap(),
                random.u32(..=MAX_VALUE),
            );
        }
        traffic.write(&mut out);
        assert_eq!(Traffic::default().with_rates_of(&out.message()), Some(traffic));

        let word = random.u32(..);
        for resource in [
            Resource::LocalSid(Sid(word)),
            Resource::RemoteSid(Sid(word)),
            Resource::Channel(Channel::from_bits(word)),
            Resource::Path(Vpci(word as u16)),
        ] {
            assert_eq!(Resource::parse(&resource.encode()), Some(resource));
        }
    });
}

#[test]
fn a_narrowband_release_crosses_b_isup_with_its_parameters() {
    let profile = Profile::default();
    for_any(|random| {
        let mut release =
            Draft::with(MessageType::REL, &[(Code::CAUSE, &octets(random, 2..=9))]).unwrap();
        for code in [
            Code::REDIRECTION_NUMBER,
            Code::USER_TO_USER_INFORMATION,
            Code::REMOTE_OPERATIONS,
            Code(0xfe),
        ] {
            if random.bool() {
                release.push(code, &octets(random, 2..=40)).unwrap();
            }
        }
        let release = release.message();
        let mut out = Writer::with_head(&profile, neutral::head(&profile, &release).unwrap());
        neutral::write(&profile, &release, true, &mut out);
        let form = neutral::form(&out.message(), false).unwrap();
        let kept = form
            .message()
            .parameters()
            .filter(|parameter| !neutral::PRIVATE.contains(parameter.code));
        assert_eq!(Vec::from_iter(kept), Vec::from_iter(release.parameters()));
    });
}
