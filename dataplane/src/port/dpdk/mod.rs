//! The `dpdk` port: owning wrappers around the raw binding.
//!
//! The rule for `unsafe` here: each block is one call into DPDK, or one view of a buffer that
//! DPDK gave us, and says what it relies on. No raw pointer leaves this module.
#![allow(unsafe_code)]

mod device;
mod eal;
mod numa;
mod queue;

use std::cell::Cell;
use std::ffi::CStr;
use std::marker::PhantomData;
use std::sync::Arc;

use trunkline_dpdk_sys as sys;

use self::device::Ethdev;
use self::eal::Eal;
use super::ethernet::Nic;
use super::open::Problem;
use super::{DpdkSettings, Driver, Queues, Tap};
use crate::{Blueprint, PortIndex};

/// DPDK, once a port has needed it, and the devices that are open.
#[derive(Default)]
pub(super) struct Environment {
    devices: Vec<Arc<Ethdev>>,
    eal: Option<Arc<Eal>>,
    /// DPDK takes no lock for a device, so only one thread at a time may ask after it.
    unshared: PhantomData<Cell<()>>,
}

impl Environment {
    pub(super) fn open(
        &mut self,
        (blueprint, index): (&Blueprint, PortIndex),
        (settings, cores): (&DpdkSettings, &[usize]),
        tap: Option<Tap>,
    ) -> Result<Queues, Problem> {
        let config = &blueprint.ports[index.index()];
        let Driver::Dpdk { device, queues, interface } = &config.driver else {
            return Ok(Queues::new());
        };
        let eal = match &self.eal {
            Some(eal) => eal,
            None => self.eal.insert(Arc::new(Eal::start(blueprint, settings, cores)?)),
        };
        // Both ends of a virtual device must agree on its queues, so it has one unless told.
        let workers = blueprint.plan.workers().len() as u16;
        let wanted = queues.unwrap_or(if eal::is_virtual(device) { 1 } else { workers });
        let (ethdev, queues) = Ethdev::open(eal.clone(), device, wanted.min(workers), config.mtu)?;
        ethdev.watch_carrier();
        let nic = Nic {
            config,
            interface: *interface,
            mac: ethdev.mac()?,
            carrier: ethdev.carrier.clone(),
            peers: &blueprint.peers_of(index),
        };
        self.devices.push(ethdev);
        Ok(nic.queues(queues, tap))
    }

    pub(super) fn watch_carriers(&self) {
        self.devices.iter().for_each(|device| device.watch_carrier());
    }
}

/// The problem of a step that failed with the error number `code`, of either sign.
fn failure(step: &str, code: i32) -> Problem {
    // SAFETY: `rte_strerror` takes any number.
    let text = unsafe { sys::rte_strerror(code.abs()) };
    // SAFETY: it returns a terminated string in a buffer of this thread, which is copied at once.
    let reason = unsafe { CStr::from_ptr(text) }.to_string_lossy();
    Problem::Dpdk(format!("{step}: {reason}"))
}

/// The problem of a step that left its reason in `rte_errno`.
fn last_failure(step: &str) -> Problem {
    // SAFETY: it reads a variable of this thread.
    failure(step, unsafe { sys::trunkline_errno() })
}

fn check(step: &str, status: i32) -> Result<(), Problem> {
    if status < 0 { Err(failure(step, status)) } else { Ok(()) }
}
