//! `scripts/host/bind`.

use crate::assert_has;
use crate::tree::{BLUE, MANAGEMENT, RED, Tree, default_route, device};

fn is_bound(tree: &Tree, address: &str, driver: &str) -> bool {
    std::fs::read_link(tree.path(&device(address, "driver"))).unwrap().ends_with(driver)
}

#[test]
fn nics_go_to_vfio_and_back() {
    let tree = Tree::new();
    tree.round_trip("bind 3B:00.0 eth2", || {
        assert!(is_bound(&tree, RED, "vfio-pci") && is_bound(&tree, BLUE, "vfio-pci"));
    });
}

#[test]
fn a_nic_is_still_known_by_the_interface_that_it_had() {
    let tree = Tree::new();
    tree.script(0, "bind eth1 eth2");
    std::fs::remove_dir_all(tree.path("sys/class/net/eth1")).unwrap();
    tree.remove(&device(RED, "net/eth1"));
    tree.leaves_alone(0, "bind eth1", "nothing to change");
    tree.script(0, "bind --undo eth1");
    assert!(is_bound(&tree, RED, "ixgbe") && is_bound(&tree, BLUE, "vfio-pci"));
}

#[test]
fn the_default_route_is_refused_before_any_nic_is_taken() {
    let tree = Tree::new();
    for nic in [MANAGEMENT, "eth0"] {
        tree.leaves_alone(1, &format!("bind {RED} {nic}"), "carries the default route");
    }
}

#[test]
fn the_default_route_is_found_under_a_vlan_on_a_bond_on_a_virtual_function_and_in_ipv6() {
    let tree = Tree::new();
    tree.write("proc/net/route", &default_route("bond0.7"));
    tree.write("sys/class/net/bond0.7/lower_bond0", "");
    tree.write("sys/class/net/bond0/lower_eth1v0", "");
    tree.write(&device(RED, "virtfn0/net/eth1v0"), "");
    tree.leaves_alone(1, "bind eth1", "eth1v0, which carries the default route");
    let any = "0".repeat(32);
    tree.write("proc/net/ipv6_route", &format!("{any} 00 {any} 00 {any} 400 1 0 3 eth2"));
    tree.leaves_alone(1, "bind eth2", "carries the default route");
}

#[test]
fn what_cannot_safely_be_bound_is_refused() {
    let tree = Tree::new();
    tree.leaves_alone(2, "bind 0000:99:00.0", "neither a PCI device");
    tree.leaves_alone(2, "bind --user no-such-user eth1", "no user");
    tree.write("sys/class/net/eth1/flags", "0x1003");
    tree.leaves_alone(1, "bind eth1", "which is up");
    tree.write(&device(RED, "class"), "0x010802");
    tree.leaves_alone(2, &format!("bind {RED}"), "not a network device");
    tree.remove(&device(BLUE, "iommu_group"));
    tree.leaves_alone(1, "bind eth2", "no IOMMU group");
    tree.remove("proc/net/route");
    tree.leaves_alone(1, "bind eth2", "cannot read the routes");
}

#[test]
fn a_nic_that_vfio_does_not_take_goes_back_to_its_driver() {
    let tree = Tree::new();
    tree.write(&device(RED, "spurns"), "vfio-pci");
    tree.leaves_alone(1, "bind eth1", "did not take");
}

#[test]
fn a_nic_in_use_is_not_given_back() {
    let tree = Tree::new();
    assert_has(&tree.script(0, "bind eth1"), "vfio-pci");
    tree.link("proc/77/fd/9", "dev/vfio/1");
    tree.leaves_alone(1, "bind --undo", "process 77 is using");
}
