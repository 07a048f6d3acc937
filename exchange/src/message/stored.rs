//! A message as plain octets, for a table or for another worker.

use trunkline_codec::{bisup, isup};

use super::{Draft, Message};
use crate::config::Settings;
use crate::{Event, Output};

/// The length and the encoding of stored octets.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stored(pub(crate) u16);

impl Stored {
    /// No message is longer.
    pub(crate) const MAX_LEN: usize = isup::Draft::CAPACITY;
    const IS_BISUP: u16 = 1 << 15;

    #[inline]
    pub(crate) fn len(self) -> usize {
        usize::from(self.0 & !Self::IS_BISUP)
    }

    /// A copy of the message at the start of `place`.
    pub(crate) fn load<'a>(self, settings: &'a Settings, place: &[u8]) -> Option<Draft<'a>> {
        let octets = place.get(..self.len())?;
        if self.0 & Self::IS_BISUP == 0 {
            return isup::Draft::copy_of(&isup::Message::parse(octets).ok()?).ok().map(Draft::Q763);
        }
        bisup::neutral::Draft::parse(&settings.broadband.profile, octets).ok().map(Draft::Bisup)
    }
}

impl Message<'_> {
    /// Writes it at the start of `place`, if there is room.
    #[inline]
    pub(crate) fn store(&self, place: &mut [u8]) -> Option<Stored> {
        match self {
            Self::Q763(message) => {
                place.get_mut(..message.bytes().len())?.copy_from_slice(message.bytes());
                Some(Stored(message.bytes().len() as u16))
            }
            Self::Bisup(message) => {
                let ((head, body), (start, rest)) =
                    (message.parts(), place.split_first_chunk_mut()?);
                *start = head;
                rest.get_mut(..body.len())?.copy_from_slice(body);
                Some(Stored((head.len() + body.len()) as u16 | Stored::IS_BISUP))
            }
        }
    }

    /// Passes an event to another worker, or to the application.
    #[inline]
    pub(crate) fn post(message: Option<&Self>, event: Event, out: &mut impl Output) {
        match message {
            None => out.post(event, &[]),
            Some(Self::Q763(message)) => out.post(event, message.bytes()),
            Some(Self::Bisup(message)) => out.post_bisup(event, message),
        }
    }
}
