//! The interworking functions: what each does with its node's requests. It has no I/O.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use trunkline_codec::Time;
use trunkline_codec::apm::bat::Characteristics;
use trunkline_codec::isup::Medium;
use trunkline_control::bearer::{
    Action, Circuit, Event, Hex, Order, PathAction, PathRequest, Request, Token, VERSION,
};

use super::Options;
use super::backbone::{Backbone, Bnc, Function, Purpose};

/// One connection from a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PeerId(pub u64);

/// What becomes of a request that is to go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InjectedFault {
    /// It is answered with a failure.
    Refuse,
    /// It is not carried out or answered.
    Ignore,
}

/// What the simulated network holds and has done. The field names are the JSON keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inventory {
    /// The circuits and call instances that have something on them.
    pub terminations: usize,
    /// The bearers that have a call.
    pub bearers: usize,
    /// Those that have none.
    pub idle: usize,
    /// The bearers that have been set up.
    pub set_up: u64,
    /// The times that an idle one has been taken.
    pub reused: u64,
}

/// A function, a trunk's name and a code.
type Key = (Function, String, u32);

type Matcher = fn(&Action) -> bool;

#[derive(Debug)]
struct Termination {
    token: Token,
    /// The name under which it waits for a bearer.
    awaits: Option<Bnc>,
    bearer: Option<Bnc>,
    codec: Option<Hex>,
    is_connected: bool,
    /// Its node has come back, and has not said that it holds this.
    is_doubtful: bool,
}

#[derive(Debug)]
struct Site {
    node: String,
    peer: Option<PeerId>,
    codecs: Option<Vec<Hex>>,
}

/// The simulated bearer network.
#[derive(Debug)]
pub struct Simulator {
    /// What it is like. This may change at any time.
    pub options: Options,
    sites: Vec<Site>,
    terminations: HashMap<Key, Termination>,
    waiting: BTreeMap<Bnc, Key>,
    /// The virtual paths that are watched, and whether loopback cells have come on each.
    watches: HashMap<(Function, String), (u16, bool)>,
    backbone: Backbone,
    last_name: u32,
    faults: Vec<(Function, Matcher, InjectedFault)>,
    random: fastrand::Rng,
    done: Inventory,
    events: Vec<(PeerId, Option<Token>, Event)>,
}

impl Simulator {
    /// A network with no node yet.
    pub fn new(options: Options) -> Self {
        Self {
            random: fastrand::Rng::with_seed(options.seed),
            options,
            sites: Vec::new(),
            terminations: HashMap::new(),
            waiting: BTreeMap::new(),
            watches: HashMap::new(),
            backbone: Backbone::default(),
            last_name: 0,
            faults: Vec::new(),
            done: Inventory::default(),
            events: Vec::new(),
        }
    }

    /// What it holds and has done.
    pub fn inventory(&self) -> Inventory {
        let (bearers, idle) = self.backbone.counts();
        Inventory { terminations: self.terminations.len(), bearers, idle, ..self.done }
    }

    /// Takes the events that are to be written, each to its connection.
    pub(crate) fn take_events(&mut self) -> Vec<(PeerId, Option<Token>, Event)> {
        std::mem::take(&mut self.events)
    }

    /// When an idle bearer is next to be released.
    pub fn deadline(&self) -> Time {
        self.backbone.deadline()
    }

    /// Releases the idle bearers whose time is up.
    pub fn handle_timeout(&mut self, now: Time) {
        self.backbone.release_idle(now);
    }

    /// Gives one node's interworking function codecs of its own.
    pub fn set_codecs(&mut self, node: &str, codecs: Vec<Hex>) {
        let function = self.function_of(node);
        self.site(function).codecs = Some(codecs);
    }

    /// Has the next request of a node that `matches` go wrong.
    pub fn inject(&mut self, node: &str, matches: fn(&Action) -> bool, fault: InjectedFault) {
        let function = self.function_of(node);
        self.faults.push((function, matches, fault));
    }

    /// Has each end of a bearer at a node say something of its own accord.
    pub fn announce(&mut self, node: &str, event: &Event) {
        let function = self.function_of(node);
        let ends = self.terminations.iter().filter(|(key, _)| key.0 == function);
        let mut ends: Vec<_> = ends.filter_map(|(_, end)| Some((end.bearer?, end.token))).collect();
        ends.sort_by_key(|&(bearer, _)| bearer);
        for (bearer, token) in ends {
            if *event == Event::Failed {
                self.backbone.forbid_reuse(bearer);
            }
            self.tell(function, Some(token), event.clone());
        }
    }

    /// The codecs that are in use at the ends of bearers.
    pub fn codecs_in_use(&self) -> Vec<Hex> {
        self.terminations.values().filter_map(|end| end.codec.clone()).collect()
    }

    /// Takes a line from a connection. What comes before its greeting is ignored.
    pub fn receive(&mut self, now: Time, peer: PeerId, request: Request) {
        let known = self.sites.iter().position(|site| site.peer == Some(peer));
        match (request, known.map(|place| Function(place as u16))) {
            (Request::Hello { node, .. }, _) => {
                let function = self.function_of(&node);
                self.site(function).peer = Some(peer);
                self.terminations
                    .iter_mut()
                    .for_each(|(key, end)| end.is_doubtful |= key.0 == function);
                self.tell(function, None, Event::Hello { version: VERSION });
            }
            (Request::Ready, Some(function)) => {
                let stale = self
                    .terminations
                    .iter()
                    .filter(|(key, end)| key.0 == function && end.is_doubtful);
                for key in stale.map(|(key, _)| key.clone()).collect::<Vec<_>>() {
                    self.release(now, &key);
                }
            }
            (Request::Ping, Some(function)) => self.tell(function, None, Event::Pong),
            (
                Request::Order(Order { action, circuit: Circuit { trunk, cic, .. }, token }),
                Some(function),
            ) => {
                if let Some(event) = self.carry_out(now, (function, trunk, cic), token, &action) {
                    self.tell(function, Some(token), event);
                }
            }
            (Request::Path(request), Some(function)) => {
                let (token, event) = (request.token, self.check_path(function, request));
                self.tell(function, Some(token), event);
            }
            (_, None) => {}
        }
    }

    /// Every VPCI is taken to name one path in the whole network, which loops its cells back.
    fn check_path(
        &mut self,
        function: Function,
        PathRequest { request, trunk, vpci, .. }: PathRequest,
    ) -> Event {
        let passed = match request {
            PathAction::WatchPath => {
                self.watches.insert((function, trunk), (vpci, false));
                return Event::Established;
            }
            PathAction::EndWatch => self.watches.remove(&(function, trunk)) == Some((vpci, true)),
            PathAction::LoopPath if self.random.f64() < self.options.failures => false,
            PathAction::LoopPath => {
                self.watches.iter_mut().for_each(|(key, (watched, seen))| {
                    *seen |= key.0 != function && *watched == vpci
                });
                true
            }
        };
        if passed { Event::CheckPassed } else { Event::CheckFailed }
    }

    fn function_of(&mut self, node: &str) -> Function {
        let place = self.sites.iter().position(|site| site.node == node).unwrap_or_else(|| {
            self.sites.push(Site { node: node.to_owned(), peer: None, codecs: None });
            self.sites.len() - 1
        });
        Function(place as u16)
    }

    fn site(&mut self, function: Function) -> &mut Site {
        &mut self.sites[usize::from(function.0)]
    }

    fn tell(&mut self, function: Function, token: Option<Token>, event: Event) {
        let peer = self.site(function).peer;
        self.events.extend(peer.map(|peer| (peer, token, event)));
    }

    fn codecs_of(&self, function: Function) -> &Vec<Hex> {
        self.sites[usize::from(function.0)].codecs.as_ref().unwrap_or(&self.options.codecs)
    }

    fn carry_out(&mut self, now: Time, key: Key, token: Token, action: &Action) -> Option<Event> {
        let function = key.0;
        let due =
            self.faults.iter().position(|(at, matches, _)| *at == function && matches(action));
        match (due.map(|place| self.faults.remove(place).2), action) {
            (Some(InjectedFault::Ignore), _) => return None,
            (Some(_), Action::CheckContinuity) => return Some(Event::CheckFailed),
            (Some(_), Action::ChangeCodec { .. }) => return Some(Event::CodecRefused),
            (Some(_), _) => return Some(Event::Failed),
            (None, Action::Release | Action::RemoveLoop) => {
                self.release(now, &key);
                return None;
            }
            (None, Action::Holding { .. }) if !self.terminations.contains_key(&key) => {
                return Some(Event::Failed);
            }
            (None, Action::ChangeCodec { codec }) if !self.codecs_of(function).contains(codec) => {
                return Some(Event::CodecRefused);
            }
            _ => {}
        }
        let blank = Termination {
            token,
            awaits: None,
            bearer: None,
            codec: None,
            is_connected: false,
            is_doubtful: false,
        };
        let mut end = self.terminations.remove(&key).unwrap_or(blank);
        (end.token, end.is_doubtful) = (token, false);
        let event = self.change(&key, &mut end, action);
        self.terminations.insert(key, end);
        event
    }

    fn change(&mut self, key: &Key, end: &mut Termination, action: &Action) -> Option<Event> {
        match action {
            Action::Holding { connected } => {
                return (*connected && !end.is_connected).then_some(Event::Failed);
            }
            Action::Connect { .. } => end.is_connected = true,
            Action::Disconnect => end.is_connected = false,
            Action::CheckContinuity => return Some(Event::CheckPassed),
            Action::Prepare { receives, .. } => return Some(self.prepare(key, end, *receives)),
            Action::Establish { address, bnc_id, medium, may_reuse, .. } => {
                let target = Bnc::read(bnc_id).map(|name| (name, address));
                let event = target.and_then(|target| {
                    self.establish((key.0, end), target, Medium(*medium), *may_reuse)
                });
                return Some(event.unwrap_or(Event::Failed));
            }
            Action::UseIdle { bnc_id } => {
                end.awaits.take().inspect(|name| _ = self.waiting.remove(name));
                end.bearer = end
                    .bearer
                    .or_else(|| Bnc::read(bnc_id).filter(|&name| self.backbone.join(name, key.0)));
                return Some(if end.bearer.is_some() { Event::Established } else { Event::Failed });
            }
            Action::SetCodec { codec } => end.codec = Some(codec.clone()),
            Action::ChangeCodec { codec } => {
                end.codec = Some(codec.clone());
                return Some(Event::CodecChanged);
            }
            Action::Release
            | Action::RemoveLoop
            | Action::ApplyLoop
            | Action::KeepCodec
            | Action::Connected => {}
        }
        None
    }

    fn prepare(&mut self, key: &Key, end: &mut Termination, receives: bool) -> Event {
        if receives && end.awaits.is_none() {
            self.last_name = self.last_name.wrapping_add(1);
            self.waiting.insert(*end.awaits.insert(Bnc(self.last_name)), key.clone());
        }
        Event::Prepared {
            address: key.0.address(),
            bnc_id: end.awaits.map(Bnc::hex).unwrap_or_default(),
            characteristics: Characteristics::AAL2.0,
            notify: self.options.notify,
            codecs: self.codecs_of(key.0).clone(),
        }
    }

    /// Binds a new bearer to the end that waits under its name, or offers an idle one.
    fn establish(
        &mut self,
        (owner, end): (Function, &mut Termination),
        (name, address): (Bnc, &Hex),
        medium: Medium,
        may_reuse: bool,
    ) -> Option<Event> {
        let to = self
            .waiting
            .get(&name)
            .filter(|far| far.0.address() == *address && end.bearer.is_none())?
            .0;
        let purpose = Purpose { owner, to, medium };
        if may_reuse && let Some(idle) = self.backbone.reuse(purpose) {
            (end.bearer, self.done.reused) = (Some(idle), self.done.reused + 1);
            return Some(Event::Idle { bnc_id: idle.hex() });
        }
        let far = self.terminations.get_mut(&self.waiting[&name])?;
        if self.random.f64() < self.options.failures
            || !self.backbone.set_up(&self.options, name, purpose)
        {
            return None;
        }
        self.waiting.remove(&name);
        (far.awaits, far.bearer, end.bearer) = (None, Some(name), Some(name));
        self.done.set_up += 1;
        let token = far.token;
        self.tell(to, Some(token), Event::Established);
        Some(Event::Established)
    }

    fn release(&mut self, now: Time, key: &Key) {
        let Some(end) = self.terminations.remove(key) else { return };
        end.awaits.inspect(|name| _ = self.waiting.remove(name));
        if let Some(bearer) = end.bearer {
            end.codec.inspect(|_| self.backbone.forbid_reuse(bearer));
            self.backbone.leave(&self.options, now, bearer);
        }
    }
}
