//! The messages of the demo's first call, as the generator's port saw them, and the capture file.

use std::fmt::Write;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use trunkline_codec::Time;
use trunkline_dataplane::port::Tap;
use trunkline_lab::capture::{Capture, CapturedMessage, captured_messages};

use super::node_file::{EAST, WEST};
use crate::failure::Failure;

/// The width of an arrow.
const SPAN: usize = 32;

#[derive(Default)]
struct Seen {
    flow: Vec<CapturedMessage>,
    capture: Option<io::Result<Capture>>,
}

impl Seen {
    /// Returns whether there is more to watch for.
    fn on_frame(&mut self, time: Time, frame: &[u8]) -> bool {
        let is_whole = |flow: &[CapturedMessage]| {
            flow.iter().filter(|seen| seen.message == "RLC").count() >= 2
        };
        if !is_whole(&self.flow) {
            for seen in captured_messages(time, frame) {
                // The call is one IAM on each side, and what follows on those two circuits.
                let follows = |earlier: &CapturedMessage| {
                    earlier.opc.max(earlier.dpc) == seen.opc.max(seen.dpc)
                        && earlier
                            .cic
                            .or(earlier.osid)
                            .is_some_and(|id| seen.cic.or(seen.dsid) == Some(id))
                };
                let is_ours = match seen.message {
                    "IAM" => self.flow.iter().filter(|seen| seen.message == "IAM").count() < 2,
                    _ => self.flow.iter().any(follows),
                };
                self.flow.extend(is_ours.then_some(seen));
            }
        }
        if let Some(Ok(capture)) = &mut self.capture
            && let Err(error) = capture.write(time, frame)
        {
            self.capture = Some(Err(error));
        }
        !is_whole(&self.flow) || matches!(self.capture, Some(Ok(_)))
    }
}

pub(super) struct Watcher(Arc<Mutex<Seen>>);

impl Watcher {
    pub(super) fn new(path: Option<&Path>) -> Result<Self, Failure> {
        let create = |path: &Path| {
            Capture::create(path).map_err(|error| {
                Failure::Input(format!("cannot write {}: {error}", path.display()))
            })
        };
        let capture = path.map(create).transpose()?.map(Ok);
        Ok(Self(Arc::new(Mutex::new(Seen { flow: Vec::new(), capture }))))
    }

    pub(super) fn tap(&self) -> Tap {
        let seen = self.0.clone();
        Box::new(move |time, frame| seen.lock().is_ok_and(|mut seen| seen.on_frame(time, frame)))
    }

    pub(super) fn finish(self) -> Result<Vec<CapturedMessage>, Failure> {
        let seen = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let written = seen.capture.map_or(Ok(()), |capture| capture?.finish());
        written.map_err(|error| Failure::Failed(format!("cannot write the capture: {error}")))?;
        Ok(seen.flow)
    }
}

pub(super) fn ladder(flow: &[CapturedMessage], middle: &str) -> String {
    let mut text = format!("{:>8}  {:<SPAN$}{:<SPAN$}{}\n", "µs", "origin", middle, "destination");
    for seen in flow {
        let detail = seen.called.clone().or(seen.cause.map(|cause| format!("cause {cause}")));
        let label = format!(
            " {} ",
            [Some(seen.message.to_owned()), detail]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(" ")
        );
        let is_west = seen.opc.max(seen.dpc) >= WEST;
        let arrow = match is_west == (seen.opc < EAST) {
            true => format!("{label:-^width$}>", width = SPAN - 1),
            false => format!("<{label:-^width$}", width = SPAN - 1),
        };
        let (left, right) = if is_west { ("", &*arrow) } else { (&*arrow, "") };
        let micros = (seen.time - flow[0].time).as_micros();
        let ids = [("CIC", seen.cic), ("OSID", seen.osid), ("DSID", seen.dsid)];
        let ids: String =
            ids.into_iter().filter_map(|(name, id)| Some(format!("  {name} {}", id?))).collect();
        let _ = writeln!(text, "{micros:>8}  |{left:SPAN$}|{right:SPAN$}|{ids}");
    }
    text
}
