//! PCI devices: that they exist, and their driver, IOMMU group and permissions.

use rustix::fs::{Access, access};
use trunkline_control::config::NodeConfig;
use trunkline_dataplane::port::Driver;

use super::host::Host;
use super::report::{Report, run_script};

const DEVICES: &str = "sys/bus/pci/devices";
/// DPDK shares these NICs with the kernel's driver, so they stay bound to it.
const BIFURCATED: [&str; 2] = ["mlx4_core", "mlx5_core"];
/// The drivers that VFIO tolerates on the other devices of a group.
const HARMLESS: [&str; 3] = ["vfio-pci", "pci-stub", "pcieport"];

/// A port on the PCI bus.
pub(super) struct Nic {
    pub(super) port: String,
    /// With its domain, as sysfs names it.
    pub(super) address: String,
    /// Its NUMA node, if the firmware says.
    pub(super) node: Option<usize>,
}

/// The PCI address in a port's `device`, unless that is a virtual device.
pub(super) fn pci_address(device: &str) -> Option<String> {
    let name = device.split(',').next()?.to_lowercase();
    match name.matches(':').count() {
        0 => None,
        1 => Some(format!("0000:{name}")),
        _ => Some(name),
    }
}

pub(super) fn on_pci(host: &Host, config: &NodeConfig) -> Vec<Nic> {
    let nics = config.blueprint.ports.iter().filter_map(|port| {
        let Driver::Dpdk { device, .. } = &port.driver else { return None };
        let address = pci_address(device)?;
        let node = host.number(&format!("{DEVICES}/{address}/numa_node"));
        Some(Nic { port: port.name.clone(), address, node })
    });
    nics.collect()
}

pub(super) fn check(host: &Host, nics: &[Nic], report: &mut Report) {
    for Nic { port, address, .. } in nics {
        let subject = format!("port \"{port}\": {address}");
        if !host.has(&format!("{DEVICES}/{address}")) {
            let remedy = "set `device` to an address that `lspci -D` lists";
            report.problem("device", format!("{subject} does not exist"), remedy);
            continue;
        }
        match driver_of(host, address).as_deref() {
            Some(driver) if BIFURCATED.contains(&driver) => {
                report.ok("device", format!("{subject} is shared with {driver}"));
                continue;
            }
            Some("vfio-pci") => report.ok("device", format!("{subject} is bound to vfio-pci")),
            driver => report.problem(
                "device",
                format!("{subject} is bound to {}", driver.unwrap_or("no driver")),
                &run_script(&format!("bind {address}")),
            ),
        }
        check_group(host, address, &subject, report);
    }
}

fn driver_of(host: &Host, address: &str) -> Option<String> {
    host.link(&format!("{DEVICES}/{address}/driver"))
}

fn check_group(host: &Host, address: &str, subject: &str, report: &mut Report) {
    let Some(group) = host.link(&format!("{DEVICES}/{address}/iommu_group")) else {
        let remedy = "turn on VT-d or AMD-Vi in the firmware; boot with `intel_iommu=on iommu=pt`";
        return report.problem("iommu", format!("{subject} is in no IOMMU group"), remedy);
    };
    let mut members = host.names(&format!("{DEVICES}/{address}/iommu_group/devices"));
    members.remove(address);
    let held = members.iter().find_map(|other| {
        let driver = driver_of(host, other).filter(|driver| !HARMLESS.contains(&&**driver))?;
        Some(format!("{subject} shares IOMMU group {group} with {other}, which {driver} holds"))
    });
    match held {
        Some(found) => {
            report.problem("iommu", found, "bind that device too, or move the NIC to another slot");
        }
        None => report.ok("iommu", format!("{subject} is in IOMMU group {group}")),
    }
    let file = format!("dev/vfio/{group}");
    if driver_of(host, address).as_deref() == Some("vfio-pci")
        && let Err(error) = access(host.path(&file), Access::READ_OK | Access::WRITE_OK)
    {
        let remedy = run_script(&format!("bind --user USER {address}"));
        report.problem("vfio", format!("this user cannot open /{file}: {error}"), &remedy);
    }
}
