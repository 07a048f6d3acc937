//! Whole networks of real nodes, under every fault at once. A seed decides the network, the calls,
//! the faults and the order of the threads, so a failure can be run again.
//!
//! `TRUNKLINE_SEEDS` is a count, or a range such as `4711..4712`.

mod checks;
mod faults;
mod layout;
mod report;
mod rogue;
mod subscribers;
mod world;

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use world::World;

const QUICK: Range<u64> = 0..120;
/// Seeds in which a message on one link overtook one that another link delayed or lost.
const RARE: [u64; 3] = [7356, 8580, 8678];
/// How many things are done to a network before it is left to recover.
const ACTIONS: usize = 250;

/// What a set of seeds must have brought about, or it has shown too little.
const EXPECTED: [&str; 13] = [
    "calls_answered",
    "calls_cross_worker",
    "calls_overflowed",
    "calls_rejected",
    "calls_no_record",
    "repeat_attempts",
    "dual_seizures",
    "t1_expired",
    "t7_expired",
    "lost_unacknowledged",
    "sctp_retransmitted",
    "worker_stalls",
    "drop_apm_no_buffer",
];

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("TRUNKLINE_SEEDS") else { return QUICK };
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    let [first, end] = [first, end].map(|number| number.parse().expect("a count or a range"));
    first..end
}

fn live(world: &mut World) {
    world.come_up();
    for _ in 0..ACTIONS {
        world.act();
    }
    world.end_faults();
    world.check_recovery();
}

/// Returns the sums of the nodes' counters, unless a check failed.
fn run(seed: u64) -> Option<BTreeMap<String, u64>> {
    let passes = |world: &mut World| catch_unwind(AssertUnwindSafe(|| live(world))).is_ok();
    let mut world = World::new(seed);
    if passes(&mut world) {
        return Some(world.counters());
    }
    // It goes the same way again, and this time its frames are kept.
    let mut world = World::new(seed);
    world.net.record();
    assert!(!passes(&mut world), "seed {seed} failed, and then passed");
    world.report(seed);
    None
}

#[test]
fn every_network_recovers_from_its_faults() {
    let (mut totals, mut failed) = (BTreeMap::<String, u64>::new(), Vec::new());
    for seed in seeds() {
        let Some(counters) = run(seed) else {
            failed.push(seed);
            continue;
        };
        counters.into_iter().for_each(|(name, count)| *totals.entry(name).or_default() += count);
    }
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    println!("seeds {:?} passed, with {:?}", seeds(), EXPECTED.map(|name| (name, totals[name])));
    if seeds().count() >= QUICK.count() {
        let missing: Vec<_> = EXPECTED.iter().filter(|&&name| totals[name] == 0).collect();
        assert!(missing.is_empty(), "no seed brought about {missing:?}");
    }
}

#[test]
fn the_rarest_races_leave_nothing_stuck() {
    assert!(RARE.into_iter().all(|seed| run(seed).is_some()));
}

#[test]
fn a_seed_gives_the_same_frames_each_time() {
    for seed in 0..8 {
        let [first, second] = [(); 2].map(|()| {
            let mut world = World::new(seed);
            world.net.record();
            live(&mut world);
            world.net.take_frames()
        });
        let differing = first.iter().zip(&second).position(|(one, other)| one != other);
        assert_eq!((differing, first.len()), (None, second.len()), "seed {seed}");
    }
}
