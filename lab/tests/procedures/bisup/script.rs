//! Short ways to write and read B-ISUP messages, and the steps of a call.

use std::sync::LazyLock;

use trunkline_codec::bisup::traffic::{Capability, List, Way};
use trunkline_codec::bisup::{Message, Profile, Resource, Sid, Writer};

use super::*;

pub(super) static PROFILE: LazyLock<Profile> = LazyLock::new(Profile::default);

/// Parameters, each with its content in hexadecimal. An empty one is left out of an IAM.
pub(super) type Parameters<'a> = &'a [(N, &'a str)];

/// The scripted exchanges' own identifiers.
pub(super) const EAST: u32 = 0xea57;
pub(super) const WEST: u32 = 0x3e57;
pub(super) const NORMAL: Parameters = &[(N::Cause, "808090")];
pub(super) const ALERTING: Parameters = &[(N::CalledIndicators, "01")];

pub(super) fn write(
    kind: K,
    (osid, dsid): (Option<u32>, Option<u32>),
    parameters: Parameters,
) -> Writer<'static> {
    let mut out = Writer::new(&PROFILE, kind);
    out.sids(osid.map(Sid), dsid.map(Sid));
    for (name, content) in parameters {
        out.put(*name, &hex::decode(content).unwrap());
    }
    out
}

/// A call to 4420 of 100 cells a second each way, but for these parameters.
pub(super) fn broadband_iam(osid: u32, parameters: Parameters) -> Writer<'static> {
    let (called, rate, bearer) = (called("4420F"), peak(100, 100), bearer(Capability::Dbr));
    let usual = [
        (N::CalledNumber, &*called),
        (N::CellRate, &rate),
        (N::Bearer, &bearer),
        (N::Category, "0a"),
        (N::PropagationDelay, "0000"),
    ];
    let usual =
        usual.into_iter().filter(|(name, _)| parameters.iter().all(|(other, _)| other != name));
    let all: Vec<_> = usual
        .chain(parameters.iter().copied())
        .filter(|(_, content)| !content.is_empty())
        .collect();
    write(K::Iam, (Some(osid), None), &all)
}

pub(super) fn called(digits: &str) -> String {
    number([4, 0x10], digits)
}

pub(super) fn bearer(capability: Capability) -> String {
    hex::encode(capability.encode())
}

/// A list with a forward and a backward value for each item.
pub(super) fn list(values: &[(Item, u32, u32)]) -> String {
    values
        .iter()
        .map(|&(Item(id), forward, backward)| {
            format!("{id:02x}{forward:06x}{:02x}{backward:06x}", id + 1)
        })
        .collect()
}

pub(super) fn peak(forward: u32, backward: u32) -> String {
    list(&[(Item::PEAK, forward, backward)])
}

pub(super) fn cause(Cause(value): Cause) -> String {
    format!("8080{:02x}", 0x80 | value)
}

pub(super) fn resource(resource: Resource) -> String {
    hex::encode(resource.encode())
}

/// A message that a scripted exchange got.
pub(super) struct Got(pub(super) Vec<u8>);

impl Got {
    pub(super) fn message(&self) -> Message<'_> {
        Message::parse(&PROFILE, &self.0).unwrap()
    }

    pub(super) fn get(&self, name: N) -> Option<String> {
        self.message().get(name).map(hex::encode)
    }

    pub(super) fn osid(&self) -> u32 {
        self.message().sids().0.unwrap().0
    }

    pub(super) fn dsid(&self) -> u32 {
        self.message().sids().1.unwrap().0
    }

    pub(super) fn cause(&self) -> Cause {
        self.message().cause().unwrap().0
    }

    pub(super) fn resource(&self) -> Resource {
        Resource::parse(self.message().get(N::Resource).unwrap()).unwrap()
    }

    /// The forward and the backward value of an item, or zero.
    pub(super) fn values(&self, name: N, item: Item) -> [u32; 2] {
        let message = self.message();
        let list =
            List::parse(&message.get(name).unwrap()[usize::from(name == N::ExtendedQuality)..])
                .unwrap();
        Way::BOTH.map(|way| list.get(item.going(way)).unwrap_or(0))
    }

    pub(super) fn peak(&self) -> [u32; 2] {
        self.values(N::CellRate, Item::PEAK)
    }
}

/// A neighbour on a B-ISUP trunk.
pub(super) trait End {
    fn put(&self, message: &Writer);

    fn next(&self) -> Option<Got>;

    /// Sends a message to one of the node's associations.
    fn say(&self, dsid: u32, kind: K, parameters: Parameters) {
        self.put(&write(kind, (None, Some(dsid)), parameters));
    }

    #[track_caller]
    fn hear(&self, kind: K) -> Got {
        let got = self.next().unwrap_or_else(|| panic!("expected {kind:?}, and got nothing"));
        assert_eq!(got.message().kind(), Some(kind), "{}", hex::encode(&got.0));
        got
    }

    /// Takes an IAM and acknowledges it. If it has no channel, it is given 1/32.
    #[track_caller]
    fn accept(&self) -> Got {
        let iam = self.hear(K::Iam);
        let channel =
            iam.get(N::ConnectionElement).is_none().then_some((N::ConnectionElement, "00010020"));
        self.put(&write(K::Iaa, (Some(WEST), Some(iam.osid())), channel.as_slice()));
        iam
    }

    /// Gets REL with a cause, and completes the release of the node's association `sid`.
    #[track_caller]
    fn released(&self, sid: u32, cause: Cause) -> Got {
        let rel = self.hear(K::Rel);
        assert_eq!(rel.cause(), cause);
        self.say(sid, K::Rlc, &[]);
        rel
    }

    /// Gets RSM, acknowledges it, and returns what it was about.
    #[track_caller]
    fn reset(&self) -> Resource {
        let rsm = self.hear(K::Rsm);
        self.say(rsm.osid(), K::Ram, &[]);
        rsm.resource()
    }

    /// Sends a request about a resource.
    fn request(&self, kind: K, about: Resource) {
        self.put(&write(kind, (Some(9), None), &[(N::Resource, &resource(about))]));
    }
}

impl End for Neighbour {
    fn put(&self, message: &Writer) {
        self.queue_bytes(message.octets());
        self.send_queued();
    }

    fn next(&self) -> Option<Got> {
        self.take_octets().map(|(_, octets)| Got(octets))
    }
}

/// The node's identifiers toward east and west.
#[derive(Clone, Copy)]
pub(super) struct Legs(pub(super) u32, pub(super) u32);

impl Bench {
    /// East sends an IAM. Returns the node's identifier in IAA.
    #[track_caller]
    pub(super) fn dial(&self, parameters: Parameters) -> u32 {
        self.east.put(&broadband_iam(EAST, parameters));
        self.east.hear(K::Iaa).osid()
    }

    /// As [`Bench::dial`], and west accepts the call.
    #[track_caller]
    pub(super) fn set_up(&self, parameters: Parameters) -> (Legs, Got) {
        let (east, iam) = (self.dial(parameters), self.west.accept());
        (Legs(east, iam.osid()), iam)
    }

    /// As [`Bench::set_up`], and west answers.
    #[track_caller]
    pub(super) fn answered(&self, parameters: Parameters) -> Legs {
        let (legs, _) = self.set_up(parameters);
        self.pass_back(legs, K::Anm, &[]);
        legs
    }

    /// As [`Bench::set_up`], and east releases the call. Returns what west got.
    #[track_caller]
    pub(super) fn onward(&self, parameters: Parameters) -> Got {
        let (legs, iam) = self.set_up(parameters);
        self.hang_up(legs);
        iam
    }

    #[track_caller]
    pub(super) fn pass_back(&self, legs: Legs, kind: K, parameters: Parameters) -> Got {
        self.west.say(legs.1, kind, parameters);
        self.east.hear(kind)
    }

    #[track_caller]
    pub(super) fn pass_on(&self, legs: Legs, kind: K, parameters: Parameters) -> Got {
        self.east.say(legs.0, kind, parameters);
        self.west.hear(kind)
    }

    #[track_caller]
    pub(super) fn hang_up(&self, legs: Legs) {
        self.east.say(legs.0, K::Rel, NORMAL);
        self.east.hear(K::Rlc);
        self.west.released(legs.1, Cause::NORMAL_CLEARING);
    }

    #[track_caller]
    pub(super) fn torn_down(&self, legs: Legs, cause: Cause) {
        self.east.released(legs.0, cause);
        self.west.released(legs.1, cause);
    }

    /// The incoming side does not admit a call.
    #[track_caller]
    pub(super) fn rejects(&self, parameters: Parameters, cause: Cause) {
        self.east.put(&broadband_iam(EAST + 1, parameters));
        let iar = self.east.hear(K::Iar);
        assert_eq!((iar.dsid(), iar.cause()), (EAST + 1, cause));
    }

    /// It does, and the call cannot go on.
    #[track_caller]
    pub(super) fn gives_up(&self, parameters: Parameters, cause: Cause) -> Got {
        self.east.released(self.dial(parameters), cause)
    }

    /// What is booked on the first paths of east and of west: sent, and received.
    pub(super) fn booked(&self) -> [[u32; 2]; 2] {
        ["east", "west"].map(|trunk| {
            self.node
                .paths()
                .iter()
                .find(|path| path.trunk == trunk)
                .unwrap()
                .bandwidth_used
                .unwrap_or_default()
        })
    }
}
