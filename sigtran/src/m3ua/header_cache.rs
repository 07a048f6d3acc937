//! The headers of DATA messages that were checked in full, so that their like need not be.

use trunkline_codec::m3ua::{Data, HeaderTemplate};

use super::RelationId;
use super::config::MAX_USER_MESSAGE;

/// Messages that a link has accepted since its state last changed, by their point codes.
#[derive(Debug)]
pub(super) struct HeaderCache([(HeaderTemplate, RelationId); Self::PLACES]);

impl HeaderCache {
    const PLACES: usize = 16;
    pub(super) const NONE: Self = Self([(HeaderTemplate::NONE, RelationId(0)); _]);

    #[inline]
    pub(super) fn note(&mut self, data: &Data, relation: RelationId) {
        if let Some(template) = HeaderTemplate::of(data) {
            self.0[usize::from(HeaderTemplate::digest(&data.label)) % Self::PLACES] =
                (template, relation);
        }
    }

    /// The relation and the user part's message, if its header is cached.
    #[inline(always)]
    pub(super) fn find<'a>(&self, message: &'a [u8]) -> Option<(RelationId, &'a [u8])> {
        let (template, relation) =
            &self.0[usize::from(HeaderTemplate::peek(message)?.0) % Self::PLACES];
        let user = template.user_part(message).filter(|user| user.len() <= MAX_USER_MESSAGE)?;
        Some((*relation, user))
    }
}
