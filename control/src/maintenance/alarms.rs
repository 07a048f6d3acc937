//! What maintenance staff must know: alarms, which stand until their cause is gone, and notices
//! of things that happened once.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use trunkline_codec::Time;

use crate::operator::{AlarmView, Alarms as AlarmsView};

/// The notices that are kept.
const KEPT: usize = 100;
/// At most this many notices are logged in a second, so that a neighbour cannot flood the log.
const LOGGED_EACH_SECOND: u32 = 20;

#[derive(Debug, Default)]
pub(crate) struct Alarms {
    /// By subject and kind.
    standing: BTreeMap<(String, &'static str), (String, Time)>,
    notices: VecDeque<(String, &'static str, String, Time)>,
    logged: u32,
    second_ends: Time,
}

impl Alarms {
    pub(crate) fn raise(&mut self, now: Time, subject: String, kind: &'static str, text: String) {
        let key = (subject, kind);
        if self.standing.get(&key).is_none_or(|(old, _)| *old != text) && self.may_log(now) {
            tracing::warn!(alarm = kind, "{}: {text}", key.0);
        }
        self.standing.entry(key).or_insert((String::new(), now)).0 = text;
    }

    pub(crate) fn clear(&mut self, now: Time, subject: String, kind: &'static str) {
        let key = (subject, kind);
        if self.standing.remove(&key).is_some() && self.may_log(now) {
            tracing::info!(cleared = kind, "{}: the alarm is cleared", key.0);
        }
    }

    /// Clears the alarms of something that is gone, and of its parts.
    pub(crate) fn clear_all(&mut self, now: Time, subject: &str) {
        let gone: Vec<_> =
            self.standing.keys().filter(|(other, _)| other.starts_with(subject)).cloned().collect();
        gone.into_iter().for_each(|(subject, kind)| self.clear(now, subject, kind));
    }

    pub(crate) fn notify(&mut self, now: Time, subject: String, kind: &'static str, text: String) {
        if self.may_log(now) {
            tracing::warn!(notice = kind, "{subject}: {text}");
        }
        self.notices.truncate(KEPT - 1);
        self.notices.push_front((subject, kind, text, now));
    }

    pub(crate) fn view(&self, now: Time) -> AlarmsView {
        let view = |subject: &String, kind: &str, text: &String, since: Time| AlarmView {
            subject: subject.clone(),
            kind: kind.to_owned(),
            text: text.clone(),
            age_seconds: (now - since).as_secs(),
        };
        let standing = self
            .standing
            .iter()
            .map(|((subject, kind), (text, at))| view(subject, kind, text, *at));
        let notices =
            self.notices.iter().map(|(subject, kind, text, at)| view(subject, kind, text, *at));
        AlarmsView { standing: standing.collect(), notices: notices.collect() }
    }

    fn may_log(&mut self, now: Time) -> bool {
        if now >= self.second_ends {
            (self.logged, self.second_ends) = (0, now + Duration::from_secs(1));
        }
        self.logged += 1;
        if self.logged == LOGGED_EACH_SECOND + 1 {
            tracing::warn!("too many alarms and notices to log; `show alarms` has them");
        }
        self.logged <= LOGGED_EACH_SECOND
    }
}
