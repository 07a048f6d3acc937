//! The information of bearer association transport, as far as capability set 1 needs it.
//!
//! Q.765.5 was not at hand: the formats follow a public trace, and tshark is their judge.

use arrayvec::ArrayVec;

use super::{extended, split_extended};
use crate::Malformed;
use crate::codes::codes;

/// The instructions of our elements for a node that does not know them: release the call, or for
/// those of codecs, do without.
const ESSENTIAL: u8 = 0x83;
const DISPENSABLE: u8 = 0x81;
/// The reasons of a compatibility report.
const ELEMENT_DISCARDED: u8 = 1;
const ALL_DISCARDED: u8 = 2;

codes! {
    /// The name of an element.
    pub struct ElementId(u8) {
        ACTION = 1, "action indicator";
        BNC_ID = 2, "backbone network connection identifier";
        ADDRESS = 3, "interworking function address";
        CODEC_LIST = 4, "codec list";
        CODEC = 5, "codec";
        REPORT = 6, "compatibility report";
        CHARACTERISTICS = 7, "bearer network connection characteristics";
    }
}

codes! {
    /// What the sender asks or says.
    pub struct Action(u8) {
        NONE = 0, "no indication";
        CONNECT_BACKWARD = 1, "connect backward";
        CONNECT_FORWARD = 2, "connect forward";
        FORWARD = 3, "connect forward, no notification";
        FORWARD_NOTIFY = 4, "connect forward, plus notification";
        FORWARD_CODEC = 5, "connect forward, no notification, and selected codec";
        FORWARD_NOTIFY_CODEC = 6, "connect forward, plus notification, and selected codec";
        USE_IDLE = 7, "use idle";
        CONNECTED = 8, "connected";
        SWITCHED = 9, "switched";
        SELECTED_CODEC = 10, "selected codec";
        MODIFY_CODEC = 11, "modify codec";
        CODEC_MODIFIED = 12, "successful codec modification";
        CODEC_NOT_MODIFIED = 13, "codec modification failure";
    }
}

codes! {
    /// The technology of a bearer.
    pub struct Characteristics(u8) {
        NONE = 0, "no indication";
        AAL1 = 1, "AAL type 1";
        AAL2 = 2, "AAL type 2";
        STRUCTURED_AAL1 = 3, "structured AAL type 1";
        RTP = 4, "IP/RTP";
    }
}

/// Up to `N` octets, held in place.
pub type Octets<const N: usize> = tinyvec::ArrayVec<[u8; N]>;

/// Names a bearer at the interworking function that waits for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct BncId(pub Octets<4>);

/// The address of an interworking function: an NSAP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Nsap(pub Octets<20>);

/// A codec: its organisation, its type and any configuration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Codec(pub Octets<6>);

impl Codec {
    /// Whether both are of one type, however they are configured.
    pub fn is_like(&self, other: &Self) -> bool {
        self.0.get(..2) == other.0.get(..2)
    }
}

/// The most codecs of a list.
pub const MAX_CODECS: usize = 8;

/// Codecs, the most wanted first.
pub type Codecs = tinyvec::ArrayVec<[Codec; MAX_CODECS]>;

/// What is done about an element that is not known, from the mildest to the harshest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Disposal {
    /// Leave it out.
    DiscardElement,
    /// Ignore all the information.
    DiscardAll,
    /// Release the call.
    Release,
}

/// An element that is not known, and its instructions for a node that cannot pass it on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unknown {
    /// What to do.
    pub disposal: Disposal,
    /// Whether to tell the sender.
    pub notify: bool,
    /// Its name.
    pub id: ElementId,
}

impl Unknown {
    fn new(id: ElementId, instructions: u8) -> Self {
        let (action, notify) = match instructions & 0x03 {
            0 => (instructions >> 4 & 0x03, instructions & 0x40 != 0),
            action => (action, instructions & 0x04 != 0),
        };
        let disposal = match action {
            1 => Disposal::DiscardElement,
            2 => Disposal::DiscardAll,
            _ => Disposal::Release,
        };
        Self { disposal, notify, id }
    }

    /// The information that tells its sender.
    pub fn report(self) -> Encoded {
        let reason =
            if self.disposal == Disposal::DiscardAll { ALL_DISCARDED } else { ELEMENT_DISCARDED };
        let mut out = Encoded::new();
        put(&mut out, ElementId::REPORT, DISPENSABLE, &[reason, self.id.0, 0, 0]);
        out
    }
}

/// The octets of the longest [`Bat`].
pub type Encoded = ArrayVec<u8, 128>;

/// The elements of one piece of information. What is absent is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bat {
    /// What the sender asks or says.
    pub action: Action,
    /// The bearer.
    pub bnc_id: BncId,
    /// The sender's interworking function.
    pub address: Nsap,
    /// The bearer's technology.
    pub characteristics: Characteristics,
    /// The selected codec.
    pub codec: Option<Codec>,
    /// The codecs that are offered, or that remain available.
    pub codecs: Codecs,
    /// Of the elements that are not known, the one with the harshest instructions.
    pub unknown: Option<Unknown>,
}

/// Each element's name, instructions and content.
fn elements(mut octets: &[u8]) -> impl Iterator<Item = Option<(ElementId, u8, &[u8])>> {
    std::iter::from_fn(move || {
        let (&id, rest) = std::mem::take(&mut octets).split_first()?;
        Some(split_extended(rest).and_then(|(len, rest)| {
            let (element, rest) = rest.split_at_checked(len.into())?;
            octets = rest;
            let last = element.iter().position(|octet| octet & super::LAST != 0)?;
            Some((ElementId(id), element[0], &element[last + 1..]))
        }))
    })
}

fn put(out: &mut Encoded, id: ElementId, instructions: u8, content: &[u8]) {
    if !content.is_empty() {
        out.extend(
            [id.0].into_iter().chain(extended(content.len() as u16 + 1)).chain([instructions]),
        );
        out.extend(content.iter().copied());
    }
}

impl Bat {
    /// An action with nothing else.
    pub fn new(action: Action) -> Self {
        let (bnc_id, address, codecs) = Default::default();
        Self {
            action,
            bnc_id,
            address,
            characteristics: Characteristics::NONE,
            codec: None,
            codecs,
            unknown: None,
        }
    }

    /// Reads information. Codecs that are too long, or beyond the eighth, are left out.
    pub fn parse(information: &[u8]) -> Result<Self, Malformed> {
        let mut bat = Self::new(Action::NONE);
        elements(information).try_for_each(|element| bat.take(element?)).ok_or(Malformed::Bat)?;
        Ok(bat)
    }

    fn take(&mut self, (id, instructions, content): (ElementId, u8, &[u8])) -> Option<()> {
        let codec =
            |content: &[u8]| content.try_into().ok().filter(|_| content.len() >= 2).map(Codec);
        match id {
            ElementId::ACTION if Action(*content.first()?).text().is_some() => {
                self.action = Action(content[0])
            }
            ElementId::BNC_ID => self.bnc_id = BncId(content.try_into().ok()?),
            ElementId::ADDRESS => self.address = Nsap(content.try_into().ok()?),
            ElementId::CHARACTERISTICS => self.characteristics = Characteristics(*content.first()?),
            // One that cannot be held becomes "no indication", which is in no list.
            ElementId::CODEC => self.codec = codec(content).or(codec(&[0, 0])),
            ElementId::CODEC_LIST => {
                for element in elements(content) {
                    let (id, _, content) = element?;
                    codec(content)
                        .filter(|_| id == ElementId::CODEC)
                        .and_then(|codec| self.codecs.try_push(codec));
                }
            }
            ElementId::REPORT => {}
            _ => self.unknown = self.unknown.max(Some(Unknown::new(id, instructions))),
        }
        Some(())
    }

    /// The information.
    pub fn encode(&self) -> Encoded {
        let (mut out, mut list) = (Encoded::new(), Encoded::new());
        put(&mut out, ElementId::ACTION, ESSENTIAL, &[self.action.0]);
        put(&mut out, ElementId::BNC_ID, ESSENTIAL, &self.bnc_id.0);
        put(&mut out, ElementId::ADDRESS, ESSENTIAL, &self.address.0);
        self.codecs
            .iter()
            .for_each(|codec| put(&mut list, ElementId::CODEC, DISPENSABLE, &codec.0));
        put(&mut out, ElementId::CODEC_LIST, DISPENSABLE, &list);
        self.codec.inspect(|codec| put(&mut out, ElementId::CODEC, DISPENSABLE, &codec.0));
        if self.characteristics != Characteristics::NONE {
            put(&mut out, ElementId::CHARACTERISTICS, ESSENTIAL, &[self.characteristics.0]);
        }
        out
    }
}
