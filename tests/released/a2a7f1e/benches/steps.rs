//! Runs the node of a file and its generator on the simulated network, for callgrind to count the
//! instructions in the steps of the node's workers. `benches/instructions.py` gives it the files.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use trunkline_lab::network::Network;

/// The calls before the count begins, and the least that it covers.
const WARM_UP: u64 = 5_000;
const COUNTED: u64 = 10_000;
/// Places in the generator's counts.
const COMPLETED: usize = 1;
const FAILED: usize = 2;

/// Callgrind collects only inside this function.
#[inline(never)]
fn counted_step(step: &mut dyn FnMut()) {
    step();
    std::hint::black_box(());
}

fn main() -> std::io::Result<()> {
    let words: Vec<_> = std::env::args().skip(1).collect();
    let [path, calling @ ..] = &words[..] else {
        eprintln!("scripts/instructions runs this one");
        return Ok(());
    };
    let (file, network) = (std::fs::read_to_string(path)?, Network::new(1));
    let _node = network.add_node(&file);
    let (_generator, progress) = network.add_generator_from(&file, calling);
    let is_counting = Rc::new(Cell::new(false));
    let shared = is_counting.clone();
    network.set_probe(Box::new(move |name, step| {
        if shared.get() && name != "generator" { counted_step(step) } else { step() }
    }));
    let run_to = |calls| {
        let is_there = || progress.counts()[COMPLETED] >= calls;
        assert!(network.run_until(Duration::from_secs(600), is_there), "{:?}", progress.report());
        progress.counts()[COMPLETED]
    };
    let first = run_to(WARM_UP);
    is_counting.set(true);
    let calls = run_to(first + COUNTED) - first;
    is_counting.set(false);
    assert_eq!(progress.counts()[FAILED], 0);
    println!("{}", serde_json::json!({ "calls": calls }));
    Ok(())
}
