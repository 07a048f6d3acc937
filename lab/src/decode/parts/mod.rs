//! The user parts: from what MTP delivers to a [`Decoded`].

pub(super) mod ansi;
mod bisup;
pub(super) mod found;
mod isup;
mod segments;

use trunkline_codec::bisup::Profile;
use trunkline_codec::mtp::ServiceIndicator;

use self::found::Found;
use self::segments::Sequences;
use super::layers::Stop;
use super::{Place, Protocol, Summary};

/// What the user parts remember between messages.
pub(super) struct UserParts {
    ansi: ansi::Relations,
    sequences: Sequences,
    associations: bisup::Associations,
}

impl UserParts {
    pub(super) fn new() -> Self {
        Self {
            ansi: ansi::Relations::new(),
            sequences: Sequences::new(),
            associations: bisup::Associations::new(),
        }
    }

    pub(super) fn set_profile(&mut self, profile: Profile) {
        self.associations.profile = profile;
    }

    /// Each user part has an arm here, and a [`Protocol`].
    pub(super) fn decode<'a>(
        &mut self,
        place: Place,
        service: ServiceIndicator,
        bytes: &'a [u8],
    ) -> Result<Found<'a>, Stop<'a>> {
        match service {
            ServiceIndicator::ISUP => {
                self.ansi.refuse(place.label.as_ref(), bytes)?;
                isup::decode(place, Protocol::Isup, bytes, &mut self.sequences)
            }
            ServiceIndicator::BICC => {
                isup::decode(place, Protocol::Bicc, bytes, &mut self.sequences)
            }
            ServiceIndicator::BISUP => self.associations.decode(place, bytes),
            ServiceIndicator::MANAGEMENT => Err(Stop::other("MTP3 network management")),
            ServiceIndicator::TESTING => Err(Stop::other("MTP3 link tests")),
            _ => {
                let numbered = Stop::numbered("service indicator", service.0);
                Err(service.text().map_or(numbered, Stop::other))
            }
        }
    }

    pub(super) fn finish(&mut self, summary: &mut Summary) {
        self.ansi.finish(summary);
        self.sequences.finish(summary);
        self.associations.finish(summary);
    }
}
