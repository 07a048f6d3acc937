//! The earlier names of public items.

// A type alias would not let a program import the variants.
#[deprecated(note = "renamed to `TraceTarget`")]
pub use crate::operator::TraceTarget as Watched;
use crate::operator::{RouteQuery, TraceHandle};

/// The earlier name of [`RouteQuery`].
#[deprecated(note = "renamed to `RouteQuery`")]
pub type Enquiry = RouteQuery;

/// The earlier name of [`TraceHandle`].
#[deprecated(note = "renamed to `TraceHandle`")]
pub type Feed = TraceHandle;
