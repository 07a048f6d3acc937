//! What the input can have a neighbour or an operator do.

use trunkline_control::operator::{Action, Command, Request};
use trunkline_lab::network::{Neighbour, Node};

use crate::input::Input;

/// What the input can have a neighbour do.
pub(crate) trait Player {
    /// Sends a message that is well formed, but for the contents of its parameters.
    fn say(&mut self, step: Input);

    fn neighbour(&self) -> &Neighbour;

    /// Checks and notes what has come. With `answers`, completes releases, resets and blocking.
    /// Returns whether anything had come.
    fn hear(&mut self, answers: bool) -> bool;

    /// Ends its calls and its blocks one by one. A reset of everything would hide a leak.
    fn leave(&mut self, node: &Node);
}

pub(crate) fn command(action: Action, trunk: &str, circuits: String, hardware: bool) -> Request {
    let (trunk, circuits) = (trunk.to_owned(), Some(circuits));
    Request::Maintain(Command { action, trunk, circuits, hardware, wait_ms: 1000 })
}
