//! A trace on its way from the workers to an operator.
//!
//! After the response the socket carries items: a kind, a length of two octets, a number of eight,
//! and that many octets.

use std::fmt;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use socket2::Socket;
use trunkline_codec::mtp::{Label, Sls};
use trunkline_codec::sctp;
use trunkline_dataplane::port::frame_around;
use trunkline_dataplane::threads::Clock;
use trunkline_dataplane::{DataplaneConfig, Subject, TraceReader, Traced};

const FRAME: u8 = 0;
const LOST: u8 = 1;
const REST: Duration = Duration::from_millis(10);

/// What to trace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TraceTarget {
    /// A link's SCTP packets, each in an Ethernet frame that is made up around it.
    Link(String),
    /// A trunk's messages, as MTP3 carries them.
    Trunk(String),
    /// Every trunk's.
    Trunks,
}

impl TraceTarget {
    pub(crate) fn subject(&self, dataplane: &DataplaneConfig) -> Result<Subject, String> {
        let missing =
            |kind, name| format!("there is no {kind} \"{name}\"; `show {kind}s` lists them");
        match self {
            Self::Link(name) => {
                let found = dataplane
                    .indexed_links()
                    .find(|(_, link)| link.name == *name && !link.config.is_retired);
                found.map(|(index, _)| Subject::Link(index)).ok_or_else(|| missing("link", name))
            }
            Self::Trunk(name) => dataplane
                .plan
                .trunk_named(name)
                .map(Subject::Trunk)
                .ok_or_else(|| missing("trunk", name)),
            Self::Trunks => Ok(Subject::Trunks),
        }
    }
}

struct Source {
    reader: TraceReader,
    subject: Subject,
    dataplane: DataplaneConfig,
    _counted: Arc<()>,
}

/// A running trace, inside its node. It ends when this is dropped.
#[derive(Clone, Default)]
pub struct TraceHandle(Option<Arc<Mutex<Source>>>);

impl fmt::Debug for TraceHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("TraceHandle")
    }
}

impl TraceHandle {
    pub(crate) fn new(
        reader: TraceReader,
        subject: Subject,
        dataplane: DataplaneConfig,
        counted: Arc<()>,
    ) -> Self {
        Self(Some(Arc::new(Mutex::new(Source { reader, subject, dataplane, _counted: counted }))))
    }

    /// Writes items until the operator has gone, or `is_closing` says so. A count of what was lost
    /// follows each batch, which also finds out whether anyone still reads.
    pub(super) fn serve(
        &self,
        stream: &Socket,
        clock: Clock,
        is_closing: impl Fn() -> bool,
    ) -> io::Result<()> {
        let Some(mut source) = self.0.as_ref().and_then(|source| source.lock().ok()) else {
            return Ok(());
        };
        let (mut out, mut unknown) = (BufWriter::with_capacity(1 << 16, stream), 0);
        let write = |out: &mut BufWriter<_>, kind: u8, number: u64, octets: &[u8]| {
            let parts: [&[u8]; _] =
                [&[kind], &(octets.len() as u16).to_be_bytes(), &number.to_be_bytes(), octets];
            parts.into_iter().try_for_each(|part| out.write_all(part))
        };
        // An operator may page through the output for as long as they like.
        stream.set_write_timeout(None)?;
        loop {
            let (is_last, batch) = (is_closing(), source.reader.read());
            let epoch = (SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64)
                .wrapping_sub(clock.now().0);
            for traced in &batch {
                match source.frame(traced) {
                    Some(frame) => {
                        write(&mut out, FRAME, epoch.wrapping_add(traced.time.0), &frame)?
                    }
                    None => unknown += 1,
                }
            }
            write(&mut out, LOST, source.reader.lost() + unknown, &[])
                .and_then(|()| out.flush())?;
            if is_last {
                return Ok(());
            }
            std::thread::sleep(REST);
        }
    }
}

impl Source {
    /// None for a trunk or a path that is newer than the trace.
    fn frame(&self, Traced { place, way, is_sent, octets, .. }: &Traced) -> Option<Vec<u8>> {
        if let Subject::Link(link) = self.subject {
            let link = &self.dataplane.links[link.index()];
            let peer = *link.config.sctp.remote_addresses.get(usize::from(*way))?;
            let (own, mut packet) = (
                self.dataplane.ports[link.path_ports[usize::from(*way)].index()].address(),
                octets.clone(),
            );
            packet[8..sctp::Header::LEN].fill(0);
            sctp::seal(&mut packet);
            return Some(if *is_sent {
                frame_around(own, peer, &packet)
            } else {
                frame_around(peer, own, &packet)
            });
        }
        let exchange = &self.dataplane.plan;
        let trunk = (usize::from(*place) < exchange.trunks().len())
            .then(|| exchange.trunk(trunkline_exchange::TrunkId(*place)))?;
        let (opc, dpc) =
            if *is_sent { (trunk.local, trunk.remote) } else { (trunk.remote, trunk.local) };
        let (network, service) = (trunk.network, trunk.protocol.service());
        let label = Label { opc, dpc, network, service, sls: Sls(*way) };
        Some([&label.to_mtp3()[..], octets].concat())
    }
}

/// What a trace gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TraceItem {
    /// A frame, with its time since the Unix epoch.
    Frame(Duration, Vec<u8>),
    /// How many the node could not keep so far. It comes at least 50 times a second.
    Lost(u64),
}

/// The operator's end of a trace. Dropping it ends the trace.
pub struct Trace(pub(super) BufReader<UnixStream>);

impl Trace {
    /// The next item, or none once the node has stopped.
    pub fn read(&mut self) -> io::Result<Option<TraceItem>> {
        let mut head = [0; 11];
        match self.0.read_exact(&mut head) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
            read => read?,
        }
        let [kind, high, low, number @ ..] = head;
        let (number, mut octets) =
            (u64::from_be_bytes(number), vec![0; u16::from_be_bytes([high, low]).into()]);
        self.0.read_exact(&mut octets)?;
        Ok(Some(if kind == FRAME {
            TraceItem::Frame(Duration::from_nanos(number), octets)
        } else {
            TraceItem::Lost(number)
        }))
    }
}
