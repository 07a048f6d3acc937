//! The rows of calls and their totals, as a table or as JSON.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::time::Duration;

use serde_json::json;
use trunkline_codec::isup::Cause;

use super::call::{Call, End};
use crate::decode::views::clock;
use crate::decode::views::render::{Form, or_dash};

const HEADING: [&str; 13] = [
    "FRAME", "START", "OPC", "DPC", "CIC", "CALLING", "CALLED", "ACM", "ANSWER", "DURATION", "BY",
    "CAUSE", "END",
];

pub(super) struct Report {
    form: Form,
    calls: u64,
    answered: u64,
    causes: BTreeMap<Cause, u64>,
    /// Releases of calls whose IAM is not in the capture.
    pub(super) began_earlier: u64,
}

/// Rows are written as calls end, so the columns cannot wait to fit their widest cell.
fn line(cells: &[impl fmt::Display; 13], out: &mut String) -> fmt::Result {
    let [frame, start, opc, dpc, cic, calling, called, acm, answer, duration, by, cause, end] =
        cells;
    write!(out, "{frame:>6}  {start:<15}  {opc:>5}  {dpc:>5}  {cic:>4}  {calling:<15}  ")?;
    writeln!(out, "{called:<16}  {acm:>7}  {answer:>7}  {duration:>8}  {by:<7}  {cause:>5}  {end}")
}

fn cells(call: &Call, end: End) -> [String; 13] {
    let seconds =
        |time: Option<Duration>| or_dash(time.map(|it| format!("{:.3}", it.as_secs_f64())));
    [
        or_dash(call.frame),
        clock::time_of_day(call.began),
        call.opc.to_string(),
        call.dpc.to_string(),
        or_dash(call.cic),
        or_dash(call.calling.as_ref()),
        or_dash(call.called.as_ref()),
        seconds(call.address_complete),
        seconds(call.answer),
        seconds(call.duration()),
        or_dash(call.released_by),
        or_dash(call.cause.map(|cause| cause.0)),
        end.text().to_owned(),
    ]
}

fn object(call: &Call, end: End) -> serde_json::Value {
    let seconds = |time: Option<Duration>| time.map(|time| time.as_secs_f64());
    json!({
        "frame": call.frame,
        "time": call.began.as_secs_f64(),
        "protocol": call.protocol.key(),
        "opc": call.opc.0,
        "dpc": call.dpc.0,
        "cic": call.cic.map(|cic| cic.0),
        "calling": call.calling,
        "called": call.called,
        "answered": call.answer.is_some(),
        "acm_seconds": seconds(call.address_complete),
        "answer_seconds": seconds(call.answer),
        "release_seconds": seconds(call.release),
        "duration_seconds": seconds(call.duration()),
        "released_by": call.released_by,
        "cause": call.cause.map(|cause| cause.0),
        "end": end.text(),
    })
}

impl Report {
    pub(super) fn new(form: Form) -> Self {
        Self { form, calls: 0, answered: 0, causes: BTreeMap::new(), began_earlier: 0 }
    }

    pub(super) fn row(&mut self, call: &Call, end: End, out: &mut String) -> fmt::Result {
        if self.calls == 0 && self.form == Form::Text {
            line(&HEADING, out)?;
        }
        self.calls += 1;
        self.answered += u64::from(call.answer.is_some());
        if let Some(cause) = call.cause {
            *self.causes.entry(cause).or_default() += 1;
        }
        match self.form {
            Form::Text => line(&cells(call, end), out),
            Form::Json => writeln!(out, "{}", object(call, end)),
        }
    }

    pub(super) fn totals(&self, out: &mut String) -> fmt::Result {
        let Self { calls, answered, began_earlier, .. } = *self;
        let share = |count: u64| count as f64 / calls.max(1) as f64;
        if self.form == Form::Json {
            let causes: BTreeMap<_, _> = self.causes.iter().map(|(it, n)| (it.0, n)).collect();
            let totals = json!({
                "calls": calls,
                "answered": answered,
                "answer_ratio": share(answered),
                "causes": causes,
                "releases_without_iam": began_earlier,
            });
            return writeln!(out, "{}", json!({ "summary": totals }));
        }
        let (gap, ratio) = (if calls > 0 { "\n" } else { "" }, 100.0 * share(answered));
        writeln!(out, "{gap}calls {calls}, answered {answered}, answer ratio {ratio:.1}%")?;
        let mut causes: Vec<_> = self.causes.iter().collect();
        causes.sort_by_key(|&(_, count)| Reverse(count));
        for (cause, &count) in causes {
            let (share, text) = (100.0 * share(count), cause.text().unwrap_or("unknown"));
            writeln!(out, "{count:>8}  {share:>5.1}%  cause {} ({text})", cause.0)?;
        }
        if began_earlier > 0 {
            writeln!(out, "releases of calls whose IAM was not seen: {began_earlier}")?;
        }
        Ok(())
    }
}
