//! A neighbour on a trunk of B-ISUP.

use trunkline_codec::bisup::{Kind, Message, Name, Resource, Sid, Vpci, Writer};
use trunkline_control::operator::Action;
use trunkline_lab::network::{Neighbour, Node};

use super::{Player, command};
use crate::input::Input;
use crate::samples::{PROFILE, complete};

/// The first of the neighbour's own identifiers for what it begins.
const OWN: u32 = 0xea57_0000;

pub(crate) struct Broadband {
    name: &'static str,
    end: Neighbour,
    /// The node's identifiers that it has been told of, the latest last.
    known: Vec<Sid>,
    /// For each association that the input gave an identifier, that and the node's.
    pairs: Vec<(Sid, Sid)>,
}

impl Broadband {
    pub(super) fn new(name: &'static str, end: Neighbour) -> Self {
        Self { name, end, known: Vec::new(), pairs: Vec::new() }
    }

    /// The step of [`Player::say`] that sends a message in the latest association.
    pub(crate) fn step(kind: Kind, digit: u8) -> Vec<u8> {
        vec![0, kind as u8, digit]
    }

    fn request(&self, kind: Kind, about: Resource) {
        let mut out = Writer::new(&PROFILE, kind);
        self.end.queue_bytes(
            out.sids(Some(Sid(OWN)), None).put(Name::Resource, &about.encode()).octets(),
        );
    }

    fn answer(&self, message: &Message) {
        let (origin, destination) = message.sids();
        let (kind, sids) = match message.kind() {
            Some(Kind::Rel) => {
                let pairs = self.pairs.iter().rev().filter(|(own, _)| Some(*own) == destination);
                (Kind::Rlc, pairs.map(|&(_, theirs)| theirs).next())
            }
            Some(Kind::Rsm) => (Kind::Ram, origin),
            Some(Kind::Blo) => (Kind::Bla, origin),
            Some(Kind::Ubl) => (Kind::Uba, origin),
            Some(Kind::Upt) => (Kind::Upa, origin),
            _ => return,
        };
        self.end.queue_bytes(Writer::new(&PROFILE, kind).sids(None, sids).octets());
    }
}

impl Player for Broadband {
    /// The step is how many associations back, a message type, a digit to call, and parameters.
    fn say(&mut self, mut step: Input) {
        self.hear(false);
        let back = step.index(8);
        let (theirs, kind) = (self.known.iter().rev().nth(back).copied(), step.choose(&Kind::ALL));
        let called = [4, 0x10, 0x20 | step.index(8) as u8, 0xf0];
        let mut out = Writer::new(&PROFILE, kind);
        for (name, content) in step.named_values() {
            out.put(Name::ALL[usize::from(name) % Name::ALL.len()], content);
        }
        let begins = {
            use Kind::*;
            matches!(kind, Iam | Rsm | Blo | Ubl | Upt | Csr)
        };
        let own = if begins { Some(Sid(OWN + back as u32)) } else { theirs };
        out.sids(
            own.filter(|_| begins || matches!(kind, Kind::Iaa | Kind::Csra)),
            theirs.filter(|_| !begins),
        );
        complete(&mut out, kind, &called);
        self.pairs.extend(out.message().sids().0.zip(theirs).filter(|_| kind == Kind::Iaa));
        self.end.queue_bytes(out.octets());
    }

    fn neighbour(&self) -> &Neighbour {
        &self.end
    }

    fn hear(&mut self, answers: bool) -> bool {
        let all: Vec<_> = std::iter::from_fn(|| self.end.take_octets()).collect();
        for (_, octets) in &all {
            let message = Message::parse(&PROFILE, octets).expect("the node sends B-ISUP");
            let (origin, destination) = message.sids();
            self.known.extend(origin);
            self.pairs.extend(destination.zip(origin));
            if answers {
                self.answer(&message);
            }
        }
        !all.is_empty()
    }

    fn leave(&mut self, node: &Node) {
        for sid in std::mem::take(&mut self.known) {
            self.request(Kind::Rsm, Resource::LocalSid(sid));
        }
        for path in node.paths().into_iter().filter(|path| path.trunk == self.name) {
            for block in &path.blocks {
                if block == "remote" {
                    self.request(Kind::Ubl, Resource::Path(Vpci(path.vpci)));
                } else {
                    let is_hardware = block.ends_with("hardware");
                    node.request(command(
                        Action::Unblock,
                        self.name,
                        path.vpci.to_string(),
                        is_hardware,
                    ));
                }
            }
        }
    }
}
