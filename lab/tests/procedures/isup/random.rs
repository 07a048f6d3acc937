//! Neighbours that send anything at any time. No circuit may stick, and no promise of a trunk's
//! settings may break.

use std::time::Duration;

use trunkline_codec::isup::{Group, Supervision};
use trunkline_control::bearer::Event as BearerAnswer;
use trunkline_control::operator::{Action, Filter, Request, Response};

use crate::bench::*;

const CIRCUITS: [u32; 6] = [1, 2, 3, 4, 33, 34];
/// Digits that only a restricted number has.
const SECRET: &str = "987654";
const SETUP: Setup = Setup {
    node: "country_code = 34",
    east: "circuits = '1-4,33-34'\nnetwork = 'national'\nrequest_calling = true\ncontrols_suspension = true",
    west: "circuits = '1-4,33-34'\nprotocol = 'q767'\ncontinuity_check = 3\ntrusted = false",
    north: "circuits = '1-4,33-34'\ninterworking = true\nunsupported = ['uus', 'colp']\ndelay = '9ms'",
    tables: "[[route]]\nprefix = '7'\ntrunks = ['north', 'east']\nreroute = 34\nmax_digits = 4",
    bearer: true,
    users: &[],
    captured: false,
};

/// The messages, the commoner ones more than once.
const MESSAGES: [&str; 34] = [
    "06161400",
    "06161400",
    "07161400",
    "0900",
    "0900",
    "2c0100",
    "0c0200028090",
    "0c02000280a2",
    "1000",
    "1000",
    "1000",
    "0202000200f1",
    "020200028002",
    "0501",
    "0500",
    "11",
    "12",
    "13",
    "14",
    "15",
    "16",
    "17010101",
    "180001020103",
    "180101020103",
    "190101020103",
    "0d0100",
    "0d0000",
    "0e0100",
    "03010000",
    "04010000",
    "3800",
    "2e",
    "2a010103",
    "f00138018300",
];
const PARAMETERS: [(Code, &str); 15] = [
    (Code::NATURE_OF_CONNECTION, "04"),
    (Code::NATURE_OF_CONNECTION, "08"),
    (Code::MEDIUM_REQUIREMENT, "07"),
    (Code::CALLING_CATEGORY, "0d"),
    (Code::CALLED_NUMBER, "841007"),
    (Code::CALLED_NUMBER, "841004"),
    (Code::CALLING_NUMBER, "0417987654"),
    (Code::CALLING_NUMBER, "04134391"),
    (Code::CONNECTED_NUMBER, "0417987654"),
    (Code::OPTIONAL_FORWARD_INDICATORS, "84"),
    (Code::OPTIONAL_BACKWARD_INDICATORS, "04"),
    (Code::USER_TO_USER_INFORMATION, "0441"),
    (Code::HOP_COUNTER, "02"),
    (Code(0xfe), "00"),
    (Code::PARAMETER_COMPATIBILITY, "fe8d"),
];

fn any_message(random: &mut fastrand::Rng) -> Draft {
    let mut draft =
        match random.choice(["4420", "3491", "49", "71"]).filter(|_| random.u8(..4) == 0) {
            Some(called) => iam(called),
            None => from_hex(random.choice(MESSAGES).unwrap()),
        };
    for _ in 0..random.u8(..4) {
        let (code, value) = random.choice(PARAMETERS).unwrap();
        // A message with no optional part refuses it.
        let _ = draft.set(code, &hex::decode(value).unwrap());
    }
    draft
}

/// Reads what has come, and answers each request if `answers` says so. Returns how much came.
fn serve(b: &Bench, mut answers: impl FnMut() -> bool) -> usize {
    let mut count = 0;
    for neighbour in b.neighbours() {
        for arrived in neighbour.take_all() {
            count += 1;
            if std::ptr::eq(neighbour, &b.west) {
                let is_of_q767 = |code: Code| {
                    matches!(
                        code.0,
                        0x03 | 0x08
                            | 0x0a
                            | 0x11
                            | 0x12
                            | 0x1a
                            | 0x1d
                            | 0x20
                            | 0x21
                            | 0x27
                            | 0x29
                            | 0x2a
                    )
                };
                assert!(
                    matches!(arrived.kind().0, 1 | 2 | 5..=9 | 0x0c..=0x0e | 0x10..=0x1b | 0x29 | 0x2c),
                    "{arrived:?}"
                );
                assert!(
                    arrived.message().optional().all(|p| is_of_q767(p.code))
                        && !arrived.hex().contains(SECRET),
                    "{arrived:?}"
                );
            }
            let kind = match arrived.kind() {
                M::REL | M::RSC => M::RLC,
                M::GRS => M::GRA,
                M::BLO | M::UBL | M::CGB | M::CGU => M(arrived.kind().0 + 2),
                _ => continue,
            };
            let status = if kind == M::GRA { Default::default() } else { arrived.group().status };
            if answers() {
                neighbour.queue(arrived.cic, Group { kind, status, ..arrived.group() }.draft());
            }
        }
    }
    count
}

fn misbehave(b: &Bench, random: &mut fastrand::Rng) {
    let (side, cic) = (random.usize(..3), random.choice(CIRCUITS).unwrap());
    match random.u8(..100) {
        0..70 => b.neighbours()[side].queue(cic, any_message(random)),
        70..88 => _ = serve(b, || random.u8(..10) > 0),
        88..93 => b.net.advance(Duration::from_millis(random.u64(..8000))),
        93..99 => {
            for request in b.node.bearer_requests() {
                let answers = [
                    BearerAnswer::CheckPassed,
                    BearerAnswer::CheckPassed,
                    BearerAnswer::CheckFailed,
                    BearerAnswer::Failed,
                ];
                answers
                    .get(random.usize(..8))
                    .inspect(|&answer| b.node.answer_bearer(&request, answer.clone()));
            }
        }
        _ => {
            let action = random
                .choice([Action::Block, Action::Unblock, Action::Unblock, Action::Reset])
                .unwrap();
            b.command(action, ["east", "west", "north"][side], &format!("{cic}-40"), random.bool());
        }
    }
}

/// Ends the calls and the blocks, but resets no circuit that the node does not know to need it.
fn behave(b: &Bench) {
    let all = Filter { trunk: None, circuits: None, limit: 100 };
    let Response::Circuits(circuits) = b.node.ask(Request::Circuits(all)) else { panic!() };
    for (circuits, neighbour) in circuits.listed.chunks(CIRCUITS.len()).zip(b.neighbours()) {
        for circuit in circuits {
            match circuit.state.as_str() {
                "unequipped" => neighbour.queue(circuit.cic, plain(M::RSC)),
                "incoming" => neighbour.queue(circuit.cic, rel(Cause::NORMAL_CLEARING)),
                _ => {}
            }
            for block in &circuit.blocks {
                let hardware = block.ends_with("hardware");
                if block.starts_with("local") {
                    b.command(Action::Unblock, &circuit.trunk, &circuit.cic.to_string(), hardware);
                } else {
                    let supervision = Supervision(hardware.into());
                    neighbour.queue(
                        circuit.cic,
                        Group::blocking(
                            false,
                            supervision,
                            Default::default(),
                            [0].into_iter().collect(),
                        )
                        .draft(),
                    );
                }
            }
        }
    }
}

#[test]
fn no_sequence_of_messages_leaves_a_circuit_stuck() {
    let seeds = std::env::var("TRUNKLINE_SEEDS").map_or(40, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        println!("seed {seed}");
        SETUP.run(|b| {
            let mut random = fastrand::Rng::with_seed(seed);
            (0..600).for_each(|_| misbehave(b, &mut random));
            for second in 0..300 {
                while serve(b, || true) > 0 {}
                if second % 100 == 0 {
                    behave(b);
                }
                b.node
                    .bearer_requests()
                    .into_iter()
                    .for_each(|request| b.node.answer_bearer(&request, BearerAnswer::CheckPassed));
                b.net.advance(Duration::from_secs(1));
            }
            assert_eq!(b.alarms(), [""; 0]);
        });
    }
}
