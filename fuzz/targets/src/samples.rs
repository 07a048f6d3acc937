//! Well-formed messages, from which the seeds are made.

use trunkline_codec::apm::bat::{Action, Bat, BncId, Codec, Nsap};
use trunkline_codec::apm::{Context, Envelope, Segment};
use trunkline_codec::bisup::traffic::Capability;
use trunkline_codec::bisup::{Kind, Name, Profile, Sid, Writer};
use trunkline_codec::isup::{Code, Draft, MessageType};
use trunkline_codec::m3ua::{self, Tag};
use trunkline_lab::network::iam;

pub(crate) static PROFILE: std::sync::LazyLock<Profile> =
    std::sync::LazyLock::new(Profile::default);

pub(crate) fn octets(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).expect("hexadecimal")
}

/// Parameters of Q.763 that change what an exchange does, or that have a nested layout.
pub(crate) const ISUP_PARAMETERS: [(Code, &str); 18] = [
    (Code::NATURE_OF_CONNECTION, "04"),
    (Code::NATURE_OF_CONNECTION, "08"),
    (Code::MEDIUM_REQUIREMENT, "07"),
    (Code::CALLING_CATEGORY, "0d"),
    (Code::CALLED_NUMBER, "841007"),
    (Code::CALLING_NUMBER, "0417987654"),
    (Code::CONNECTED_NUMBER, "0417987654"),
    (Code::OPTIONAL_FORWARD_INDICATORS, "84"),
    (Code::OPTIONAL_BACKWARD_INDICATORS, "04"),
    (Code::USER_TO_USER_INFORMATION, "0441"),
    (Code::USER_SERVICE, "88902148bb"),
    (Code::ACCESS_TRANSPORT, "7d029181a1"),
    (Code::REMOTE_OPERATIONS, "91a1080201050201070500"),
    (Code::RANGE_AND_STATUS, "0103"),
    (Code::HOP_COUNTER, "02"),
    (Code::CONGESTION_LEVEL, "01"),
    (Code::MESSAGE_COMPATIBILITY, "83"),
    (Code::PARAMETER_COMPATIBILITY, "fe8d"),
];

/// The least message of each known type, and an IAM with each of the parameters above.
pub(crate) fn isup_messages() -> Vec<Draft> {
    let kinds = (0..=u8::MAX).map(MessageType).filter(|kind| kind.text().is_some());
    let iams = ISUP_PARAMETERS.map(|(code, value)| {
        let mut iam = iam("4420");
        iam.set(code, &octets(value)).expect("it fits");
        iam
    });
    kinds.map(Draft::new).chain(iams).collect()
}

/// An application transport parameter that holds every element of a bearer association.
pub(crate) fn bearer_association(action: Action) -> Vec<u8> {
    let codecs = [0, 1].map(|kind| Codec([1, kind].into_iter().collect()));
    let bat = Bat {
        bnc_id: BncId([1; 4].into()),
        address: Nsap([0x49; 20].into()),
        codec: Some(codecs[1]),
        codecs: codecs.into_iter().collect(),
        ..Bat::new(action)
    };
    let information = bat.encode();
    Segment::whole(Envelope::new(Context::BAT), &information).encode().expect("it fits").to_vec()
}

/// The two parameters of a sequence of segments.
pub(crate) fn segments() -> [Vec<u8>; 2] {
    let information = Bat::new(Action::CONNECTED).encode();
    let (first, second) = information.split_at(2);
    [(first, true), (second, false)].map(|(part, is_first)| {
        let whole = Segment::whole(Envelope::new(Context::BAT), part);
        let segment = Segment { is_first, following: is_first.into(), reference: Some(1), ..whole };
        segment.encode().expect("it fits").to_vec()
    })
}

/// Parameters of B-ISUP that change what an exchange does.
pub(crate) const BISUP_PARAMETERS: [(Name, &str); 9] = [
    (Name::ConnectionElement, "00020020"),
    (Name::MinimumCellRate, "8400000a 8500000a"),
    (Name::AlternativeCellRate, "8400000a 8500000a"),
    (Name::AdditionalCellRate, "90000032 91000032 b0000005 b1000005"),
    (Name::ExtendedQuality, "00 94000064 96000001 a205"),
    (Name::Cdvt, "d0000010 d1000010"),
    (Name::NarrowbandBearer, "80 8090a3"),
    (Name::Narrowband, "020103 fe0100"),
    (Name::Segmentation, "01"),
];

/// Adds each parameter that a B-ISUP message must have and lacks. An IAM calls `called`.
pub(crate) fn complete(out: &mut Writer, kind: Kind, called: &[u8]) {
    let usual: [(Name, &[u8]); _] = [
        (Name::CalledNumber, called),
        (Name::CellRate, &[0x84, 0, 1, 0x2c, 0x85, 0, 1, 0x2c]),
        (Name::Bearer, &Capability::Dbr.encode()),
        (Name::Category, &[0x0a]),
        (Name::PropagationDelay, &[0, 0]),
        (Name::CalledIndicators, &[1]),
        (Name::Cause, &[0x80, 0x80, 0x90]),
        (Name::SubsequentNumber, &[0, 0xf1]),
        (Name::SuspendResume, &[0]),
        (Name::Resource, &[3, 0, 1]),
        (Name::CheckResult, &[1]),
    ];
    for (name, content) in usual {
        let is_needed =
            kind.mandatory().contains(name) || (kind, name) == (Kind::Mod, Name::CellRate);
        if is_needed && !out.has(name) {
            out.put(name, content);
        }
    }
}

/// A B-ISUP message of each type, and an IAM with each of the parameters above.
pub(crate) fn bisup_messages() -> Vec<Vec<u8>> {
    let plain = Kind::ALL.map(|kind| (kind, None));
    let iams = BISUP_PARAMETERS.map(|parameter| (Kind::Iam, Some(parameter)));
    let write = |(kind, more): (Kind, Option<(Name, &str)>)| {
        let mut out = Writer::new(&PROFILE, kind);
        out.sids(Some(Sid(1)), (kind != Kind::Iam).then_some(Sid(2)));
        more.inspect(|&(name, content)| _ = out.put(name, &octets(content)));
        complete(&mut out, kind, &[4, 0x10, 0x44, 0x02]);
        out.octets().to_vec()
    };
    plain.into_iter().chain(iams).map(write).collect()
}

/// An M3UA message with these parameters.
pub(crate) fn m3ua_message(kind: m3ua::Kind, parameters: &[(Tag, &[u8])]) -> Vec<u8> {
    let mut room = [0; 1024];
    let written = m3ua::write(&mut room, kind, |out| {
        parameters.iter().for_each(|&(tag, value)| assert!(out.put(tag.0, &[value])));
    });
    written.to_vec()
}

/// An M3UA message of each known kind, from point code 2 to 1 in routing context 10.
pub(crate) fn m3ua_messages() -> Vec<Vec<u8>> {
    use m3ua::Kind as K;
    let own = |kind| match kind {
        K::DATA => (Tag::PROTOCOL_DATA, "00000002 00000001 05020000 0100 12"),
        K::ERR => (Tag::ERROR_CODE, "00000019"),
        K::NTFY => (Tag::STATUS, "00010004"),
        K::DUPU => (Tag::USER_CAUSE, "00010005"),
        K::SCON => (Tag::CONGESTION, "00000001"),
        K::REG_REQ => (Tag::ROUTING_KEY, "020a0008 00000001 020b0008 00000002"),
        K::REG_RSP => {
            (Tag::REGISTRATION_RESULT, "020a0008 00000000 02120008 00000000 00060008 0000000a")
        }
        _ => (Tag::TRAFFIC_MODE, "00000002"),
    };
    let kinds = (0..0x0a00).map(K).filter(|kind| kind.text().is_some());
    let write = |kind| {
        let (tag, value) = own(kind);
        let context = (Tag::ROUTING_CONTEXT, &[0, 0, 0, 10][..]);
        let affected = (Tag::AFFECTED_POINT_CODE, &[0, 0, 0, 2][..]);
        m3ua_message(kind, &[context, (tag, &octets(value)), affected])
    };
    kinds.map(write).collect()
}

/// SCTP chunks of each kind but DATA, and DATA in two pieces.
pub(crate) const CHUNKS: [&str; 14] = [
    "00020014 00000000 00000000 00000003 01000303",
    "00010014 00000001 00000000 00000003 00000008",
    "01000024 00000007 00010000 00110011 00000001 00050008 c0000201 c0010005 01000000",
    "0200001c 00000007 00010000 00110011 00000001 00070008 01020304",
    "03000018 00000000 00010000 00010001 00020003 00000000",
    "0400000c 00010008 01020304",
    "0500000c 00010008 01020304",
    "06000008 000c0004",
    "07000008 00000000",
    "08000004",
    "0900000c 00030008 00001000",
    "0a000008 01020304",
    "0b000004",
    "0e000004",
];
