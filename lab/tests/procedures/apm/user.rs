//! An application that does what a test has noted down, and notes what happens to it.

use std::sync::{Arc, Mutex};

use trunkline_control::Extras;
use trunkline_exchange::apm::{ApmLeg, ApmUser, Context, Envelope, Reason};

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    Information(u16, Vec<u8>),
    Error(u16, Reason),
}

#[derive(Default)]
pub(crate) struct UserState {
    /// What to send in the next IAM, in answer to the next information, and before the next REL.
    pub(crate) with_iam: Vec<(Envelope, Vec<u8>)>,
    pub(crate) in_answer: Vec<(Envelope, Vec<u8>)>,
    pub(crate) at_end: Vec<(Envelope, Vec<u8>)>,
    entries: Vec<Entry>,
}

#[derive(Clone, Default)]
pub(crate) struct UserLog(Arc<Mutex<UserState>>);

struct User(Context, UserLog);

impl UserLog {
    pub(crate) fn of_users(contexts: &[u16]) -> (Extras, Self) {
        let (mut extras, user_log) = (Extras::default(), Self::default());
        for &context in contexts {
            let user_log = user_log.clone();
            extras.users.push(Box::new(move || Box::new(User(Context(context), user_log.clone()))));
        }
        (extras, user_log)
    }

    pub(crate) fn open(&self) -> std::sync::MutexGuard<'_, UserState> {
        self.0.lock().unwrap()
    }

    pub(crate) fn take(&self) -> Vec<Entry> {
        std::mem::take(&mut self.open().entries)
    }
}

fn send(leg: &mut ApmLeg, pieces: &mut Vec<(Envelope, Vec<u8>)>) {
    pieces.drain(..).for_each(|(envelope, information)| leg.send(envelope, &information).unwrap());
}

impl ApmUser for User {
    fn context(&self) -> Context {
        self.0
    }

    fn on_call(&mut self, leg: &mut ApmLeg) {
        send(leg, &mut self.1.open().with_iam);
    }

    fn on_information(&mut self, leg: &mut ApmLeg, _: &Envelope, information: &[u8]) {
        self.1.open().entries.push(Entry::Information(self.0.0, information.to_vec()));
        send(leg, &mut self.1.open().in_answer);
    }

    fn on_error(&mut self, _: &mut ApmLeg, reason: Reason) {
        self.1.open().entries.push(Entry::Error(self.0.0, reason));
    }

    fn on_end(&mut self, leg: &mut ApmLeg) {
        if leg.is_outgoing() {
            send(leg, &mut self.1.open().at_end);
        }
    }
}
