//! The state of an association, and what its owner asks of it. Each procedure has its own file.

use std::fmt;

use arrayvec::ArrayVec;
use trunkline_codec::Time;
use trunkline_codec::sctp::{ChunkType, ErrorCause, Header, Init, Stream, Tag, Tsn};

use super::cookie::{Cookie, Keys};
use super::path::{Path, PathId, PathState, PathStatus};
use super::receiver::Receiver;
use super::replies::Replies;
use super::sender::Sender;
use super::{Config, MAX_PATHS};
use crate::{Count, Tally};

/// The states of RFC 9260 4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// No association.
    Closed,
    /// INIT is sent.
    CookieWait,
    /// COOKIE ECHO is sent.
    CookieEchoed,
    /// Messages flow.
    Established,
    /// We are closing, once our messages are acknowledged.
    ShutdownPending,
    /// SHUTDOWN is sent.
    ShutdownSent,
    /// The peer is closing, and waits for our last messages.
    ShutdownReceived,
    /// SHUTDOWN ACK is sent.
    ShutdownAckSent,
}

impl State {
    /// Whether the handshake is complete and the association has not ended.
    #[inline]
    pub fn is_open(self) -> bool {
        !matches!(self, Self::Closed | Self::CookieWait | Self::CookieEchoed)
    }
}

/// Why an association, or the attempt to make one, ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// INIT or COOKIE ECHO got no answer.
    NoAnswer,
    /// The peer answered the handshake with ABORT.
    Refused(Option<ErrorCause>),
    /// Retransmissions and heartbeats got no answer.
    Unreachable,
    /// The peer sent ABORT.
    AbortedByPeer(Option<ErrorCause>),
    /// We sent ABORT.
    Aborted(ErrorCause),
    /// One end shut it down in order.
    ShutDown,
    /// The peer began a new association.
    Restarted,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoAnswer => f.write_str(
                "no answer to INIT; check the peer's address and ports, and that it is running",
            ),
            Self::Refused(None) => f.write_str(
                "the peer refused INIT; check both SCTP ports, and that it expects our address",
            ),
            Self::Refused(Some(cause)) => write!(f, "the peer refused INIT ({cause})"),
            Self::Unreachable => f.write_str("the peer stopped answering"),
            Self::AbortedByPeer(None) => f.write_str("the peer aborted the association"),
            Self::AbortedByPeer(Some(cause)) => {
                write!(f, "the peer aborted the association ({cause})")
            }
            Self::Aborted(cause) => write!(f, "we aborted the association ({cause})"),
            Self::ShutDown => f.write_str("the association was shut down"),
            Self::Restarted => f.write_str("the peer restarted"),
        }
    }
}

/// What an association hands to its owner, in the order in which it happened.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Delivery<'a> {
    Message(&'a [u8]),
    Up,
    /// Every acknowledged message has been delivered. The unsent ones can be taken back until the
    /// next poll.
    Down(Ending),
}

/// The timer that repeats INIT, COOKIE ECHO, SHUTDOWN or SHUTDOWN ACK, whichever the state calls for.
#[derive(Debug)]
pub(super) struct Retry {
    pub(super) deadline: Time,
    pub(super) path: PathId,
}

pub(crate) struct Association {
    pub(super) config: Config,
    pub(super) keys: Keys,
    pub(super) state: State,
    /// What we offered in the handshake.
    pub(super) local: Init,
    /// What the peer offered.
    pub(super) peer: Init,
    /// Ties a cookie to this association without showing its tags (RFC 9260 5.2.2). Zero if closed.
    pub(super) tie: u64,
    pub(super) paths: ArrayVec<Path, MAX_PATHS>,
    pub(super) sender: Sender,
    pub(super) receiver: Receiver,
    pub(super) replies: Replies,
    pub(super) retry: Retry,
    /// Timeouts since the peer was last heard (RFC 9260 8.1).
    pub(super) errors: u32,
    /// The COOKIE ECHO chunk to repeat, with any ERROR chunk that goes with it.
    pub(super) cookie_echo: Vec<u8>,
    pub(super) came_up: bool,
    pub(super) ended: Option<Ending>,
    /// The association that replaces this one once the owner has seen its end.
    pub(super) next_cookie: Option<Cookie>,
}

impl Association {
    /// `secret` signs the cookies and seeds the tags; it must be unpredictable.
    pub(crate) fn new(config: Config, secret: &[u8]) -> Self {
        Self {
            keys: Keys::new(secret),
            state: State::Closed,
            local: Init::default(),
            peer: Init::default(),
            tie: 0,
            paths: config.remote_addresses.iter().map(|_| Path::new(&config)).collect(),
            sender: Sender::new(&config),
            receiver: Receiver::new(config.tuning.receive_window),
            replies: Replies::new(config.max_packet),
            retry: Retry { deadline: Time::NEVER, path: PathId::PRIMARY },
            errors: 0,
            cookie_echo: Vec::with_capacity(config.max_packet),
            came_up: false,
            ended: None,
            next_cookie: None,
            config,
        }
    }

    /// Takes other timers and limits. Those that the handshake settles must be the same.
    pub(crate) fn retune(&mut self, tuning: super::Tuning) {
        self.config.tuning = tuning;
    }

    #[inline]
    pub(crate) fn state(&self) -> State {
        self.state
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = PathStatus> {
        self.paths.iter().zip(&self.config.remote_addresses).map(|(path, &to)| path.status(to))
    }

    pub(crate) fn would_take(&self, tag: Tag) -> bool {
        self.state == State::Closed || tag == self.local.tag
    }

    /// The streams that both ends agreed on for our messages.
    #[inline]
    pub(crate) fn outbound_streams(&self) -> u16 {
        self.local.outbound_streams.min(self.peer.inbound_streams)
    }

    /// The octets that wait to be sent or acknowledged.
    #[inline]
    pub(crate) fn queued(&self) -> usize {
        self.sender.queued()
    }

    /// Queues a message, in pieces if it does not fit a packet.
    pub(crate) fn send(&mut self, stream: Stream, message: &[u8]) {
        self.sender.push(stream, message);
    }

    /// Queues a message for the caller to write in place, unless it would need several pieces.
    #[inline(always)]
    pub(crate) fn reserve(&mut self, stream: Stream, len: usize) -> Option<&mut [u8]> {
        self.sender.reserve(stream, len)
    }

    /// The TSN of the last chunk that was queued.
    pub(crate) fn last_queued(&self) -> Tsn {
        self.sender.next_tsn().previous()
    }

    /// Whether the peer has acknowledged everything up to `tsn`.
    pub(crate) fn is_acknowledged(&self, tsn: Tsn) -> bool {
        self.sender.first.since(tsn) > 0
    }

    /// After the end of an association, hands back each message of which nothing was sent.
    pub(crate) fn take_unsent(&mut self, tally: &mut Tally, each: impl FnMut(&[u8])) {
        tally.events.add(Count::Unacknowledged, self.sender.sent as u64);
        self.sender.take_unsent(each);
    }

    /// Whether polling with no packet would deliver something.
    #[inline]
    pub(crate) fn has_deliveries(&self) -> bool {
        self.receiver.has_deliverable() || self.is_ending()
    }

    /// Whether the association has ended and its owner has yet to hear of it.
    #[inline]
    pub(crate) fn is_ending(&self) -> bool {
        self.ended.is_some() || self.next_cookie.is_some()
    }

    pub(crate) fn deadline(&self) -> Time {
        if !self.state.is_open() {
            return self.retry.deadline;
        }
        let paths = self.paths.iter().map(|path| path.retransmission.min(path.heartbeat));
        paths.fold(self.retry.deadline.min(self.receiver.sack_deadline), Time::min)
    }

    pub(crate) fn handle_timeout(&mut self, now: Time, tally: &mut Tally) {
        if self.retry.deadline <= now {
            self.on_retry_timeout(now, tally);
        }
        for path in PathId::all(self.paths.len()) {
            if self.state.is_open() && self.paths[path.index()].retransmission <= now {
                self.on_retransmission_timeout(now, path, tally);
            }
            if self.state.is_open() && self.paths[path.index()].heartbeat <= now {
                self.on_heartbeat_timeout(now, path, tally);
            }
        }
        if self.receiver.sack_deadline <= now {
            self.receiver.demand_sack();
        }
    }

    /// Ends the association at once, and tells the peer why (RFC 9260 9.1).
    pub(crate) fn abort(&mut self, cause: ErrorCause, detail: &[u8], tally: &mut Tally) {
        if self.state == State::Closed {
            return;
        }
        if self.peer.tag != Tag::NONE {
            self.replies.push(self.data_path(), self.header(self.peer.tag), tally, |chunks| {
                chunks.nest(ChunkType::ABORT.tag(), &[], |causes| {
                    causes.put(cause.0, &[detail]);
                });
            });
        }
        self.close(Ending::Aborted(cause), tally);
    }

    pub(super) fn close(&mut self, ending: Ending, tally: &mut Tally) {
        if self.state.is_open() {
            tally.count(Count::Ended);
        }
        self.state = State::Closed;
        self.tie = 0;
        self.retry.deadline = Time::NEVER;
        self.ended = Some(ending);
        self.paths.iter_mut().for_each(|path| path.state = PathState::Unused);
    }

    #[inline]
    pub(super) fn header(&self, tag: Tag) -> Header {
        Header { source: self.config.local_port, destination: self.config.remote_port, tag }
    }

    /// Sends one chunk by itself.
    pub(super) fn reply(&mut self, path: PathId, kind: ChunkType, value: &[u8], tally: &mut Tally) {
        self.replies.push(path, self.header(self.peer.tag), tally, |chunks| {
            chunks.put(kind.tag(), &[value]);
        });
    }

    /// Sends an ERROR chunk with one cause.
    pub(super) fn report(
        &mut self,
        (path, tag): (PathId, Tag),
        cause: ErrorCause,
        detail: &[&[u8]],
        tally: &mut Tally,
    ) {
        self.replies.push(path, self.header(tag), tally, |chunks| {
            chunks.nest(ChunkType::ERROR.tag(), &[], |causes| {
                // A detail too long for the packet is left out.
                let _ = causes.put(cause.0, detail) || causes.put(cause.0, &[]);
            });
        });
    }

    /// Where messages go: the first path that answers, else the one that has failed least
    /// (RFC 9260 6.4.1, RFC 7829 3.2).
    #[inline]
    pub(super) fn data_path(&self) -> PathId {
        if self.paths[0].state == PathState::Active {
            return PathId::PRIMARY;
        }
        let confirmed = PathId::all(self.paths.len())
            .zip(&self.paths)
            .filter(|(_, path)| !matches!(path.state, PathState::Unused | PathState::Unconfirmed));
        let best = confirmed.min_by_key(|(_, path)| (path.state != PathState::Active, path.errors));
        best.map_or(self.retry.path, |(id, _)| id)
    }

    /// Counts a timeout against the association, and ends it after too many.
    pub(super) fn count_error(&mut self, tally: &mut Tally) {
        self.errors += 1;
        if self.errors > self.config.tuning.association_retries {
            let ending = if self.state.is_open() { Ending::Unreachable } else { Ending::NoAnswer };
            self.close(ending, tally);
        }
    }

    fn on_retry_timeout(&mut self, now: Time, tally: &mut Tally) {
        self.paths[self.retry.path.index()].back_off(&self.config.tuning);
        self.count_error(tally);
        // The next attempt takes another path, if there is one that this state may use.
        let next = PathId::all(self.paths.len()).cycle().skip(self.retry.path.index() + 1);
        let usable = |id: &PathId| match self.paths[id.index()].state {
            PathState::Unused => self.state == State::CookieWait,
            PathState::Unconfirmed => !self.state.is_open(),
            _ => true,
        };
        let path = next.take(self.paths.len()).find(usable).unwrap_or(self.retry.path);
        self.send_state_chunk(now, path, tally);
    }

    /// Sends the chunk that the state waits for an answer to, and starts its timer.
    pub(super) fn send_state_chunk(&mut self, now: Time, path: PathId, tally: &mut Tally) {
        match self.state {
            State::CookieWait => self.send_init(path, tally),
            State::CookieEchoed => {
                self.replies.push(path, self.header(self.peer.tag), tally, |chunks| {
                    chunks.put_encoded(&self.cookie_echo);
                });
            }
            State::ShutdownSent => {
                let cumulative = self.receiver.cumulative.0.to_be_bytes();
                self.reply(path, ChunkType::SHUTDOWN, &cumulative, tally);
            }
            State::ShutdownAckSent => self.reply(path, ChunkType::SHUTDOWN_ACK, &[], tally),
            _ => return,
        }
        self.retry = Retry { deadline: now + self.paths[path.index()].rto, path };
    }
}
