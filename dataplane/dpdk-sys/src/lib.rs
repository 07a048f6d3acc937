//! The raw binding to the system's DPDK, generated at build time from `wrapper.h`.
//!
//! It holds only what `trunkline-dataplane` calls. The owning wrappers, and the reasons why each
//! call is sound, are there.
#![allow(non_camel_case_types, non_snake_case, non_upper_case_globals)]
#![allow(clippy::all, unnecessary_transmutes, unsafe_op_in_unsafe_fn, reason = "generated code")]

include!(concat!(env!("OUT_DIR"), "/bindings.rs"));
