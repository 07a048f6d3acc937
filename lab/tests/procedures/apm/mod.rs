//! The application transport mechanism (Q.765).

mod addressing;
mod errors;
mod reassembly;
mod sending;
pub(crate) mod user;

use trunkline_codec::apm::{Address, Context, Envelope, Segment};

use crate::bench::*;

/// Contexts for which [`ADDRESSED`] has an application, and one for which it has none.
const OURS: u16 = 0x40;
const PSS1: u16 = Context::PSS1.0;
const FOREIGN: u16 = 0x41;
const ADDRESSED: Setup = Setup { node: "address = '44207'", users: &[OURS, PSS1], ..PLAIN };

/// It asks for neither release nor notification.
fn envelope(context: u16) -> Envelope {
    Envelope { release: false, ..Envelope::new(Context(context)) }
}

fn address(digits: &str) -> Address {
    Address::new(&digits.parse().unwrap())
}

pub(crate) fn carrying(mut draft: Draft, segments: &[Segment]) -> Draft {
    for segment in segments {
        draft.push(Code::APPLICATION_TRANSPORT, &segment.encode().unwrap()).unwrap();
    }
    draft
}

fn apm(segment: Segment) -> Draft {
    carrying(plain(M::APM), &[segment])
}

pub(crate) fn segments(arrived: &Arrived) -> Vec<Segment<'_>> {
    let parameters = arrived.message().optional().filter(|p| p.code == Code::APPLICATION_TRANSPORT);
    parameters.map(|p| Segment::parse(p.value).unwrap()).collect()
}

/// East is told of one error, in these octets.
#[track_caller]
fn notified(b: &Bench, entry: [u8; 2]) {
    let expected = Segment::whole(Envelope::new(Context::UCEH), &entry);
    assert_eq!(segments(&b.east.expect_on(1, M::APM)), [expected]);
}
