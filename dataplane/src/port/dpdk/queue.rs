//! Bursts of frames on one queue pair of a device.

use std::ptr::{self, NonNull};
use std::slice;
use std::sync::Arc;

use arrayvec::ArrayVec;
use trunkline_dpdk_sys as sys;

use super::device::Ethdev;
use crate::port::BURST;
use crate::port::ethernet::{Arrival, Device, Offload};

/// The frames that may wait for the NIC to take them.
const BACKLOG: usize = 4 * BURST;

/// The only user of one receive and one transmit queue. It owns the buffers in `outgoing`.
pub(super) struct Queue {
    device: Arc<Ethdev>,
    index: u16,
    pool: NonNull<sys::rte_mempool>,
    outgoing: ArrayVec<*mut sys::rte_mbuf, BACKLOG>,
}

// SAFETY: DPDK lets any one thread at a time use a queue, and `&mut self` ensures that. Pools are
// safe for any thread, and the buffers belong to nobody else.
unsafe impl Send for Queue {}

impl Queue {
    pub(super) fn new(device: Arc<Ethdev>, index: u16, pool: NonNull<sys::rte_mempool>) -> Self {
        Self { device, index, pool, outgoing: ArrayVec::new() }
    }
}

impl Device for Queue {
    #[inline]
    fn receive(&mut self, mut each: impl FnMut(Arrival)) -> usize {
        let mut buffers = [ptr::null_mut(); BURST];
        // SAFETY: the queue is set up and ours alone, and the array has room for the burst.
        let count = unsafe {
            sys::rte_eth_rx_burst(self.device.id, self.index, buffers.as_mut_ptr(), BURST as u16)
        };
        if count == 0 {
            return 0;
        }
        for &buffer in &buffers[..count.into()] {
            // SAFETY: the burst gave us this buffer.
            let frame = unsafe { sys::trunkline_frame(buffer) };
            if frame.chained != 0 {
                each(Arrival::Oversize);
                continue;
            }
            // SAFETY: the buffer holds `len` octets at `data`, and is ours until it is freed below.
            let octets = unsafe { slice::from_raw_parts_mut(frame.data, frame.len.into()) };
            each(Arrival::Frame(octets, self.device.verifies_checksum && frame.verified != 0));
        }
        // SAFETY: these buffers are ours, and no view of them is left.
        unsafe { sys::rte_pktmbuf_free_bulk(buffers.as_mut_ptr(), count.into()) };
        count.into()
    }

    #[inline]
    fn transmit(
        &mut self,
        len: usize,
        offload: Option<Offload>,
        fill: impl FnOnce(&mut [u8]),
    ) -> bool {
        if self.outgoing.len() >= BURST {
            self.flush();
        }
        let (Ok(len), true) = (u16::try_from(len), self.has_room()) else { return false };
        // SAFETY: the pool is never freed. An empty pool gives null.
        let buffer = unsafe { sys::rte_pktmbuf_alloc(self.pool.as_ptr()) };
        if buffer.is_null() {
            return false;
        }
        // SAFETY: the buffer is ours. One that is too short gives null.
        let data = unsafe { sys::rte_pktmbuf_append(buffer, len) };
        if data.is_null() {
            // SAFETY: the buffer is ours, and is not used again.
            unsafe { sys::rte_pktmbuf_free(buffer) };
            return false;
        }
        // SAFETY: the buffer has `len` octets at `data`, in memory that DPDK mapped and so holds
        // no uninitialised value.
        fill(unsafe { slice::from_raw_parts_mut(data.cast(), len.into()) });
        if let Some(Offload { ethernet_len, ip_len, ipv6 }) = offload {
            // SAFETY: the buffer is ours.
            unsafe { sys::trunkline_offload_sctp(buffer, ethernet_len, ip_len, ipv6.into()) };
        }
        self.outgoing.push(buffer);
        true
    }

    #[inline]
    fn has_room(&self) -> bool {
        !self.outgoing.is_full()
    }

    #[inline]
    fn flush(&mut self) {
        if self.outgoing.is_empty() {
            return;
        }
        let (buffers, count) = (self.outgoing.as_mut_ptr(), self.outgoing.len() as u16);
        // SAFETY: the queue is ours alone, and so are the buffers. The NIC now owns and will free
        // those that it took, so they are forgotten here; the rest stay ours.
        let taken = unsafe { sys::rte_eth_tx_burst(self.device.id, self.index, buffers, count) };
        self.outgoing.drain(..usize::from(taken));
    }

    fn discard(&mut self) -> usize {
        let count = self.outgoing.len();
        // SAFETY: these buffers are ours, and are forgotten at once.
        unsafe { sys::rte_pktmbuf_free_bulk(self.outgoing.as_mut_ptr(), count as u32) };
        self.outgoing.clear();
        count
    }

    #[inline]
    fn offloads_checksum(&self) -> bool {
        self.device.offloads_checksum
    }

    fn enter_thread(&mut self) {
        // A thread that DPDK knows gets a cache in each pool. If this fails it is only slower.
        // SAFETY: DPDK has been started, and a second call from one thread does nothing.
        unsafe { sys::rte_thread_register() };
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        self.discard();
    }
}
