//! The session with a bearer controller, with no I/O of its own: octets go in and come out.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::bisup::{CheckResult, Sid, Vpci};
use trunkline_codec::isup::Cic;
use trunkline_exchange::{
    BearerAction, BearerAnswer, BearerRequest, Circuits, ExchangeConfig, TrunkId,
};

use super::protocol::{EventLine, write_line};
use super::{Action, Circuit, Event, Order, PathAction, PathRequest, Request, Token, VERSION};
use crate::maintenance::Context;

const SUBJECT: &str = "bearer controller";
const ALARM: &str = "bearer";
const MAX_LINE: usize = 4096;
/// With this much unread beyond the greeting, new calls are refused; with four times as much, the
/// controller is left.
const BACKLOG: usize = 16 << 20;
/// A controller that is this many timeouts behind is left.
const TIMEOUTS_TO_CLOSE: u32 = 10;
/// How many pings there are in one timeout.
const PINGS: u32 = 4;

/// What the controller should have on a circuit.
#[derive(Debug)]
struct HeldBearer {
    circuits: Circuits,
    token: Token,
    connected: bool,
}

/// One connection.
#[derive(Debug, Default)]
struct ConnectionState {
    is_greeted: bool,
    /// It has taken the list of the bearers in use.
    has_answered: bool,
    /// When each unanswered ping was made.
    pings: VecDeque<Time>,
    next_ping: Time,
    output: VecDeque<u8>,
    greeting_len: usize,
    input: Vec<u8>,
    /// What it has said of consistency checks.
    findings: Vec<(Sid, CheckResult)>,
}

/// A node's session with its bearer controller. It outlasts each connection.
#[derive(Debug)]
pub struct Session {
    node: String,
    timeout: Duration,
    connection: Result<ConnectionState, String>,
    bearers: BTreeMap<(TrunkId, Cic), HeldBearer>,
    /// What the workers and the staff were last told is wrong.
    reported: Option<String>,
    line: Vec<u8>,
}

impl Session {
    pub(crate) fn new(node: &str, timeout: Duration) -> Self {
        let (node, bearers) = (node.to_owned(), BTreeMap::new());
        Self {
            node,
            timeout,
            connection: Err(String::new()),
            bearers,
            reported: Some(String::new()),
            line: Vec::new(),
        }
    }

    /// Whether it has a connection. When this turns false by itself, that is to be closed.
    pub fn is_open(&self) -> bool {
        self.connection.is_ok()
    }

    /// Begins on a new connection, and tells the controller what the node holds.
    pub fn open(&mut self, now: Time, exchange: &ExchangeConfig) {
        let mut greeting = Vec::new();
        write_line(&Request::Hello { version: VERSION, node: self.node.clone() }, &mut greeting);
        for &HeldBearer { circuits, token, connected } in self.bearers.values() {
            let (action, circuit) =
                (Action::Holding { connected }, Circuit::new(exchange, circuits));
            write_line(&Order { action, circuit, token }, &mut greeting);
        }
        write_line(&Request::Ready, &mut greeting);
        self.connection = Ok(ConnectionState {
            next_ping: now,
            greeting_len: greeting.len(),
            output: greeting.into(),
            ..ConnectionState::default()
        });
    }

    /// Notes that there is no connection, and why.
    pub fn close(&mut self, reason: String) {
        self.connection = Err(reason);
    }

    /// What is to be written to the controller. The writer takes out what it has written.
    pub fn output(&mut self) -> Option<&mut VecDeque<u8>> {
        self.connection.as_mut().ok().map(|connection| &mut connection.output)
    }

    /// Takes octets from the controller. They are acted on in the node's next step.
    pub fn receive(&mut self, octets: &[u8]) {
        self.connection
            .iter_mut()
            .for_each(|connection| connection.input.extend_from_slice(octets));
    }

    /// With no connection, what ends a use is made up for by the next greeting, and the rest fails.
    pub(crate) fn request(
        &mut self,
        context: &mut Context,
        BearerRequest { leg, circuits, action }: BearerRequest,
    ) {
        let (key, token) = ((circuits.trunk, circuits.cic), Token::of(leg));
        let was_connected = self.bearers.remove(&key).is_some_and(|holding| holding.connected);
        let connected = match action {
            BearerAction::Release | BearerAction::RemoveLoop => None,
            BearerAction::Connect { .. } => Some(true),
            BearerAction::Disconnect => Some(false),
            _ => Some(was_connected),
        };
        self.bearers
            .extend(connected.map(|connected| (key, HeldBearer { circuits, token, connected })));
        if self.is_open() {
            let (action, circuit) =
                (Action::new(context.exchange, action), Circuit::new(context.exchange, circuits));
            self.send(&Order { action, circuit, token });
        } else if matches!(action, BearerAction::ChangeCodec(_)) {
            context.queues.answer_bearer(leg, BearerAnswer::CodecRefused);
        } else if connected.is_some() && action != BearerAction::KeepCodec {
            context.queues.answer_bearer(leg, BearerAnswer::Failed);
        }
    }

    /// Asks for a step of the consistency check that we know by `sid`. Returns whether it could.
    pub(crate) fn ask_about_path(
        &mut self,
        request: PathAction,
        trunk: &str,
        vpci: Vpci,
        sid: Sid,
    ) -> bool {
        self.send(&PathRequest {
            request,
            trunk: trunk.to_owned(),
            vpci: vpci.0,
            token: Token::of_check(sid),
        });
        self.is_open()
    }

    pub(crate) fn take_findings(&mut self) -> Vec<(Sid, CheckResult)> {
        self.connection
            .as_mut()
            .map(|connection| std::mem::take(&mut connection.findings))
            .unwrap_or_default()
    }

    fn send(&mut self, line: &impl serde::Serialize) {
        self.line.clear();
        write_line(line, &mut self.line);
        self.connection.iter_mut().for_each(|connection| connection.output.extend(&self.line));
    }

    pub(crate) fn deadline(&self) -> Time {
        match &self.connection {
            Ok(connection) if connection.input.contains(&b'\n') => Time::ZERO,
            Ok(connection) => connection.next_ping,
            Err(_) => Time::NEVER,
        }
    }

    pub(crate) fn step(&mut self, context: &mut Context) {
        if let Ok(connection) = &mut self.connection {
            if let Err(reason) =
                connection.read(context).and_then(|()| connection.check(context.now, self.timeout))
            {
                self.close(reason);
            } else if context.now >= connection.next_ping {
                connection.next_ping = context.now + self.timeout / PINGS;
                connection.pings.push_back(context.now);
                self.send(&Request::Ping);
            }
        }
        self.report(context);
    }

    fn report(&mut self, context: &mut Context) {
        let trouble = match &self.connection {
            Err(reason) => Some(reason.as_str()),
            Ok(connection)
                if connection.lag(context.now) >= self.timeout
                    || connection.backlog() > BACKLOG =>
            {
                Some("it is too slow")
            }
            Ok(connection) if !connection.has_answered => return,
            Ok(_) => None,
        };
        if trouble == self.reported.as_deref() {
            return;
        }
        self.reported = trouble.map(str::to_owned);
        context.queues.set_controller(trouble.is_none());
        match trouble {
            Some(trouble) => context.alarms.raise(
                context.now,
                SUBJECT.into(),
                ALARM,
                format!("{trouble}; new calls are refused"),
            ),
            None => {
                tracing::info!("{SUBJECT}: ready");
                context.alarms.clear(context.now, SUBJECT.into(), ALARM);
            }
        }
    }
}

impl ConnectionState {
    fn lag(&self, now: Time) -> Duration {
        self.pings.front().map_or(Duration::ZERO, |&made| now - made)
    }

    fn backlog(&self) -> usize {
        self.output.len().saturating_sub(self.greeting_len)
    }

    fn check(&self, now: Time, timeout: Duration) -> Result<(), String> {
        if self.input.len() > MAX_LINE {
            return Err(format!("it sent a line of more than {MAX_LINE} octets"));
        }
        if self.lag(now) >= timeout * TIMEOUTS_TO_CLOSE || self.backlog() > 4 * BACKLOG {
            return Err("it has stopped answering".into());
        }
        Ok(())
    }

    /// Takes each whole line. One that makes no sense is a notice, unless it is the first.
    fn read(&mut self, context: &mut Context) -> Result<(), String> {
        let Some(end) = self.input.iter().rposition(|&octet| octet == b'\n') else { return Ok(()) };
        let mut input = std::mem::take(&mut self.input);
        for line in
            input[..end].split(|&octet| octet == b'\n').filter(|line| !line.trim_ascii().is_empty())
        {
            let parsed = serde_json::from_slice(line).map_err(|error| error.to_string());
            match parsed.and_then(|line| self.take(context, line)) {
                Ok(()) => {}
                Err(problem) if !self.is_greeted => {
                    return Err(format!("its greeting will not do: {problem}"));
                }
                Err(problem) => {
                    let problem: String =
                        problem.chars().filter(|c| !c.is_control()).take(200).collect();
                    context.alarms.notify(
                        context.now,
                        SUBJECT.into(),
                        ALARM,
                        format!("a line was ignored: {problem}"),
                    );
                }
            }
        }
        input.drain(..=end);
        self.input = input;
        Ok(())
    }

    fn take(
        &mut self,
        context: &mut Context,
        EventLine { event, token }: EventLine,
    ) -> Result<(), String> {
        if let Some(sid) = token.and_then(Token::check).filter(|_| self.is_greeted) {
            let found = match event {
                Event::CheckPassed => CheckResult::PASSED,
                Event::CheckFailed => CheckResult::FAILED,
                _ => CheckResult::NOT_PERFORMED,
            };
            self.findings.push((sid, found));
            return Ok(());
        }
        match (self.is_greeted, event) {
            (false, Event::Hello { version: VERSION }) => self.is_greeted = true,
            (false, _) => return Err(format!("the node expects hello with version {VERSION}")),
            (true, Event::Pong) => self.has_answered |= self.pings.pop_front().is_some(),
            (true, event) => {
                let answer = event.answer()?;
                let leg = token
                    .and_then(|token| token.leg(context.exchange))
                    .ok_or("it has no token of this node")?;
                context.queues.answer_bearer(leg, answer);
            }
        }
        Ok(())
    }
}
