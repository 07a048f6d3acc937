//! The short way in for DATA that says what an earlier message did, which was checked in full.

use trunkline_codec::m3ua::{Data, Likeness};

use super::inbound::MAX_USER_MESSAGE;
use super::{LinkId, RelationId, Transport};
use crate::Count;
use crate::sctp::{Input, Sequel};

/// Messages that a link has accepted since its state last changed, by their point codes.
#[derive(Debug)]
pub(super) struct Precedents([(Likeness, RelationId); Self::PLACES]);

impl Precedents {
    const PLACES: usize = 16;
    pub(super) const NONE: Self = Self([(Likeness::NONE, RelationId(0)); _]);

    #[inline]
    pub(super) fn note(&mut self, data: &Data, relation: RelationId) {
        if let Some(likeness) = Likeness::of(data) {
            self.0[usize::from(Likeness::digest(&data.label)) % Self::PLACES] =
                (likeness, relation);
        }
    }

    /// The relation and the user part's message, if there is a precedent.
    #[inline(always)]
    pub(super) fn find<'a>(&self, message: &'a [u8]) -> Option<(RelationId, &'a [u8])> {
        let (likeness, relation) =
            &self.0[usize::from(Likeness::glance(message)?.0) % Self::PLACES];
        let user = likeness.user_part(message).filter(|user| user.len() <= MAX_USER_MESSAGE)?;
        Some((*relation, user))
    }
}

/// The rest of a packet, for as long as it has whole messages in order that have precedents.
#[derive(Debug)]
pub struct Run<'p>(LinkId, Sequel<'p>);

impl Transport {
    /// A quicker way to read on, after [`Transport::poll`] has given a transfer. Give it back to
    /// [`Transport::end_run`] before the link is polled again or anything is flushed.
    #[inline]
    pub fn begin_run<'p>(&self, id: LinkId, input: &Input<'p>) -> Option<Run<'p>> {
        Some(Run(id, self.links[id.index()].association.sequel(input)?))
    }

    /// The next transfer of a run.
    #[inline(always)]
    pub fn next_in_run<'p>(&self, Run(id, sequel): &mut Run<'p>) -> Option<(RelationId, &'p [u8])> {
        let precedents = &self.links[id.index()].precedents;
        sequel.next(|message| precedents.find(message))
    }

    /// Takes what a run has given for delivered.
    #[inline]
    pub fn end_run<'p>(&mut self, Run(id, sequel): Run<'p>, input: &mut Input<'p>) {
        let link = &mut self.links[id.index()];
        let taken = link.association.end_sequel(&sequel, input);
        link.received += taken;
        self.tally.events.add(Count::DataIn, taken);
    }
}
