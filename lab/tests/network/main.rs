//! Whole nodes and the generator on the simulated network.

mod allocation;
mod back_pressure;
mod bad_packets;
mod ethernet;
mod files;
mod generator;
mod links;
