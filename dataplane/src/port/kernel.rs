//! The `udp` and `raw` ports, on a socket of the kernel.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, UdpSocket};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;

use socket2::{Domain, Socket, Type};
use trunkline_codec::net::ip::{self, Protocol};
use trunkline_codec::{Malformed, Time, sctp};
use trunkline_sigtran::sctp::MAX_PACKET;

use super::error::Problem;
use super::tap::{Tap, frame_around, show};
use super::{BURST, Peer, Port, PortConfig, Queues};
use crate::{Count, Tally};

/// It is there exactly when the kernel's SCTP is loaded.
const KERNEL_SCTP: &str = "/proc/net/sctp";
/// The kernel grants this much of a socket's buffer, or `net.core.rmem_max` if that is less.
const SOCKET_BUFFER: usize = 4 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encapsulation {
    Udp,
    Raw,
}

/// Every worker sends on the one socket; the first also reads it, and hands packets to their owners.
struct KernelPort {
    /// A raw socket has the same calls as a UDP one.
    socket: UdpSocket,
    local: SocketAddr,
    encapsulation: Encapsulation,
    reads: bool,
    buffer: Box<[u8]>,
    tap: Option<Tap>,
    tally: Tally,
}

pub(super) fn open(
    config: &PortConfig,
    (local, encapsulation): (SocketAddr, Encapsulation),
    workers: usize,
    mut tap: Option<Tap>,
) -> Result<Queues, Problem> {
    if encapsulation == Encapsulation::Raw && Path::new(KERNEL_SCTP).exists() {
        return Err(Problem::KernelSctp);
    }
    let explain = |error: io::Error| match (error.kind(), encapsulation) {
        (ErrorKind::PermissionDenied, Encapsulation::Raw) => Problem::NoRawSockets,
        (ErrorKind::AddrInUse, _) => Problem::AddressInUse(local),
        (ErrorKind::AddrNotAvailable, _) => Problem::NoSuchAddress(local.ip()),
        _ => Problem::Socket(error),
    };
    let socket = bind(config, local, encapsulation).map_err(explain)?;
    let queue = |worker| {
        let port = KernelPort {
            socket: socket.try_clone().map_err(explain)?,
            local,
            encapsulation,
            reads: worker == 0,
            buffer: vec![0; ip::Header::MAX_LEN + MAX_PACKET].into(),
            tap: tap.take(),
            tally: Tally::default(),
        };
        Ok(Box::new(port) as Box<dyn Port>)
    };
    (0..workers).map(queue).collect()
}

fn bind(
    config: &PortConfig,
    local: SocketAddr,
    encapsulation: Encapsulation,
) -> io::Result<UdpSocket> {
    let (kind, protocol) = match encapsulation {
        Encapsulation::Udp => (Type::DGRAM, Protocol::UDP),
        Encapsulation::Raw => (Type::RAW, Protocol::SCTP),
    };
    let socket = Socket::new(Domain::for_address(local), kind, Some(i32::from(protocol.0).into()))?;
    socket.set_nonblocking(true)?;
    socket.set_recv_buffer_size(SOCKET_BUFFER)?;
    socket.set_send_buffer_size(SOCKET_BUFFER)?;
    let class = config.dscp.traffic_class().into();
    if local.is_ipv4() {
        socket.set_tos_v4(class)?
    } else {
        socket.set_tclass_v6(class)?
    }
    socket.bind(&local.into())?;
    Ok(socket.into())
}

impl KernelPort {
    /// The SCTP packet among the `len` octets that were read.
    fn unwrap(&mut self, len: usize) -> Result<&mut [u8], Malformed> {
        // Only a raw IPv4 socket passes the IP header up.
        let has_header = self.encapsulation == Encapsulation::Raw && self.local.is_ipv4();
        let range = if has_header { ip::Header::parse(&self.buffer[..len])?.1 } else { 0..len };
        let packet = &mut self.buffer[range];
        sctp::verify(packet).map(|()| packet)
    }
}

impl Port for KernelPort {
    fn receive(&mut self, now: Time, each: &mut dyn FnMut(Peer, &[u8])) -> usize {
        let mut count = 0;
        while self.reads && count < BURST {
            let (len, from) = match self.socket.recv_from(&mut self.buffer) {
                Ok(received) => received,
                Err(error) => {
                    if error.kind() != ErrorKind::WouldBlock {
                        self.tally.count(Count::ReceiveFailed);
                    }
                    break;
                }
            };
            count += 1;
            let (local, mut tap) = (self.local.ip(), self.tap.take());
            match self.unwrap(len) {
                Ok(packet) => {
                    if tap.is_some() {
                        show(&mut tap, now, &frame_around(from.ip(), local, packet));
                    }
                    each(Peer { address: from.ip(), udp_port: from.port() }, packet);
                }
                Err(reason) => self.tally.malformed.count(reason),
            }
            self.tap = tap;
        }
        self.tally.events.add(Count::FramesIn, count as u64);
        count
    }

    fn send(&mut self, now: Time, to: Peer, packet: &mut [u8]) {
        sctp::seal(packet);
        if self.tap.is_some() {
            show(&mut self.tap, now, &frame_around(self.local.ip(), to.address, packet));
        }
        let port = if self.encapsulation == Encapsulation::Udp { to.udp_port } else { 0 };
        let sent = self.socket.send_to(packet, SocketAddr::new(to.address, port));
        self.tally.count(if sent.is_ok() { Count::FramesOut } else { Count::SendFailed });
    }

    fn tally(&self) -> &Tally {
        &self.tally
    }

    fn shares_address(&self) -> bool {
        self.encapsulation == Encapsulation::Raw
    }

    fn socket(&self) -> Option<BorrowedFd<'_>> {
        self.reads.then(|| self.socket.as_fd())
    }
}
