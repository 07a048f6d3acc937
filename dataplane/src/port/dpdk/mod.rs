//! The `dpdk` port: owning wrappers around the raw binding.
//!
//! The rule for `unsafe` here: each block is one call into DPDK, or one view of a buffer that
//! DPDK gave us, and says what it relies on. No raw pointer leaves this module.
#![allow(unsafe_code)]

mod device;
mod eal;
mod error;
mod numa;
mod queue;

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::Arc;

use self::device::Ethdev;
use self::eal::Eal;
use self::queue::Queue;
use super::error::Problem;
use super::ethernet::Nic;
use super::{DpdkSettings, Driver, Queues, Tap};
use crate::{DataplaneConfig, PortIndex};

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
        (dataplane, index): (&DataplaneConfig, PortIndex),
        (settings, cores): (&DpdkSettings, &[usize]),
        tap: Option<Tap>,
    ) -> Result<Queues, Problem> {
        let config = &dataplane.ports[index.index()];
        let Driver::Dpdk { device, queues, interface } = &config.driver else {
            return Ok(Queues::new());
        };
        let eal = match &self.eal {
            Some(eal) => eal,
            None => self.eal.insert(Arc::new(Eal::start(dataplane, settings, cores)?)),
        };
        // Both ends of a virtual device must agree on its queues, so it has one unless told.
        let workers = dataplane.plan.workers().len() as u16;
        let wanted = queues.unwrap_or(if eal::is_virtual(device) { 1 } else { workers });
        let (ethdev, pools) = Ethdev::open(eal.clone(), device, wanted.min(workers), config.mtu)?;
        let queues = Queue::for_pools(&ethdev, pools);
        ethdev.watch_carrier();
        let nic = Nic {
            config,
            interface: *interface,
            mac: ethdev.mac()?,
            carrier: ethdev.carrier.clone(),
            peers: &dataplane.peers_of(index),
        };
        self.devices.push(ethdev);
        Ok(nic.queues(queues, tap))
    }

    pub(super) fn watch_carriers(&self) {
        self.devices.iter().for_each(|device| device.watch_carrier());
    }
}
