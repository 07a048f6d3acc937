//! A carrier's policy: numbers, screening, route conditions, portability, failover and limits.

mod conditions;
mod failover;
mod limits;
mod numbers;
mod portability;
mod screening;

use crate::bench::*;

const SUBSCRIBER: u8 = 1;
const UNKNOWN: u8 = 2;
const WITHIN: u8 = 3;
const INTERNATIONAL: u8 = 4;
/// The second octet of a calling number that the network provides and that may be shown.
const SHOWN: u8 = 0x13;

/// A node in the United Kingdom with three national trunks.
const HOME: Setup =
    Setup { node: "country_code = 44", east: NATIONAL, west: NATIONAL, north: NATIONAL, ..PLAIN };

fn national(keys: &str) -> String {
    format!("{NATIONAL}\n{keys}")
}

/// An IAM for these signals, which end in ST only if they say so.
fn dial(nature: u8, signals: &str) -> Draft {
    iam_with(&[(Code::CALLED_NUMBER, &number([nature, 0x10], signals))])
}

fn sam(signals: &str) -> Draft {
    let digits: trunkline_codec::isup::DigitString = signals.parse().unwrap();
    message(M::SAM, &[(Code::SUBSEQUENT_NUMBER, &hex::encode(digits.encode(&[0])))])
}

fn from_number(nature: u8, digits: &str) -> Draft {
    iam_with(&[(Code::CALLING_NUMBER, &number([nature, SHOWN], digits))])
}

/// The nature and the signals of a number parameter.
fn number_in(arrived: &Arrived, code: Code) -> Option<(u8, String)> {
    let message = arrived.message();
    let number = trunkline_codec::isup::Number::parse(message.get(code)?)?;
    Some((number.nature().0, number.digits.to_string()))
}

#[track_caller]
fn assert_number(arrived: &Arrived, code: Code, (nature, signals): (u8, &str)) {
    assert_eq!(number_in(arrived, code), Some((nature, signals.to_owned())), "{code}");
}

/// East's call on circuit 1 must reach `to`, and east then releases it.
#[track_caller]
fn reaches(b: &Bench, iam: Draft, to: &Neighbour) -> Arrived {
    b.east.send(1, iam);
    taken_by(b, to)
}

#[track_caller]
fn taken_by(b: &Bench, to: &Neighbour) -> Arrived {
    let arrived = to.expect(M::IAM);
    hang_up(b, (1, to, arrived.cic));
    arrived
}

#[track_caller]
fn hang_up(b: &Bench, (cic, to, out): (u32, &Neighbour, u32)) {
    b.east.send(cic, rel(Cause::NORMAL_CLEARING));
    let is_mediated = b.node.trunks().iter().all(|trunk| trunk.protocol == "bicc");
    if !is_mediated {
        b.east.expect_on(cic, M::RLC);
    }
    released(to, out, Cause::NORMAL_CLEARING);
    if is_mediated {
        b.east.expect_on(cic, M::RLC);
    }
}
