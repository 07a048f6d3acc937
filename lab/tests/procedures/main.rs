//! The procedures of each protocol on the simulated network, with one worker and with several.

mod apm;
mod bench;
mod bicc;
mod bisup;
mod chain;
mod isup;
mod operation;
mod policy;
