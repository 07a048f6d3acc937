//! Configuring, starting and closing an Ethernet device.

use std::ffi::CString;
use std::ptr::{self, NonNull};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ::trunkline_dpdk_sys as sys;
use trunkline_codec::net::ethernet::Mac;

use super::eal::{self, Eal};
use super::error::{check, last_failure};
use super::{Problem, numa};
use crate::port::BURST;

/// The frames that may wait for the NIC to take them.
pub(super) const BACKLOG: usize = 4 * BURST;
/// The most buffers that a queue holds outside the NIC's rings.
const HELD: usize = BACKLOG + BURST;
const DESCRIPTORS: u16 = 1024;
const CACHE: u32 = 256;
/// What a buffer holds beyond the MTU: the Ethernet header, two tags and the check sequence.
const FRAMING: u32 = 26;
/// Some NICs need this much room in a buffer whatever the MTU, and count it in units of 1,024.
const LEAST_ROOM: u32 = 2048;

/// The buffers of one queue.
pub(super) type Pool = NonNull<sys::rte_mempool>;

/// A configured device. Its queues hold it, so it is closed only when none can be used any more.
pub(super) struct Ethdev {
    pub(super) id: u16,
    pub(super) verifies_checksum: bool,
    pub(super) offloads_checksum: bool,
    pub(super) carrier: Arc<AtomicBool>,
    _eal: Arc<Eal>,
}

impl Ethdev {
    /// Starts the device with as many of the `wanted` queues as it has. Returns the pool of each.
    pub(super) fn open(
        eal: Arc<Eal>,
        device: &str,
        wanted: u16,
        mtu: u16,
    ) -> Result<(Arc<Self>, Vec<Pool>), Problem> {
        let id = find(eal::name(device))?;
        let mut info = sys::rte_eth_dev_info::default();
        // SAFETY: `info` is a valid place to write to.
        check("cannot read the device", unsafe { sys::rte_eth_dev_info_get(id, &mut info) })?;
        let count = wanted.min(info.max_rx_queues).min(info.max_tx_queues).max(1);

        let mut config = sys::rte_eth_conf::default();
        config.rxmode.mtu = mtu.into();
        config.rxmode.offloads = info.rx_offload_capa & sys::TRUNKLINE_RX_SCTP_CHECKSUM;
        config.txmode.offloads = info.tx_offload_capa & sys::TRUNKLINE_TX_SCTP_CHECKSUM;
        let hashes = info.flow_type_rss_offloads & sys::TRUNKLINE_RSS;
        if count > 1 && hashes != 0 {
            config.rxmode.mq_mode = sys::rte_eth_rx_mq_mode_RTE_ETH_MQ_RX_RSS;
            config.rx_adv_conf.rss_conf.rss_hf = hashes;
        }
        // SAFETY: DPDK copies `config`, whose only pointer, the RSS key, is null. It refuses a
        // device that is started, so no two of these have one identifier.
        let status = unsafe { sys::rte_eth_dev_configure(id, count, count, &config) };
        check("the device refused its `mtu` or `queues`", status)?;
        let ethdev = Arc::new(Self {
            id,
            verifies_checksum: config.rxmode.offloads != 0,
            offloads_checksum: config.txmode.offloads != 0,
            carrier: Arc::default(),
            _eal: eal,
        });
        let room = buffer_room(mtu, info.min_rx_bufsize);
        let pools =
            (0..count).map(|index| ethdev.set_up_queue(index, room)).collect::<Result<_, _>>()?;
        // SAFETY: the device is configured, and each of its queues is set up.
        let status = unsafe { sys::rte_eth_dev_start(id) };
        let advice =
            if device.contains("role=client") { " (is its memif server running?)" } else { "" };
        check(&format!("the device did not start{advice}"), status)?;
        // Neighbour solicitations come to a group address. A device that cannot filter passes all.
        // SAFETY: it takes no pointer.
        unsafe { sys::rte_eth_allmulticast_enable(id) };
        Ok((ethdev, pools))
    }

    fn set_up_queue(&self, index: u16, room: u16) -> Result<Pool, Problem> {
        let (mut rx, mut tx) = (DESCRIPTORS, DESCRIPTORS);
        // SAFETY: both are valid places to read and write.
        let status = unsafe { sys::rte_eth_dev_adjust_nb_rx_tx_desc(self.id, &mut rx, &mut tx) };
        check("cannot size the rings", status)?;
        // The pool and both rings go on the NIC's NUMA node, and DPDK then takes them from no other.
        // SAFETY: it takes no pointer. It gives -1, which means any socket, if it cannot tell.
        let socket = unsafe { sys::rte_eth_dev_socket_id(self.id) };
        let name = CString::new(format!("port{}-queue{index}", self.id)).unwrap_or_default();
        let buffers = pool_size(rx, tx);
        // SAFETY: the name is terminated, and DPDK copies it. The pool is never freed.
        let pool =
            unsafe { sys::rte_pktmbuf_pool_create(name.as_ptr(), buffers, CACHE, 0, room, socket) };
        let pool = NonNull::new(pool).ok_or_else(|| no_buffers(socket))?;
        let socket = socket as u32;
        // SAFETY: the pool outlives the device, and a null configuration asks for the default.
        let status = unsafe {
            sys::rte_eth_rx_queue_setup(self.id, index, rx, socket, ptr::null(), pool.as_ptr())
        };
        check("cannot set up a receive queue", status)?;
        // SAFETY: a null configuration asks for the default.
        let status =
            unsafe { sys::rte_eth_tx_queue_setup(self.id, index, tx, socket, ptr::null()) };
        check("cannot set up a transmit queue", status)?;
        Ok(pool)
    }

    pub(super) fn mac(&self) -> Result<Mac, Problem> {
        let mut address = sys::rte_ether_addr::default();
        // SAFETY: `address` is a valid place to write to.
        let status = unsafe { sys::rte_eth_macaddr_get(self.id, &mut address) };
        check("cannot read the Ethernet address", status).map(|()| Mac(address.addr_bytes))
    }

    /// A device that cannot say is taken to have a carrier.
    pub(super) fn watch_carrier(&self) {
        // SAFETY: it takes no pointer and touches no queue, so it may run beside their bursts.
        // Only the `Environment` calls it, which no two threads can share.
        let has_carrier = unsafe { sys::trunkline_carrier(self.id) } != 0;
        if self.carrier.load(Ordering::Relaxed) != has_carrier {
            self.carrier.store(has_carrier, Ordering::Relaxed);
        }
    }
}

impl Drop for Ethdev {
    fn drop(&mut self) {
        // SAFETY: every queue holds this device, so none is in use.
        unsafe { sys::rte_eth_dev_stop(self.id) };
        // SAFETY: as above, and nothing uses the identifier afterwards.
        unsafe { sys::rte_eth_dev_close(self.id) };
    }
}

/// The octets of a buffer that holds a whole frame, and that is as long as the driver asks.
fn buffer_room(mtu: u16, least: u32) -> u16 {
    let frame = (u32::from(mtu) + FRAMING).next_multiple_of(1024).max(LEAST_ROOM).max(least);
    frame.saturating_add(sys::RTE_PKTMBUF_HEADROOM).try_into().unwrap_or(u16::MAX)
}

/// Enough buffers that sending never starves receiving: for both rings, which the driver may have
/// made longer than we asked, for the queue, and for a cache, which overfills by half.
/// One less than a power of two is what a pool stores best.
fn pool_size(rx: u16, tx: u16) -> u32 {
    (u32::from(rx) + u32::from(tx) + HELD as u32 + CACHE * 3 / 2 + 1).next_power_of_two() - 1
}

fn no_buffers(socket: i32) -> Problem {
    if socket < 0 {
        return last_failure("no memory for packet buffers");
    }
    last_failure(&format!(
        "no memory for packet buffers on NUMA node {socket}, where the device is \
         (`trunkline doctor` says how many hugepages to reserve there)"
    ))
}

fn find(name: &str) -> Result<u16, Problem> {
    let (full, mut id) = (CString::new(numa::full_name(name)).unwrap_or_default(), 0);
    // SAFETY: the name is terminated, and `id` is a valid place to write to.
    if unsafe { sys::rte_eth_dev_get_port_by_name(full.as_ptr(), &mut id) } == 0 {
        return Ok(id);
    }
    let remedy = if eal::is_virtual(name) {
        "check its arguments, and that its driver is installed"
    } else {
        "bind it to vfio-pci, and check that its driver is installed"
    };
    Err(Problem::Dpdk(format!("DPDK found no device {name}; {remedy}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pool_and_its_buffers_grow_with_what_the_driver_asks() {
        assert_eq!([pool_size(DESCRIPTORS, DESCRIPTORS), pool_size(4096, 4096)], [4095, 16383]);
        let rooms = [buffer_room(1500, 0), buffer_room(9000, 1024), buffer_room(1500, 4096)];
        assert_eq!(
            rooms.map(|room| u32::from(room) - sys::RTE_PKTMBUF_HEADROOM),
            [2048, 9216, 4096]
        );
    }
}
