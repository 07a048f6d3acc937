//! Every node file that is shipped is in order, with no warning.

use std::path::{Path, PathBuf};

use trunkline_control::config::NodeConfig;

use crate::{assert_has, checkout, ends_with, trunkline};

fn node_files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| node_files(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|ending| ending == "toml") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

#[test]
fn every_example_passes_check() {
    for directory in ["examples", "packaging", "tests/nic"] {
        let files = node_files(&checkout(directory));
        assert!(!files.is_empty(), "{directory}");
        for file in files {
            let config =
                NodeConfig::parse(&std::fs::read_to_string(&file).unwrap(), &file).unwrap();
            assert!(config.warnings.is_empty(), "{:?}", config.warnings);
            let on_dpdk = config.blueprint.ports.iter().any(|port| port.driver.name() == "dpdk");
            let (status, says) = match on_dpdk && !cfg!(feature = "dpdk") {
                true => (2, "built without DPDK"),
                false => (0, "is in order"),
            };
            assert_has(&ends_with(status, trunkline().arg("check").arg(&file)), says);
        }
    }
}
