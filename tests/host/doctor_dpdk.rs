//! `trunkline doctor` on the example of a DPDK server.

use crate::assert_has;
use crate::doctor::finds;
use crate::tree::{BLUE, CPUS, MANAGEMENT, RED, Tree, device, pool};

const EXAMPLE: &str = include_str!("../../examples/dpdk-server.toml");

fn write_file(tree: &Tree, cores: &str) {
    let text = EXAMPLE.replace("/var/lib/trunkline", "state").replace("[2, 4]", cores);
    tree.write("node.toml", &text);
}

/// A server on which each of the doctor's remedies has been followed.
fn prepared() -> Tree {
    let tree = Tree::new();
    write_file(&tree, "[2, 4]");
    let faults = ["device", "device", "hugepages", "isolation", "interrupts", "governor"];
    for remedy in finds(&tree, 1, &faults) {
        tree.script(0, remedy.rsplit('/').next().unwrap());
    }
    tree.write(&format!("{CPUS}/isolated"), "2,4,22,24,35");
    tree
}

#[test]
fn following_the_remedies_leaves_nothing_to_find() {
    finds(&prepared(), 0, &[]);
}

#[test]
fn hugepages_count_only_if_they_are_free_and_near_the_nic() {
    let tree = prepared();
    tree.script(0, "hugepages --node 0 1024");
    tree.write(&pool(1, "free_hugepages"), "60");
    assert_has(&finds(&tree, 1, &["hugepages"])[0], "hugepages --node 1 136");
}

#[test]
fn workers_on_another_numa_node_need_hugepages_there_too() {
    let tree = prepared();
    write_file(&tree, "[10, 11]");
    let remedies = finds(&tree, 1, &["hugepages", "numa", "numa", "isolation", "interrupts"]);
    assert_has(&remedies[0], "hugepages --node 0 64");
}

#[test]
fn a_nic_must_exist_and_have_an_iommu_group_of_its_own_that_can_be_opened() {
    let tree = prepared();
    tree.remove("dev/vfio/1");
    finds(&tree, 1, &["vfio"]);
    tree.write(&device(RED, &format!("iommu_group/devices/{MANAGEMENT}")), "");
    finds(&tree, 1, &["iommu", "vfio"]);
    tree.remove(&device(RED, "iommu_group"));
    std::fs::remove_dir_all(tree.path(&device(BLUE, ""))).unwrap();
    finds(&tree, 1, &["iommu", "device", "hugepages"]);
}

#[test]
fn badly_chosen_cores_are_warned_of() {
    let tree = prepared();
    tree.script(0, "interrupts 22,35");
    tree.script(0, "governor 22,35");
    write_file(&tree, "[2, 35]");
    finds(&tree, 0, &["numa", "numa"]);
    for (cores, check) in [("[2, 22]", "siblings"), ("[]", "cores")] {
        write_file(&tree, cores);
        finds(&tree, 0, &[check]);
    }
    write_file(&tree, "[2, 4]");
    tree.write("proc/self/status", "Cpus_allowed_list:\t0-1");
    finds(&tree, 0, &["affinity"]);
}
