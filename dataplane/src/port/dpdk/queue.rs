//! Bursts of frames on one queue pair of a device.

use std::ptr;
use std::slice;
use std::sync::Arc;

use ::trunkline_dpdk_sys as sys;
use arrayvec::ArrayVec;

use super::device::{BACKLOG, Ethdev, Pool};
use crate::port::BURST;
use crate::port::ethernet::{Arrival, Device, Offload};

const _: () = assert!(BURST.is_multiple_of(8), "some drivers receive only in eights");

/// The only user of one receive and one transmit queue. It owns the buffers in `outgoing`.
pub(super) struct Queue {
    device: Arc<Ethdev>,
    index: u16,
    pool: Pool,
    outgoing: ArrayVec<*mut sys::rte_mbuf, BACKLOG>,
}

// SAFETY: DPDK lets any one thread at a time use a queue, and `&mut self` ensures that. The pool
// keeps a cache for each thread that DPDK knows, and gives any other its shared ring. The buffers
// belong to nobody else.
unsafe impl Send for Queue {}

impl Queue {
    /// One for each of the pools that [`Ethdev::open`] gave.
    pub(super) fn for_pools(device: &Arc<Ethdev>, pools: Vec<Pool>) -> Vec<Self> {
        let queue =
            |(index, pool)| Self { device: device.clone(), index, pool, outgoing: ArrayVec::new() };
        (0..).zip(pools).map(queue).collect()
    }
}

impl Device for Queue {
    #[inline]
    fn receive(&mut self, mut each: impl FnMut(Arrival)) -> usize {
        let mut buffers = [ptr::null_mut(); BURST];
        // SAFETY: the device is started, the queue is ours alone, and the array has room for the burst.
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
            // A driver that is told to share its buffers with a peer trusts that peer to keep off.
            let octets = unsafe { slice::from_raw_parts_mut(frame.data, frame.len.into()) };
            each(Arrival::Frame(octets, self.device.verifies_checksum && frame.verified != 0));
        }
        // SAFETY: these buffers are ours, and no view of them is left. A chain is freed whole.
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
        // Each registration uses up one of DPDK's few places, so a worker's later ports make none.
        if lcore() == sys::TRUNKLINE_NO_LCORE {
            // SAFETY: the device proves that DPDK has been started.
            unsafe { sys::rte_thread_register() };
        }
    }
}

/// DPDK's number for this thread.
fn lcore() -> u32 {
    // SAFETY: it reads a variable of this thread.
    unsafe { sys::rte_lcore_id() }
}

impl Drop for Queue {
    fn drop(&mut self) {
        self.discard();
    }
}

#[cfg(test)]
mod tests {
    use trunkline_exchange::{ExchangeConfig, Routes};

    use super::super::eal::Eal;
    use super::*;
    use crate::DataplaneConfig;
    use crate::port::DpdkSettings;

    /// A device whose transmit ring is its receive ring.
    const LOOP: &str = "net_ring0";

    fn open() -> Queue {
        let exchange = Arc::new(ExchangeConfig::new(Vec::new(), Routes::default(), 1));
        let dataplane = DataplaneConfig {
            ports: vec![],
            links: vec![],
            trunk_links: vec![],
            leaving: [].into(),
            plan: exchange,
        };
        let settings =
            DpdkSettings { hugepages: Some(false), arguments: vec!["--vdev".into(), LOOP.into()] };
        let eal = Arc::new(Eal::start(&dataplane, &settings, &[]).unwrap());
        let (device, pools) = Ethdev::open(eal, LOOP, 1, 1500).unwrap();
        Queue::for_pools(&device, pools).remove(0)
    }

    fn send(queue: &mut Queue, number: u32) -> bool {
        queue.transmit(4, None, |frame| frame.copy_from_slice(&number.to_be_bytes()))
    }

    fn receive_all(queue: &mut Queue) -> Vec<u32> {
        let mut numbers = Vec::new();
        let mut note = |arrival: Arrival| match arrival {
            Arrival::Frame(frame, _) => {
                numbers.push(u32::from_be_bytes((*frame).try_into().unwrap()))
            }
            Arrival::Oversize => panic!("no frame is chained"),
        };
        queue.flush();
        while queue.receive(&mut note) > 0 {
            queue.flush();
        }
        numbers
    }

    /// Takes every buffer from the pool while `test` runs. Returns how many there were.
    fn with_empty_pool(queue: &mut Queue, test: impl FnOnce(&mut Queue)) -> usize {
        // SAFETY: the pool is never freed.
        let take = || ptr::NonNull::new(unsafe { sys::rte_pktmbuf_alloc(queue.pool.as_ptr()) });
        let taken: Vec<_> = std::iter::from_fn(take).collect();
        test(queue);
        // SAFETY: each is ours, and is not used again.
        taken.iter().for_each(|buffer| unsafe { sys::rte_pktmbuf_free(buffer.as_ptr()) });
        taken.len()
    }

    /// One test, because DPDK starts once in a process.
    #[test]
    fn a_queue_in_a_foreign_thread_loses_no_buffer_to_a_full_ring_or_an_empty_pool() {
        let mut queue = open();
        let worker = std::thread::spawn(move || {
            let lcores = [(); 2].map(|()| {
                queue.enter_thread();
                lcore()
            });
            assert_ne!(lcores[0], sys::TRUNKLINE_NO_LCORE);
            assert_eq!(lcores[1], lcores[0], "a second port takes no second place");

            let buffers = with_empty_pool(&mut queue, |queue| assert!(!send(queue, 0)));
            let sent: Vec<_> = (0..).take_while(|&number| send(&mut queue, number)).collect();
            assert!(!queue.has_room() && sent.len() > BACKLOG);
            assert_eq!(receive_all(&mut queue), sent);

            assert!(!queue.transmit(60_000, None, |_| unreachable!()));
            assert!(send(&mut queue, 0) && queue.discard() == 1);
            assert_eq!(with_empty_pool(&mut queue, |_| {}), buffers);
        });
        worker.join().unwrap();
    }
}
