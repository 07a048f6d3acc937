//! The examples in the documentation of a2a7f1e, each in a function. Do not edit it.

fn codec() -> Result<(), impl std::fmt::Debug> {
    use trunkline_codec::isup::{self, Cause, MessageType};
    use trunkline_codec::mtp::ServiceIndicator;

    let (cic, body) = isup::split_cic(ServiceIndicator::ISUP, &[0x05, 0x00, 0x0c, 0x02, 0x00, 0x02, 0x80, 0x90])?;
    let message = isup::Message::parse(body)?;
    assert_eq!((cic.0, message.kind()), (5, MessageType::REL));
    assert_eq!(message.cause(), Some(Cause::NORMAL_CLEARING));
    Ok::<(), trunkline_codec::Malformed>(())
}

fn control() {
    use trunkline_control::config::NodeConfig;

    let text = "[node]\nname = 'transit'\npoint_code = '0-125-0'\nworkres = 2\n";
    let fault = NodeConfig::parse(text, "node.toml".as_ref()).unwrap_err().to_string();
    assert!(fault.starts_with("node.toml:4: node.workres: unknown key; did you mean `workers`?"));
}

fn dataplane() -> Result<(), impl std::fmt::Debug> {
    use std::sync::Arc;
    use trunkline_codec::Time;
    use trunkline_dataplane::{Blueprint, assemble};
    use trunkline_exchange::{Plan, Routes};

    let plan = Arc::new(Plan::new(Vec::new(), Routes::default(), 2));
    let blueprint = Blueprint { ports: vec![], links: vec![], trunk_links: vec![], leaving: [].into(), plan };
    let (mut workers, _mailbox) = assemble(&blueprint, Vec::new(), b"secret")?;
    assert!(!workers[1].step(Time::ZERO), "there is nothing to do");
    Ok::<(), std::io::Error>(())
}

fn exchange_apm() {
    use trunkline_exchange::apm::{ApmLeg, ApmUser, Context, Envelope};

    /// Sends back whatever it gets.
    struct Echo;

    impl ApmUser for Echo {
        fn context(&self) -> Context {
            Context(0x40)
        }

        fn on_information(&mut self, leg: &mut ApmLeg, envelope: &Envelope, information: &[u8]) {
            leg.send(envelope.reply(), information).expect("what came fits the way back");
        }
    }
}

fn exchange() {
    use trunkline_codec::{isup::Cic, mtp::PointCode};
    use trunkline_exchange::{Plan, Routes, Trunk, TrunkId, WorkerId};

    let east = Trunk::new("east", PointCode(1000), PointCode(500), vec![Cic(1)..=Cic(63)]);
    let plan = Plan::new(vec![east], Routes::default(), 2);
    // An E1 stays with one worker.
    assert_eq!(plan.owner(TrunkId(0), Cic(31)), Some(WorkerId(0)));
    assert_eq!(plan.owner(TrunkId(0), Cic(33)), Some(WorkerId(1)));
    assert_eq!(plan.owner(TrunkId(0), Cic(64)), None);
}

fn lab_decode() -> Result<(), impl std::fmt::Debug> {
    use std::time::Duration;
    use trunkline_lab::decode::{Decoder, Frame, LinkType, View};

    let release = [0x85, 0x02, 0x40, 0x00, 0x50, 0x05, 0x00, 0x0c, 0x02, 0x00, 0x02, 0x80, 0x90];
    let mut text = Vec::new();
    let mut decoder = Decoder::new(View::Lines.sink(&mut text, std::io::sink()));
    let time = Some(Duration::ZERO);
    decoder.frame(&Frame { link: LinkType::MTP3, interface: 0, number: 1, time, bytes: &release })?;
    assert_eq!(decoder.finish()?.messages, 1);
    assert!(String::from_utf8_lossy(&text).contains("REL  cause 16"));
    Ok::<(), std::io::Error>(())
}

fn lab() {
    use trunkline_codec::isup::MessageType;
    use trunkline_lab::network::{Network, iam};

    let network = Network::new(1);
    let node = network.add_node(include_str!("../a2a7f1e/examples/transit.toml"));
    let [east, west] = network.neighbours_in_service(&node);
    east.send(1, iam("4420"));
    assert_eq!(west.expect(MessageType::IAM).called(), "4420F");
}

fn sigtran() -> Result<(), impl std::fmt::Debug> {
    use trunkline_codec::{Time, sctp::Port};
    use trunkline_sigtran::{LinkConfig, Role, Transport, sctp};

    let sctp = sctp::Config {
        local_port: Port(2905),
        remote_port: Port(2905),
        listed_addresses: Default::default(),
        remote_addresses: ["192.0.2.1".parse()?].into_iter().collect(),
        max_packet: 1480,
        tuning: Default::default(),
    };
    let mut transport = Transport::new(vec![LinkConfig::new(Role::Client, sctp)], vec![], b"secret");
    transport.handle_timeout(Time::ZERO);

    let mut sent = Vec::new();
    transport.flush(Time::ZERO, &mut |_, _, packet: &mut [u8]| sent.push(packet.to_vec()));
    assert_eq!(sent[0][12], 1, "a client begins with INIT");
    Ok::<(), std::net::AddrParseError>(())
}

fn apm_md(config: trunkline_control::config::NodeConfig) -> Result<(), Box<dyn std::error::Error>> {
    use trunkline_control::{Extras, Node};
    use trunkline_exchange::apm::{ApmLeg, ApmUser, Context, Envelope};

    struct Echo;

    impl ApmUser for Echo {
        fn context(&self) -> Context {
            Context(100)
        }

        fn on_information(&mut self, leg: &mut ApmLeg, envelope: &Envelope, information: &[u8]) {
            leg.send(envelope.reply(), information).expect("what came fits the way back");
        }
    }

    let mut extras = Extras::default();
    extras.users.push(Box::new(|| Box::new(Echo)));
    let node = Node::start(&config, extras)?;
    Ok(())
}
