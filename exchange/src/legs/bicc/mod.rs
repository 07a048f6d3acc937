//! The BICC leg: ISUP's procedures, and what TRQ.2140 adds to them. At a serving node that is the
//! association of each leg with its bearer. A mediation node passes bearer information on.

mod association;
mod codecs;
mod serving;
mod set_up;

pub(crate) use association::Associations;
pub(crate) use serving::BiccLeg;
