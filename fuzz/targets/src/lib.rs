//! The fuzz targets: what each does with an input, what it checks, and its first inputs.
//!
//! A target panics when it finds a fault. `scripts/fuzz` runs them under libFuzzer, and this
//! crate's tests run their seeds. It may call every library of the workspace.
//!
//! ```
//! for target in trunkline_fuzz_targets::TARGETS {
//!     (target.run)(b"any octets at all");
//! }
//! ```
#![forbid(unsafe_code)]

mod apm;
mod association;
mod bisup;
mod capture;
mod exchange;
mod files;
mod input;
mod isup;
mod packets;
mod samples;
mod sockets;
mod transit;

/// One thing to fuzz.
pub struct Target {
    /// Its name for `scripts/fuzz`.
    pub name: &'static str,
    /// Tries one input.
    pub run: fn(&[u8]),
    /// Makes the inputs that the fuzzer starts from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

macro_rules! targets {
    ($($name:ident),*) => {
        &[$(Target { name: stringify!($name), run: $name::run, seeds: $name::seeds }),*]
    };
}

/// Every target.
pub const TARGETS: &[Target] =
    targets![packets, isup, apm, bisup, capture, files, sockets, association, exchange];

#[cfg(test)]
mod tests {
    #[test]
    fn every_target_has_seeds_and_finds_no_fault_in_them() {
        for target in super::TARGETS {
            let seeds = (target.seeds)();
            assert!(!seeds.is_empty(), "{}", target.name);
            for (number, seed) in seeds.iter().enumerate() {
                println!("{}: seed {number}", target.name);
                (target.run)(seed);
            }
        }
    }
}
