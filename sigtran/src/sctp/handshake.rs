//! Setting up an association, with collisions and restarts (RFC 9260 5).

use std::net::IpAddr;

use trunkline_codec::sctp::{
    Chunk, ChunkType, ErrorCause, Header, Init, ParameterType, Tag, Tsn, Unknown,
};
use trunkline_codec::{Time, Tlv, TlvWriter, Tlvs};

use super::association::{Association, Ending, State};
use super::cookie::Cookie;
use super::{Config, PathId, PathState};
use crate::{Count, Tally};

/// The least window that INIT may offer (RFC 9260 3.3.2).
const LEAST_WINDOW: u32 = 1500;

/// A checked INIT or INIT ACK.
struct Offer<'a> {
    init: Init,
    parameters: Tlvs<'a>,
}

impl<'a> Offer<'a> {
    fn parse(value: &'a [u8], tally: &mut Tally) -> Option<Self> {
        let parsed = Init::parse(value).inspect_err(|&reason| tally.malformed.count(reason));
        parsed.ok().map(|(init, parameters)| Self { init, parameters })
    }

    /// The parameters up to and with the first unknown one that says to stop (RFC 9260 3.2.1).
    fn parameters(&self) -> impl Iterator<Item = Tlv<'a>> + use<'a> {
        self.parameters.scan(true, |going, parameter| {
            let next = is_known(parameter) || Unknown::of(parameter.tag).skip;
            std::mem::replace(going, next).then_some(parameter)
        })
    }

    fn to_report(&self) -> impl Iterator<Item = Tlv<'a>> + use<'a> {
        self.parameters().filter(|&p| !is_known(p) && Unknown::of(p.tag).report)
    }

    fn refusal(&self) -> Option<ErrorCause> {
        let Init { tag, window, outbound_streams, inbound_streams, .. } = self.init;
        if tag == Tag::NONE || window < LEAST_WINDOW || outbound_streams.min(inbound_streams) == 0 {
            return Some(ErrorCause::INVALID_PARAMETER);
        }
        let mut parameters = self.parameters();
        let named = parameters.any(|parameter| parameter.tag == ParameterType::HOST_NAME.0);
        named.then_some(ErrorCause::UNRESOLVABLE_ADDRESS)
    }

    /// The configured paths that the peer lists or sent from. Its other addresses are never used.
    fn listed(&self, config: &Config, source: PathId) -> u8 {
        let addresses = self.parameters().filter_map(|p| match ParameterType(p.tag) {
            ParameterType::IPV4_ADDRESS => <[u8; 4]>::try_from(p.value).ok().map(IpAddr::from),
            ParameterType::IPV6_ADDRESS => <[u8; 16]>::try_from(p.value).ok().map(IpAddr::from),
            _ => None,
        });
        addresses
            .filter_map(|address| config.remote_addresses.iter().position(|&to| to == address))
            .fold(1 << source.0, |listed, path| listed | 1 << path)
    }
}

fn is_known(parameter: Tlv) -> bool {
    ParameterType(parameter.tag).text().is_some()
}

fn list_addresses(config: &Config, parameters: &mut TlvWriter) {
    for address in &config.listed_addresses {
        match address {
            IpAddr::V4(v4) => parameters.put(ParameterType::IPV4_ADDRESS.0, &[&v4.octets()]),
            IpAddr::V6(v6) => parameters.put(ParameterType::IPV6_ADDRESS.0, &[&v6.octets()]),
        };
    }
}

impl Association {
    pub(crate) fn connect(&mut self, now: Time, tally: &mut Tally) {
        if self.state == State::Closed && !self.has_deliveries() {
            self.errors = 0;
            self.paths.iter_mut().for_each(|path| path.reset(&self.config));
            self.begin_handshake(now, PathId::PRIMARY, tally);
        }
    }

    fn begin_handshake(&mut self, now: Time, path: PathId, tally: &mut Tally) {
        self.local = self.new_offer();
        self.peer = Init::default();
        self.tie = 0;
        self.state = State::CookieWait;
        self.send_state_chunk(now, path, tally);
    }

    fn new_offer(&mut self) -> Init {
        let (drawn, tuning) = (self.keys.draw(), &self.config.tuning);
        Init {
            tag: Tag((drawn >> 32) as u32),
            window: tuning.receive_window,
            outbound_streams: tuning.streams,
            inbound_streams: tuning.streams,
            first_tsn: Tsn(drawn as u32),
        }
    }

    pub(super) fn send_init(&mut self, path: PathId, tally: &mut Tally) {
        self.replies.push(path, self.header(Tag::NONE), tally, |chunks| {
            chunks.nest(ChunkType::INIT.tag(), &[&self.local.encode()], |parameters| {
                list_addresses(&self.config, parameters);
            });
        });
    }

    /// Answers INIT in any state, and changes nothing (RFC 9260 5.1, 5.2.1, 5.2.2, 9.2).
    pub(super) fn on_init(&mut self, now: Time, path: PathId, chunk: Chunk, tally: &mut Tally) {
        if !self.replies.has_room_for_unverified() {
            return tally.count(Count::ReplyQueueFull);
        }
        let Some(offer) = Offer::parse(chunk.value, tally) else { return };
        let header = self.header(offer.init.tag);
        if let Some(cause) = offer.refusal() {
            tally.count(Count::BadInit);
            if offer.init.tag != Tag::NONE {
                self.replies.push(path, header, tally, |chunks| {
                    chunks.nest(ChunkType::ABORT.tag(), &[], |causes| {
                        causes.put(cause.0, &[]);
                    });
                });
            }
            return;
        }
        let local = match self.state {
            State::ShutdownAckSent => return self.reply(path, ChunkType::SHUTDOWN_ACK, &[], tally),
            State::CookieWait | State::CookieEchoed => self.local,
            _ => self.new_offer(),
        };
        // A restart cannot bring in a new address (5.2.2): only configured ones are ever used.
        let cookie = Cookie {
            created: now,
            serial: self.keys.next_serial(),
            tie: self.tie,
            local,
            peer: offer.init,
            listed: offer.listed(&self.config, path),
            origin: path,
        };
        self.replies.push(path, header, tally, |chunks| {
            chunks.nest(ChunkType::INIT_ACK.tag(), &[&local.encode()], |parameters| {
                list_addresses(&self.config, parameters);
                parameters.put(ParameterType::STATE_COOKIE.0, &[&self.keys.seal(&cookie)]);
                for unknown in offer.to_report() {
                    parameters
                        .put(ParameterType::UNRECOGNIZED.0, &[&unknown.header(), unknown.value]);
                }
            });
        });
    }

    pub(super) fn on_init_ack(&mut self, now: Time, path: PathId, chunk: Chunk, tally: &mut Tally) {
        if self.state != State::CookieWait {
            return tally.count(Count::UnexpectedChunk);
        }
        let Some(offer) = Offer::parse(chunk.value, tally) else { return };
        self.peer = offer.init;
        if let Some(cause) = offer.refusal() {
            tally.count(Count::BadInit);
            return self.abort(cause, &[], tally);
        }
        // The cookie is taken even from behind a parameter that says to stop (3.2.1).
        let Some(cookie) = offer.parameters.get(ParameterType::STATE_COOKIE.0) else {
            let [high, low] = ParameterType::STATE_COOKIE.0.to_be_bytes();
            tally.count(Count::BadInit);
            return self.abort(ErrorCause::MISSING_PARAMETER, &[0, 0, 0, 1, high, low], tally);
        };
        if !self.keep_cookie_echo(cookie, &offer) {
            tally.count(Count::BadInit);
            return self.abort(ErrorCause::OUT_OF_RESOURCE, &[], tally);
        }
        self.use_paths(offer.listed(&self.config, path), path);
        self.state = State::CookieEchoed;
        self.tie = self.keys.draw();
        self.send_state_chunk(now, path, tally);
    }

    /// Returns whether the cookie fits a packet.
    fn keep_cookie_echo(&mut self, cookie: &[u8], offer: &Offer) -> bool {
        self.cookie_echo.resize(self.config.max_packet - Header::LEN, 0);
        let mut chunks = TlvWriter::new(&mut self.cookie_echo);
        let fits = chunks.put(ChunkType::COOKIE_ECHO.tag(), &[cookie]);
        // The headers of the ERROR chunk, of its cause and of the parameter come first.
        let room = chunks.room();
        if offer.to_report().any(|unknown| 3 * Tlv::HEADER_LEN + unknown.value.len() <= room) {
            chunks.nest(ChunkType::ERROR.tag(), &[], |causes| {
                causes.nest(ErrorCause::UNRECOGNIZED_PARAMETERS.0, &[], |inner| {
                    for unknown in offer.to_report() {
                        inner.put(unknown.tag, &[unknown.value]);
                    }
                });
            });
        }
        let len = chunks.len();
        self.cookie_echo.truncate(len);
        fits
    }

    /// Handles COOKIE ECHO in any state (RFC 9260 5.1.5, 5.2.4). Returns whether the chunks after
    /// it belong to the association.
    pub(super) fn on_cookie_echo(
        &mut self,
        now: Time,
        (path, tag): (PathId, Tag),
        chunk: Chunk,
        tally: &mut Tally,
    ) -> bool {
        let Some(cookie) = self.keys.open(chunk.value).filter(|c| c.local.tag == tag) else {
            tally.count(Count::BadCookie);
            return false;
        };
        let exists = self.state != State::Closed;
        let ours = exists && cookie.local.tag == self.local.tag;
        let theirs = exists && cookie.peer.tag == self.peer.tag;
        let staleness = now - (cookie.created + self.config.tuning.cookie_life);
        if !(ours && theirs) && (!staleness.is_zero() || !exists && self.keys.is_spent(&cookie)) {
            tally.count(Count::StaleCookie);
            let micros = u32::try_from(staleness.as_micros()).unwrap_or(u32::MAX).to_be_bytes();
            if self.replies.has_room_for_unverified() {
                self.report((path, cookie.peer.tag), ErrorCause::STALE_COOKIE, &[&micros], tally);
            }
            return false;
        }
        let restart = !ours && !theirs && cookie.tie != 0 && cookie.tie == self.tie;
        match self.state {
            State::Closed => self.accept(now, &cookie, tally),
            // Actions B and D, during our own handshake.
            State::CookieWait | State::CookieEchoed if ours => self.accept(now, &cookie, tally),
            // Action D: our COOKIE ACK was lost.
            _ if ours && theirs => self.reply(path, ChunkType::COOKIE_ACK, &[], tally),
            // Action B: the peer chose another tag in a collision, and has used neither yet.
            State::Established if ours && self.is_untouched() => {
                self.peer = cookie.peer;
                self.receiver.reset(cookie.peer.first_tsn);
                self.reply(path, ChunkType::COOKIE_ACK, &[], tally);
            }
            State::ShutdownAckSent if restart => {
                self.reply(path, ChunkType::SHUTDOWN_ACK, &[], tally);
                let cause = ErrorCause::COOKIE_WHILE_SHUTTING_DOWN;
                self.report((path, cookie.peer.tag), cause, &[], tally);
                return false;
            }
            // Action A.
            _ if restart => {
                tally.count(Count::Restarts);
                self.close(Ending::Restarted, tally);
                self.next_cookie = Some(cookie);
            }
            // Action C, and what Table 12 does not list.
            _ => {
                tally.count(Count::BadCookie);
                return false;
            }
        }
        true
    }

    fn is_untouched(&self) -> bool {
        self.sender.first == self.local.first_tsn
            && self.receiver.highest == self.peer.first_tsn.previous()
    }

    pub(super) fn on_cookie_ack(&mut self, now: Time, tally: &mut Tally) {
        if self.state == State::CookieEchoed {
            self.establish(now, tally);
        }
    }

    /// Begins again if the peer found our cookie stale (RFC 9260 5.2.6).
    pub(super) fn on_error(&mut self, now: Time, chunk: Chunk, tally: &mut Tally) {
        tally.count(Count::PeerErrors);
        if self.state == State::CookieEchoed
            && chunk.causes().any(|cause| cause == ErrorCause::STALE_COOKIE)
        {
            self.count_error(tally);
            if self.state != State::Closed {
                self.begin_handshake(now, self.retry.path, tally);
            }
        }
    }

    pub(super) fn accept(&mut self, now: Time, cookie: &Cookie, tally: &mut Tally) {
        (self.local, self.peer) = (cookie.local, cookie.peer);
        self.use_paths(cookie.listed, cookie.origin);
        self.reply(cookie.origin, ChunkType::COOKIE_ACK, &[], tally);
        self.establish(now, tally);
    }

    fn use_paths(&mut self, listed: u8, confirmed: PathId) {
        for (id, path) in PathId::all(self.paths.len()).zip(&mut self.paths) {
            path.reset(&self.config);
            if id == confirmed {
                path.state = PathState::Active;
            } else if listed & 1 << id.0 != 0 {
                path.state = PathState::Unconfirmed;
            }
        }
    }

    fn establish(&mut self, now: Time, tally: &mut Tally) {
        self.state = State::Established;
        self.errors = 0;
        self.retry.deadline = Time::NEVER;
        self.keys.spend_cookies();
        self.tie = self.keys.draw();
        self.sender.reset(self.local.first_tsn, self.peer.window);
        self.receiver.reset(self.peer.first_tsn);
        self.start_heartbeats(now);
        self.came_up = true;
        tally.count(Count::Established);
    }
}
