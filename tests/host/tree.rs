//! A made-up server: 40 cores on two NUMA nodes, a NIC with the default route, and two spare ones.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::{checkout, ends_with};

pub(crate) const MANAGEMENT: &str = "0000:01:00.0";
pub(crate) const RED: &str = "0000:3b:00.0";
pub(crate) const BLUE: &str = "0000:5e:00.0";
pub(crate) const CPUS: &str = "sys/devices/system/cpu";

pub(crate) fn device(address: &str, file: &str) -> String {
    format!("sys/bus/pci/devices/{address}/{file}")
}

pub(crate) fn pool(node: u8, file: &str) -> String {
    format!("sys/devices/system/node/node{node}/hugepages/hugepages-2048kB/{file}")
}

pub(crate) fn default_route(interface: &str) -> String {
    format!("Iface Destination\n{interface}\t00000000\t010200C0\t0003\t0\t0\t0\t00000000\t0\t0\t0")
}

pub(crate) struct Tree(TempDir);

impl Tree {
    pub(crate) fn new() -> Self {
        let tree = Self(TempDir::new().unwrap());
        tree.write(&format!("{CPUS}/online"), "0-39");
        tree.write(&format!("{CPUS}/isolated"), "");
        for core in [2, 4, 22, 35] {
            let siblings = format!("{},{}", core % 20, core % 20 + 20);
            tree.write(&format!("{CPUS}/cpu{core}/topology/thread_siblings_list"), &siblings);
            tree.write(&format!("{CPUS}/cpu{core}/cpufreq/scaling_governor"), "powersave");
        }
        tree.write("sys/devices/system/node/has_memory", "0-1");
        for (node, cores) in [(0, "10-19,30-39"), (1, "0-9,20-29")] {
            tree.write(&format!("sys/devices/system/node/node{node}/cpulist"), cores);
            tree.write(&pool(node, "nr_hugepages"), "0");
            tree.write(&pool(node, "free_hugepages"), "0");
        }
        for file in ["drivers_probe", "drivers/ixgbe/unbind", "drivers/vfio-pci/unbind"] {
            tree.write(&format!("sys/bus/pci/{file}"), "");
        }
        for (place, address) in [MANAGEMENT, RED, BLUE].into_iter().enumerate() {
            tree.add_nic(address, place);
        }
        tree.write("sys/class/net/eth0/flags", "0x1003");
        tree.write("proc/net/route", &default_route("eth0"));
        tree.write("proc/cmdline", "ro quiet");
        tree.write("proc/self/status", "CapEff:\t0000000000000000\nCpus_allowed_list:\t0-39");
        tree.write("proc/irq/default_smp_affinity", "ff,ffffffff");
        for (irq, cores) in [(30, "0-39"), (31, "2"), (32, "7")] {
            tree.write(&format!("proc/irq/{irq}/smp_affinity_list"), cores);
        }
        tree
    }

    fn add_nic(&self, address: &str, place: usize) {
        let group = format!("sys/kernel/iommu_groups/{place}");
        for (file, text) in [("class", "0x020000"), ("numa_node", "1"), ("driver_override", "")] {
            self.write(&device(address, file), text);
        }
        self.write(&device(address, &format!("net/eth{place}")), "");
        self.write(&format!("{group}/devices/{address}"), "");
        self.write(&format!("dev/vfio/{place}"), "");
        self.write(&format!("sys/class/net/eth{place}/flags"), "0x1002");
        self.link(&format!("sys/class/net/eth{place}/device"), &device(address, ""));
        self.link(&device(address, "iommu_group"), &group);
        self.link(&device(address, "driver"), "sys/bus/pci/drivers/ixgbe");
    }

    pub(crate) fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub(crate) fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), format!("{text}\n")).unwrap();
    }

    pub(crate) fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap().trim().to_owned()
    }

    pub(crate) fn remove(&self, path: &str) {
        fs::remove_file(self.path(path)).unwrap();
    }

    pub(crate) fn link(&self, path: &str, target: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(self.path(target), self.path(path)).unwrap();
    }

    /// Runs a host script, given with its arguments, on this tree.
    #[track_caller]
    pub(crate) fn script(&self, status: i32, line: &str) -> String {
        let mut words = line.split(' ');
        let mut command = Command::new(checkout("scripts/host").join(words.next().unwrap()));
        let path = format!("{}:/usr/bin:/bin", checkout("tests/host/kernel").display());
        ends_with(
            status,
            command.args(words).env("TRUNKLINE_ROOT", self.0.path()).env("PATH", path),
        )
    }

    /// Every file and link, but for the scripts' journal.
    pub(crate) fn settings(&self) -> BTreeMap<PathBuf, String> {
        fn walk(path: &Path, found: &mut BTreeMap<PathBuf, String>) {
            if let Ok(target) = fs::read_link(path) {
                found.insert(path.to_owned(), target.display().to_string());
            } else if let Ok(entries) = fs::read_dir(path) {
                entries.for_each(|entry| walk(&entry.unwrap().path(), found));
            } else {
                found.insert(path.to_owned(), fs::read_to_string(path).unwrap());
            }
        }
        let mut found = BTreeMap::new();
        ["sys", "proc", "dev"].iter().for_each(|top| walk(&self.path(top), &mut found));
        found
    }

    /// A script must end with this status and say this, and change nothing.
    #[track_caller]
    pub(crate) fn leaves_alone(&self, status: i32, line: &str, says: &str) {
        let before = self.settings();
        crate::assert_has(&self.script(status, line), says);
        assert!(self.settings() == before, "`{line}` changed the host");
    }

    /// Takes a script through its dry run, two runs and its undo. `check` sees the host in between.
    #[track_caller]
    pub(crate) fn round_trip(&self, line: &str, check: impl Fn()) {
        let (before, name) = (self.settings(), line.split(' ').next().unwrap());
        self.leaves_alone(0, &format!("{line} --dry-run"), "would write");
        self.leaves_alone(0, &format!("{name} --undo"), "nothing to undo");
        self.script(0, line);
        check();
        self.leaves_alone(0, line, "nothing to change");
        self.leaves_alone(0, &format!("{name} --undo --dry-run"), "would write");
        self.script(0, &format!("{name} --undo"));
        assert!(self.settings() == before, "`{line}` was not undone");
        self.leaves_alone(0, &format!("{name} --undo"), "nothing to undo");
    }
}
