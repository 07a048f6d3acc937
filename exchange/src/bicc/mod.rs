//! What BICC adds to ISUP's call control (TRQ.2140): at a serving node, the association of each
//! leg with its bearer. A mediation node has none of this, and passes bearer information on.

mod association;
mod codecs;
mod serving;
mod set_up;

pub(crate) use association::Associations;
