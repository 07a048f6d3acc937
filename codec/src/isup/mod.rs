//! ISUP messages (Q.763, Q.767 Annex C).
//!
//! A [`Message`] starts at the message type. The circuit identification code before it is read
//! and written apart, so one message can be sent on any circuit as the same bytes.

mod access;
mod cause;
mod cic;
mod code;
mod compatibility;
mod digits;
mod draft;
mod explain;
pub mod field;
mod format;
mod group;
mod message;
mod message_type;
pub mod q767;
mod values;

pub use access::{ElementId, elements};
pub use cause::{Cause, Location};
pub use cic::{Cic, split_cic};
pub use code::{Code, Codes};
pub use compatibility::{Disposal, Instructions};
pub use digits::{BadDigits, DigitString, Digits, Number};
pub use draft::{Draft, TooLong};
pub use explain::{Fields, Value, explain, fault_offset};
pub(crate) use format::Format;
pub use group::{Group, GroupStatus, Supervision};
pub use message::{InitialAddress, Message, Parameter};
pub use message_type::MessageType;
pub use values::{
    CalledStatus, Category, ContinuityCheck, CugCall, Event, Medium, NatureOfAddress,
    NumberingPlan, Preference, Presentation, Screening,
};

/// The longest message from its type onward: a signalling information field of 272 octets,
/// less the routing label and the circuit identification code (Q.767 4.1.1.3).
pub const MAX_LEN: usize = 266;
