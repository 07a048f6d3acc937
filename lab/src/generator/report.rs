//! What became of the calls.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use hdrhistogram::Histogram;
use serde::Serialize;
use trunkline_codec::isup::Cause;

/// Latencies are kept in nanoseconds to three digits, up to this.
const LONGEST: Duration = Duration::from_secs(3600);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Failure {
    Released(Cause),
    /// The generator itself had no circuit.
    NoCircuit,
    /// It kept the call back, since the node had said that it is congested.
    KeptBack,
    /// A message arrived that was not the one sent.
    Altered,
    /// The call was answered without reaching the destination.
    FalseAnswer,
    Timeout,
}

impl Failure {
    fn key(self) -> String {
        match self {
            Self::Released(cause) => format!("cause_{}", cause.0),
            Self::NoCircuit => "no_circuit".into(),
            Self::KeptBack => "kept_back".into(),
            Self::Altered => "altered".into(),
            Self::FalseAnswer => "false_answer".into(),
            Self::Timeout => "timeout".into(),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Released(cause) => {
                write!(f, "cause {} ({})", cause.0, cause.meaning().unwrap_or("no meaning given"))
            }
            Self::NoCircuit => f.write_str("no circuit at the generator"),
            Self::KeptBack => f.write_str("kept back from a congested node"),
            Self::Altered => f.write_str("arrived altered"),
            Self::FalseAnswer => f.write_str("answered without reaching the destination"),
            Self::Timeout => f.write_str("timed out"),
        }
    }
}

pub(super) struct Results {
    pub(super) attempted: u64,
    pub(super) completed: u64,
    pub(super) failed: u64,
    pub(super) unexpected: u64,
    failures: BTreeMap<Failure, u64>,
    latencies: Histogram<u64>,
}

impl Results {
    pub(super) fn new() -> Self {
        let latencies =
            Histogram::new_with_max(LONGEST.as_nanos() as u64, 3).expect("the bounds are valid");
        Self {
            attempted: 0,
            completed: 0,
            failed: 0,
            unexpected: 0,
            failures: BTreeMap::new(),
            latencies,
        }
    }

    #[inline]
    pub(super) fn record(&mut self, outcome: Result<(), Failure>) {
        match outcome {
            Ok(()) => self.completed += 1,
            Err(failure) => {
                self.failed += 1;
                *self.failures.entry(failure).or_default() += 1;
            }
        }
    }

    #[inline]
    pub(super) fn record_latency(&mut self, latency: Duration) {
        self.latencies.saturating_record(latency.as_nanos() as u64);
    }

    pub(super) fn report(
        &self,
        driver: &'static str,
        elapsed: Duration,
        problem: Option<&'static str>,
    ) -> Report {
        let micros = |quantile| self.latencies.value_at_quantile(quantile) as f64 / 1e3;
        let seconds = elapsed.as_secs_f64();
        Report {
            driver,
            attempted: self.attempted,
            completed: self.completed,
            failed: self.failed,
            failures: self
                .failures
                .iter()
                .map(|(failure, &count)| (failure.key(), count))
                .collect(),
            unexpected: self.unexpected,
            seconds,
            calls_per_second: if seconds > 0.0 {
                (self.completed as f64 / seconds * 10.0).round() / 10.0
            } else {
                0.0
            },
            latency_us: Latency {
                p50: micros(0.5),
                p99: micros(0.99),
                p999: micros(0.999),
                max: micros(1.0),
            },
            problem: problem.map(str::to_owned),
            explained: self.failures.clone(),
        }
    }
}

/// The result of a run. The field names are the JSON keys.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    /// The driver of the generator's first port.
    pub driver: &'static str,
    /// The calls that were due.
    pub attempted: u64,
    /// Those that both ends saw answered and released.
    pub completed: u64,
    /// The others.
    pub failed: u64,
    /// The failed calls, by reason.
    pub failures: BTreeMap<String, u64>,
    /// Calls that arrived and that the generator had not placed, or had given up.
    pub unexpected: u64,
    /// From the first call to the end of the last.
    pub seconds: f64,
    /// Completed calls over that time.
    pub calls_per_second: f64,
    /// From when a call was due to its answer at the origin.
    pub latency_us: Latency,
    /// Why the run ended early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
    #[serde(skip)]
    explained: BTreeMap<Failure, u64>,
}

/// Percentiles, in microseconds.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Latency {
    /// The median.
    pub p50: f64,
    /// The 99th.
    pub p99: f64,
    /// The 99.9th.
    pub p999: f64,
    /// The longest.
    pub max: f64,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "driver     {}", self.driver)?;
        writeln!(f, "attempted  {}", self.attempted)?;
        writeln!(f, "completed  {}", self.completed)?;
        writeln!(f, "failed     {}", self.failed)?;
        for (failure, count) in &self.explained {
            writeln!(f, "           {count} {failure}")?;
        }
        if self.unexpected > 0 {
            writeln!(f, "unexpected {}", self.unexpected)?;
        }
        writeln!(f, "rate       {:.0} calls/s over {:.2} s", self.calls_per_second, self.seconds)?;
        let Latency { p50, p99, p999, .. } = self.latency_us;
        writeln!(f, "to answer  p50 {p50:.0} µs, p99 {p99:.0} µs, p99.9 {p999:.0} µs")
    }
}
