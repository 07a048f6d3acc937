//! The state of one link, and sending on it.

use std::time::Duration;

use trunkline_codec::m3ua::{
    self, Data, ErrorCode, HeaderTemplate, Kind, RoutingContext, Status, Tag,
};
use trunkline_codec::mtp::{Label, Sls};
use trunkline_codec::sctp::{ErrorCause, Stream, Tsn};
use trunkline_codec::{Time, TlvWriter};

use super::header_cache::HeaderCache;
use super::{ContextConfig, LinkConfig, LinkId, LinkState, LinkStatus, RelationId, Role, Trouble};
use crate::sctp::{Association, MAX_MESSAGE, State};
use crate::{Count, Tally};

const MANAGEMENT_STREAM: Stream = Stream(0);
/// How much of an offending message an Error quotes (RFC 4666 3.8.1).
const DIAGNOSTIC_LEN: usize = 40;
/// New trouble is told at most this often, so that a peer cannot flood the log.
const TROUBLE_INTERVAL: Duration = Duration::from_secs(1);

/// How far a request of ours has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Request {
    Unsent,
    Sent,
    Acknowledged,
}

/// One application server on the link.
#[derive(Debug)]
pub(super) struct Context {
    pub(super) config: ContextConfig,
    /// The configured routing context, or the one that registration gave.
    pub(super) id: Option<RoutingContext>,
    pub(super) registration: Request,
    /// Our ASP Active.
    pub(super) activation: Request,
    pub(super) standing_by: bool,
    /// The peer's ASP Active.
    pub(super) peer_active: bool,
    /// Until when DATA is still taken from a process that another has overridden.
    pub(super) grace: Time,
    /// The application server's state as the peer last heard it.
    pub(super) notified: Option<Status>,
    /// The application server's state, and when T(r) ends if that is pending.
    pub(super) server: (Status, Time),
    /// The same application server on every link, this one included.
    pub(super) members: Vec<(LinkId, usize)>,
}

impl Context {
    /// The routing context of the peer's ASP Active, and of DATA to the peer.
    #[inline]
    pub(super) fn peer_id(&self) -> Option<RoutingContext> {
        self.config.remote_id.or(self.id)
    }

    #[inline]
    pub(super) fn is_named(&self, id: RoutingContext) -> bool {
        self.id == Some(id) || self.config.remote_id == Some(id)
    }
}

/// How full the send buffer is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fill {
    Clear,
    /// Half full: new calls are refused.
    Backlogged,
    /// Three quarters full: nothing more is read from this link, since it would be answered here.
    Choked,
    /// Nothing more is read from any link.
    Full,
}

/// A point in a link's traffic. Once it is passed, the peer's M3UA has seen all before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fence {
    tsn: Tsn,
    beat: u64,
    /// When to stop waiting for the BEAT Ack, and trust the SCTP acknowledgement alone.
    timeout: Time,
    /// When to give the link up, if the peer has not even acknowledged it.
    limit: Time,
}

impl Fence {
    /// When time alone may next change what is to be done about it.
    pub(super) fn deadline(&self, now: Time) -> Time {
        [self.timeout, self.limit]
            .into_iter()
            .filter(|&time| time > now)
            .fold(Time::NEVER, Time::min)
    }
}

pub(super) struct Link {
    pub(super) config: LinkConfig,
    pub(super) association: Association,
    pub(super) contexts: Vec<Context>,
    /// The relations on the link, sorted by label, each with the place of its context.
    pub(super) relations: Vec<(u64, RelationId, usize)>,
    /// The association is up, as far as the messages delivered so far go.
    pub(super) associated: bool,
    /// Our ASP Up.
    pub(super) up: Request,
    /// The peer's ASP Up.
    pub(super) peer_up: bool,
    /// The stream for each link selection.
    streams: [Stream; Sls::VALUES],
    pub(super) fill: Fill,
    pub(super) stopping: bool,
    pub(super) timers: Timers,
    pub(super) last_heard: Time,
    pub(super) beats_sent: u64,
    pub(super) beats_answered: u64,
    last_fence: Option<Fence>,
    pub(super) trouble: Option<Trouble>,
    /// What the owner was last told, and when.
    told: (LinkState, Option<Trouble>, Time),
    pub(super) header_cache: HeaderCache,
    /// That of the last message delivered.
    pub(super) last_sls: Sls,
    pub(super) received: u64,
    sent: u64,
}

#[derive(Debug)]
pub(super) struct Timers {
    pub(super) reconnect: Time,
    pub(super) acknowledgement: Time,
    pub(super) beat: Time,
    pub(super) audit: Time,
    pub(super) stall: Time,
    /// The earliest T(r) of the link's application servers.
    pub(super) recovery: Time,
    /// When to tell of trouble that came too soon after the last.
    pub(super) telling: Time,
}

impl Link {
    pub(super) fn new(config: LinkConfig, secret: &[u8]) -> Self {
        let contexts = config.contexts.iter().map(|&context| Context {
            config: context,
            id: context.id,
            registration: Request::Unsent,
            activation: Request::Unsent,
            standing_by: config.standby,
            peer_active: false,
            grace: Time::ZERO,
            notified: None,
            server: (Status::AS_INACTIVE, Time::NEVER),
            members: Vec::new(),
        });
        let never = Time::NEVER;
        Self {
            association: Association::new(config.sctp.clone(), secret),
            contexts: contexts.collect(),
            relations: Vec::new(),
            associated: false,
            up: Request::Unsent,
            peer_up: false,
            streams: [MANAGEMENT_STREAM; Sls::VALUES],
            fill: Fill::Clear,
            stopping: config.is_retired,
            timers: Timers {
                reconnect: if config.role == Role::Client && !config.is_retired {
                    Time::ZERO
                } else {
                    never
                },
                acknowledgement: never,
                beat: never,
                audit: never,
                stall: never,
                recovery: never,
                telling: never,
            },
            last_heard: Time::ZERO,
            beats_sent: 0,
            beats_answered: 0,
            last_fence: None,
            trouble: None,
            told: (LinkState::Down, None, Time::ZERO),
            header_cache: HeaderCache::NONE,
            last_sls: Sls(0),
            received: 0,
            sent: 0,
            config,
        }
    }

    /// Begins or ends the life of an association.
    pub(super) fn restart(&mut self, now: Time, associated: bool) {
        self.associated = associated;
        self.take_down();
        self.last_fence = None;
        self.last_heard = now;
        self.timers.acknowledgement = Time::NEVER;
        self.timers.audit = Time::NEVER;
        self.timers.beat = self.config.beat.filter(|_| associated).map_or(Time::NEVER, |t| now + t);
        let reconnects = !associated && !self.stopping && self.config.role == Role::Client;
        self.timers.reconnect = if reconnects { now + self.config.reconnect } else { Time::NEVER };
        // DATA keeps off stream 0 (RFC 4666 1.4.7), unless the peer takes no other.
        let for_data = self.association.outbound_streams().saturating_sub(1);
        for (sls, stream) in (0u16..).zip(&mut self.streams) {
            *stream = sls.checked_rem(for_data).map_or(MANAGEMENT_STREAM, |n| Stream(n + 1));
        }
    }

    /// Puts the ASP in the down state at both ends.
    pub(super) fn take_down(&mut self) {
        (self.up, self.peer_up) = (Request::Unsent, false);
        for context in &mut self.contexts {
            context.id = context.config.id;
            (context.registration, context.activation) = (Request::Unsent, Request::Unsent);
            (context.standing_by, context.peer_active) = (self.config.standby, false);
            (context.grace, context.notified) = (Time::ZERO, None);
        }
    }

    pub(super) fn is_up(&self) -> bool {
        self.up == Request::Acknowledged || self.peer_up
    }

    pub(super) fn is_active(&self, context: &Context) -> bool {
        let ours = context.activation == Request::Acknowledged;
        if self.config.double_exchange {
            ours && context.peer_active
        } else {
            ours || context.peer_active
        }
    }

    /// Whether DATA may be queued for the context in this place.
    pub(super) fn carries(&self, context: usize) -> bool {
        self.association.state() == State::Established && self.is_active(&self.contexts[context])
    }

    pub(super) fn state(&self) -> LinkState {
        if self.contexts.iter().any(|context| self.is_active(context)) {
            LinkState::Active
        } else if self.is_up() {
            LinkState::Inactive
        } else if self.associated {
            LinkState::Associated
        } else {
            LinkState::Down
        }
    }

    /// The last trouble, or else what the link waits for.
    fn explanation(&self) -> Option<Trouble> {
        let awaited =
            |ours: bool, request, answer| Trouble::Awaiting(if ours { answer } else { request });
        let any = |test: fn(&Context) -> bool| self.contexts.iter().any(test);
        self.trouble.or(match self.state() {
            LinkState::Active => None,
            LinkState::Down if self.config.role == Role::Server => Some(Trouble::AwaitingInit),
            LinkState::Down => Some(Trouble::Connecting),
            LinkState::Associated => {
                Some(awaited(self.config.requests, Kind::ASP_UP, Kind::ASP_UP_ACK))
            }
            LinkState::Inactive if any(|c| c.registration == Request::Sent) => {
                Some(Trouble::Awaiting(Kind::REG_RSP))
            }
            LinkState::Inactive if any(|c| c.standing_by) => Some(Trouble::StandingBy),
            LinkState::Inactive => {
                let ours = any(|c| c.activation == Request::Sent);
                Some(awaited(ours, Kind::ASP_ACTIVE, Kind::ASP_ACTIVE_ACK))
            }
        })
    }

    pub(super) fn status(&self) -> LinkStatus {
        LinkStatus {
            state: self.state(),
            association: self.association.state(),
            trouble: self.explanation(),
            paths: self.association.paths().collect(),
            queued: self.association.queued(),
            received: self.received,
            sent: self.sent,
        }
    }

    /// The state and trouble, if the owner should hear of them now.
    pub(super) fn status_change(&mut self, now: Time) -> Option<(LinkState, Option<Trouble>)> {
        let (state, (told_state, told_trouble, quiet_until)) = (self.state(), self.told);
        if state == LinkState::Active && told_state != LinkState::Active {
            self.trouble = None;
        }
        self.timers.telling = Time::NEVER;
        if state == told_state && self.trouble == told_trouble {
            return None;
        }
        if state == told_state && now < quiet_until {
            self.timers.telling = quiet_until;
            return None;
        }
        self.told = (state, self.trouble, now + TROUBLE_INTERVAL);
        Some((state, self.trouble))
    }

    #[inline]
    pub(super) fn deadline(&self) -> Time {
        let Timers { reconnect, acknowledgement, beat, audit, stall, recovery, telling } =
            self.timers;
        [reconnect, acknowledgement, beat, audit, stall, recovery, telling]
            .into_iter()
            .fold(self.association.deadline(), Time::min)
    }

    /// How full the send buffer is. A backlog lasts until it is down to a quarter.
    #[inline]
    pub(super) fn measure_fill(&self) -> Fill {
        let (queued, quarter) =
            (self.association.queued(), self.config.sctp.tuning.send_buffer / 4);
        match queued {
            _ if queued < quarter => Fill::Clear,
            _ if queued < 2 * quarter => self.fill.min(Fill::Backlogged),
            _ if queued < 3 * quarter => Fill::Backlogged,
            _ if queued < 4 * quarter => Fill::Choked,
            _ => Fill::Full,
        }
    }

    pub(super) fn abort(&mut self, trouble: Trouble, detail: &[u8], tally: &mut Tally) {
        self.trouble = Some(trouble);
        self.association.abort(ErrorCause::USER_ABORT, detail, tally);
    }

    /// What DATA to the peer says, for the context in one place.
    pub(super) fn data(&self, context: usize, label: Label) -> Data {
        Data {
            appearance: self.config.appearance,
            context: self.contexts[context].peer_id(),
            label,
        }
    }

    /// Queues DATA of the usual layout, unless it would need several chunks. Returns the place for
    /// the user part's message of `len` octets.
    #[inline(always)]
    pub(super) fn reserve(
        &mut self,
        template: &HeaderTemplate,
        sls: Sls,
        len: usize,
    ) -> Option<&mut [u8]> {
        let whole = Some(len).filter(|&len| len <= MAX_MESSAGE).map(HeaderTemplate::encoded_len)?;
        let out = self.association.reserve(self.streams[sls.index()], whole)?;
        self.sent += 1;
        Some(template.write(sls, len, out))
    }

    /// Queues any DATA, whose user part's message of `len` octets `fill` writes in place.
    #[inline(never)]
    pub(super) fn transfer(
        &mut self,
        context: usize,
        label: Label,
        len: usize,
        fill: impl FnOnce(&mut [u8]),
    ) {
        let (stream, data) = (self.streams[label.sls.index()], self.data(context, label));
        self.sent += 1;
        let whole = data.encoded_len(len);
        if let Some(out) = self.association.reserve(stream, whole) {
            return fill(data.write(len, out));
        }
        let out = &mut [0; MAX_MESSAGE][..whole];
        fill(data.write(len, out));
        self.association.send(stream, out);
    }

    /// Queues a management message, unless the association is closing.
    pub(super) fn send(&mut self, kind: Kind, parameters: impl FnOnce(&mut TlvWriter)) {
        if self.associated && self.association.state() == State::Established {
            let mut out = [0; MAX_MESSAGE];
            self.association.send(MANAGEMENT_STREAM, m3ua::write(&mut out, kind, parameters));
        }
    }

    /// Answers `offending` with an Error (RFC 4666 3.8.1).
    pub(super) fn send_error(
        &mut self,
        code: ErrorCode,
        named: Option<(Tag, u32)>,
        offending: &[u8],
        tally: &mut Tally,
    ) {
        tally.count(Count::ErrorsOut);
        self.send(Kind::ERR, |parameters| {
            parameters.put_u32(Tag::ERROR_CODE.0, Some(code.0));
            if let Some((tag, value)) = named {
                parameters.put_u32(tag.0, Some(value));
            }
            parameters.put(Tag::DIAGNOSTIC.0, &[&offending[..offending.len().min(DIAGNOSTIC_LEN)]]);
        });
    }

    pub(super) fn send_beat(&mut self) {
        self.beats_sent += 1;
        let number = self.beats_sent.to_be_bytes();
        self.send(Kind::BEAT, |parameters| {
            parameters.put(Tag::HEARTBEAT_DATA.0, &[&number]);
        });
    }

    /// Marks the present end of the link's traffic. Relations that move together share one mark.
    pub(super) fn fence(&mut self, now: Time) -> Fence {
        if let Some(fence) = self.last_fence.filter(|f| f.tsn == self.association.last_queued()) {
            return fence;
        }
        self.send_beat();
        let (tsn, timeout) = (self.association.last_queued(), now + self.config.acknowledgement);
        let limit = now + self.config.stall;
        *self.last_fence.insert(Fence { tsn, beat: self.beats_sent, timeout, limit })
    }

    /// Whether traffic has waited too long for a peer that takes nothing more from this link.
    pub(super) fn is_stuck_at(&self, fence: &Fence, now: Time) -> bool {
        now >= fence.limit
            && self.association.state().is_open()
            && !self.association.is_acknowledged(fence.tsn)
    }

    pub(super) fn abort_stalled(&mut self, tally: &mut Tally) {
        self.abort(Trouble::Stalled, b"the receive window stayed closed", tally);
    }

    pub(super) fn has_passed(&self, fence: &Fence, now: Time) -> bool {
        self.association.is_acknowledged(fence.tsn)
            && (self.beats_answered >= fence.beat || now >= fence.timeout)
    }
}
