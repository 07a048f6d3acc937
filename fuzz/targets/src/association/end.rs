//! One end of two links, driven as a worker drives it.

use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::m3ua::{NetworkAppearance, RoutingContext, TrafficMode};
use trunkline_codec::mtp::{NetworkIndicator, PointCode, ServiceIndicator, Sls};
use trunkline_codec::sctp::{Packet, Port};
use trunkline_sigtran::sctp::{self, Input, PathId};
use trunkline_sigtran::{
    ContextConfig, LinkConfig, LinkId, LinkState, Received, RelationConfig, RelationId, Role,
    Scratch, Transport,
};

pub(super) const LINKS: [LinkId; 2] = [LinkId(0), LinkId(1)];
const MAX_PACKET: usize = 1200;

/// A packet on its way.
pub(super) struct Sent {
    pub(super) link: LinkId,
    pub(super) path: PathId,
    pub(super) bytes: Vec<u8>,
}

pub(super) struct End {
    pub(super) transport: Transport,
    /// Whether the user part takes messages.
    pub(super) has_room: bool,
    /// The last message for the user part.
    pub(super) received: Vec<u8>,
    scratch: Scratch,
}

/// Whether the client registers its routing key. Only a forged answer can accept that.
pub(super) fn registers(options: u8) -> bool {
    options & 0x18 == 0x08
}

/// Each bit of `options` changes some settings, alike at both ends.
fn link(role: Role, local: PointCode, options: u8) -> LinkConfig {
    let has = |bit: u8| options >> bit & 1 != 0;
    let addresses =
        || [[192, 0, 2, 1].into(), [192, 0, 2, 2].into()].into_iter().take(1 + usize::from(has(1)));
    let tuning = sctp::Tuning {
        receive_window: 16 * 1024,
        send_buffer: 32 * 1024,
        bundles: !has(2),
        ..Default::default()
    };
    let sctp = sctp::Config {
        local_port: Port(2905),
        remote_port: Port(2905),
        listed_addresses: addresses().filter(|_| has(1)).collect(),
        remote_addresses: addresses().collect(),
        max_packet: MAX_PACKET,
        tuning,
    };
    let id = Some(RoutingContext(10));
    let register = (registers(options) && role == Role::Client).then_some(local);
    LinkConfig {
        requests: role == Role::Client || has(4),
        double_exchange: has(4),
        contexts: vec![ContextConfig { id, remote_id: id.filter(|_| has(4)), register }],
        traffic_mode: has(5).then_some(TrafficMode::LOADSHARE),
        appearance: has(6).then_some(NetworkAppearance(1)),
        beat: has(7).then_some(Duration::from_secs(3)),
        ..LinkConfig::new(role, sctp)
    }
}

impl End {
    pub(super) fn new(
        role: Role,
        [local, remote]: [PointCode; 2],
        options: u8,
        secret: &[u8],
    ) -> Self {
        let relation = RelationConfig {
            local,
            remote,
            network: NetworkIndicator::NATIONAL,
            service: ServiceIndicator::ISUP,
            routes: LINKS.map(|link| (link, 0)).to_vec(),
            leaving: 0,
            hold_limit: 1 << 16,
        };
        let links = LINKS.map(|_| link(role, local, options)).to_vec();
        let transport = Transport::new(links, vec![relation], secret);
        Self { transport, has_room: true, received: Vec::new(), scratch: Scratch::default() }
    }

    pub(super) fn send(&mut self, sls: Sls, message: &[u8]) {
        if !self.transport.is_full() {
            self.transport
                .send(RelationId(0), sls, message.len(), |out| out.copy_from_slice(message));
        }
    }

    pub(super) fn receive(&mut self, now: Time, sent: &Sent) {
        if let Ok(packet) = Packet::parse(&sent.bytes) {
            self.read(now, sent.link, Input::new(packet, sent.path));
        }
    }

    fn read(&mut self, now: Time, link: LinkId, mut input: Input) {
        while let Some(step) =
            self.transport.poll(now, (link, &mut input), &mut self.scratch, self.has_room)
        {
            if let Received::Transfer(_, message) = step {
                message.clone_into(&mut self.received);
                self.read_run(link, &mut input);
            }
        }
    }

    fn read_run(&mut self, link: LinkId, input: &mut Input) {
        let Some(mut run) = self.transport.begin_run(link, input) else { return };
        while let Some((_, message)) = self.transport.next_in_run(&mut run) {
            message.clone_into(&mut self.received);
        }
        self.transport.end_run(run, input);
    }

    pub(super) fn is_in(&self, state: LinkState) -> bool {
        LINKS.iter().all(|&link| self.transport.link_status(link).state == state)
    }

    pub(super) fn deadline(&self) -> Time {
        self.transport.deadline(self.has_room)
    }

    /// Does what is due, and gives the packets that it sends. Each is well formed and fits its path.
    pub(super) fn step(&mut self, now: Time) -> Vec<Sent> {
        let mut all = Vec::new();
        if now < self.deadline() {
            return all;
        }
        self.transport.handle_timeout(now);
        for _ in 0..self.transport.waiting() {
            let link = self.transport.next_waiting().expect("a link waits");
            self.read(now, link, Input::default());
        }
        self.transport.flush(now, &mut |link, path, bytes: &mut [u8]| {
            assert!(
                Packet::parse(bytes).is_ok() && bytes.len() <= MAX_PACKET,
                "{}",
                hex::encode(&bytes)
            );
            all.push(Sent { link, path, bytes: bytes.to_vec() });
        });
        while self.transport.next_event().is_some() {}
        all
    }
}
