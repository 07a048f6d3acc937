//! `trunkline doctor` on kernel ports.

use serde_json::Value;

use crate::tree::Tree;
use crate::{assert_has, ends_with, trunkline};

/// Asserts the exit status and which checks are not in order. Returns their remedies.
#[track_caller]
pub(crate) fn finds(tree: &Tree, status: i32, wanted: &[&str]) -> Vec<String> {
    let mut doctor = trunkline();
    doctor.args(["doctor", "--json"]).arg(tree.path("node.toml")).arg("--root").arg(tree.path(""));
    let printed = ends_with(status, &mut doctor);
    let report: Value = serde_json::from_str(printed.lines().next().unwrap()).unwrap();
    assert_eq!(report["ok"], status == 0);
    let findings = report["findings"].as_array().unwrap().iter();
    let faults = findings.filter(|finding| finding["status"] != "ok");
    let checks: Vec<_> = faults.clone().map(|finding| finding["check"].clone()).collect();
    assert_eq!(checks, wanted, "{printed}");
    faults.map(|finding| finding["remedy"].as_str().unwrap().to_owned()).collect()
}

fn host(node: &str, driver: &str, address: &str) -> Tree {
    let tree = Tree::new();
    let port = format!("[[port]]\nname = 'p'\ndriver = '{driver}'\naddress = '{address}'");
    tree.write("node.toml", &format!("[node]\nname = 'n'\npoint_code = 1\n{node}\n{port}"));
    tree
}

#[test]
fn a_udp_port_in_use_is_a_problem() {
    let tree = host("", "udp", "127.0.0.1:9899");
    let row =
        |address: [u8; 4], port| format!("7: {:08X}:{port:04X} 0", u32::from_ne_bytes(address));
    for harmless in [row([127, 0, 0, 2], 9899), row([127, 0, 0, 1], 9900)] {
        tree.write("proc/net/udp", &harmless);
        finds(&tree, 0, &[]);
    }
    for taken in [[127, 0, 0, 1], [0; 4]] {
        tree.write("proc/net/udp", &row(taken, 9899));
        finds(&tree, 1, &["udp"]);
    }
    tree.remove("proc/net/udp");
    tree.write("proc/net/udp6", &format!("7: {}:26AB 0", "0".repeat(32)));
    finds(&tree, 1, &["udp"]);
}

#[test]
fn a_raw_port_needs_its_capability_its_address_and_no_kernel_sctp() {
    let tree = host("", "raw", "192.0.2.10");
    tree.write("proc/net/sctp/snmp", "");
    tree.write(
        "proc/net/fib_trie",
        "|-- 192.0.2.10\n /32 link UNICAST\n|-- 192.0.2.11\n /32 host LOCAL",
    );
    finds(&tree, 1, &["capability", "kernel-sctp", "address"]);
    std::fs::remove_dir_all(tree.path("proc/net/sctp")).unwrap();
    tree.write("proc/self/status", "CapEff:\t0000000000002000");
    tree.write("proc/net/fib_trie", "|-- 192.0.2.10\n /32 host LOCAL");
    finds(&tree, 0, &[]);
}

#[test]
fn an_ipv6_address_must_be_the_hosts() {
    let tree = host("", "udp", "[2001:db8::1]:9899");
    finds(&tree, 1, &["address"]);
    tree.write("proc/net/if_inet6", "20010db8000000000000000000000001 02 40 00 80 eth0");
    finds(&tree, 0, &[]);
}

#[test]
fn cores_must_exist() {
    let remedies = finds(&host("cores = [40]", "udp", "127.0.0.1:9899"), 1, &["cores"]);
    assert_has(&remedies[0], "0-39");
}

#[test]
fn the_state_directory_is_checked_and_not_made() {
    let tree = host("state_dir = 'lib/state'", "udp", "127.0.0.1:9899");
    finds(&tree, 0, &[]);
    assert!(!tree.path("lib").exists());
    tree.write("lib", "a file");
    finds(&tree, 1, &["state"]);
}

#[test]
fn a_warning_fails_only_when_strict_and_bad_input_has_status_2() {
    let tree = host("cores = [2]", "udp", "127.0.0.1:9899");
    let doctor = |status, root, options: &[&str]| {
        let mut doctor = trunkline();
        doctor.arg("doctor").arg(tree.path("node.toml")).args(options);
        ends_with(status, doctor.env("TRUNKLINE_ROOT", tree.path(root)))
    };
    assert_has(&doctor(0, "", &[]), "/governor 2\n");
    assert_has(&doctor(1, "", &["--strict"]), "problems 0, warnings 1");
    assert_has(&doctor(2, "nowhere", &[]), "correct --root");
    tree.write("node.toml", "[node]");
    doctor(2, "", &[]);
}
