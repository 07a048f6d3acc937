//! What leaves a shard.

use trunkline_codec::bisup::{self, neutral};
use trunkline_codec::isup::Cic;

use crate::bearer::BearerRequest;
use crate::call::{CallDetail, CallRecord, Event};
use crate::config::TrunkId;
use crate::maintenance::{Job, PathReport};

/// Where a shard's work goes. None of it can fail or wait.
pub trait Output {
    /// Sends a message, given from its type onward, on a circuit.
    fn send(&mut self, trunk: TrunkId, cic: Cic, message: &[u8]);

    /// Passes an event, with its message or none, to another worker or to the application.
    fn post(&mut self, event: Event, message: &[u8]);

    /// Passes an event with a B-ISUP message to another worker, for
    /// [`Step::deliver_bisup`](crate::Step::deliver_bisup). By default the message is converted
    /// and given to [`Output::post`], which is slower.
    fn post_bisup(&mut self, event: Event, message: &bisup::Message) {
        let form = neutral::form(message, false).ok();
        self.post(event, form.as_ref().map_or(&[], |form| form.message().bytes()));
    }

    /// Tells the control thread of maintenance, behind all that was sent on the trunk so far.
    fn report(&mut self, job: &Job);

    /// Tells the control thread of a B-ISUP trunk.
    fn report_path(&mut self, trunk: TrunkId, report: PathReport);

    /// Whether this many more records are sure to be taken, or none need be.
    fn has_room_for_records(&mut self, count: usize) -> bool;

    /// Hands over the record of an attempt that has ended.
    fn record(&mut self, record: &CallRecord);

    /// The same, in a node that [keeps details](crate::Policy::keeps_details). By default they are
    /// left out, and so is an interim record.
    fn record_detail(&mut self, record: &CallRecord, detail: &CallDetail) {
        if !detail.is_interim {
            self.record(record);
        }
    }

    /// Asks the bearer controller to act.
    fn bearer(&mut self, request: BearerRequest);
}
