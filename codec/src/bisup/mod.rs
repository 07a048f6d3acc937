//! B-ISUP messages, in a profile of this project's own.
//!
//! Q.2763 was not at hand, so nothing here has been checked against it or against another
//! implementation. `docs/bisup-encoding.md` gives every code and layout with its standing, and a
//! [`Profile`] lets an operator change the codes.

mod contents;
mod explain;
mod identifiers;
mod message;
pub mod neutral;
mod table;
pub mod traffic;
mod writer;

pub use explain::explain;
pub use identifiers::{Channel, CheckResult, Resource, Sid, Vci, Vpci};
pub use message::{Message, Parameter};
pub use table::{Kind, Name, Names, Profile};
pub use writer::Writer;

/// The longest message that is taken or made.
pub const MAX_LEN: usize = 800;
/// The longest that a narrowband link carries: 272 octets, less the routing label.
pub const MAX_SEGMENT: usize = 268;
