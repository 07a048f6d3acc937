//! Starting DPDK's environment abstraction layer.

use std::ffi::CString;

use ::trunkline_dpdk_sys as sys;
use rustix::thread::{sched_getaffinity, sched_setaffinity};

use super::error::last_failure;
use super::{Problem, numa};
use crate::DataplaneConfig;
use crate::port::{DpdkSettings, Driver};
use crate::threads::allowed_cores;

/// Without hugepages, the megabytes for DPDK itself and for each queue's buffers at the usual MTU.
const BASE_MEMORY: usize = 64;
const QUEUE_MEMORY: usize = 16;

/// Proof that DPDK has been started. It starts once in a process, and ends with the process.
pub(super) struct Eal(());

/// Whether a device is a virtual one. A PCI address has a colon before any comma.
pub(super) fn is_virtual(device: &str) -> bool {
    !name(device).contains(':')
}

/// A device without its arguments.
pub(super) fn name(device: &str) -> &str {
    device.split(',').next().unwrap_or(device)
}

impl Eal {
    pub(super) fn start(
        dataplane: &DataplaneConfig,
        settings: &DpdkSettings,
        cores: &[usize],
    ) -> Result<Self, Problem> {
        let cores = if cores.is_empty() { allowed_cores() } else { cores.to_vec() };
        let (arguments, hugepages) = arguments(dataplane, settings, &cores);
        if hugepages {
            let on_pci = dataplane.ports.iter().filter_map(|port| match &port.driver {
                Driver::Dpdk { device, .. } if !is_virtual(device) => Some(name(device)),
                _ => None,
            });
            numa::check_hugepages(on_pci, &cores)?;
        }
        let pointers =
            arguments.into_iter().map(|argument| CString::new(argument).map(CString::into_raw));
        let pointers: Vec<_> = pointers
            .collect::<Result<_, _>>()
            .map_err(|_| Problem::Dpdk("an argument for DPDK holds a NUL character".into()))?;
        let (count, pointers) = (pointers.len() as i32, pointers.leak());
        // SAFETY: it stores a pointer to C's `stderr`, which lasts as long as the process.
        unsafe { sys::trunkline_log_to_stderr() };
        // DPDK pins the thread that starts it, and every later thread would inherit that.
        let affinity = sched_getaffinity(None);
        // SAFETY: the array and its strings are leaked, so DPDK may keep and reorder them.
        // A second start is refused by DPDK itself.
        let status = unsafe { sys::rte_eal_init(count, pointers.as_mut_ptr()) };
        let advice = if hugepages { " (a PCI device needs hugepages, and vfio-pci)" } else { "" };
        let outcome = (status < 0).then(|| last_failure(&format!("DPDK did not start{advice}")));
        if let Err(error) = affinity.and_then(|cores| sched_setaffinity(None, &cores)) {
            return Err(Problem::Dpdk(format!("cannot unpin the control thread: {error}")));
        }
        outcome.map_or(Ok(Self(())), Err)
    }
}

/// The arguments, and whether they ask for hugepages.
fn arguments(
    dataplane: &DataplaneConfig,
    settings: &DpdkSettings,
    cores: &[usize],
) -> (Vec<String>, bool) {
    let devices = dataplane.ports.iter().filter_map(|port| match &port.driver {
        Driver::Dpdk { device, .. } => Some((device, usize::from(port.mtu).div_ceil(1500))),
        _ => None,
    });
    let has_pci = devices.clone().any(|(device, _)| !is_virtual(device));
    let hugepages = settings.hugepages.unwrap_or(has_pci);
    let mut arguments = vec!["trunkline".to_owned()];
    let mut add = |words: &[&str]| arguments.extend(words.iter().map(|&word| word.to_owned()));
    // memif complains that there are no secondary processes to serve, which is as intended.
    add(&["--no-telemetry", "--log-level=pmd.net.memif:error", "--log-level=*:warning"]);
    // DPDK keeps its own service threads off the cores that it is given here.
    let cores: Vec<String> = cores.iter().map(usize::to_string).collect();
    add(&["--lcores", &format!("0@({})", cores.join(","))]);
    if hugepages {
        add(&["--in-memory"]);
    } else {
        let queues: usize =
            devices.clone().map(|(_, size)| size * dataplane.plan.workers().len()).sum();
        add(&[
            "--no-huge",
            "--no-shconf",
            "-m",
            &(BASE_MEMORY + QUEUE_MEMORY * queues).to_string(),
        ]);
    }
    if !has_pci {
        add(&["--no-pci"]);
    }
    for (device, _) in devices {
        add(&[if is_virtual(device) { "--vdev" } else { "-a" }, device]);
    }
    arguments.extend(settings.arguments.iter().cloned());
    (arguments, hugepages)
}
