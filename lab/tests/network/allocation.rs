//! A worker allocates nothing in steady state.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use trunkline_lab::network::{Faults, Network};

use crate::files::*;

/// Counts, from now on, the steps of the workers of the node `name` and their allocations.
pub(crate) fn count_allocations(net: &Network, name: &'static str) -> Rc<Cell<(u64, u64)>> {
    let counts = Rc::new(Cell::new((0, 0)));
    let shared = counts.clone();
    net.set_probe(Box::new(move |node, step| {
        let allocations = allocation_counter::measure(step).count_total;
        let (steps, sum) = shared.get();
        shared.set(if node == name { (steps + 1, sum + allocations) } else { (steps, sum) });
    }));
    counts
}

#[test]
fn workers_allocate_nothing_from_their_first_step_whatever_the_wires_do() {
    for (workers, file) in [
        (1, transit(1, "1-255")),
        (4, transit(4, "1-255")),
        (2, transit(2, "1-255") + "[records]\nversion = 2\ninterim = '1s'\n"),
        (2, transit_on_ethernet(2, "192.0.2.", "")),
    ] {
        let net = Network::new(workers);
        net.set_faults(Faults { loss: 0.02, duplication: 0.02, reordering: 0.02, ..DELAY });
        let node = net.add_node(&file);
        let counts = count_allocations(&net, "transit");
        let report =
            generate(&net, &file, "calls = 20000\nheld = 100\nprefix = ['44', '44', '44', '99']");
        assert_eq!((report.completed, report.failed), (15_000, 5000));
        // An operator's questions and the links' idle timers are steady state too.
        assert_eq!(node.link("east").state, "active");
        assert!(node.trunks().iter().any(|trunk| trunk.traffic.incoming.attempts > 0));
        net.advance(Duration::from_secs(60));
        let (steps, allocations) = counts.get();
        assert!(steps > 1000);
        assert_eq!(allocations, 0, "with {workers} workers");
    }
}

#[test]
fn the_count_sees_a_worker_that_does_allocate() {
    let (net, file) = (Network::new(1), transit(1, "1-31"));
    let _node = net.add_node(&file);
    // The generator's worker allocates its report.
    let counts = count_allocations(&net, "generator");
    generate(&net, &file, "calls = 10\nprefix = '99'");
    assert!(counts.get().1 > 0);
}
