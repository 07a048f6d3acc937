//! A neighbour that sends any message at any time, and answers only some of the node's.

use fastrand::Rng;
use trunkline_codec::apm::bat::{Action, Bat, BncId, Nsap};
use trunkline_codec::apm::{Context, Envelope, Segment};
use trunkline_codec::bisup::{self, Kind, Name, Profile, Sid, Writer, neutral};
use trunkline_codec::isup::{Cic, Code, Draft, Group, Message, MessageType as M};
use trunkline_lab::network::{Neighbour, from_hex, iam};

use crate::layout::{EXCHANGES, Protocol, Span, prefix};

/// Of calls and of maintenance. Any other type is sent with its shortest parameters.
const MESSAGES: &str = "06161400 07161400 0900 2c0100 0c0200028090 0c02000280a2 1000 0202000200f1 \
    0501 0500 11 12 13 14 15 16 17010101 180001020103 180101020103 190001020103 190101020103 \
    0d0100 0d0000 0e0100 03010000 04010000 3800 4100 2e 2a010103 f00138018300";
const PARAMETERS: [(Code, &[u8]); 8] = [
    (Code::NATURE_OF_CONNECTION, &[4]),
    (Code::NATURE_OF_CONNECTION, &[8]),
    (Code::MEDIUM_REQUIREMENT, &[7]),
    (Code::CALLING_CATEGORY, &[0x0d]),
    (Code::OPTIONAL_FORWARD_INDICATORS, &[0x84]),
    (Code::OPTIONAL_BACKWARD_INDICATORS, &[4]),
    (Code::HOP_COUNTER, &[2]),
    (Code(0xfe), &[0]),
];

pub(crate) struct Rogue {
    pub(crate) end: Neighbour,
    span: Span,
    profile: Profile,
    /// The node's latest signalling identifiers, which it takes for its own too.
    sids: Vec<Sid>,
}

fn any_segment(random: &mut Rng, kind: M) -> Vec<u8> {
    let action = Action(if kind == M::IAM { random.u8(1..=2) } else { random.u8(..15) });
    let (bnc_id, address) = (BncId([0xff; 4].into()), Nsap([0x49; 20].into()));
    let bat = Bat { bnc_id, address, ..Bat::new(action) }.encode();
    let context = if random.u8(..4) == 0 { Context(0x41) } else { Context::BAT };
    let whole = Segment::whole(Envelope { release: random.bool(), ..Envelope::new(context) }, &bat);
    let (is_first, following) = (random.bool(), random.u8(..2));
    let part = Segment { is_first, following, reference: Some(1), ..whole };
    if random.u8(..5) == 0 { part } else { whole }.encode().unwrap().to_vec()
}

impl Rogue {
    pub(crate) fn new(end: Neighbour, span: Span) -> Self {
        Self { end, span, profile: Profile::default(), sids: vec![Sid(0)] }
    }

    fn any_draft(&self, random: &mut Rng) -> Draft {
        let texts: Vec<_> = MESSAGES.split_whitespace().collect();
        let mut draft = match random.u8(..10) {
            0..3 => iam(&(prefix(random.usize(..EXCHANGES)) + "99")),
            3 => Draft::new(M(random.u8(..0x44))),
            _ => from_hex(random.choice(texts).unwrap()),
        };
        // A message with no place for a parameter refuses it.
        if let Some((code, value)) = PARAMETERS.get(random.usize(..2 * PARAMETERS.len())) {
            let _ = draft.set(*code, value);
        }
        if random.u8(..8) < if self.span.protocol == Protocol::Bicc { 6 } else { 1 } {
            let segment = any_segment(random, draft.message().kind());
            let _ = draft.push(Code::APPLICATION_TRANSPORT, &segment);
        }
        draft
    }

    fn as_broadband(&self, random: &mut Rng, draft: &Draft) -> Vec<u8> {
        let (form, sid) = (draft.message(), random.choice(self.sids.iter().copied()));
        let mut out = match neutral::head(&self.profile, &form) {
            Some(head) => Writer::with_head(&self.profile, head),
            None => Writer::new(&self.profile, random.choice(Kind::ALL).unwrap()),
        };
        match out.kind() {
            Some(Kind::Iam) => out.sids(Some(Sid(random.u32(..))), None),
            Some(kind) if kind.is_maintenance() => {
                let path = bisup::Resource::Path(bisup::Vpci(random.u16(1..=3)));
                let resource = random.choice([
                    path,
                    bisup::Resource::LocalSid(sid.unwrap()),
                    bisup::Resource::RemoteSid(sid.unwrap()),
                ]);
                out.sids(sid, sid).put(Name::Resource, &resource.unwrap().encode())
            }
            _ => out.sids(sid, sid),
        };
        neutral::write(&self.profile, &form, true, &mut out);
        out.octets().to_vec()
    }

    pub(crate) fn say_anything(&mut self, random: &mut Rng) {
        let draft = self.any_draft(random);
        let cic = random.choice(&self.span.codes).unwrap() + u32::from(random.u8(..20) == 0);
        let mut octets = match self.span.protocol {
            Protocol::Bisup => self.as_broadband(random, &draft),
            Protocol::Bicc => [&cic.to_le_bytes(), draft.message().bytes()].concat(),
            _ => [&cic.to_le_bytes()[..2], draft.message().bytes()].concat(),
        };
        if random.u8(..12) == 0 {
            let place = random.usize(..octets.len());
            octets[place] = random.u8(..);
        }
        self.end.queue_bytes(&octets);
    }

    /// Reads what has come, which must be well formed.
    pub(crate) fn answer(&mut self, random: &mut Rng) {
        while let Some((cic, octets)) = self.end.take_octets() {
            match self.span.protocol {
                _ if random.u8(..8) == 0 => {}
                Protocol::Bisup => self.answer_broadband(random, &octets),
                _ => self.answer_narrowband(cic, &Message::parse(&octets).expect("well formed")),
            }
        }
    }

    fn answer_narrowband(&self, cic: Cic, message: &Message) {
        let kind = match message.kind() {
            M::IAM => return self.end.queue(cic.0, from_hex("07161400")),
            M::REL | M::RSC => return self.end.queue(cic.0, Draft::new(M::RLC)),
            M::GRS => M::GRA,
            M::BLO | M::UBL | M::CGB | M::CGU => M(message.kind().0 + 2),
            _ => return,
        };
        let group = Group::parse(cic, message).expect("an allowed range");
        self.end.queue(cic.0, Group { kind, ..group }.draft());
    }

    fn answer_broadband(&mut self, random: &mut Rng, octets: &[u8]) {
        let message = bisup::Message::parse(&self.profile, octets).expect("well formed");
        let (theirs, ours) = message.sids();
        self.sids.extend(theirs);
        self.sids.drain(..self.sids.len().saturating_sub(6));
        let kinds: &[Kind] = match message.kind() {
            Some(Kind::Iam) => &[Kind::Iaa, Kind::Anm],
            Some(Kind::Rel) => &[Kind::Rlc],
            Some(Kind::Rsm) => &[Kind::Ram],
            Some(Kind::Blo) => &[Kind::Bla],
            Some(Kind::Ubl) => &[Kind::Uba],
            _ => &[],
        };
        for &kind in kinds {
            let mut out = Writer::new(&self.profile, kind);
            out.sids(theirs.filter(|_| kind == Kind::Iaa), theirs.or(ours));
            if kind == Kind::Iaa && message.get(Name::ConnectionElement).is_none() {
                let channel = random.u32(1..=2) << 16 | random.u32(32..=37);
                out.put(Name::ConnectionElement, &channel.to_be_bytes());
            }
            self.end.queue_bytes(out.octets());
        }
    }
}
