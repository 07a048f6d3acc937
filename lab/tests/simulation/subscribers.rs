//! The application of an exchange: people who call, answer or not, and hang up. Only the caller is
//! sure to, so a release that gets lost leaves a call to be found.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use fastrand::Rng;
use trunkline_codec::Time;
use trunkline_codec::isup::{
    Cause, Code, ContinuityCheck, DigitString, Draft, Message, MessageType as M,
};
use trunkline_dataplane::{Application, Calls};
use trunkline_exchange::apm::{ApmLeg, ApmUser, Context, Envelope};
use trunkline_exchange::{Circuits, Event, Leg, Signal, TrunkId, WorkerId};
use trunkline_lab::network::{from_hex, iam, rel};

use crate::layout::prefix;

/// Set in the slot of a caller's leg. A called party's has its circuit's slot.
const CALLER: u32 = 1 << 31;
/// The longest that a caller stays.
pub(crate) const LONGEST_CALL: Duration = Duration::from_secs(40);

/// What the test and all exchanges share.
#[derive(Default)]
pub(crate) struct SharedState {
    /// The calls to be placed: from which exchange, and to which.
    pub(crate) orders: Vec<[usize; 2]>,
    /// Calls are plain, and answered at once.
    pub(crate) is_calm: bool,
    /// The calls whose callers heard an answer: their serial numbers, and both exchanges.
    pub(crate) answered: Vec<(u32, [usize; 2])>,
    serial: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Shared(Arc<Mutex<SharedState>>);

impl Shared {
    pub(crate) fn open(&self) -> MutexGuard<'_, SharedState> {
        self.0.lock().expect("there is one thread")
    }
}

struct Party {
    own: Leg,
    circuit: Leg,
    /// A caller's IAM, serial number and called exchange.
    call: Option<(Draft, u32, usize)>,
    /// What it will send, the last first, each so long after the one before. REL hangs up.
    script: Vec<(Duration, Draft)>,
    next: Time,
}

pub(crate) struct Subscribers {
    exchange: usize,
    shared: Shared,
    random: Rng,
    parties: BTreeMap<(u32, u16), Party>,
}

fn tell(calls: &mut Calls, party: &Party, signal: Signal, message: &Draft) {
    let (from, to) = (party.own, party.circuit);
    let event = Event { to, from, circuits: Circuits::default(), signal };
    calls.deliver(&event, Some(&message.message()));
}

/// The calling number, which names a call in the records.
pub(crate) fn calling_number(serial: u32) -> String {
    format!("7{serial:05}")
}

fn number(digits: &str, indicators: &[u8]) -> Vec<u8> {
    digits.parse::<DigitString>().expect("digits").encode(indicators).to_vec()
}

impl Party {
    fn begin(&mut self, now: Time) {
        self.next = self.script.last().map_or(Time::NEVER, |&(wait, _)| now + wait);
    }
}

impl Subscribers {
    pub(crate) fn new(exchange: usize, shared: Shared, random: Rng) -> Self {
        Self { exchange, shared, random, parties: BTreeMap::new() }
    }

    /// As often a few milliseconds, to cross other messages, as a few seconds.
    fn pause(&mut self) -> Duration {
        let most = self.random.choice([0, 4, 20, 300, 3000, 9000]).expect("there are some");
        Duration::from_millis(self.random.u64(..=most))
    }

    fn place(&mut self, calls: &mut Calls, to: usize) {
        let (serial, is_calm) = {
            let mut shared = self.shared.open();
            shared.serial += 1;
            (shared.serial, shared.is_calm)
        };
        let (mut iam, mut script) = (iam(&(prefix(to) + "2071")), Vec::new());
        iam.set(Code::CALLING_NUMBER, &number(&calling_number(serial), &[4, 0x13])).unwrap();
        let mut steps = |texts: &[&str]| script.extend(texts.iter().map(|text| from_hex(text)));
        match if is_calm { u8::MAX } else { self.random.u8(..10) } {
            0 | 1 => {
                iam.set(Code::CALLED_NUMBER, &number(&prefix(to), &[4, 0x10])).unwrap();
                steps(&["020200020002", "02020003807f00"]);
            }
            2 => iam.set(Code::MEDIUM_REQUIREMENT, &[7]).unwrap(),
            3 => steps(&["0d0000", "0e0000"]),
            _ => {}
        }
        script.push(rel(Cause::NORMAL_CLEARING));
        let mut pause = || if is_calm { Duration::from_secs(5) } else { self.pause() };
        let script = script.into_iter().rev().map(|message| (pause(), message)).collect();
        let own = Leg { worker: WorkerId::APPLICATION, generation: 0, slot: CALLER | serial };
        let Some(circuit) = calls.originate(TrunkId(0), own, &iam.message()) else { return };
        let mut party =
            Party { own, circuit, call: Some((iam, serial, to)), script, next: Time::NEVER };
        party.begin(calls.now);
        self.parties.insert((own.slot, 0), party);
    }

    fn on_arrival(&mut self, now: Time, event: Event, iam: &Message) {
        let is_calm = self.shared.open().is_calm;
        let (acm, anm, clear) = ("06161400", "0900", "0c0200028090");
        let steps: &[&str] = match if is_calm { u8::MAX } else { self.random.u8(..12) } {
            0 => &[],
            1 => &["0c0200028091"],
            2 => &["0c02000280a2"],
            3 => &["07161400"],
            4 => &[acm, "2c0100", anm, "0d0100", "0e0100"],
            5 | 6 => &[acm, anm, clear],
            _ => &[acm, anm],
        };
        let mut pause = || if is_calm { Duration::ZERO } else { self.pause() / 8 };
        let script = steps.iter().rev().map(|text| (pause(), from_hex(text))).collect();
        let (own, circuit) = (event.to, event.from);
        let mut party = Party { own, circuit, call: None, script, next: Time::NEVER };
        if iam.initial_address().is_some_and(|iam| iam.continuity == ContinuityCheck::NONE) {
            party.begin(now);
        }
        self.parties.insert((own.slot, own.generation), party);
    }
}

impl Application for Subscribers {
    fn on_event(&mut self, calls: &mut Calls, event: Event, message: Option<&Message>) {
        if let (Signal::Setup, Some(iam)) = (event.signal, message) {
            return self.on_arrival(calls.now, event, iam);
        }
        let key = (event.to.slot, event.to.generation);
        let Some(party) = self.parties.get_mut(&key) else { return };
        match (event.signal, message.map(Message::kind), &party.call) {
            (Signal::Seized, _, Some((iam, ..))) => tell(calls, party, Signal::Setup, iam),
            (Signal::Relay, Some(M::COT), None) => party.begin(calls.now),
            (Signal::Relay, Some(M::ANM | M::CON), &Some((_, serial, to))) => {
                self.shared.open().answered.push((serial, [self.exchange, to]));
            }
            (Signal::Release(_) | Signal::Refused(_) | Signal::Repeat, ..) => {
                self.parties.remove(&key);
            }
            _ => {}
        }
    }

    fn poll(&mut self, calls: &mut Calls) -> Time {
        let own = |&mut [from, _]: &mut [usize; 2]| from == self.exchange;
        let orders: Vec<_> = self.shared.open().orders.extract_if(.., own).collect();
        orders.into_iter().for_each(|[_, to]| self.place(calls, to));
        self.parties.retain(|_, party| {
            while party.next <= calls.now
                && let Some((_, message)) = party.script.pop()
            {
                if let Some(cause) = message.message().cause() {
                    tell(calls, party, Signal::Release(cause), &message);
                    return false;
                }
                tell(calls, party, Signal::Relay, &message);
                party.begin(calls.now);
            }
            true
        });
        self.parties.values().map(|party| party.next).min().unwrap_or(Time::NEVER)
    }
}

/// Sends information of any length with some calls, answers some, and checks all that it gets.
pub(crate) struct RandomApmUser(pub(crate) Shared, pub(crate) Rng);

const CONTEXT: Context = Context(0x40);

fn letter(len: usize) -> Vec<u8> {
    (len..2 * len).map(|place| (place % 251) as u8).collect()
}

impl RandomApmUser {
    fn write(&mut self, leg: &mut ApmLeg) {
        if self.1.u8(..4) == 0 && !self.0.open().is_calm {
            let (release, notify) = (self.1.u8(..4) == 0, self.1.bool());
            // Some trunks have no application transport.
            let _ = leg.send(
                Envelope { release, notify, ..Envelope::new(CONTEXT) },
                &letter(self.1.usize(1..=2048)),
            );
        }
    }
}

impl ApmUser for RandomApmUser {
    fn context(&self) -> Context {
        CONTEXT
    }

    fn on_call(&mut self, leg: &mut ApmLeg) {
        self.write(leg);
    }

    fn on_information(&mut self, leg: &mut ApmLeg, _: &Envelope, information: &[u8]) {
        assert_eq!(information, letter(information.len()), "information came damaged");
        self.write(leg);
    }

    fn on_end(&mut self, leg: &mut ApmLeg) {
        self.write(leg);
    }
}
