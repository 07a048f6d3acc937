//! Reloading, stopping, call records and the figures of trunks.

mod details;
mod records;
mod reload;
mod stopping;
mod traffic;

use std::time::Duration;

use trunkline_control::operator::Response;

use crate::bench::*;

impl Bench {
    fn try_reload(&self, setup: Setup, edit: impl Fn(String) -> String) -> Response {
        let Response::Workers(workers) =
            self.node.ask(trunkline_control::operator::Request::Workers)
        else {
            unreachable!()
        };
        self.node.response(self.node.reload(&edit(setup.file(workers.len() as u16)))).unwrap()
    }

    /// Returns what changed.
    #[track_caller]
    pub(crate) fn reload(&self, setup: Setup) -> Vec<String> {
        self.reload_edited(setup, |text| text)
    }

    #[track_caller]
    fn reload_edited(&self, setup: Setup, edit: impl Fn(String) -> String) -> Vec<String> {
        match self.try_reload(setup, edit) {
            Response::Reloaded { changes, .. } => changes,
            other => panic!("{other:?}"),
        }
    }

    fn seconds(&self, count: u64) {
        self.net.advance(Duration::from_secs(count));
    }
}
