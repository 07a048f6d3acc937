//! The workers' cores: that they exist, are near the NICs, and are left alone.

use trunkline_control::config::NodeConfig;
use trunkline_dataplane::port::Driver;

use super::devices::Nic;
use super::host::{Cores, Host, list, parse_cores};
use super::report::{Report, run_script};

const CPUS: &str = "sys/devices/system/cpu";

pub(super) fn check(host: &Host, config: &NodeConfig, nics: &[Nic], report: &mut Report) {
    let polls =
        config.blueprint.ports.iter().any(|port| matches!(port.driver, Driver::Dpdk { .. }));
    let cores: Cores = config.cores.iter().flatten().copied().collect();
    if cores.is_empty() {
        if polls {
            let found = "the workers poll, and the file names no cores for them".into();
            report.warning("cores", found, "set `cores` under [node]");
        }
        return;
    }
    if !cores.is_subset(&host.online) {
        let found = format!("not online: {}", list(cores.difference(&host.online)));
        return report.problem("cores", found, &format!("set `cores` from {}", list(&host.online)));
    }
    if cores == host.online {
        let found = "the workers take every core".into();
        report.warning("cores", found, "leave one for the control thread and the system");
    } else {
        report.ok("cores", format!("online: {}", list(&cores)));
    }
    check_affinity(host, &cores, report);
    check_numa(host, &cores, nics, report);
    // Workers on kernel ports sleep when idle, and need the interrupts.
    if polls {
        check_isolation(host, &cores, report);
        check_siblings(host, &cores, report);
        check_interrupts(host, &cores, report);
    }
    check_governor(host, &cores, report);
}

/// A process inherits an affinity without the isolated cores, unless it is given them.
fn check_affinity(host: &Host, cores: &Cores, report: &mut Report) {
    let allowed = host.field("proc/self/status", "Cpus_allowed_list:");
    if let Some(allowed) = allowed.map(|allowed| parse_cores(&allowed))
        && !cores.is_subset(&allowed)
    {
        let found = format!("this process may not use cores {}", list(cores.difference(&allowed)));
        let all = list(&host.online);
        let remedy = format!("run the node as the service, or under `taskset -c {all}`");
        report.warning("affinity", found, &remedy);
    }
}

fn check_numa(host: &Host, cores: &Cores, nics: &[Nic], report: &mut Report) {
    for (port, node) in nics.iter().filter_map(|nic| Some((&nic.port, nic.node?))) {
        let near = host.cores(&format!("sys/devices/system/node/node{node}/cpulist"));
        let subject = format!("port \"{port}\" is on NUMA node {node}");
        if cores.is_subset(&near) {
            report.ok("numa", format!("{subject}, with every worker"));
        } else {
            let found = format!("{subject}, away from cores {}", list(cores.difference(&near)));
            report.warning("numa", found, &format!("set `cores` from {}", list(&near)));
        }
    }
}

fn check_isolation(host: &Host, cores: &Cores, report: &mut Report) {
    let isolated = host.cores(&format!("{CPUS}/isolated"));
    if cores.is_subset(&isolated) {
        return report.ok("isolation", format!("isolated: {}", list(cores)));
    }
    let found = format!("other programs may run on cores {}", list(cores.difference(&isolated)));
    report.warning("isolation", found, &run_script(&format!("isolation {}", list(cores))));
}

fn check_siblings(host: &Host, cores: &Cores, report: &mut Report) {
    for core in cores {
        let threads = host.cores(&format!("{CPUS}/cpu{core}/topology/thread_siblings_list"));
        if let Some(other) = threads.intersection(cores).find(|&other| other > core) {
            let found = format!("cores {core} and {other} are threads of one physical core");
            report.warning("siblings", found, "give each worker a physical core in `cores`");
        }
    }
}

fn check_interrupts(host: &Host, cores: &Cores, report: &mut Report) {
    let reaches_worker = |irq: &usize| {
        let reaches = |name: &str| {
            let targets = host.text(&format!("proc/irq/{irq}/{name}"))?;
            Some(!parse_cores(&targets).is_disjoint(cores))
        };
        // The second is the kernel's choice among the first, and lags until the next interrupt.
        reaches("smp_affinity_list") == Some(true)
            && reaches("effective_affinity_list") != Some(false)
    };
    let all = host.names("proc/irq");
    let near: Cores =
        all.iter().filter_map(|irq| irq.parse().ok()).filter(reaches_worker).collect();
    if near.is_empty() {
        return report.ok("interrupts", "none is delivered to a worker's core".into());
    }
    let found = format!("delivered to the workers' cores: {}", list(&near));
    report.warning("interrupts", found, &run_script(&format!("interrupts {}", list(cores))));
}

fn check_governor(host: &Host, cores: &Cores, report: &mut Report) {
    let governor = |core: usize| host.text(&format!("{CPUS}/cpu{core}/cpufreq/scaling_governor"));
    let is_slow = |core: &usize| governor(*core).is_some_and(|name| name != "performance");
    let slow: Cores = cores.iter().copied().filter(is_slow).collect();
    if !slow.is_empty() {
        let found = format!("not `performance` on cores {}", list(&slow));
        report.warning("governor", found, &run_script(&format!("governor {}", list(&slow))));
    } else if cores.iter().any(|&core| governor(core).is_some()) {
        report.ok("governor", format!("`performance` on cores {}", list(cores)));
    } else {
        report.ok("governor", "the kernel does not scale these cores' frequency".into());
    }
}
