//! Serving sockets and reading files, within limits.

pub(crate) mod clients;
pub(crate) mod input;
