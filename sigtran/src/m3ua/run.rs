//! The fast path for DATA that says what an earlier message did, which was checked in full.

use super::{LinkId, RelationId, Transport};
use crate::Count;
use crate::sctp::{InOrderChunks, Input};

/// The rest of a packet, for as long as it has whole messages in order whose headers are cached.
#[derive(Debug)]
pub struct Run<'p>(LinkId, InOrderChunks<'p>);

impl Transport {
    /// A quicker way to read on, after [`Transport::poll`] has given a transfer. Give it back to
    /// [`Transport::end_run`] before the link is polled again or anything is flushed.
    #[inline]
    pub fn begin_run<'p>(&self, id: LinkId, input: &Input<'p>) -> Option<Run<'p>> {
        Some(Run(id, self.links[id.index()].association.in_order(input)?))
    }

    /// The next transfer of a run.
    #[inline(always)]
    pub fn next_in_run<'p>(
        &self,
        Run(id, in_order): &mut Run<'p>,
    ) -> Option<(RelationId, &'p [u8])> {
        let header_cache = &self.links[id.index()].header_cache;
        in_order.next(|message| header_cache.find(message))
    }

    /// Takes what a run has given for delivered.
    #[inline]
    pub fn end_run<'p>(&mut self, Run(id, in_order): Run<'p>, input: &mut Input<'p>) {
        let link = &mut self.links[id.index()];
        let taken = link.association.end_in_order(&in_order, input);
        link.received += taken;
        self.tally.events.add(Count::DataIn, taken);
    }
}
