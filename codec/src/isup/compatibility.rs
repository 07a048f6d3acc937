//! What the sender of a message or parameter wants of an exchange that does not know it
//! (Q.763 3.33, 3.41).

use super::{Code, Draft, Message, MessageType};

const LAST_OCTET: u8 = 0x80;

/// What to do with something that is not recognised, from the mildest to the harshest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Disposal {
    /// Send it on as it is.
    PassOn,
    /// Leave the parameter out.
    DiscardParameter,
    /// Drop the whole message.
    DiscardMessage,
    /// Release the call.
    Release,
}

/// The instruction indicators of a message or a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instructions {
    /// Whether a transit exchange too must follow them, and not only an end node.
    pub at_transit: bool,
    /// What to do.
    pub disposal: Disposal,
    /// What to do when it is to be passed on and cannot be.
    pub otherwise: Disposal,
    /// Whether to tell the sender of a discard.
    pub notify: bool,
}

impl Instructions {
    fn new(octet: u8, discards_parameter: bool, otherwise: Disposal) -> Self {
        let disposal = match (octet & 0x02 != 0, octet & 0x08 != 0) {
            (true, _) => Disposal::Release,
            (_, true) => Disposal::DiscardMessage,
            _ if discards_parameter => Disposal::DiscardParameter,
            _ => Disposal::PassOn,
        };
        Self { at_transit: octet & 0x01 != 0, disposal, otherwise, notify: octet & 0x04 != 0 }
    }

    /// Reads the content of message compatibility information.
    pub(crate) fn of_message(content: &[u8]) -> Option<Self> {
        content.first().copied().map(Self::of_message_octet)
    }

    pub(crate) fn of_message_octet(octet: u8) -> Self {
        Self::new(
            octet,
            false,
            if octet & 0x10 != 0 { Disposal::DiscardMessage } else { Disposal::Release },
        )
    }

    pub(crate) fn of_parameter(octet: u8) -> Self {
        let otherwise = match octet >> 5 & 0x03 {
            1 => Disposal::DiscardMessage,
            2 => Disposal::DiscardParameter,
            _ => Disposal::Release,
        };
        Self::new(octet, octet & 0x10 != 0, otherwise)
    }

    /// Reads the content of parameter compatibility information.
    pub(crate) fn of_parameters(mut content: &[u8]) -> impl Iterator<Item = (Code, Self)> {
        std::iter::from_fn(move || {
            let (&code, indicators) = content.split_first()?;
            let &octet = indicators.first()?;
            let last = indicators.iter().position(|octet| octet & LAST_OCTET != 0);
            content = last.map_or(&[], |last| &indicators[last + 1..]);
            Some((Code(code), Self::of_parameter(octet)))
        })
    }
}

impl Message<'_> {
    /// The message's own instructions. One of an unknown type is taken to have only an optional
    /// part, as every type since 1992 has.
    pub fn instructions(&self) -> Option<Instructions> {
        if self.kind().text().is_some() {
            return Instructions::of_message(self.get(Code::MESSAGE_COMPATIBILITY)?);
        }
        let mut known =
            arrayvec::ArrayVec::<u8, { Draft::CAPACITY }>::try_from(self.bytes()).ok()?;
        known[0] = MessageType::FAC.0;
        Message::parse(&known).ok()?.instructions()
    }

    /// The instructions for one of the message's parameters.
    pub fn instructions_for(&self, code: Code) -> Option<Instructions> {
        let lists = self.optional().filter(|p| p.code == Code::PARAMETER_COMPATIBILITY);
        let mut all = lists.flat_map(|list| Instructions::of_parameters(list.value));
        all.find(|&(named, _)| named == code).map(|(_, instructions)| instructions)
    }
}
