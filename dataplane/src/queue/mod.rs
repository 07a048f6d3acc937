//! The queues between threads, and waking the thread that reads one.

pub(crate) mod control;
pub(crate) mod doorbell;
pub(crate) mod records;
pub(crate) mod rings;
