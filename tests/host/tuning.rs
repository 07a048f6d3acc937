//! The host scripts for hugepages, interrupts, the governor and isolation.

use crate::assert_has;
use crate::tree::{CPUS, Tree, pool};

fn pages(tree: &Tree) -> [String; 2] {
    [0, 1].map(|node| tree.read(&pool(node, "nr_hugepages")))
}

#[test]
fn hugepages_are_reserved_on_each_node_or_on_one() {
    let tree = Tree::new();
    tree.round_trip("hugepages 511", || assert_eq!(pages(&tree), ["256", "256"]));
    tree.round_trip("hugepages --node 0 64", || assert_eq!(pages(&tree), ["32", "0"]));
    tree.round_trip("hugepages --device eth1 64", || assert_eq!(pages(&tree), ["0", "32"]));
    tree.leaves_alone(1, "hugepages --device eth0 64", "carries the default route");
}

#[test]
fn hugepages_are_never_lowered_and_undo_goes_back_to_the_first_number() {
    let tree = Tree::new();
    tree.write(&pool(0, "nr_hugepages"), "100");
    tree.script(0, "hugepages 64");
    assert_eq!(pages(&tree), ["100", "32"]);
    tree.script(0, "hugepages 512");
    tree.script(0, "hugepages --undo");
    assert_eq!(pages(&tree), ["100", "0"]);
}

#[test]
fn too_few_hugepages_are_a_failure() {
    let tree = Tree::new();
    tree.write(&pool(1, "nr_hugepages.most"), "10");
    assert_has(&tree.script(1, "hugepages 64"), "only 10 of 32");
}

#[test]
fn interrupts_leave_the_workers_cores() {
    let tree = Tree::new();
    tree.round_trip("interrupts 2,35", || {
        let lists = [30, 31, 32].map(|irq| tree.read(&format!("proc/irq/{irq}/smp_affinity_list")));
        assert_eq!(lists, ["0-1,3-34,36-39", "0-1,3-34,36-39", "7"]);
        assert_eq!(tree.read("proc/irq/default_smp_affinity"), "f7,fffffffb");
    });
}

#[test]
fn an_interrupt_that_cannot_be_moved_and_irqbalance_are_named() {
    let tree = Tree::new();
    tree.write("proc/irq/30/smp_affinity_list.refuses", "");
    tree.write("proc/412/comm", "irqbalance");
    let printed = tree.script(0, "interrupts 2");
    assert_has(&printed, "places interrupts 30 itself");
    assert_has(&printed, "IRQBALANCE_BANNED_CPULIST=2");
    tree.script(0, "interrupts --undo");
    assert_eq!(tree.read("proc/irq/31/smp_affinity_list"), "2");
}

#[test]
fn only_the_workers_cores_change_governor() {
    let tree = Tree::new();
    let governor = |core| tree.read(&format!("{CPUS}/cpu{core}/cpufreq/scaling_governor"));
    tree.round_trip("governor 2-3", || {
        assert_eq!([2, 4].map(governor), ["performance", "powersave"]);
    });
}

#[test]
fn an_undo_that_is_refused_can_be_tried_again() {
    let (tree, file) = (Tree::new(), format!("{CPUS}/cpu2/cpufreq/scaling_governor"));
    tree.script(0, "governor 2");
    tree.write(&format!("{file}.refuses"), "");
    tree.leaves_alone(1, "governor --undo", "refused to put back");
    tree.remove(&format!("{file}.refuses"));
    tree.script(0, "governor --undo");
    assert_eq!(tree.read(&file), "powersave");
}

#[test]
fn isolation_is_advised_with_the_sibling_threads() {
    let tree = Tree::new();
    let advice =
        "isolcpus=managed_irq,domain,2,22 nohz_full=2,22 rcu_nocbs=2,22 irqaffinity=0-1,3-21,23-39";
    tree.leaves_alone(0, "isolation 2", advice);
    tree.leaves_alone(0, "isolation --undo", "nothing to undo");
    tree.write("proc/cmdline", &format!("ro {advice} quiet"));
    tree.leaves_alone(0, "isolation --dry-run 2", "nothing to change");
    tree.leaves_alone(0, "isolation --undo", advice);
}

#[test]
fn bad_usage_changes_nothing() {
    let tree = Tree::new();
    for (line, says) in [
        ("hugepages lots", "give the megabytes"),
        ("hugepages --node 2 64", "no such node"),
        ("hugepages --size 1G 1024", "no such node or page size"),
        ("hugepages 64 --node", "needs a value"),
        ("governor 2,40", "cores 40 are not"),
        ("governor 4-2", "holds no core"),
        ("governor --force 2", "no option --force"),
        ("governor --undo 2", "takes no arguments"),
        ("interrupts 0-39", "leaves no core"),
        ("isolation two", "as one list"),
        ("bind", "give a NIC"),
    ] {
        tree.leaves_alone(2, line, says);
    }
}
