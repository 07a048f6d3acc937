//! What the control thread and the workers tell each other of maintenance. The legs act on it.

mod job;
mod path;

pub use job::{Job, Remark, Stage, Ticket};
pub use path::{PathOrder, PathReport};
