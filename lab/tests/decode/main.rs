//! The capture decoder, on frames that are made here.

mod bad_input;
mod files;
mod frames;
mod layers;
mod limits;
mod reassembly;
mod run;
mod views;
