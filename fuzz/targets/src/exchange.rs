//! An exchange: any message on any circuit, bearer events, operators' commands and time.

use fastrand::Rng;
use trunkline_codec::apm::bat;
use trunkline_codec::bisup::{Kind, Name};
use trunkline_codec::isup::{Code, MessageType as M};
use trunkline_control::operator::Action;

use crate::input::{Input, named, script};
use crate::samples::{self, octets};
use crate::transit::{Broadband, Narrowband, TRUNKS, Transit, bearer_events, command};

/// More would make an input slow.
const MAX_STEPS: usize = 256;
/// The longest user message that M3UA takes.
const MAX_MESSAGE: usize = 4096;

#[derive(Clone, Copy)]
enum Step {
    Say,
    /// The message goes in one packet with the next.
    Queue,
    SendAnything,
    Listen,
    Answer,
    Wait,
    Bearer,
    Command,
}

const STEPS: [Step; 8] = {
    use Step::*;
    [Say, Queue, SendAnything, Listen, Answer, Wait, Bearer, Command]
};

pub(crate) fn run(input: &[u8]) {
    let mut input = Input(input);
    let mut transit = Transit::start(input.octet());
    play(&mut transit, input);
    transit.finish();
}

/// Each step is what to do, a trunk, and the details.
pub(crate) fn play(transit: &mut Transit, input: Input) {
    for mut step in input.steps().take(MAX_STEPS) {
        let (what, trunk) = (step.choose(&STEPS), step.index(TRUNKS.len()));
        let player = &mut transit.players[trunk];
        match what {
            Step::Say => player.say(step),
            Step::Queue => {
                player.say(step);
                continue;
            }
            Step::SendAnything => {
                player.neighbour().queue_bytes(&step.0[..step.0.len().min(MAX_MESSAGE)])
            }
            Step::Listen => _ = player.hear(false),
            Step::Answer => _ = player.hear(true),
            Step::Wait => transit.network.advance(step.duration()),
            Step::Bearer => bearer_event(transit, TRUNKS[trunk], step),
            Step::Command => _ = transit.node.request(any_command(TRUNKS[trunk], step)),
        }
        transit.assert_no_overbooking();
    }
}

fn bearer_event(transit: &mut Transit, trunk: &str, mut step: Input) {
    let mut orders = transit.orders();
    orders.retain(|order| order.circuit.trunk == trunk);
    if !orders.is_empty() {
        transit.node.answer_bearer(&step.choose(&orders), step.choose(&bearer_events()));
    }
}

fn any_command(trunk: &str, mut step: Input) -> trunkline_control::operator::Request {
    use Action::*;
    let action = step.choose(&[Block, Unblock, Reset, Query, Check]);
    let circuits = step.choose(&["1", "2", "1-2", "1-34", "33", "1/32", "2/32"]);
    command(action, trunk, circuits.to_owned(), step.octet() % 2 == 1)
}

fn step(what: Step, trunk: u8, details: &[u8]) -> Vec<u8> {
    [&[what as u8, trunk], details].concat()
}

fn is_broadband(trunk: u8) -> bool {
    TRUNKS[usize::from(trunk)].starts_with("bisup")
}

fn bearer_association(trunk: u8, action: bat::Action) -> Vec<u8> {
    let parameter = named(Code::APPLICATION_TRANSPORT.0, &samples::bearer_association(action));
    if TRUNKS[usize::from(trunk)].starts_with("bicc") { parameter } else { Vec::new() }
}

/// The steps of a call between two trunks, up to its answer. Its IAM has `more` parameters.
pub(crate) fn call(from: u8, to: u8, more: &[u8]) -> Vec<Vec<u8>> {
    let iam = if is_broadband(from) {
        // A call between narrowband and broadband needs a narrowband bearer capability.
        [
            Broadband::step(Kind::Iam, to + 1),
            named(Name::NarrowbandBearer as u8, &octets("80 8090a3")),
        ]
    } else {
        [
            Narrowband::step(true, M::IAM, to + 1),
            bearer_association(from, bat::Action::CONNECT_BACKWARD),
        ]
    };
    let backward = if is_broadband(to) {
        [Kind::Iaa, Kind::Acm, Kind::Anm].map(|kind| Broadband::step(kind, 0))
    } else {
        let [apm, acm, anm] = [M::APM, M::ACM, M::ANM].map(|kind| Narrowband::step(false, kind, 0));
        [[apm, bearer_association(to, bat::Action::FORWARD)].concat(), acm, anm]
    };
    let [first, acm, anm] = backward.map(|details| step(Step::Say, to, &details));
    let [prepared, established] =
        [0, 1].map(|event| move |trunk| step(Step::Bearer, trunk, &[0, event]));
    let iam = step(Step::Say, from, &[&iam.concat(), more].concat());
    let listen = step(Step::Listen, to, &[]);
    vec![
        iam,
        prepared(from),
        established(from),
        prepared(to),
        listen,
        first,
        established(to),
        acm,
        anm,
    ]
}

/// A step that is well formed, and most likely out of turn.
fn any_step(random: &mut Rng) -> Vec<u8> {
    let (trunk, mut details) =
        (random.u8(..TRUNKS.len() as u8), [(); 3].map(|()| random.u8(..)).to_vec());
    let what = STEPS[random.usize(..STEPS.len())];
    if !matches!(what, Step::Say | Step::Queue) {
        return step(what, trunk, &details);
    }
    if is_broadband(trunk) {
        let (name, value) = random.choice(samples::BISUP_PARAMETERS).expect("a parameter");
        details[0] %= 2;
        details.extend(named(name as u8, &octets(value)).into_iter().filter(|_| trunk == 4));
    } else {
        let (code, value) = random.choice(samples::ISUP_PARAMETERS).expect("a parameter");
        details[1] %= M::PRI.0 + 1;
        details.extend(named(code.0, &octets(value)));
        details.extend(bearer_association(trunk, bat::Action(random.u8(..14))));
    }
    step(what, trunk, &details)
}

/// Several scripts with other steps among them. Starting a node costs more than many steps.
fn mixture(scripts: &[Vec<Vec<u8>>], random: &mut Rng) -> Vec<Vec<u8>> {
    let mut steps = [(); 8].map(|()| &scripts[random.usize(..scripts.len())][..]).concat();
    (0..80).for_each(|_| steps.insert(random.usize(..steps.len()), any_step(random)));
    steps
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let trunks = || 0..TRUNKS.len() as u8;
    let pairs = trunks().flat_map(|from| trunks().map(move |to| (from, to)));
    let mut scripts: Vec<_> = pairs.map(|(from, to)| call(from, to, &[])).collect();
    let narrow = samples::ISUP_PARAMETERS.map(|(code, value)| (0, named(code.0, &octets(value))));
    let broad =
        samples::BISUP_PARAMETERS.map(|(name, value)| (4, named(name as u8, &octets(value))));
    let parameters = narrow.into_iter().chain(broad).zip(trunks().cycle());
    scripts.extend(parameters.map(|((from, more), to)| call(from, to, &more)));
    let segments = samples::segments().map(|content| {
        let parameter = named(Code::APPLICATION_TRANSPORT.0, &content);
        step(Step::Say, 2, &[Narrowband::step(true, M::APM, 0), parameter].concat())
    });
    scripts.push([call(2, 3, &[]), segments.to_vec()].concat());
    scripts
        .push([call(4, 5, &[]), vec![step(Step::Say, 4, &Broadband::step(Kind::Mod, 0))]].concat());
    scripts.extend(trunks().map(|trunk| {
        let others = [Step::Command, Step::Answer, Step::SendAnything, Step::Wait];
        [call(trunk, 0, &[]), others.map(|what| step(what, trunk, &[100, 0, 0])).to_vec()].concat()
    }));
    let mut random = Rng::with_seed(1);
    scripts.extend([(); 40].map(|()| mixture(&scripts, &mut random)));
    let options = (0..).map(|number: u32| (number * 37) as u8);
    scripts.iter().zip(options).map(|(steps, options)| script(&[options], steps)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_of_b_isup_that_q767_lacks_is_not_passed_on() {
        let (mut transit, (from, to)) = (Transit::start(0), (4, 1));
        play(&mut transit, Input(&script(&[], &call(from, to, &[]))));
        play(&mut transit, Input(&step(Step::Say, from, &Broadband::step(Kind::Nrm, 0))));
        assert_eq!(transit.node.counter("calls_answered"), 1);
        transit.players[usize::from(to)].neighbour().expect_nothing();
    }

    #[test]
    fn the_seeds_get_as_far_as_an_answer_between_any_two_protocols() {
        for from in 0..TRUNKS.len() as u8 {
            for to in (0..TRUNKS.len() as u8).filter(|&to| to != from) {
                let mut transit = Transit::start(0);
                play(&mut transit, Input(&script(&[], &call(from, to, &[]))));
                assert_eq!(transit.node.counter("calls_answered"), 1, "from {from} to {to}");
            }
        }
    }
}
