//! Runs the target that `FUZZ_TARGET` names, after it has written its seeds to `FUZZ_SEEDS`.
//! With no target it lists them.
#![no_main]

use std::env;
use std::sync::LazyLock;

use trunkline_fuzz_targets::{TARGETS, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let Ok(name) = env::var("FUZZ_TARGET") else {
        TARGETS.iter().for_each(|target| println!("{}", target.name));
        std::process::exit(0);
    };
    TARGETS.iter().find(|target| target.name == name).expect("FUZZ_TARGET names a target")
});

fn write_seeds(target: &Target) {
    let Some(directory) = env::var_os("FUZZ_SEEDS") else { return };
    for (number, seed) in (target.seeds)().iter().enumerate() {
        let path = std::path::Path::new(&directory).join(format!("seed-{number}"));
        std::fs::write(path, seed).expect("FUZZ_SEEDS names a directory to write in");
    }
}

libfuzzer_sys::fuzz_target!(init: write_seeds(&TARGET), |input: &[u8]| (TARGET.run)(input));
