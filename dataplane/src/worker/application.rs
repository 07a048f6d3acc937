//! Legs that are a program and not a circuit: what makes a node an originating or a destination
//! exchange.

use trunkline_codec::Time;
use trunkline_codec::isup::Message;
use trunkline_exchange::{Event, Step};

use super::WorkerOutput;

/// Call control, as an application sees it.
pub type Calls<'a> = Step<'a, &'a mut WorkerOutput>;

/// A program that places and takes calls on the circuits of one worker, in that worker's thread.
///
/// It places a call with [`Step::originate`] and speaks in it with [`Step::deliver`]. The calls
/// that arrive on a trunk that `terminates` come to it as events.
pub trait Application: Send {
    /// Takes an event for one of its legs.
    fn on_event(&mut self, calls: &mut Calls, event: Event, message: Option<&Message>);

    /// Does what is due, once in each of the worker's steps. Returns when it next has work.
    fn poll(&mut self, calls: &mut Calls) -> Time;
}
